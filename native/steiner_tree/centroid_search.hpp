// The dynamic program over subsets for a handful of terminals in a large graph. It needs no bound, and looks
// only near the terminals.
//
// A state (S, v) is a cheapest tree that joins S and v. Some vertex of a best tree splits it into at most
// three such trees, none with more than half of the terminals. So three terminals take three of Dijkstra's
// searches.
//
// A state is dropped if S can be joined to the other terminals more cheaply (Hougardy, Silvanus and Vygen,
// 2017), since that could take its place in any tree. A set that is no cluster is then left without states.
#pragma once

#include "construction.hpp"

namespace steiner {

template <class W>
class CentroidSearch {
 public:
  static constexpr int kMostTerminals = 16;

  // The `spans` are a lightest spanning tree of the terminals under their distances, the shortest first.
  CentroidSearch(const Instance<W>& graph, vector<TerminalPath<W>> spans, W upper, const Stop& stop)
      : graph_(graph),
        spans_(std::move(spans)),
        stop_(stop),
        count_(graph.terminals.size()),
        all_((1u << count_) - 1),
        states_(all_ + 1),
        least_(all_ + 1, kEndless<W>),
        labels_(graph.size()),
        upper_(upper) {}

  // If it completes, `tree` is a best one, or else is empty because none is shorter than the upper bound.
  Ending run(int64_t most_work, int64_t most_bytes) {
    for (Set set = 1; set < all_; ++set) {
      if (!is_small(set)) continue;
      if (work_ > most_work || stop_.requested()) return Ending::kOutOfWork;
      if (bytes_ > most_bytes) return Ending::kOutOfMemory;
      settle(set);
    }
    for (Set first : living_) {
      if (work_ > most_work || stop_.requested()) return Ending::kOutOfWork;
      if (first & 1) meet(first);
    }
    if (stop_.requested()) return Ending::kOutOfWork;
    for (Set part : best_parts_) collect(part, best_vertex_);
    return Ending::kComplete;
  }

  vector<int> tree;

 private:
  using Set = unsigned;
  static constexpr int kSettlingWork = 8;

  struct State {
    W length;
    int vertex;
    int origin;  // the last arc; or ~part, for a merge of that part with the rest; or ~0 at the terminal
  };
  struct Label {
    W length = kEndless<W>;
    int origin = 0;
  };

  bool is_small(Set set) const { return 2 * __builtin_popcount(set) <= count_; }

  // Calls `visit` once for each split of the set into two that have states.
  template <class Visit>
  void each_split(Set set, Visit visit) {
    auto try_part = [&](Set part) {
      if (Set rest = set ^ part; part < rest && !states_[part].empty() && !states_[rest].empty())
        visit(part, rest);
    };
    size_t subsets = size_t(1) << __builtin_popcount(set);
    work_ += std::min(subsets, living_.size()) / 8;
    if (subsets < living_.size()) {
      for (Set part = set; part > 0; part = (part - 1) & set) try_part(part);
    } else {
      for (Set part : living_)
        if ((part & set) == part) try_part(part);
    }
  }

  // Calls `visit` with each vertex at which both sets have a state, and their total length.
  template <class Visit>
  void each_meeting(Set one, Set other, Visit visit) {
    if (stop_.requested()) return;
    auto next = states_[other].begin(), end = states_[other].end();
    work_ += (states_[one].size() + states_[other].size()) / 8;
    for (const State& state : states_[one]) {
      while (next != end && next->vertex < state.vertex) ++next;
      if (next == end) return;
      if (next->vertex == state.vertex) visit(state.vertex, state.length + next->length);
    }
  }

  // What it costs to join every terminal of the set to the others along the spans, and to join just one.
  std::pair<W, W> ways_out(Set set) const {
    UnionFind parts(count_ + 1);
    auto part_of = [&](int i) { return set >> i & 1 ? i : count_; };
    W for_all = 0, for_one = kEndless<W>;
    for (auto [one, other, length] : spans_) {
      if (parts.join(part_of(one), part_of(other))) for_all += length;
      if ((set >> one ^ set >> other) & 1) for_one = std::min(for_one, length);
    }
    return {for_all, for_one};
  }

  void label(int v, W length, int origin) {
    if (labels_[v].length == kEndless<W>) labelled_.push_back(v);
    labels_[v] = {length, origin};
  }

