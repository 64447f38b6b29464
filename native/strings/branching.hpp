// Branch and bound on whether a string is cut at a place.
#pragma once

#include "pricing.hpp"

class BlockBranching {
  using Arcs = BlockPricing::Arcs;

  struct Branch {
    int place;
    bool is_cut;
    double bound, moved;  // the bound before it, and the usage that it rules out
    Branch opposite() const { return {place, !is_cut, bound, 1 - moved}; }
  };

 public:
  // For each place and each side of its branch: the bound that it has gained, and the usage that it has
  // moved. `records` has four numbers for each place, and those of place 0 add up the others.
  BlockBranching(int middle, int places, int kinds, int most_blocks, double* records, const Stop& stop)
      : pricing(middle, places, kinds, most_blocks, stop),
        most_(most_blocks),
        records_(records),
        stop_(stop),
        cuts_(places),
        spanning_(places) {}

  // Unless it is stopped, it has a partition within the limit, or there is none.
  void search(Arcs arcs, vector<float> prices, Branch branch = {}) {
    while (!is_over()) {
      double bound = pricing.ascend(arcs, prices, kSteps, most_);
      record(std::exchange(branch, {}), bound);
      if (bound > most_ || is_over()) return;
      size_t count = arcs.size();
      pricing.drop_useless(arcs, prices);
      if (arcs.size() < 0.5 * count) continue;
      branch = doubtful_cut(arcs, bound);
      if (branch.place == 0) return void(pricing.ascend(arcs, prices, 1, most_));  // one path is left
      search(allowed(arcs, branch.opposite()), prices, branch.opposite());
      arcs = allowed(arcs, branch);
    }
  }

  BlockPricing pricing;

 private:
  static constexpr int kSteps = 50;

  bool is_over() const { return pricing.fewest <= most_ || stop_.requested(); }

  void record(const Branch& branch, double bound) {
    if (branch.place == 0) return;
    double gain = std::clamp(bound - branch.bound, 0.0, 2.0) + (bound > most_ ? 0.2 : 0);
    for (int place : {0, branch.place}) {
      double* entry = records_ + 4 * size_t(place) + 2 * branch.is_cut;
      entry[0] += gain, entry[1] += branch.moved;
    }
  }

  double expected(size_t place, bool is_cut) const {
    const double *all = records_ + 2 * is_cut, *own = all + 4 * place;
    return (own[0] + (all[0] + 0.1) / (all[1] + 1)) / (own[1] + 1) + 1e-3;
  }

  static Arcs allowed(const Arcs& arcs, Branch branch) {
    Arcs kept;
    kept.reserve(arcs.size());
    int place = branch.place;
    for (const BlockArc& arc : arcs)
      if (branch.is_cut ? arc.to <= place || place <= arc.from : arc.from != place && arc.to != place)
        kept.push_back(arc);
    return kept;
  }

  // A place that some arcs span and others start at: one whose cut is in doubt, under long blocks, and whose
  // branches have paid before. Bounding both sides of several first costs more than it saves.
  Branch doubtful_cut(const Arcs& arcs, double bound) {
    std::fill(cuts_.begin(), cuts_.end(), 0), std::fill(spanning_.begin(), spanning_.end(), 0);
    for (const BlockArc& arc : arcs) {
      double weight = arc.usage * std::sqrt(arc.length);
      cuts_[arc.from] += arc.usage, spanning_[arc.from + 1] += weight, spanning_[arc.to] -= weight;
    }
    std::partial_sum(spanning_.begin(), spanning_.end(), spanning_.begin());
    std::pair<double, int> best{-1, 0};
    for (size_t i = 0, reach = 0; i < arcs.size(); reach = std::max<size_t>(reach, arcs[i++].to))
      if (size_t place = arcs[i].from; place < reach && (i == 0 || arcs[i - 1].from != arcs[i].from)) {
        double doubt = std::max(0.0, cuts_[place] * spanning_[place]);
        best = std::max(best, {doubt * std::sqrt(expected(place, false) * expected(place, true)), place});
      }
    return {best.second, true, bound, std::clamp(1 - cuts_[best.second], 0.05, 0.95)};
  }

  int most_;
  double* records_;
  const Stop& stop_;
  vector<double> cuts_, spanning_;
};
