// Runs a level's operations on a batch of candidates, one operation at a time, as a column store runs a query
// (Boncz, Zukowski and Nes, 2005). The loops are short and have no branch that depends on the data.
//
// It drops a candidate only if one of its operations fails. It leaves out the bounds and stops at an
// operation that it does not know, so the search still takes each survivor by itself.
#pragma once
#include "plan.hpp"

namespace witness {

class Sieve {
 public:
  static constexpr int kLanes = 256;

  explicit Sieve(const Plan& plan) : columns_(plan.lows.size()), varies_(plan.lows.size()) {}

  // The candidates are `count` items from `first` on, and `values` has the earlier levels' choices.
  // Says whether it ran every operation.
  bool sift(const Plan& plan, const Generator& generator, Number first, int count, const Number* values) {
    plan_ = &plan;
    values_ = values;
    first_ = first;
    count_ = count;
    varies_.clear();
    std::iota(lanes_, lanes_ + count, 0);
    if (generator.kind == Generator::kRange) {
      std::iota(numbers_, numbers_ + count, first);
      if (!assign(generator.targets[0])) return false;
    } else {
      for (int i = 0; i < count; ++i) rows_[i] = generator.index->row(int(first) + i);
      if (!take_rows(generator.atom, generator.targets, generator.targets.size())) return false;
    }
    for (const Operation& operation : generator.operations)
      if (count_ && !run(operation)) return false;
    return true;
  }

  // After a whole sifting, drops the survivors for which the index has no row with these keys.
  void require_rows(const Index& index, const vector<Form>& keys) { find_rows(index, keys, true); }

  // Over the survivors of a whole sifting.
  Number least(const Form& form) {
    evaluate(form, numbers_);
    return count_ ? *std::min_element(numbers_, numbers_ + count_) : kInfinite;
  }

  int count() const { return count_; }
  Number item(int survivor) const { return first_ + lanes_[survivor]; }
  int64_t take_steps() { return std::exchange(steps_, 0); }

 private:
  // A variable's column has an entry for each lane. Every other array has one for each survivor.
  void evaluate(const Form& form, Number* sums) {
    Number fixed = form.constant;
    for (const Term& term : form.terms)
      fixed += varies_.has(term.variable) ? 0 : term.weight * values_[term.variable];
    int count = count_;
    std::fill_n(sums, count, fixed);
    for (const auto [variable, weight] : form.terms) {
      if (!varies_.has(variable)) continue;
      const Number* column = columns_[variable].data();
      for (int i = 0; i < count; ++i) sums[i] += weight * column[lanes_[i]];
    }
    steps_ += count;
  }

  template <class Test>
  void keep_if(Test passes) {
    int kept = 0;
    for (int i = 0, count = count_; i < count; ++i) {
      bool is_kept = passes(i);
      lanes_[kept] = lanes_[i];
      rows_[kept] = rows_[i];
      kept += is_kept;
    }
    count_ = kept;
  }

  // Gives the target's variable the `numbers_`, or checks it against them. False if it has no bounds.
  bool assign(const Target& target, bool is_within_bounds = false) {
    const auto [variable, sign, offset, is_new] = target;
    Number low = plan_->lows[variable], high = plan_->highs[variable];
    if (is_new && !is_within_bounds && plan_->is_open[variable]) return false;
    for (int i = 0, count = count_; (sign != 1 || offset) && i < count; ++i)
      numbers_[i] = sign * (numbers_[i] - offset);
    if (is_new) columns_[variable].resize(kLanes);
    Number* column = columns_[variable].data();
    if (is_new) {
      varies_.add(variable);
      for (int i = 0, count = count_; i < count; ++i) column[lanes_[i]] = numbers_[i];
      if (!is_within_bounds) keep_between(low, high);
    } else if (varies_.has(variable)) {
      keep_if([&](int i) { return numbers_[i] == column[lanes_[i]]; });
    } else {
      keep_between(values_[variable], values_[variable]);
    }
    return true;
  }

  void keep_between(Number low, Number high) {
    keep_if([&](int i) { return (low <= numbers_[i]) & (numbers_[i] <= high); });
  }

  // The index has matched the known targets among the first `matched`.
  bool take_rows(int a, const vector<Target>& targets, size_t matched) {
    for (size_t c = 0; c < targets.size(); ++c) {
      if (!targets[c].is_new && c < matched) continue;
      const Column& column = plan_->atoms[a].columns[c];
      for (int i = 0, count = count_; i < count; ++i) numbers_[i] = column.values[rows_[i]];
      int variable = targets[c].variable;
      bool is_within_bounds = plan_->lows[variable] <= column.low && column.high <= plan_->highs[variable];
      if (!assign(targets[c], is_within_bounds)) return false;
    }
    steps_ += count_;
    return true;
  }

  // Sets `rows_` to the position of each survivor's first row, or to -1.
  void find_rows(const Index& index, const vector<Form>& forms, bool drops_absent) {
    keys_.resize(forms.size() * kLanes);
    for (size_t k = 0; k < forms.size(); ++k) evaluate(forms[k], &keys_[k * kLanes]);
    index.find_each(keys_.data(), kLanes, count_, rows_);
    if (drops_absent) keep_if([&](int i) { return rows_[i] >= 0; });
  }

  bool run(const Operation& operation) {
    const vector<Form>& forms = operation.forms;
    switch (operation.kind) {
      case Operation::kCheck:
        evaluate(operation.window.known, numbers_);
        keep_between(operation.window.least, operation.window.most);
        return true;
      case Operation::kDiffer:
        evaluate(forms[0], numbers_);
        keep_if([&](int i) { return numbers_[i] != 0; });
        return true;
      case Operation::kSolve:
        evaluate(forms[0], numbers_);
        return operation.weight == 1 && assign(operation.targets[0]);
      case Operation::kDecide:
        return decide(operation.formula) && assign(operation.targets[0]);
      case Operation::kChoose:
        choose(forms);
        return assign(operation.targets[0]);
      case Operation::kProbe:
        find_rows(*operation.index, forms, true);
        for (int i = 0; i < count_; ++i) rows_[i] = operation.index->row(rows_[i]);
        return take_rows(operation.subject, operation.targets, forms.size());
      case Operation::kMember:
        find_rows(*operation.index, forms, false);
        for (int i = 0; i < count_; ++i) numbers_[i] = rows_[i] >= 0;
        return assign(operation.targets[0]);
      case Operation::kCharge:
        return true;
      default:
        return false;
    }
  }

  bool decide(const Formula& formula) {
    if (formula.kind != Formula::kAtMostZero && formula.kind != Formula::kZero) return false;
    evaluate(formula.form, numbers_);
    for (int i = 0; i < count_; ++i)
      numbers_[i] = formula.kind == Formula::kZero ? numbers_[i] == 0 : numbers_[i] <= 0;
    return true;
  }

  void choose(const vector<Form>& forms) {
    Number flags[kLanes], if_true[kLanes];
    evaluate(forms[0], flags);
    evaluate(forms[1], if_true);
    evaluate(forms[2], numbers_);
    for (int i = 0; i < count_; ++i) numbers_[i] = flags[i] ? if_true[i] : numbers_[i];
  }

  const Plan* plan_ = nullptr;
  const Number* values_ = nullptr;
  vector<vector<Number>> columns_;
  Marks varies_;  // the variables that have a column in this batch
  vector<Number> keys_;
  Number first_ = 0, numbers_[kLanes];
  int count_ = 0, lanes_[kLanes], rows_[kLanes] = {};
  int64_t steps_ = 0;
};

}  // namespace witness
