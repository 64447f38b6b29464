// The states of one set of terminals, in the dynamic program of `subset_search.hpp`.
//
// A state (S, v) is a cheapest tree that joins S and v, to hang below v in a tree directed away from the
// root. It is dropped in three cases:
// - with the dual ascent's bound on the rest of the tree, it reaches the upper bound;
// - a cheaper tree joins S to a terminal outside S;
// - the vertices that S reaches more cheaply separate v and the other terminals (Iwata and Shigemura).
#pragma once

#include "dual_ascent.hpp"

namespace steiner {

struct Step {
  int one, other;  // two steps that meet; or a step and ~arc; or -1 and -1 at a terminal
  bool follows_arc() const { return one >= 0 && other < 0; }
};

// Gives the number of steps.
template <class Visit>
int each_edge(const vector<Step>& steps, Step top, Visit visit) {
  int count = 0;
  for (vector<Step> stack{top}; !stack.empty(); ++count) {
    Step step = stack.back();
    stack.pop_back();
    if (step.one < 0) continue;
    stack.push_back(steps[step.one]);
    if (step.follows_arc())
      visit(~step.other >> 1);
    else
      stack.push_back(steps[step.other]);
  }
  return count;
}

template <class W>
struct Seed {  // a merge, from which a set's search starts
  W length;
  int vertex;
  Step step;
};

// What the dual ascent shows of the rest of a tree.
template <class W>
class Slacks {
 public:
  Slacks(const Instance<W>& graph, const DualAscent<W>& dual_, W upper, const Stop& stop)
      : dual(dual_),
        gap_(upper - dual.bound),
        from_root_(
            graph, {dual.root}, [&](int arc) { return dual.reduced[arc]; }, stop, gap_) {}

  const W* shares_at(int v) const { return &dual.shares[v * dual.totals.size()]; }
  W at(int v) const { return gap_ - from_root_[v][0].distance; }

  const DualAscent<W>& dual;

 private:
  W gap_;                    // between the bounds
  Nearest<W, 1> from_root_;  // under the reduced costs
};

template <class W, int Words>
class alignas(64) StateSearch {  // a line of the cache is not shared with another thread's
 public:
  using Set = std::array<uint64_t, Words>;
  struct State {
    W length;
    int vertex, step;
  };
  struct Found {
    Set set;
    vector<int> terminals;
    vector<State> states;
    vector<Step> steps;  // one that follows an arc names another of these
    int64_t work;
  };

  // The seeds name steps in `steps`.
  StateSearch(const Instance<W>& graph, const Slacks<W>& slacks, const vector<Step>& steps, const Stop& stop)
      : graph_(graph),
        slacks_(slacks),
        earlier_steps_(steps),
        stop_(stop),
        root_(slacks.dual.root),
        count_(graph.terminals.size()),
        numbers_(graph.size(), -1),
        labels_(graph.size()),
        labelled_(graph.size()),
        seen_(graph.size()) {
    for (int i = 0; i < count_; ++i) numbers_[graph.terminals[i]] = i;
  }

  Found run(const Set& set, const vector<Seed<W>>& seeds) {
    set_ = set;
    work_ = 0;
    list_members();
    states_.clear();
    steps_.clear();
    if (start_from(seeds)) spread();
    if (int(members_.size()) < count_ - 1) drop_separated();
    Found found{set, {}, {}, {}, work_};
    if (states_.empty()) return found;
    found.steps = steps_;
    found.terminals.reserve(members_.size());
    found.states.reserve(states_.size());
    for (Member member : members_) found.terminals.push_back(member.terminal);
    for (int v : states_) found.states.push_back({labels_[v].length, v, labels_[v].number});
    return found;
  }

 private:
  static constexpr int kSettlingWork = 8;  // beside 1 for following a link
  static constexpr int kFewTerminals = 10, kPassPerState = 8;

  struct Member {
    int terminal;
    W cap;  // its share of the cuts that hold no terminal outside the set
  };
  struct Label {
    W length;
    Step step;      // how it was reached
    int number;     // of its own step, once it is settled as a state
    bool is_state;  // or else it only shows that S reaches the vertex this cheaply
  };

  static W key_of(const Label& label) { return 2 * label.length + !label.is_state; }  // states win ties
  bool has(int i) const { return set_[i / 64] >> i % 64 & 1; }
  bool is_outside(int v) const { return numbers_[v] >= 0 && !has(numbers_[v]); }

  void offer(int v, W length, Step step, bool is_state) {
    Label& label = labels_[v];
    if (!labelled_.insert(v) &&
        (length > label.length || (length == label.length && (label.is_state || !is_state))))
      return;
    label = {length, step, -1, is_state};
    queue_.push(key_of(label), v);
    if (is_state) last_state_ = std::max(last_state_, length);
  }

