// The dynamic program over subsets of the terminals, keeping only the states that a best tree could have.
//
// A state (S, v) is a cheapest tree that joins S and v, to hang below v in a tree directed away from the
// root. It is dropped in three cases:
// - with the dual ascent's bound on the rest of the tree, it reaches the upper bound;
// - a cheaper tree joins S to a terminal outside S;
// - the vertices that S reaches more cheaply separate v and the other terminals (Iwata and Shigemura).
#pragma once

#include <unordered_map>

#include "dual_ascent.hpp"

namespace steiner {

template <class W, int Words>
class SubsetSearch {
  using Set = std::array<uint64_t, Words>;
  struct Hash {
    size_t operator()(const Set& set) const {
      return std::accumulate(set.begin(), set.end(), uint64_t(0),
                             [](uint64_t hash, uint64_t word) { return mix(hash ^ word); });
    }
  };
  struct Step {
    int one, other;  // two steps that meet; or a step and ~arc; or -1 and -1 at a terminal
  };
  struct Seed {  // a merge, from which a set's search starts
    W length;
    int vertex;
    Step step;
  };
  struct Hanging {     // a state, as its vertex keeps it
    W excess, length;  // the excess is the length less the shares of its terminals, and adds up in a merge
    int step, set_number;
  };

 public:
  SubsetSearch(const Instance<W>& graph, const DualAscent<W>& dual, W upper, const Stop& stop)
      : graph_(graph),
        dual_(dual),
        stop_(stop),
        gap_(upper - dual.bound),
        from_root_(
            graph, {dual.root}, [&](int arc) { return dual.reduced[arc]; }, stop, gap_),
        count_(graph.terminals.size()),
        numbers_(graph.size(), -1),
        layers_(count_ + 1),
        hanging_(graph.size()),
        labels_(graph.size()),
        labelled_(graph.size()),
        seen_(graph.size()) {
    for (int i = 0; i < count_; ++i) {
      Set set{};
      set[i / 64] = uint64_t(1) << i % 64;
      numbers_[graph.terminals[i]] = i;
      if (graph.terminals[i] != dual.root) layers_[1][set].push_back({0, graph.terminals[i], {-1, -1}});
    }
  }

  // If it completes, `tree` is a best one, or else is empty because none is shorter than the upper bound.
  Ending run(int64_t most_work, int64_t most_bytes) {
    most_bytes_ = most_bytes;
    for (auto& layer : layers_) {
      for (auto& [set, seeds] : layer) {
        if (work > most_work || stop_.requested()) return Ending::kOutOfWork;
        settle(set, seeds);
        if (bytes_ > most_bytes) return Ending::kOutOfMemory;  // and so some merges were left out
        bytes_ -= seeds.capacity() * sizeof(Seed);
        vector<Seed>().swap(seeds);
      }
      bytes_ -= layer.size() * kEntryBytes;
      layer = {};
    }
    return stop_.requested() ? Ending::kOutOfWork : Ending::kComplete;
  }

  vector<int> tree;
  int64_t work = 0;

 private:
  static constexpr int kEntryBytes = sizeof(Set) + 72;
  static constexpr int kSettlingWork = 8, kHashingWork = 24, kSeedWork = 3;  // beside 1 for following a link
  static constexpr int kFewTerminals = 10, kPassPerState = 8;

  struct Member {
    int terminal;
    W cap;  // its share of the cuts that hold no terminal outside the set
  };
  struct Settled {
    Set set;
    int partner;           // the last set that it was merged with
    vector<Seed>* target;  // the seeds of their union
  };
  struct Label {
    W length;
    Step step;      // how it was reached
    int number;     // of its own step, once it is settled as a state
    bool is_state;  // or else it only shows that S reaches the vertex this cheaply
  };

