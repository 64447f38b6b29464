// Depth-first enumeration of a small dense program, pruned by reduced costs (Vimont, Boussier and Vasquez,
// 2008).
//
// A simplex in floating point suggests multipliers y for the rows. They are rounded to integers, and from
// there all is exact. For any y and any scale s, with r = A x:  s c x = (s c - y A) x + y r.  The least of
// the right side over the bounds of x and r bounds the cost, limits each column by its reduced cost, and with
// s = 0 shows that a node is empty. A poor y costs time and nothing else.
//
// For example, minimise 3 a + 5 b with r = 2 a + 3 b >= 7. With s = 2 and y = 3, twice the cost is b + 3 r.
// So the cost is at least 10.5, and a cutoff of 11 leaves b at most 1.
#pragma once

#include "dense_simplex.hpp"

class ReducedCostSearch {
 public:
  // The variables are the columns and then the rows. No sum over the bounds may reach 2^62.
  struct Program {
    vector<int64_t> matrix;  // by columns
    vector<int64_t> cost, lower, upper;
  };

  // With `counts_items`, the last row is the sum of the columns. It is branched on before any column, which
  // closes much of a knapsack's gap.
  ReducedCostSearch(Program program, bool counts_items)
      : program_(std::move(program)),
        width_(program_.cost.size()),
        height_(program_.lower.size() - width_),
        counts_items_(counts_items),
        scales_(width_ + height_, 1),
        multipliers_(height_),
        gains_(2 * (width_ + height_)),
        nodes_(1) {
    start(nodes_[0]);
  }

  // Looks for points that cost `cutoff` or less. True once none is left.
  bool run(int64_t cutoff, int64_t work, const Stop& stop) {
    cutoff_ = std::min(cutoff_, cutoff);
    stop_ = &stop;
    for (work_ = 0; open_ > 0 && work_ < work && !stop.requested();)
      if (!process(nodes_[open_ - 1])) --open_;
    return open_ == 0;
  }

  int64_t work() const { return work_; }
  size_t bytes() const { return bytes_; }
  vector<int64_t> best;  // empty until a point is found

 private:
  using Ending = DenseSimplex::Ending;
  static constexpr int kMultiplierBits = 58;
  static constexpr int64_t kWorkPerPass = 150;
  static constexpr double kWhole = 1e-6;

  struct Change {
    int variable;
    int64_t lower, upper;
  };
  struct Gain {
    double total = 0, count = 0;
  };
  struct Node {
    DenseSimplex simplex;
    vector<int64_t> dropped_activity;  // of the columns that are fixed and have left the simplex
    int64_t dropped_cost = 0;
    size_t trail_size = 0;
    Change pending{-1, 0, 0};  // the branch that leads to it
    double distance = 0;       // by which that branch moves its variable: up if positive
  };

  const int64_t* column(int name) const { return program_.matrix.data() + size_t(name) * height_; }

  void start(Node& root) {
    for (int row = 0; row < height_; ++row) {
      double largest = 1;
      for (int j = 0; j < width_; ++j) largest = std::max(largest, std::abs(double(column(j)[row])));
      scales_[width_ + row] = std::ldexp(1, -std::ilogb(largest));
    }
    vector<double> matrix, lower, upper;
    for (int j = 0; j < width_; ++j)
      for (int row = 0; row < height_; ++row) matrix.push_back(column(j)[row] * scales_[width_ + row]);
    for (int name = 0; name < width_ + height_; ++name) {
      lower.push_back(program_.lower[name] * scales_[name]);
      upper.push_back(program_.upper[name] * scales_[name]);
    }
    root.simplex =
        DenseSimplex(std::move(matrix), {program_.cost.begin(), program_.cost.end()}, lower, upper);
    root.dropped_activity.resize(height_);
  }