  void settle(Set set) {
    auto [for_all, for_one] = ways_out(set);
    W limit = std::min(for_all, upper_ - 1);
    if (__builtin_popcount(set) == 1) label(graph_.terminals[__builtin_ctz(set)], 0, ~0);
    each_split(set, [&, for_one = for_one](Set part, Set rest) {
      if (least_[part] + least_[rest] > limit) return;
      each_meeting(part, rest, [&](int v, W length) {
        if (length > limit || length >= labels_[v].length) return;
        label(v, length, ~int(part));
        limit = std::min(limit, length + for_one);
      });
    });
    limit = spread(set, limit);
    std::sort(labelled_.begin(), labelled_.end());
    for (int v : labelled_)
      if (Label found = std::exchange(labels_[v], {}); found.length <= limit)
        states_[set].push_back({found.length, v, found.origin});
    labelled_.clear();
    for (const State& state : states_[set]) least_[set] = std::min(least_[set], state.length);
    states_[set].shrink_to_fit();
    bytes_ += states_[set].size() * sizeof(State);
    if (!states_[set].empty()) living_.push_back(set);
  }

  // Dijkstra's algorithm from the merges, up to the limit or the first terminal outside the set.
  W spread(Set set, W limit) {
    queue_.clear();
    for (int v : labelled_)
      if (labels_[v].length <= limit && !is_beaten_by_neighbour(v)) queue_.push(labels_[v].length, v);
    while (!queue_.empty() && !stop_.requested()) {
      auto [length, v] = queue_.pop();
      if (length > limit) break;
      if (length > labels_[v].length) continue;
      if (graph_.is_terminal[v] && !(set >> number_of(v) & 1)) limit = length;
      work_ += kSettlingWork + graph_.degree(v);
      for (Link link : graph_[v])
        if (W through = length + graph_.length(link.arc);
            through <= limit && through < labels_[link.head].length) {
          label(link.head, through, link.arc);
          queue_.push(through, link.head);
        }
    }
    return limit;
  }

  // Then the search will label it anew. That holds for nearly every merge.
  bool is_beaten_by_neighbour(int v) const {
    return std::any_of(graph_[v].begin(), graph_[v].end(), [&](Link link) {
      return labels_[link.head].length + graph_.length(link.arc) < labels_[v].length;
    });
  }

  int number_of(int terminal) const {
    return std::find(graph_.terminals.begin(), graph_.terminals.end(), terminal) - graph_.terminals.begin();
  }

  // Tries the whole trees in which `first` is one of the parts.
  void meet(Set first) {
    auto offer = [&](int v, W length, std::initializer_list<Set> parts) {
      if (length >= upper_) return;
      upper_ = length;
      best_vertex_ = v;
      best_parts_ = parts;
    };
    Set rest = all_ ^ first;
    each_meeting(first, rest, [&](int v, W length) { offer(v, length, {first, rest}); });
    if (is_small(rest)) return;
    for (const State& state : states_[first]) labels_[state.vertex].length = state.length;
    each_split(rest, [&](Set second, Set third) {
      if (least_[first] + least_[second] + least_[third] >= upper_) return;
      each_meeting(second, third,
                   [&](int v, W length) { offer(v, length + labels_[v].length, {first, second, third}); });
    });
    for (const State& state : states_[first]) labels_[state.vertex] = {};
  }

  void collect(Set set, int v) {
    auto is_before = [](const State& state, int vertex) { return state.vertex < vertex; };
    int origin;
    while ((origin = std::lower_bound(states_[set].begin(), states_[set].end(), v, is_before)->origin) >= 0) {
      tree.push_back(origin >> 1);
      v = graph_.tail(origin);
    }
    if (Set part = ~origin) {
      collect(part, v);
      collect(set ^ part, v);
    }
  }

  const Instance<W>& graph_;
  vector<TerminalPath<W>> spans_;
  const Stop& stop_;
  int count_;
  Set all_;
  vector<vector<State>> states_;  // of each set, by vertex
  vector<W> least_;               // of their lengths
  vector<Set> living_;            // the sets that have any
  int64_t work_ = 0, bytes_ = 0;

  vector<Label> labels_;  // of the set that is being settled
  vector<int> labelled_;
  RadixQueue<W> queue_;

  W upper_;
  int best_vertex_ = -1;
  vector<Set> best_parts_;
};

}  // namespace steiner
