// The undominated states of a knapsack's core (Pisinger, 1997). `ilp/exact/knapsack.py` grows the core.
#pragma once

#include "common.hpp"

// A product of two 64-bit numbers needs 128. Any other kind of number is of unlimited size.
inline Wide product(int64_t a, int64_t b) { return Wide(a) * b; }
template <class Number>
Number product(const Number& a, const Number& b) {
  return a * b;
}

template <class Number>
class KnapsackStates {
 public:
  struct Item {
    Number weight, profit;
  };

  // Weights and profits count from a first filling, which is the only state at the start.
  KnapsackStates(Number capacity, bool must_fill, Number zero)
      : capacity_(capacity), zero_(zero), must_fill_(must_fill), states_{{zero, zero, 0, 0}} {}

  // Gives each state the choice of one more change. A state stays if the change of least loss that is left,
  // taken in any fraction, would bring it past the profit `to_beat`. True if a state has beaten that.
  // `goes_on` is asked now and then. Once it says no, only `best_steps` is still of use.
  template <class Poll>
  bool extend(const Item& change, const Item& next_added, const Item& next_removed, Number to_beat,
              Poll goes_on) {
    if (steps_ > 0 && steps_ % kStepsInMask == 0) archive_masks();
    const uint64_t bit = uint64_t(1) << (steps_++ % kStepsInMask);
    bool has_improved = false;
    merged_.clear();
    merge(change, bit, goes_on, [&](const State& state) {
      Number room = capacity_ - state.weight;
      if (fits(room) && to_beat < state.profit) {
        to_beat = state.profit;
        remember(state);
        has_improved = true;
      }
      const Item& next = room < zero_ ? next_removed : next_added;
      Number shortfall = to_beat - state.profit + one_;
      if (!(product(room, next.profit) < product(shortfall, next.weight))) merged_.push_back(state);
    });
    std::swap(states_, merged_);
    return has_improved;
  }

  // Pairs each change with the heaviest state that leaves room for it (Martello, Pisinger and Toth, 1999).
  // Gives the change whose pair does best, or -1 if none beats `to_beat`.
  int64_t pair_with(const vector<Item>& changes, Number to_beat) {
    int64_t chosen = -1;
    for (size_t i = 0; i < changes.size(); ++i) {
      Number most = capacity_ - changes[i].weight;
      auto end = std::partition_point(states_.begin(), states_.end(),
                                      [&](const State& state) { return !(most < state.weight); });
      if (end == states_.begin()) continue;
      const State& state = end[-1];
      Number profit = state.profit + changes[i].profit;
      if (fits(most - state.weight) && to_beat < profit) {
        to_beat = profit;
        remember(state);
        chosen = i;
      }
    }
    return chosen;
  }

  // The steps whose change the best state has taken.
  vector<int64_t> best_steps() const {
    vector<int64_t> steps;
    Trace trace = best_;
    for (int64_t block = best_block_; block >= 0; --block) {
      for (int bit = 0; bit < kStepsInMask; ++bit)
        if (trace.mask >> bit & 1) steps.push_back(block * kStepsInMask + bit);
      if (block > 0) trace = archive_[block - 1][trace.ancestor];
    }
    return steps;
  }

  // For the 64-bit kind: the sum of the capacity and of all changes so far, which no state can pass.
  Wide reach = 0;

  size_t size() const { return states_.size(); }
  size_t bytes() const { return (states_.capacity() + merged_.capacity()) * sizeof(State) + archived_bytes_; }

 private:
  static constexpr int kStepsInMask = 64;
  static constexpr size_t kStatesPerPoll = 1 << 13;

  struct State {
    Number weight, profit;
    uint64_t mask;      // the changes that it took since the masks were last archived
    uint32_t ancestor;  // its place in that archive
  };
  struct Trace {
    uint64_t mask;
    uint32_t ancestor;
  };

  bool fits(const Number& room) const { return !(room < zero_) && !(must_fill_ && zero_ < room); }

  void remember(const State& state) {
    best_ = {state.mask, state.ancestor};
    best_block_ = archive_.size();
  }

  // Visits the states with and without the change by rising weight, leaving out the dominated ones.
  template <class Poll, class Visit>
  void merge(const Item& change, uint64_t bit, Poll goes_on, Visit visit) const {
    const size_t count = states_.size();
    Item last{zero_, zero_};
    bool is_first = true;
    auto offer = [&](const State& state) {
      if (is_first || (must_fill_ ? last.weight < state.weight : last.profit < state.profit)) {
        last = {state.weight, state.profit};
        is_first = false;
        visit(state);
      }
    };
    size_t kept = 0;
    for (size_t place = 0; place < count; ++place) {
      if ((place + 1) % kStatesPerPoll == 0 && !goes_on()) return;
      const State& source = states_[place];
      State changed{source.weight + change.weight, source.profit + change.profit, source.mask | bit,
                    source.ancestor};
      while (kept < count && comes_before(states_[kept], changed)) offer(states_[kept++]);
      offer(changed);
    }
    while (kept < count) offer(states_[kept++]);
  }

  static bool comes_before(const State& one, const State& other) {
    return one.weight < other.weight || (!(other.weight < one.weight) && !(one.profit < other.profit));
  }

  void archive_masks() {
    vector<Trace>& traces = archive_.emplace_back();
    traces.reserve(states_.size());
    for (State& state : states_) {
      traces.push_back({state.mask, state.ancestor});
      state.mask = 0;
      state.ancestor = traces.size() - 1;
    }
    archived_bytes_ += traces.size() * sizeof(Trace);
  }

  Number capacity_, zero_, one_ = -~zero_;
  bool must_fill_;
  vector<State> states_, merged_;
  vector<vector<Trace>> archive_;
  Trace best_{0, 0};
  int64_t steps_ = 0, best_block_ = 0;
  size_t archived_bytes_ = 0;
};