  static bool has(const Set& set, int i) { return set[i / 64] >> i % 64 & 1; }
  static W key_of(const Label& label) { return 2 * label.length + !label.is_state; }  // states win ties
  bool is_outside(int v) const { return numbers_[v] >= 0 && !has(set_, numbers_[v]); }
  const W* shares_at(int v) const { return &dual_.shares[size_t(v) * count_]; }
  W slack_at(int v) const { return gap_ - from_root_[v][0].distance; }

  template <class Visit>
  void each_edge(Step top, Visit visit) {
    for (vector<Step> stack{top}; !stack.empty(); ++work) {
      Step step = stack.back();
      stack.pop_back();
      if (step.one < 0) continue;
      stack.push_back(steps_[step.one]);
      if (step.other >= 0)
        stack.push_back(steps_[step.other]);
      else
        visit(~step.other >> 1);
    }
  }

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
    const W* shares = shares_at(v);
    for (auto [i, cap] : members_) length -= std::min(shares[i], cap);
    work += members_.size() / 4;
    return length < slack_at(v);
  }

  void list_members() {
    members_.clear();
    for (int i = 0; i < count_; ++i)
      if (has(set_, i)) members_.push_back({i, dual_.totals[i]});
    for (int other = 0; other < count_; ++other)
      if (!has(set_, other))
        for (auto& [i, cap] : members_) cap = std::min(cap, shares_at(graph_.terminals[other])[i]);
    work += members_.size() * count_ / 8;
  }

