// Lagrangian bounds by subgradient steps, and a branch and bound on them.
#pragma once

#include <cmath>

#include "covering.hpp"

// With a price on each element, a cover costs at least the prices plus the negative reduced costs.
//
// Floating point steers the prices. They are then rounded to multiples of 1 / scale, so the bound is exact.
// The caller's scale times the greatest cost times the number of entries must be below 2^61.
struct Lagrangian {
  vector<double> prices, usage;  // the usage is how often each set's reduced cost was negative
  vector<int64_t> reduced;       // times the scale, like the bound
  int64_t bound = -1;

  Lagrangian(const Covering& cover, vector<double> trial, int64_t upper, int64_t scale, int steps,
             const Stop& stop)
      : usage(cover.sets()) {
    vector<double> slopes(cover.elements()), direction(cover.elements());
    vector<int64_t> costs(cover.sets()), rounded(cover.elements());
    int64_t dearest = 0;
    for (int64_t cost : cover.costs) dearest = std::max(dearest, cost);
    double pace = 1;
    for (int step = 0, idle = 0; step < steps; ++step) {
      if (step > 0 && (bound > Wide(upper - 1) * scale || stop.requested())) break;
      int64_t value = 0;
      for (int i = 0; i < cover.elements(); ++i) {
        rounded[i] = int64_t(std::min(trial[i], double(dearest)) * scale);
        value += rounded[i];
      }
      std::fill(slopes.begin(), slopes.end(), 1);
      for (int set = 0; set < cover.sets(); ++set) {
        int64_t cost = cover.costs[set] * scale;
        for (int element : cover.members[set]) cost -= rounded[element];
        costs[set] = cost;
        usage[set] += ((cost < 0) - usage[set]) / std::min(step + 1, 30);
        if (cost >= 0) continue;
        value += cost;
        for (int element : cover.members[set]) --slopes[element];
      }
      if (value > bound || step == 0) {
        bound = value;
        prices = trial;
        reduced = costs;
        idle = 0;
      } else if (++idle > steps / 25) {
        pace *= 0.7;
        idle = 0;
      }
      double norm = 0;
      for (int i = 0; i < cover.elements(); ++i) {
        direction[i] = 0.7 * direction[i] + slopes[i];
        if (trial[i] == 0 && direction[i] < 0) direction[i] = 0;
        norm += direction[i] * direction[i];
      }
      if (norm == 0) break;
      const double stride = pace * (upper - double(value) / scale) / norm;
      for (int i = 0; i < cover.elements(); ++i) trial[i] = std::max(0.0, trial[i] + stride * direction[i]);
    }
  }
};

class CoverBranching {
 public:
  // It gives up once the share of the tree that is done shows that it would pass `most_work`.
  CoverBranching(int64_t upper, int64_t scale, double most_work, const Stop& stop)
      : upper_(upper), scale_(scale), most_work_(most_work), stop_(stop) {}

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
    Lagrangian dual(cover, prices, upper_ - cost, scale_, kSteps, stop_);
    const Wide room = Wide(upper_ - cost - 1) * scale_ - dual.bound;
    double top = -1;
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

  int64_t upper_, scale_;
  double most_work_, work_ = 0, done_ = 0;
  const Stop& stop_;
  vector<int> taken_;
};