  // False if the node is closed. Otherwise it has become one of its children, and the other is above it.
  bool process(Node& node) {
    undo(node.trail_size);
    DenseSimplex& simplex = node.simplex;
    const double before = simplex.objective;
    if (node.pending.variable >= 0) restrict_variable(node, node.pending);
    int64_t passes = 2;
    Ending ending = simplex.solve(cutoff_ + kWhole, passes, *stop_);
    if (node.distance != 0 && ending == Ending::kOptimal) record_gain(node, simplex.objective - before);
    bool is_open = survives(node, ending);
    if (is_open && ending == Ending::kCutOff) {  // floating point was wrong to stop
      ending = simplex.solve(HUGE_VAL, passes, *stop_);
      is_open = survives(node, ending);
    }
    work_ += passes * (kWorkPerPass + simplex.nonbasic.size() * (height_ + 4));
    return is_open && branch(node, ending == Ending::kOptimal);
  }

  bool survives(Node& node, Ending ending) {
    return ending == Ending::kInfeasible ? !is_refuted(node) : apply_reduced_costs(node);
  }

  // Rounds the rows' multipliers, which `rate` gives by slot, and returns the scale that they got.
  template <class Rate>
  int64_t round_multipliers(const DenseSimplex& simplex, Rate rate, int own_row) {
    real_multipliers_.assign(height_, 0);
    if (own_row >= width_) real_multipliers_[own_row - width_] = -scales_[own_row];
    for (size_t slot = 0; slot < simplex.nonbasic.size(); ++slot)
      if (int name = simplex.nonbasic[slot].name; name >= width_)
        real_multipliers_[name - width_] = rate(slot) * scales_[name];
    double total = own_row < 0 ? 1 : 1e-30;
    for (double multiplier : real_multipliers_) total += std::abs(multiplier);
    const bool is_usable = total < std::ldexp(1, kMultiplierBits);
    const double scale = is_usable ? std::ldexp(1, kMultiplierBits - 1 - std::ilogb(total)) : 1;
    for (int row = 0; row < height_; ++row)
      multipliers_[row] = is_usable ? real_multipliers_[row] * scale : 0;
    return own_row < 0 ? int64_t(scale) : 0;
  }

  // The least of (s c - y A) x + y r. The reduced costs of the nonbasic columns stay in `reduced_`.
  Wide least_value(const Node& node, int64_t scale) {
    auto least_term = [&](int name, Wide rate) {
      return rate * (rate > 0 ? program_.lower : program_.upper)[name];
    };
    auto reduced_cost = [&](int name) {
      Wide rate = Wide(scale) * program_.cost[name];
      const int64_t* entries = column(name);
      for (int row = 0; row < height_; ++row) rate -= Wide(multipliers_[row]) * entries[row];
      return rate;
    };
    Wide least = Wide(scale) * node.dropped_cost;
    for (int row = 0; row < height_; ++row)
      least +=
          least_term(width_ + row, multipliers_[row]) - Wide(multipliers_[row]) * node.dropped_activity[row];
    for (const auto& variable : node.simplex.basic)
      if (variable.name < width_) least += least_term(variable.name, reduced_cost(variable.name));
    reduced_.resize(node.simplex.nonbasic.size());
    for (size_t slot = 0; slot < reduced_.size(); ++slot) {
      int name = node.simplex.nonbasic[slot].name;
      if (name >= width_) continue;
      reduced_[slot] = reduced_cost(name);
      least += least_term(name, reduced_[slot]);
    }
    return least;
  }

  // By Farkas' lemma, with the row of the tableau that was blocked.
  bool is_refuted(const Node& node) {
    const DenseSimplex& simplex = node.simplex;
    const auto& blocked = simplex.basic[simplex.blocked_row];
    round_multipliers(
        simplex, [&](size_t slot) { return simplex.column(slot)[simplex.blocked_row]; }, blocked.name);
    if (blocked.value < blocked.lower)
      for (int64_t& multiplier : multipliers_) multiplier = -multiplier;
    return least_value(node, 0) > 0;
  }