  // The cuts of a terminal in S that hold v or a terminal outside S must be entered by the rest of the tree.
  bool is_within_bound(int v, W length) {
    const W* shares = slacks_.shares_at(v);
    for (auto [i, cap] : members_) length -= std::min(shares[i], cap);
    work_ += members_.size() / 4;
    return length < slacks_.at(v);
  }

  void list_members() {
    members_.clear();
    for (int i = 0; i < count_; ++i)
      if (has(i)) members_.push_back({i, slacks_.dual.totals[i]});
    for (int other = 0; other < count_; ++other)
      if (!has(other))
        for (auto& [i, cap] : members_) cap = std::min(cap, slacks_.shares_at(graph_.terminals[other])[i]);
    work_ += members_.size() * count_ / 8;
  }

  // False if no seed is a state.
  bool start_from(const vector<Seed<W>>& seeds) {
    labelled_.clear();
    queue_.clear();
    last_state_ = -1;
    const Seed<W>* cheapest = &seeds[0];
    for (const Seed<W>& seed : seeds) {
      if (seed.length == kEndless<W>) continue;
      if (is_within_bound(seed.vertex, seed.length)) offer(seed.vertex, seed.length, seed.step, true);
      if (seed.length < cheapest->length) cheapest = &seed;
    }
    if (last_state_ < 0) return false;
    work_ += each_edge(earlier_steps_, cheapest->step, [&](int e) {
      for (int end : {graph_.ends[2 * e], graph_.ends[2 * e + 1]}) offer(end, cheapest->length, {}, false);
    });
    return true;
  }

  // Dijkstra's algorithm, up to the first terminal outside the set, or the last label that could be a state.
  void spread() {
    W limit = kEndless<W>;
    while (!queue_.empty() && !stop_.requested()) {
      auto [key, v] = queue_.pop();
      Label& label = labels_[v];
      if (key != key_of(label)) continue;
      if (label.length > std::min(limit, last_state_)) break;
      if (is_outside(v)) limit = label.length;
      if (label.is_state) {
        label.number = steps_.size();
        steps_.push_back(label.step);
        states_.push_back(v);
      }
      work_ += kSettlingWork + graph_.degree(v);
      for (Link link : graph_[v]) {
        W through = label.length + graph_.lengths[link.edge()];
        if (through > limit || (labelled_.has(link.head) && labels_[link.head].length < through)) continue;
        bool is_state = label.is_state && is_within_bound(link.head, through);
        offer(link.head, through, {label.number, ~link.arc}, is_state);
      }
    }
  }

  // The rest of the tree joins v to the terminals outside, and touches no vertex that the set reaches more
  // cheaply than v. So a search from the root admits the vertices by falling length.
  void drop_separated() {
    // That search costs a pass over the graph, which a few states of a few terminals do not repay.
    if (states_.empty() || (count_ <= kFewTerminals && states_.size() * kPassPerState < graph_.size()))
      return;
    std::priority_queue<std::pair<W, int>> waiting;
    W level = labels_[states_.back()].length, lowest = labels_[states_[0]].length;
    int missing = count_ - members_.size();
    vector<int> kept, reached;
    stack_.clear();
    seen_.clear();
    seen_.add(root_);
    waiting.push({labelled_.has(root_) ? labels_[root_].length : level, root_});
    while (!waiting.empty() && waiting.top().first >= lowest) {
      level = std::min(level, waiting.top().first);
      reached.clear();
      for (; !waiting.empty() && waiting.top().first >= level; waiting.pop())
        stack_.push_back(waiting.top().second);
      while (!stack_.empty()) {
        int v = stack_.back();
        stack_.pop_back();
        missing -= is_outside(v);
        work_ += 1 + graph_.degree(v) / 2;
        if (labelled_.has(v) && labels_[v].number >= 0 && labels_[v].length == level) reached.push_back(v);
        for (Link link : graph_[v]) {
          if (!seen_.insert(link.head)) continue;
          if (labelled_.has(link.head) && labels_[link.head].length < level)
            waiting.push({labels_[link.head].length, link.head});
          else
            stack_.push_back(link.head);
        }
      }
      if (missing == 0) kept.insert(kept.end(), reached.begin(), reached.end());
    }
    states_ = std::move(kept);
  }

  const Instance<W>& graph_;
  const Slacks<W>& slacks_;
  const vector<Step>& earlier_steps_;
  const Stop& stop_;
  int root_, count_;
  vector<int> numbers_;  // of the terminals

  // Of the set that is being searched.
  Set set_;
  vector<Member> members_;
  vector<Label> labels_;
  Marks labelled_, seen_;
  RadixQueue<W> queue_;
  W last_state_;
  vector<int> states_, stack_;
  vector<Step> steps_;
  int64_t work_;
};

}  // namespace steiner
