// Branch and bound on Blum and Raidl's model: both strings are cut up, with equally many blocks of each kind.
//
// The blocks are arcs between places, and those of y follow those of x. With a price on each kind, which x
// pays and y earns, the shortest path through both strings is a lower bound.
#pragma once

#include <cmath>

#include "common.hpp"

class BlockBranching {
 public:
  struct Arc {
    int from, to, kind, sign, length, number;  // the sign is 1 in x and -1 in y
    float usage;
  };

  BlockBranching(int places, int kinds, int most_blocks, const Stop& stop)
      : most_(most_blocks + 1e-6),
        stop_(stop),
        before_(places),
        after_(places),
        last_(places),
        slopes_(kinds),
        direction_(kinds),
        sides_(kinds) {}

  // Raises the prices' bound, and notes how often each arc is on the path. The arcs are in the order of
  // `from`.
  double ascend(vector<Arc>& arcs, vector<double>& prices, int steps, double pace) {
    vector<double> trial = prices;
    kinds_.clear();
    for (const Arc& arc : arcs)
      if (!std::exchange(sides_[arc.kind], 1)) kinds_.push_back(arc.kind);
    for (int kind : kinds_) sides_[kind] = 0, direction_[kind] = 0;
    double best = -1;
    for (int step = 0, idle = 0; step < steps && best <= most_ && !stop_.requested(); ++step) {
      double value = forward(arcs, trial), norm = 0, weight = std::max(0.06, 1.0 / (step + 1));
      if (value > best)
        best = value, prices = trial, idle = 0;
      else if (++idle > steps / 12)
        pace *= 0.7, idle = 0;
      if (value > most_) break;
      for (Arc& arc : arcs) arc.usage *= 1 - weight;
      for (int kind : kinds_) slopes_[kind] = 0;
      path_.clear();
      for (int place = before_.size() - 1; place > 0; place = arcs[last_[place]].from) {
        Arc& arc = arcs[last_[place]];
        arc.usage += weight, slopes_[arc.kind] += arc.sign, path_.push_back(arc.number);
      }
      if (std::all_of(kinds_.begin(), kinds_.end(), [&](int kind) { return slopes_[kind] == 0; }))
        return found = path_, value;
      for (int kind : kinds_)
        direction_[kind] = kMomentum * direction_[kind] + slopes_[kind],
        norm += direction_[kind] * direction_[kind];
      for (int kind : kinds_)
        trial[kind] += pace * std::min(most_ + 0.5 - value, 5.0) / std::max(norm, 1e-9) * direction_[kind];
    }
    return best;
  }

  // True once it has `found` a partition within the limit. If it is not stopped, false means there is none.
  bool search(vector<Arc> arcs, vector<double> prices) {
    while (ascend(arcs, prices, kSteps, kPace) <= most_ && found.empty() && !stop_.requested()) {
      size_t count = arcs.size();
      drop_useless(arcs, prices);
      if (arcs.size() < 0.7 * count) continue;
      int place = doubtful_place(arcs);
      if (place < 0) return ascend(arcs, prices, 1, 0), !found.empty();  // one path is left
      auto spans = [&](const Arc& arc) { return arc.from < place && place < arc.to; };
      auto touches = [&](const Arc& arc) { return arc.from == place || arc.to == place; };
      vector<Arc> uncut;
      std::remove_copy_if(arcs.begin(), arcs.end(), std::back_inserter(uncut), touches);
      if (search(std::move(uncut), prices)) return true;
      arcs.erase(std::remove_if(arcs.begin(), arcs.end(), spans), arcs.end());
    }
    return !found.empty();
  }

  vector<int> found;

 private:
  static constexpr int kSteps = 60;
  static constexpr double kPace = 0.4, kMomentum = 0.7;
  static constexpr double kFar = 1e18;

  double forward(const vector<Arc>& arcs, const vector<double>& prices) {
    std::fill(before_.begin() + 1, before_.end(), kFar);
    for (size_t i = 0; i < arcs.size(); ++i) {
      const Arc& arc = arcs[i];
      double through = before_[arc.from] + 0.5 + arc.sign * prices[arc.kind];
      bool is_shorter = through < before_[arc.to];
      last_[arc.to] = is_shorter ? i : last_[arc.to], before_[arc.to] = std::min(through, before_[arc.to]);
    }
    return before_.back();
  }

  // Drops the arcs on no path within the limit, and then those whose kind is left in one string alone.
  void drop_useless(vector<Arc>& arcs, const vector<double>& prices) {
    for (size_t count = 0; count != arcs.size();) {
      count = arcs.size(), forward(arcs, prices);
      std::fill(after_.begin(), after_.end() - 1, kFar);
      for (auto arc = arcs.rbegin(); arc != arcs.rend(); ++arc) {
        double onward = 0.5 + arc->sign * prices[arc->kind] + after_[arc->to];
        after_[arc->from] = std::min(after_[arc->from], onward);
        if (before_[arc->from] + onward <= most_)
          sides_[arc->kind] |= arc->sign > 0 ? 1 : 2;
        else
          arc->usage = -1;
      }
      arcs.erase(std::remove_if(arcs.begin(), arcs.end(),
                                [&](const Arc& arc) { return arc.usage < 0 || sides_[arc.kind] != 3; }),
                 arcs.end());
      for (int kind : kinds_) sides_[kind] = 0;
    }
  }

  // A place that some arcs span and others start at: one whose cut is in doubt, under long blocks.
  int doubtful_place(const vector<Arc>& arcs) {
    vector<double>&cuts = before_, &spanning = after_;
    std::fill(cuts.begin(), cuts.end(), 0), std::fill(spanning.begin(), spanning.end(), 0);
    for (const Arc& arc : arcs) {
      double weight = arc.usage * std::sqrt(arc.length);
      cuts[arc.from] += arc.usage, spanning[arc.from + 1] += weight, spanning[arc.to] -= weight;
    }
    std::partial_sum(spanning.begin(), spanning.end(), spanning.begin());
    std::pair<double, int> best{-1, -1};
    for (size_t i = 0, reach = 0; i < arcs.size(); reach = std::max<size_t>(reach, arcs[i++].to))
      if (size_t place = arcs[i].from; place < reach && (i == 0 || arcs[i - 1].from != arcs[i].from))
        best = std::max(best, {std::max(0.0, cuts[place] * spanning[place]), place});
    cuts[0] = spanning.back() = 0;
    return best.second;
  }

  double most_;
  const Stop& stop_;
  vector<double> before_, after_;
  vector<int> last_, slopes_, kinds_, path_;
  vector<double> direction_;
  Flags sides_;
};
