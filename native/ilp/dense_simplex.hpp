// The dual simplex method on a small dense tableau, in floating point. It guides a search and proves nothing.
#pragma once

#include <cmath>

#include "common.hpp"

// Every variable has finite bounds, so any basis is dual feasible once each nonbasic variable is at the right
// one.
struct DenseSimplex {
  struct Variable {
    int name;
    double lower, upper, value;
  };
  enum class Ending { kOptimal, kInfeasible, kCutOff, kStalled };

  vector<Variable> basic, nonbasic;
  vector<double> entries;  // for each nonbasic variable in turn, how each basic one changes with it
  vector<double> reduced;  // and how the objective does
  double objective = 0;
  int blocked_row = 0;  // the basic variable that cannot reach its bounds, if the ending is kInfeasible

  DenseSimplex() = default;

  // The columns are nonbasic and the rows basic. `matrix` is by columns; the bounds are the columns', then
  // the rows'.
  DenseSimplex(vector<double> matrix, vector<double> cost, const vector<double>& lower,
               const vector<double>& upper)
      : entries(std::move(matrix)), reduced(std::move(cost)) {
    for (size_t name = 0; name < lower.size(); ++name)
      (name < reduced.size() ? nonbasic : basic).push_back({int(name), lower[name], upper[name], 0});
    for (size_t slot = 0; slot < nonbasic.size(); ++slot) {
      bool is_upper_better = reduced[slot] < 0 || (reduced[slot] == 0 && upper[slot] < -lower[slot]);
      move(slot, is_upper_better ? upper[slot] : lower[slot]);
    }
  }

  double* column(size_t slot) { return entries.data() + slot * basic.size(); }
  const double* column(size_t slot) const { return entries.data() + slot * basic.size(); }

  void move(size_t slot, double value) {
    double change = value - std::exchange(nonbasic[slot].value, value);
    if (change == 0) return;
    const double* rates = column(slot);
    for (size_t row = 0; row < basic.size(); ++row) basic[row].value += change * rates[row];
    objective += change * reduced[slot];
  }

  void restrict_nonbasic(size_t slot, double lower, double upper) {
    Variable& variable = nonbasic[slot];
    bool is_at_lower = variable.value == variable.lower;
    variable.lower = lower;
    variable.upper = upper;
    move(slot, is_at_lower ? lower : upper);
  }

  // For a variable that is fixed. The last one takes its slot.
  void drop(size_t slot) {
    size_t last = nonbasic.size() - 1;
    if (slot < last) std::copy_n(column(last), basic.size(), column(slot));
    nonbasic[slot] = nonbasic[last];
    reduced[slot] = reduced[last];
    nonbasic.pop_back();
    reduced.pop_back();
    entries.resize(last * basic.size());
  }

  // Stops early once the objective has passed `cutoff`. Adds its pivots to `pivots`.
  Ending solve(double cutoff, int64_t& pivots, const Stop& stop) {
    for (size_t step = 0; step < kMostStepsPerRank * (std::min(basic.size(), nonbasic.size()) + 1); ++step) {
      if (objective > cutoff) return Ending::kCutOff;
      if (stop.requested()) break;
      int row = furthest_outside();
      if (row < 0) return Ending::kOptimal;
      double bound = std::clamp(basic[row].value, basic[row].lower, basic[row].upper);
      int slot = entering(row, bound);
      if (slot < 0) {
        blocked_row = row;
        return Ending::kInfeasible;
      }
      move(slot, nonbasic[slot].value + (bound - basic[row].value) / column(slot)[row]);
      basic[row].value = bound;
      pivot(row, slot);
      ++pivots;
    }
    return Ending::kStalled;
  }

  // The least rate at which the objective rises as a basic variable is pushed down, and as it is pushed up.
  std::pair<double, double> penalties(int row) const {
    double rates[2] = {HUGE_VAL, HUGE_VAL};
    for (size_t slot = 0; slot < nonbasic.size(); ++slot) {
      double rate = column(slot)[row] * freedom(slot);
      if (std::abs(rate) < kLeastPivot) continue;
      double& least = rates[rate > 0];
      least = std::min(least, std::abs(reduced[slot] / rate));
    }
    return {rates[0], rates[1]};
  }

 private:
  static constexpr double kLeastPivot = 1e-9, kSlack = 1e-9;
  static constexpr size_t kMostStepsPerRank = 30;

  struct Breakpoint {
    double ratio, reach;
    int slot;
  };

  // The way in which a nonbasic variable can move: 1, -1, or 0 if it is fixed.
  double freedom(size_t slot) const {
    const Variable& variable = nonbasic[slot];
    return (variable.value < variable.upper) - (variable.value > variable.lower);
  }

  int furthest_outside() const {
    int chosen = -1;
    double furthest = kSlack;
    for (size_t row = 0; row < basic.size(); ++row) {
      double distance = std::max(basic[row].lower - basic[row].value, basic[row].value - basic[row].upper);
      if (distance > furthest) {
        furthest = distance;
        chosen = row;
      }
    }
    return chosen;
  }

  // The long-step ratio test: a variable whose whole range is too little goes to its other bound.
  int entering(int row, double bound) {
    static thread_local vector<Breakpoint> storage;
    vector<Breakpoint>& points = storage;
    points.resize(nonbasic.size() + 1);
    double missing = std::abs(bound - basic[row].value), way = bound > basic[row].value ? 1 : -1;
    size_t count = 0;
    for (size_t slot = 0; slot < nonbasic.size(); ++slot) {
      double rate = column(slot)[row] * freedom(slot) * way;
      points[count] = {std::abs(reduced[slot]) / rate, rate * (nonbasic[slot].upper - nonbasic[slot].lower),
                       int(slot)};
      count += rate > kLeastPivot;
    }
    auto is_later = [](const Breakpoint& a, const Breakpoint& b) {
      return a.ratio > b.ratio || (a.ratio == b.ratio && a.reach < b.reach);
    };
    constexpr int kScans = 4;  // most tests end at one of their first breakpoints, and need no sorting
    for (int passed = 0; count > 0; ++passed, --count) {
      auto end = points.begin() + count;
      if (passed < kScans) std::iter_swap(std::max_element(points.begin(), end, is_later), end - 1);
      if (passed == kScans) std::make_heap(points.begin(), end, is_later);
      if (passed >= kScans) std::pop_heap(points.begin(), end, is_later);
      const Breakpoint& next = end[-1];
      missing -= next.reach;
      if (missing <= kSlack) return next.slot;
      const Variable& variable = nonbasic[next.slot];
      move(next.slot, variable.value == variable.lower ? variable.upper : variable.lower);
    }
    return -1;
  }

  void pivot(int row, int slot) {
    const size_t height = basic.size();
    double* __restrict leaving = column(slot);
    const double inverse = 1 / leaving[row];
    for (size_t i = 0; i < height; ++i) leaving[i] *= inverse;
    leaving[row] = inverse;
    reduced[slot] *= inverse;
    for (size_t other = 0; other < nonbasic.size(); ++other) {
      if (other == size_t(slot)) continue;
      double* __restrict rates = column(other);
      const double factor = rates[row];
      if (factor == 0) continue;
      for (size_t i = 0; i < height; ++i) rates[i] -= factor * leaving[i];
      rates[row] = -factor * inverse;
      reduced[other] -= factor * reduced[slot];
    }
    std::swap(basic[row], nonbasic[slot]);
  }
};