  void settle(const Set& set, const vector<Seed>& seeds) {
    set_ = set;
    list_members();
    labelled_.clear(), queue_.clear(), states_.clear();
    const Seed* cheapest = &seeds[0];
    last_state_ = -1;
    for (const Seed& seed : seeds) {
      if (seed.length == kEndless<W>) continue;
      if (is_within_bound(seed.vertex, seed.length)) offer(seed.vertex, seed.length, seed.step, true);
      if (seed.length < cheapest->length) cheapest = &seed;
    }
    if (last_state_ < 0) return;
    each_edge(cheapest->step, [&](int e) {
      for (int end : {graph_.ends[2 * e], graph_.ends[2 * e + 1]}) offer(end, cheapest->length, {}, false);
    });
    spread();
    if (int(members_.size()) == count_ - 1) return finish();
    drop_separated();
    if (states_.empty()) return;
    settled_.push_back({set_, -1, nullptr});
    bytes_ += 2 * sizeof(Settled);
    for (int v : states_)
      if (bytes_ <= most_bytes_ && !stop_.requested()) merge_at(v);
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
        bytes_ += 2 * sizeof(Step);
      }
      work += kSettlingWork + graph_.degree(v);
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
    stack_.clear(), seen_.clear();
    seen_.add(dual_.root);
    waiting.push({labelled_.has(dual_.root) ? labels_[dual_.root].length : level, dual_.root});
    while (!waiting.empty() && waiting.top().first >= lowest) {
      level = std::min(level, waiting.top().first);
      reached.clear();
      for (; !waiting.empty() && waiting.top().first >= level; waiting.pop())
        stack_.push_back(waiting.top().second);
      while (!stack_.empty()) {
        int v = stack_.back();
        stack_.pop_back();
        missing -= is_outside(v);
        work += 1 + graph_.degree(v) / 2;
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

  // Merges the new state at v with each earlier one there that shares no terminal with it.
  void merge_at(int v) {
    Hanging own{labels_[v].length, labels_[v].length, labels_[v].number, int(settled_.size()) - 1};
    for (auto [i, cap] : members_) own.excess -= shares_at(v)[i];
    W room = slack_at(v) - own.excess;
    vector<Hanging>& states = hanging_[v];
    vector<uint64_t>& holders = holders_[v];
    for (size_t first = 0; first < states.size(); first += 64) {
      uint64_t clashing = states.size() - first < 64 ? ~uint64_t(0) << (states.size() - first) : 0;
      for (auto [i, cap] : members_) clashing |= holders[first / 64 * count_ + i];
      work += 1 + members_.size() / 4;
      for (uint64_t free = ~clashing; free; free &= free - 1) {
        const Hanging& other = states[first + __builtin_ctzll(free)];
        ++work;
        if (other.excess < room)
          add_seed(target_with(other.set_number), {own.length + other.length, v, {own.step, other.step}});
      }
    }
    holders.resize((states.size() / 64 + 1) * count_);
    for (auto [i, cap] : members_)
      holders[states.size() / 64 * count_ + i] |= uint64_t(1) << states.size() % 64;
    states.push_back(own);
    bytes_ += 3 * (sizeof(Hanging) + count_ / 8) / 2;
  }

  // The seeds of the current set's union with a settled one. Remembering them spares a hash at every vertex.
  vector<Seed>& target_with(int number) {
    Settled& other = settled_[number];
    if (other.partner != int(settled_.size())) {
      Set both = set_;
      int size = 0;
      for (int word = 0; word < Words; ++word) size += __builtin_popcountll(both[word] |= other.set[word]);
      other.partner = settled_.size();
      other.target = &layers_[size][both];
      work += kHashingWork;
      bytes_ += other.target->empty() * kEntryBytes;
    }
    return *other.target;
  }

  // A long list becomes a table with the best seed at each vertex.
  void add_seed(vector<Seed>& seeds, Seed seed) {
    work += kSeedWork;
    if (int(seeds.size()) == graph_.size()) {
      if (seed.length < seeds[seed.vertex].length) seeds[seed.vertex] = seed;
      return;
    }
    bytes_ -= seeds.capacity() * sizeof(Seed);
    if (seeds.size() == seeds.capacity() && seeds.size() >= 8) keep_best_seeds(seeds);
    seeds.push_back(seed);
    if (2 * int(seeds.size()) >= graph_.size()) {
      vector<Seed> table(graph_.size(), {kEndless<W>, 0, {}});
      for (const Seed& listed : seeds)
        if (listed.length < table[listed.vertex].length) table[listed.vertex] = listed;
      seeds = std::move(table);
    }
    bytes_ += seeds.capacity() * sizeof(Seed);
  }

  void keep_best_seeds(vector<Seed>& seeds) {
    size_t kept = 0;
    seen_.clear();
    for (Seed seed : seeds) {
      int& place = places_[seed.vertex];
      if (seen_.insert(seed.vertex))
        seeds[place = kept++] = seed;
      else if (seed.length < seeds[place].length)
        seeds[place] = seed;
    }
    seeds.resize(kept);
    seeds.reserve(2 * kept);
  }

  void finish() {
    if (const Label& label = labels_[dual_.root]; labelled_.has(dual_.root) && label.number >= 0)
      each_edge(label.step, [&](int e) { tree.push_back(e); });
  }

  const Instance<W>& graph_;
  const DualAscent<W>& dual_;
  const Stop& stop_;
  W gap_;                    // between the bounds
  Nearest<W, 1> from_root_;  // under the reduced costs
  int count_;
  int64_t bytes_ = 0, most_bytes_ = 0;
  vector<int> numbers_;                                         // of the terminals
  vector<std::unordered_map<Set, vector<Seed>, Hash>> layers_;  // by the size of the set
  vector<vector<Hanging>> hanging_;                             // the states at each vertex
  vector<Step> steps_;
  vector<Settled> settled_;
  // For each vertex, each 64 of its states and each terminal: which of those states hold the terminal.
  vector<vector<uint64_t>> holders_ = vector<vector<uint64_t>>(graph_.size());

  // Of the set that is being settled.
  Set set_;
  vector<Member> members_;
  vector<Label> labels_;
  Marks labelled_, seen_;
  vector<int> places_ = vector<int>(graph_.size());
  RadixQueue<W> queue_;
  W last_state_;
  vector<int> states_, stack_;
};

}  // namespace steiner