  // Narrows each column to what the cutoff leaves room for. False if it leaves none.
  bool apply_reduced_costs(Node& node) {
    DenseSimplex& simplex = node.simplex;
    const int64_t scale = round_multipliers(
        simplex, [&](size_t slot) { return simplex.reduced[slot]; }, -1);
    const Wide room = Wide(scale) * cutoff_ - least_value(node, scale);
    if (room < 0) return false;
    for (size_t slot = simplex.nonbasic.size(); slot-- > 0;) {
      const int name = simplex.nonbasic[slot].name;
      if (name >= width_) continue;
      const int64_t lower = program_.lower[name], upper = program_.upper[name];
      const Wide rate = reduced_[slot] < 0 ? -reduced_[slot] : reduced_[slot];
      if (rate * (upper - lower) > room) {
        const int64_t reach = rate > room ? 0 : int64_t(room / rate);
        Change change =
            reduced_[slot] > 0 ? Change{name, lower, lower + reach} : Change{name, upper - reach, upper};
        set_bounds(change);
        simplex.restrict_nonbasic(slot, change.lower, change.upper);
      }
      if (program_.lower[name] == program_.upper[name]) drop(node, slot);
    }
    return true;
  }

  void drop(Node& node, size_t slot) {
    const int name = node.simplex.nonbasic[slot].name;
    if (const int64_t value = program_.lower[name]) {
      for (int row = 0; row < height_; ++row) node.dropped_activity[row] += value * column(name)[row];
      node.dropped_cost += value * program_.cost[name];
    }
    node.simplex.drop(slot);
  }

  void set_bounds(Change change) {
    int64_t& lower = program_.lower[change.variable];
    int64_t& upper = program_.upper[change.variable];
    trail_.push_back(
        {change.variable, std::exchange(lower, change.lower), std::exchange(upper, change.upper)});
  }

  void undo(size_t size) {
    for (; trail_.size() > size; trail_.pop_back()) {
      program_.lower[trail_.back().variable] = trail_.back().lower;
      program_.upper[trail_.back().variable] = trail_.back().upper;
    }
  }

  void restrict_variable(Node& node, Change change) {
    set_bounds(change);
    const double lower = change.lower * scales_[change.variable];
    const double upper = change.upper * scales_[change.variable];
    for (auto& variable : node.simplex.basic) {
      if (variable.name != change.variable) continue;
      variable.lower = lower;
      variable.upper = upper;
      return;
    }
    for (size_t slot = 0; slot < node.simplex.nonbasic.size(); ++slot)
      if (node.simplex.nonbasic[slot].name == change.variable)
        node.simplex.restrict_nonbasic(slot, lower, upper);
  }

  // A pseudo-cost: the rise of the objective for each unit that a branch moved.
  void record_gain(const Node& node, double rise) {
    Gain& gain = gains_[2 * node.pending.variable + (node.distance > 0)];
    gain.total += std::max(0.0, rise) / std::abs(node.distance);
    gain.count += 1;
  }

  struct Split {
    int variable = -1;
    double value = 0;  // the variable's; the children are at most and above its floor
    bool is_up_first = false;
  };

  bool branch(Node& node, bool is_solved) {
    Split split = is_solved ? fractional_split(node.simplex) : Split{};
    if (split.variable < 0) {
      if (try_rounding(node) && is_solved && !apply_reduced_costs(node)) return false;
      split = any_split(node.simplex);
      if (split.variable < 0) {  // every column is fixed, perhaps only just now
        try_rounding(node);
        return false;
      }
    }
    const int name = split.variable;
    const int64_t lower = program_.lower[name], upper = program_.upper[name];
    const int64_t floor = std::clamp(nearest(split.value - 0.5), lower, upper - 1);
    const Change sides[2] = {{name, lower, floor}, {name, floor + 1, upper}};
    const double distances[2] = {floor - split.value, floor + 1 - split.value};

    node.trail_size = trail_.size();
    node.pending = sides[!split.is_up_first];
    node.distance = distances[!split.is_up_first];
    if (open_ == nodes_.size()) {
      bytes_ += node.simplex.nonbasic.size() * (height_ + 5) * sizeof(double) + height_ * 40 + sizeof(Node);
      nodes_.emplace_back();
    }
    Node& child = nodes_[open_];
    child = nodes_[open_ - 1];
    child.pending = sides[split.is_up_first];
    child.distance = distances[split.is_up_first];
    ++open_;
    return true;
  }

