// The dynamic program over subsets for a handful of terminals in a large graph. It needs no bound, and looks
// only near the terminals.
//
// A state (S, v) is a cheapest tree that joins S and v. Some vertex of a best tree splits it into at most
// three such trees, none with more than half of the terminals. So three terminals take three of Dijkstra's
// searches.
//
// A state is dropped if S can be joined to the other terminals more cheaply (Hougardy, Silvanus and Vygen,
// 2017), since that could take its place in any tree. A set that is no cluster is then left without states.
//
// The sets of one size do not depend on one another, so threads share them out.
#pragma once

#include "construction.hpp"
#include "large_vector.hpp"
#include "parallel.hpp"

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
        upper_(upper) {}

  // If it completes, `tree` is a best one, or else is empty because none is shorter than the upper bound.
  Ending run(int64_t most_work, int64_t most_bytes, int threads) {
    vector<Scratch> scratches(threads);
    for (int size = 1; 2 * size <= count_; ++size) {
      vector<Set> sets;
      for (Set set = 1; set < all_; ++set)
        if (__builtin_popcount(set) == size) sets.push_back(set);
      std::atomic<size_t> next{0};
      auto may_go_on = [&] { return work_ <= most_work && bytes_ <= most_bytes && !stop_.requested(); };
      on_each_thread(std::min<size_t>(threads, sets.size()), [&](int thread) {
        scratches[thread].labels.resize(graph_.size());
        for (size_t i; may_go_on() && (i = next++) < sets.size();) settle(sets[i], scratches[thread]);
      });
      if (next < sets.size()) return bytes_ > most_bytes ? Ending::kOutOfMemory : Ending::kOutOfWork;
      for (Set set : sets)
        if (!states_[set].empty()) living_.push_back(set);
    }
    for (Set first : living_) {
      if (work_ > most_work || stop_.requested()) return Ending::kOutOfWork;
      if (first & 1) meet(first, scratches[0].labels);
    }
    if (stop_.requested()) return Ending::kOutOfWork;
    for (Set part : best_parts_) collect(part, best_vertex_);
    return Ending::kComplete;
  }

  vector<int> tree;

 private:
  using Set = unsigned;
  static constexpr int kSettlingWork = 8;
  static constexpr int kScansPerSort = 32;  // sorting a vertex costs as much as passing so many

  struct State {
    W length;
    int vertex;
    int origin;  // the last arc; or ~part, for a merge of that part with the rest; or ~0 at the terminal
  };
  struct Label {
    W length = kEndless<W>;
    int origin = 0;
  };
  using Labels = LargeVector<Label>;
  struct alignas(64) Scratch {  // of one thread, for the set that it settles
    Labels labels;
    vector<int> labelled;
    RadixQueue<W> queue;

    void label(int v, W length, int origin) {
      if (labels[v].length == kEndless<W>) labelled.push_back(v);
      labels[v] = {length, origin};
    }

    void sort_labelled() {
      if (labelled.size() < labels.size() / kScansPerSort) return std::sort(labelled.begin(), labelled.end());
      labelled.clear();
      for (size_t v = 0; v < labels.size(); ++v)
        if (labels[v].length < kEndless<W>) labelled.push_back(v);
    }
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

  void settle(Set set, Scratch& scratch) {
    Labels& labels = scratch.labels;
    auto [for_all, for_one] = ways_out(set);
    W limit = std::min(for_all, upper_ - 1);
    if (__builtin_popcount(set) == 1) scratch.label(graph_.terminals[__builtin_ctz(set)], 0, ~0);
    each_split(set, [&, for_one = for_one](Set part, Set rest) {
      if (least_[part] + least_[rest] > limit) return;
      each_meeting(part, rest, [&](int v, W length) {
        if (length > limit || length >= labels[v].length) return;
        scratch.label(v, length, ~int(part));
        limit = std::min(limit, length + for_one);
      });
    });
    limit = spread(set, limit, scratch);
    scratch.sort_labelled();
    for (int v : scratch.labelled)
      if (Label found = std::exchange(labels[v], {}); found.length <= limit)
        states_[set].push_back({found.length, v, found.origin});
    scratch.labelled.clear();
    for (const State& state : states_[set]) least_[set] = std::min(least_[set], state.length);
    states_[set].shrink_to_fit();
    bytes_ += states_[set].size() * sizeof(State);
  }

  // Dijkstra's algorithm from the merges, up to the limit or the first terminal outside the set.
  W spread(Set set, W limit, Scratch& scratch) {
    const Labels& labels = scratch.labels;
    RadixQueue<W>& queue = scratch.queue;
    int64_t work = 0;
    queue.clear();
    for (int v : scratch.labelled)
      if (labels[v].length <= limit && !is_beaten_by_neighbour(v, labels)) queue.push(labels[v].length, v);
    while (!queue.empty() && !stop_.requested()) {
      auto [length, v] = queue.pop();
      if (length > limit) break;
      if (length > labels[v].length) continue;
      if (graph_.is_terminal[v] && !(set >> number_of(v) & 1)) limit = length;
      work += kSettlingWork + graph_.degree(v);
      for (Link link : graph_[v])
        if (W through = length + graph_.length(link.arc);
            through <= limit && through < labels[link.head].length) {
          scratch.label(link.head, through, link.arc);
          queue.push(through, link.head);
        }
    }
    work_ += work;
    return limit;
  }

  // Then the search will label it anew. That holds for nearly every merge.
  bool is_beaten_by_neighbour(int v, const Labels& labels) const {
    return std::any_of(graph_[v].begin(), graph_[v].end(), [&](Link link) {
      return labels[link.head].length + graph_.length(link.arc) < labels[v].length;
    });
  }

  int number_of(int terminal) const {
    return std::find(graph_.terminals.begin(), graph_.terminals.end(), terminal) - graph_.terminals.begin();
  }

  // Tries the whole trees in which `first` is one of the parts.
  void meet(Set first, Labels& labels) {
    auto offer = [&](int v, W length, std::initializer_list<Set> parts) {
      if (length >= upper_) return;
      upper_ = length;
      best_vertex_ = v;
      best_parts_ = parts;
    };
    Set rest = all_ ^ first;
    each_meeting(first, rest, [&](int v, W length) { offer(v, length, {first, rest}); });
    if (is_small(rest)) return;
    for (const State& state : states_[first]) labels[state.vertex].length = state.length;
    each_split(rest, [&](Set second, Set third) {
      if (least_[first] + least_[second] + least_[third] >= upper_) return;
      each_meeting(second, third, [&](int v, W length) {
        offer(v, length + labels[v].length, {first, second, third});
      });
    });
    for (const State& state : states_[first]) labels[state.vertex] = {};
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
  std::atomic<int64_t> work_{0}, bytes_{0};

  W upper_;
  int best_vertex_ = -1;
  vector<Set> best_parts_;
};

}  // namespace steiner
