// A formula with each variable's occurrences: for propagation, greedy assignments and violated clauses.
// A literal is a variable from 1, negative if it is negated. Elsewhere variables count from 0.
#pragma once

#include <optional>
#include <queue>

#include "covering.hpp"

// Whether no clause has a variable twice.
inline bool is_tidy(RowsView clauses, int variables) {
  Flags is_seen(variables + size_t(1));
  for (int clause = 0; clause < clauses.n; ++clause) {
    for (int literal : clauses[clause])
      if (std::exchange(is_seen[std::abs(literal)], 1)) return false;
    for (int literal : clauses[clause]) is_seen[std::abs(literal)] = 0;
  }
  return true;
}

// Without repeated literals, and without the clauses that have a variable both ways, which always hold.
inline Rows tidy_clauses(RowsView clauses, int variables) {
  Rows tidy;
  tidy.items.reserve(clauses.entries());
  vector<int8_t> signs(variables + size_t(1));  // in the current clause
  for (int clause = 0; clause < clauses.n; ++clause) {
    bool is_tautology = false;
    for (int literal : clauses[clause]) {
      const int sign = literal > 0 ? 1 : -1;
      const int before = std::exchange(signs[std::abs(literal)], sign);
      is_tautology |= before == -sign;
      if (before == 0) tidy.items.push_back(literal);
    }
    for (int literal : clauses[clause]) signs[std::abs(literal)] = 0;
    if (is_tautology)
      tidy.items.resize(tidy.starts.back());
    else
      tidy.end_row();
  }
  return tidy;
}

class Formula {
 public:
  // The clauses must be tidy.
  Formula(RowsView clauses, int variables) {
    for (int clause = 0; clause < clauses.n; ++clause) {
      for (int literal : clauses[clause])
        (literal > 0 ? plain_ : negated_).items.push_back(std::abs(literal) - 1);
      for (Rows* side : {&plain_, &negated_}) side->end_row();
      if (negated_[clause].size() == 0) positive_clauses_.push_back(clause);
    }
    negated_in_ = transposed(negated_.view(), variables);
    plain_in_ = transposed(plain_.view(), variables);
  }

  int variables() const { return plain_in_.size(); }

  // Unit propagation, in linear time. Each variable gets 1 if every solution has it true, -1 if false, and
  // otherwise 0. If it meets a conflict, some clause is false under these values.
  vector<int8_t> propagate_units() const {
    vector<int8_t> values(variables());
    vector<int> open_counts(plain_.size());  // of the literals that are not known to be false
    vector<int> queue;
    auto set_open = [&](Span side, int value) {
      for (int variable : side) {
        if (values[variable] != 0) continue;
        values[variable] = value;
        queue.push_back(variable);
      }
    };
    // All but one of its literals are false by now, so at most one variable is set.
    auto satisfy = [&](int clause) {
      set_open(plain_[clause], 1);
      set_open(negated_[clause], -1);
    };
    for (int clause = 0; clause < plain_.size(); ++clause) {
      open_counts[clause] = plain_[clause].size() + negated_[clause].size();
      if (open_counts[clause] == 1) satisfy(clause);
    }
    for (size_t next = 0; next < queue.size(); ++next) {
      const int variable = queue[next];
      for (int clause : (values[variable] > 0 ? negated_in_ : plain_in_)[variable])
        if (--open_counts[clause] == 1) satisfy(clause);
    }
    return values;
  }

  // The least set of variables that has a clause's plain variables whenever it has all its negated ones.
  Flags reachable() const {
    Flags is_reached(variables());
    vector<int> missing(plain_.size());  // each clause's negated variables that are not reached
    for (int clause = 0; clause < plain_.size(); ++clause) missing[clause] = negated_[clause].size();
    vector<int> queue = positive_clauses_;
    for (size_t next = 0; next < queue.size(); ++next) {
      for (int variable : plain_[queue[next]]) {
        if (std::exchange(is_reached[variable], 1)) continue;
        for (int clause : negated_in_[variable])
          if (--missing[clause] == 0) queue.push_back(clause);
      }
    }
    return is_reached;
  }

