// Lagrangian bounds by subgradient steps, and a branch and bound on them.
#pragma once

#include <cmath>

#include "covering.hpp"

// With a price on each element, a cover costs at least the prices plus the negative reduced costs.
struct Lagrangian {
  vector<double> prices, reduced, usage;  // the usage is how often each set's reduced cost was negative
  double bound = -1;                      // lowered by more than its rounding errors

  Lagrangian(const Covering& cover, vector<double> trial, double upper, int steps, double pace,
             const Stop& stop)
      : usage(cover.sets()) {
    vector<double> costs(cover.sets()), slopes(cover.elements()), direction(cover.elements());
    for (int step = 0, idle = 0; step < steps && bound <= upper - 1 && (step == 0 || !stop.requested());
         ++step) {
      double paid = std::accumulate(trial.begin(), trial.end(), 0.0), saved = 0, norm = 0;
      std::fill(slopes.begin(), slopes.end(), 1);
      for (int set = 0; set < cover.sets(); ++set) {
        double cost = cover.costs[set];
        for (int element : cover.members[set]) cost -= trial[element];
        costs[set] = cost, usage[set] += ((cost < 0) - usage[set]) / std::min(step + 1, 30);
        if (cost >= 0) continue;
        saved -= cost;
        for (int element : cover.members[set]) --slopes[element];
      }
      if (double value = paid - saved - 1e-9 * (paid + saved); value > bound || step == 0)
        bound = value, prices = trial, reduced = costs, idle = 0;
      else if (++idle > steps / 25)
        pace *= 0.7, idle = 0;
      for (int i = 0; i < cover.elements(); ++i) {
        direction[i] = 0.7 * direction[i] + slopes[i];
        if (trial[i] == 0 && direction[i] < 0) direction[i] = 0;
        norm += direction[i] * direction[i];
      }
      if (norm == 0) break;
      for (int i = 0; i < cover.elements(); ++i)
        trial[i] = std::max(0.0, trial[i] + pace * (upper - paid + saved) / norm * direction[i]);
    }
  }
};

class CoverBranching {
 public:
  // It gives up once the share of the tree that is done shows that it would pass `most_work`.
  CoverBranching(int64_t upper, double most_work, const Stop& stop)
      : upper_(upper), most_work_(most_work), stop_(stop) {}

  bool search(const Covering& cover, const vector<double>& prices, int64_t cost = 0, double share = 1) {
    work_ += kSteps * (cover.members.items.size() + 4 * cover.elements()) + 2000;
    if (stop_.requested() || work_ > most_work_ * (0.02 + done_) || taken_.size() > 2000 || share == 0)
      return false;
    vector<int> forced;
    bool is_closed = cost >= upper_;
    for (int element = 0; element < cover.elements(); ++element) {
      is_closed |= cover.holders[element].size() == 0;
      if (cover.holders[element].size() == 1) forced.push_back(*cover.holders[element].begin());
    }
    if (!is_closed && cover.elements() == 0) upper_ = cost, best = taken_, is_closed = true;
    if (is_closed) return done_ += share, true;
    Flags kept(cover.sets(), 1);
    if (!forced.empty()) return descend(cover, prices, kept, forced, cost, share);
    Lagrangian dual(cover, prices, upper_ - cost, kSteps, 1, stop_);
    double room = (upper_ - cost - 1) * (1 + 1e-12) - dual.bound, top = -1;
    if (room < 0) return done_ += share, true;
    int chosen = -1;
    for (int set = 0; set < cover.sets(); ++set) {
      if (!(kept[set] = dual.reduced[set] <= room)) continue;
      if (-dual.reduced[set] > room) forced.push_back(set);
      double pressure = 0;
      for (int element : cover.members[set])
        pressure += 1.0 / (cover.holders[element].size() - 1) / (cover.holders[element].size() - 1);
      if (double merit = pressure * cover.costs[set] * (0.05 + dual.usage[set] * (1 - dual.usage[set]));
          merit > top)
        top = merit, chosen = set;
    }
    if (!forced.empty() || chosen < 0) return descend(cover, dual.prices, kept, forced, cost, share);
    if (!descend(cover, dual.prices, kept, {chosen}, cost, share / 2)) return false;
    kept[chosen] = 0;
    return descend(cover, dual.prices, kept, {}, cost, share / 2);
  }

  vector<int> best;

 private:
  static constexpr int kSteps = 12;

  bool descend(const Covering& cover, const vector<double>& prices, Flags kept, const vector<int>& taken,
               int64_t cost, double share) {
    size_t before = taken_.size();
    vector<int> numbers(cover.elements());
    for (int set : taken)
      if (std::exchange(kept[set], 0)) {
        cost += cover.costs[set], taken_.push_back(cover.names[set]);
        for (int element : cover.members[set]) numbers[element] = -1;
      }
    vector<double> left;
    for (int element = 0; element < cover.elements(); ++element)
      if (numbers[element] == 0) numbers[element] = left.size(), left.push_back(prices[element]);
    bool is_done = search(cover.part(kept, numbers, left.size()), left, cost, share);
    taken_.resize(before);
    return is_done;
  }

  int64_t upper_;
  double most_work_, work_ = 0, done_ = 0;
  const Stop& stop_;
  vector<int> taken_;
};
