// Lagrangian bounds by subgradient steps (Beasley, 1990), and a branch and bound on them.
//
// Give each element a dual that is not negative. A set's reduced cost is its cost less its elements' duals.
// Every cover costs at least the sum of the duals and of the negative reduced costs. For example, take
// {a, b}, {b, c} and {a, c}, each at a cost of 1. Duals of 1/2 leave reduced costs of 0 and prove 3/2, so 2.
#pragma once

#include <cmath>
#include <optional>

#include "covering.hpp"

// Floating point only steers the duals. They are rounded to multiples of 1 / scale, so the bound is exact.
// The scale times the greatest cost times the number of entries and elements must be below 2^61.
class Lagrangian {
 public:
  vector<double> duals;
  vector<double> usage;     // how often, of late, each set's reduced cost was negative
  vector<int64_t> reduced;  // times the scale, like the bound
  int64_t bound = -1;

  // It starts from `trial`, and ends early once no cover can cost less than `upper`.
  Lagrangian(const Covering& family, vector<double> trial, int64_t upper, int64_t scale, int steps,
             const Stop& stop)
      : usage(family.sets()) {
    vector<double> subgradient(family.elements());
    vector<double> direction(family.elements());
    vector<int64_t> rounded(family.elements());
    vector<int64_t> trial_reduced(family.sets());
    int64_t dearest = 0;
    for (int64_t cost : family.costs) dearest = std::max(dearest, cost);
    double step_factor = 1;
    int idle_steps = 0;
    for (int step = 0; step < steps; ++step) {
      if (step > 0 && (bound > Wide(upper - 1) * scale || stop.requested())) break;
      int64_t value = 0;
      for (int i = 0; i < family.elements(); ++i) {
        rounded[i] = int64_t(std::min(trial[i], double(dearest)) * scale);
        value += rounded[i];
      }
      std::fill(subgradient.begin(), subgradient.end(), 1);
      for (int set = 0; set < family.sets(); ++set) {
        int64_t cost = family.costs[set] * scale;
        for (int element : family.members[set]) cost -= rounded[element];
        trial_reduced[set] = cost;
        usage[set] += ((cost < 0) - usage[set]) / std::min(step + 1, kUsageSteps);
        if (cost >= 0) continue;
        value += cost;
        for (int element : family.members[set]) --subgradient[element];
      }
      if (value > bound || step == 0) {
        bound = value;
        duals = trial;
        reduced = trial_reduced;
        idle_steps = 0;
      } else if (++idle_steps > steps / kMostSlowdowns) {
        step_factor *= kSlowdown;
        idle_steps = 0;
      }
      double norm = 0;
      for (int i = 0; i < family.elements(); ++i) {
        direction[i] = kMomentum * direction[i] + subgradient[i];
        if (trial[i] == 0 && direction[i] < 0) direction[i] = 0;
        norm += direction[i] * direction[i];
      }
      if (norm == 0) break;
      const double length = step_factor * (upper - double(value) / scale) / norm;
      for (int i = 0; i < family.elements(); ++i) trial[i] = std::max(0.0, trial[i] + length * direction[i]);
    }
  }

 private:
  static constexpr int kUsageSteps = 30;
  static constexpr int kMostSlowdowns = 25;
  static constexpr double kSlowdown = 0.7;
  static constexpr double kMomentum = 0.7;
};

// Depth first, for a cover within the cutoff. Each node has its own copy of what is left.
// The family's costs are the `exact_costs` less their last `shift` bits. The bounds use those, and a
// cover is compared with the cutoff at its exact cost.
class CoverBranching {
 public:
  std::optional<vector<int>> best;

  // It gives up once the share of the tree that is done shows that it would pass `most_work`, or when the
  // copies would pass `most_bytes`.
  CoverBranching(vector<Wide> exact_costs, int shift, Wide cutoff, int64_t scale, double most_work,
                 int64_t most_bytes, const Stop& stop)
      : exact_costs_(std::move(exact_costs)),
        shift_(shift),
        cutoff_(cutoff),
        scale_(scale),
        most_work_(most_work),
        free_bytes_(most_bytes),
        stop_(stop) {}