  struct Sides {
    RowsView plain, negated, plain_in, negated_in;
  };
  Sides sides() const { return {plain_.view(), negated_.view(), plain_in_.view(), negated_in_.view()}; }

  // The clauses whose literals add up to less than `least` at a point in the unit cube, and their totals.
  // A negated variable at 0 makes a clause true, so a sparse point leaves few to look at.
  std::pair<vector<int>, vector<double>> violated_clauses(const double* point, double least) const {
    vector<int> found;
    vector<double> totals;
    auto look_at = [&](int clause) {
      double total = 0;
      for (int variable : negated_[clause]) total += 1 - point[variable];
      for (int variable : plain_[clause]) total += point[variable];
      if (total >= least) return;
      found.push_back(clause);
      totals.push_back(total);
    };
    for (int clause : positive_clauses_) look_at(clause);
    for (int variable = 0; variable < negated_in_.size(); ++variable) {
      if (point[variable] <= 0) continue;
      for (int clause : negated_in_[variable])
        if (*negated_[clause].begin() == variable) look_at(clause);
    }
    return {found, totals};
  }

  // Sets the variable that satisfies the most false clauses, until none is false. It never takes one back,
  // and passes over one that would leave a clause false for good. Nothing if it is stuck, or passes `most`.
  std::optional<Flags> greedy(Flags is_true, int most, const Stop& stop) const {
    const int variables = is_true.size();
    vector<double> point(is_true.begin(), is_true.end());
    vector<int> demand(variables);  // the false clauses that each variable would satisfy
    const vector<int> first_false = violated_clauses(point.data(), 0.5).first;
    Flags is_false(plain_.size());
    int false_count = first_false.size();
    int true_count = std::count(is_true.begin(), is_true.end(), 1);
    for (int clause : first_false) {
      is_false[clause] = 1;
      for (int variable : plain_[clause]) ++demand[variable];
    }
    vector<std::pair<int, int>> wanted;  // each entry's demand is at least what it is now
    for (int variable = 0; variable < variables; ++variable)
      if (demand[variable]) wanted.push_back({demand[variable], variable});
    std::priority_queue queue(std::less<std::pair<int, int>>(), std::move(wanted));
    while (false_count > 0) {
      if (queue.empty() || true_count >= most || stop.requested()) return std::nullopt;
      auto [before, variable] = queue.top();
      queue.pop();
      if (demand[variable] < before) {
        if (demand[variable] > 0) queue.push({demand[variable], variable});
        continue;
      }
      is_true[variable] = 1;
      Span endangered = negated_in_[variable];
      auto is_lost = [&](int clause) { return plain_[clause].size() == 0 && !holds(clause, is_true); };
      if (std::any_of(endangered.begin(), endangered.end(), is_lost)) {
        is_true[variable] = 0;
        continue;
      }
      ++true_count;
      for (int clause : plain_in_[variable]) {
        if (!std::exchange(is_false[clause], 0)) continue;
        --false_count;
        for (int other : plain_[clause]) --demand[other];
      }
      for (int clause : endangered) {
        if (is_false[clause] || holds(clause, is_true)) continue;
        is_false[clause] = 1;
        ++false_count;
        for (int other : plain_[clause]) queue.push({++demand[other], other});
      }
    }
    return is_true;
  }

  // How many clauses without a negation it finds that share no variable. Each needs a true one of its own.
  int disjoint_clauses() const {
    Flags is_used(plain_in_.size());
    int count = 0;
    for (int clause : positive_clauses_) {
      Span variables = plain_[clause];
      if (std::any_of(variables.begin(), variables.end(), [&](int v) { return is_used[v]; })) continue;
      for (int variable : variables) is_used[variable] = 1;
      ++count;
    }
    return count;
  }

 private:
  bool holds(int clause, const Flags& is_true) const {
    auto is_set = [&](int variable) { return is_true[variable]; };
    return !std::all_of(negated_[clause].begin(), negated_[clause].end(), is_set) ||
           std::any_of(plain_[clause].begin(), plain_[clause].end(), is_set);
  }

  Rows plain_, negated_;        // each clause's variables, by their sign
  Rows plain_in_, negated_in_;  // each variable's clauses
  vector<int> positive_clauses_;
};