  static int64_t nearest(double value) { return std::abs(value) < 4e18 ? std::llround(value) : 0; }

  bool is_free(int name) const { return program_.lower[name] < program_.upper[name]; }

  Split fractional_split(const DenseSimplex& simplex) const {
    Split chosen;
    double top_score = -1;
    const double room = cutoff_ + 1 - simplex.objective;
    for (int row = 0; row < height_; ++row) {
      const int name = simplex.basic[row].name;
      const bool is_count = counts_items_ && name == width_ + height_ - 1;
      const double value = simplex.basic[row].value / scales_[name], part = value - std::floor(value);
      if ((name >= width_ && !is_count) || !is_free(name) || !(part > kWhole && part < 1 - kWhole)) continue;
      if (is_count) return {name, value, part > 0.5};
      auto [down_rate, up_rate] = simplex.penalties(row);
      const double down = std::min(room, part * (down_rate + mean_gain(2 * name)));
      const double up = std::min(room, (1 - part) * (up_rate + mean_gain(2 * name + 1)));
      const double score = (down + kWhole * part) * (up + kWhole * (1 - part));
      if (score > top_score) {
        top_score = score;
        chosen = {name, value, up == down ? part > 0.5 : up < down};
      }
    }
    return chosen;
  }

  double mean_gain(int index) const { return gains_[index].total / std::max(1.0, gains_[index].count); }

  // Halves a column's range, for a node at which floating point sees nothing to branch on.
  Split any_split(const DenseSimplex& simplex) const {
    for (const auto* variables : {&simplex.basic, &simplex.nonbasic})
      for (const auto& variable : *variables)
        if (variable.name < width_ && is_free(variable.name)) {
          double middle = std::floor((variable.lower + variable.upper) / 2) + 0.5;
          return {variable.name, middle, variable.value > middle};
        }
    return {};
  }

  // Keeps the nearest whole point, if it is feasible and within the cutoff.
  bool try_rounding(const Node& node) {
    point_.assign(program_.lower.begin(), program_.lower.begin() + width_);
    vector<int64_t> activity = node.dropped_activity;
    int64_t cost = node.dropped_cost;
    for (const auto* variables : {&node.simplex.basic, &node.simplex.nonbasic}) {
      for (const auto& variable : *variables) {
        const int name = variable.name;
        if (name >= width_) continue;
        point_[name] = std::clamp(nearest(variable.value), program_.lower[name], program_.upper[name]);
        for (int row = 0; row < height_; ++row) activity[row] += point_[name] * column(name)[row];
        cost += point_[name] * program_.cost[name];
      }
    }
    work_ += width_;
    for (int row = 0; row < height_; ++row)
      if (activity[row] < program_.lower[width_ + row] || activity[row] > program_.upper[width_ + row])
        return false;
    if (cost > cutoff_) return false;
    best = point_;
    cutoff_ = cost - 1;
    return true;
  }

  Program program_;  // with the bounds of the node at hand
  int width_, height_;
  bool counts_items_;
  vector<double> scales_, real_multipliers_;
  vector<int64_t> multipliers_, point_;
  vector<Wide> reduced_;
  vector<Gain> gains_;
  vector<Change> trail_;
  vector<Node> nodes_;
  const Stop* stop_ = nullptr;  // while it runs
  size_t open_ = 1, bytes_ = 0;
  int64_t cutoff_ = INT64_MAX, work_ = 0;
};