  // False if it has given up. The sets taken so far cost `cost`, and this node is `share` of the tree.
  bool search(const Covering& family, const vector<double>& duals, int64_t cost = 0, double share = 1) {
    work_ += kSteps * (family.entries() + kElementWork * family.elements()) + kNodeWork;
    const bool is_too_deep = taken_.size() > kMostTaken || share == 0 || free_bytes_ < 0;
    if (stop_.requested() || is_too_deep || work_ > most_work_ * (kTrialShare + done_)) return false;
    const int64_t upper = (cutoff_ >> shift_) + 1 - cost;  // what the other sets must cost less than
    if (upper <= 0) return close(share);
    if (family.elements() == 0) {
      keep_if_better();
      return close(share);
    }
    vector<int> forced;
    for (int element = 0; element < family.elements(); ++element) {
      const Span sets = family.covering_sets[element];
      if (sets.size() == 0) return close(share);
      if (sets.size() == 1) forced.push_back(*sets.begin());
    }
    Flags kept(family.sets(), 1);
    if (!forced.empty()) return descend(family, duals, kept, forced, cost, share);

    const Lagrangian dual(family, duals, upper, scale_, kSteps, stop_);
    const Wide gap = Wide(upper - 1) * scale_ - dual.bound;
    if (gap < 0) return close(share);
    for (int set = 0; set < family.sets(); ++set) {
      kept[set] = dual.reduced[set] <= gap;
      if (-dual.reduced[set] > gap) forced.push_back(set);
    }
    const int chosen = forced.empty() ? branching_set(family, dual, kept) : -1;
    if (chosen < 0) return descend(family, dual.duals, kept, forced, cost, share);
    if (!descend(family, dual.duals, kept, {chosen}, cost, share / 2)) return false;
    kept[chosen] = 0;
    return descend(family, dual.duals, kept, {}, cost, share / 2);
  }

 private:
  static constexpr int kSteps = 12;  // of the subgradient method, from the parent's duals
  static constexpr int kElementWork = 4;
  static constexpr int kNodeWork = 2000;
  static constexpr int kEntryBytes = 8;
  static constexpr int kLineBytes = 40;        // for each set and each element
  static constexpr size_t kMostTaken = 2000;   // which bounds the recursion
  static constexpr double kTrialShare = 0.02;  // of the work, before any of the tree need be done
  static constexpr double kLeastDoubt = 0.05;

  bool close(double share) {
    done_ += share;
    return true;
  }

  void keep_if_better() {
    Wide total = 0;
    for (int set : taken_) total += exact_costs_[set];
    if (total > cutoff_) return;
    cutoff_ = total - 1;
    best = taken_;
  }

  // It prefers a dear set whose elements have few others, and which the relaxation takes about half the time.
  // Every element has two covering sets or more. -1 if no set is kept.
  static int branching_set(const Covering& family, const Lagrangian& dual, const Flags& kept) {
    int chosen = -1;
    double best_score = -1;
    for (int set = 0; set < family.sets(); ++set) {
      if (!kept[set]) continue;
      double scarcity = 0;
      for (int element : family.members[set]) {
        const int others = family.covering_sets[element].size() - 1;
        scarcity += 1.0 / others / others;
      }
      const double doubt = kLeastDoubt + dual.usage[set] * (1 - dual.usage[set]);
      const double score = scarcity * family.costs[set] * doubt;
      if (score <= best_score) continue;
      best_score = score;
      chosen = set;
    }
    return chosen;
  }

  // Searches the child that takes some of the kept sets. `taken` may name a set twice.
  bool descend(const Covering& family, const vector<double>& duals, Flags kept, const vector<int>& taken,
               int64_t cost, double share) {
    const size_t depth = taken_.size();
    vector<int> numbers(family.elements());
    for (int set : taken) {
      if (!std::exchange(kept[set], 0)) continue;
      cost += family.costs[set];
      taken_.push_back(family.originals[set]);
      for (int element : family.members[set]) numbers[element] = -1;
    }
    vector<double> duals_left;
    for (int element = 0; element < family.elements(); ++element) {
      if (numbers[element] < 0) continue;
      numbers[element] = duals_left.size();
      duals_left.push_back(duals[element]);
    }
    const int64_t lines = int64_t(family.sets()) + family.elements();
    const int64_t bytes = kEntryBytes * family.entries() + kLineBytes * lines;
    free_bytes_ -= bytes;
    const bool is_done = search(family.part(kept, numbers, duals_left.size()), duals_left, cost, share);
    free_bytes_ += bytes;
    taken_.resize(depth);
    return is_done;
  }

  vector<Wide> exact_costs_;
  int shift_;
  Wide cutoff_;
  int64_t scale_;
  double most_work_;
  int64_t free_bytes_;
  const Stop& stop_;
  double work_ = 0;
  double done_ = 0;  // the share of the tree
  vector<int> taken_;
};
