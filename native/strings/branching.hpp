// Branch and bound on whether a string is cut at a place, with the Lagrangian bound and pseudo-costs.
#pragma once

#include "lagrangian.hpp"

class BlockBranching {
  using Arcs = BlockRelaxation::Arcs;

  struct Branch {
    int place;
    bool is_cut;
    double bound, moved;  // the bound before it, and the usage that it rules out
    Branch opposite() const { return {place, !is_cut, bound, 1 - moved}; }
  };

 public:
  // `pseudo_costs` has four numbers for each place: for each side of its branch, the bound that it has gained
  // and the usage that it has moved. Those of place 0 add up the others.
  BlockBranching(BlockRelaxation bound, int places, int most_blocks, double* pseudo_costs, int64_t most_bytes,
                 const Stop& stop)
      : relaxation(std::move(bound)),
        most_(most_blocks),
        pseudo_costs_(pseudo_costs),
        free_bytes_(most_bytes),
        stop_(stop),
        cuts_(places),
        spanning_(places) {}

  // Unless it is stopped or runs out of memory, it has a partition within the limit, or there is none.
  void search(Arcs arcs, vector<float> multipliers, Branch branch = {}) {
    while (!is_over()) {
      double bound = relaxation.ascend(arcs, multipliers, kSteps, most_);
      record(std::exchange(branch, {}), bound);
      if (bound > most_ || is_over()) return;
      size_t count = arcs.size();
      relaxation.drop_useless(arcs, multipliers);
      if (arcs.size() < 0.5 * count) continue;
      branch = doubtful_cut(arcs, bound);
      if (branch.place == 0) return void(relaxation.ascend(arcs, multipliers, 1, most_));  // one path is left
      int64_t copy = arcs.size() * sizeof(BlockArc) + multipliers.size() * sizeof(float);
      has_run_out = copy > free_bytes_;
      if (has_run_out) return;
      free_bytes_ -= copy;
      search(allowed(arcs, branch.opposite()), multipliers, branch.opposite());
      free_bytes_ += copy;
      arcs = allowed(arcs, branch);
    }
  }

  BlockRelaxation relaxation;
  bool has_run_out = false;  // of memory, since each open node keeps its own arcs

 private:
  static constexpr int kSteps = 50;

  bool is_over() const { return relaxation.fewest <= most_ || has_run_out || stop_.requested(); }

  void record(const Branch& branch, double bound) {
    if (branch.place == 0) return;
    double gain = std::clamp(bound - branch.bound, 0.0, 2.0) + (bound > most_ ? 0.2 : 0);
    for (int place : {0, branch.place}) {
      double* entry = pseudo_costs_ + 4 * size_t(place) + 2 * branch.is_cut;
      entry[0] += gain;
      entry[1] += branch.moved;
    }
  }

  double expected(size_t place, bool is_cut) const {
    const double* all = pseudo_costs_ + 2 * is_cut;
    const double* own = all + 4 * place;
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
    std::fill(cuts_.begin(), cuts_.end(), 0);
    std::fill(spanning_.begin(), spanning_.end(), 0);
    for (const BlockArc& arc : arcs) {
      double weight = arc.usage * std::sqrt(arc.length);
      cuts_[arc.from] += arc.usage;
      spanning_[arc.from + 1] += weight;
      spanning_[arc.to] -= weight;
    }
    std::partial_sum(spanning_.begin(), spanning_.end(), spanning_.begin());
    std::pair<double, int> best{-1, 0};
    int reach = 0;
    for (size_t i = 0; i < arcs.size(); ++i) {
      int place = arcs[i].from;
      if (place < reach && arcs[i - 1].from != place) {
        double doubt = std::max(0.0, cuts_[place] * spanning_[place]);
        best = std::max(best, {doubt * std::sqrt(expected(place, false) * expected(place, true)), place});
      }
      reach = std::max(reach, arcs[i].to);
    }
    return {best.second, true, bound, std::clamp(1 - cuts_[best.second], 0.05, 0.95)};
  }

  int most_;
  double* pseudo_costs_;
  int64_t free_bytes_;
  const Stop& stop_;
  vector<double> cuts_, spanning_;
};
