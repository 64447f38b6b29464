// The dynamic program over subsets of the terminals (Dreyfus and Wagner, 1971; Erickson, Monma and Veinott,
// 1987).
//
// The cheapest tree from v to a set of terminals either splits at v into two for smaller sets, or starts with
// an arc. The best solution is such a tree for some set, with the prizes of the other terminals. For k
// terminals it takes 3^k passes over the vertices and 2^k searches.
#pragma once

#include <cmath>

#include "heuristic.hpp"

namespace arborescence {

template <class W>
class SubsetProgram {
 public:
  explicit SubsetProgram(const Instance<W>& graph) : graph_(graph) {
    for (int v = 0; v < graph.size(); ++v)
      if (v != graph.root && graph.vertices[v].is_terminal()) terminals_.push_back(v);
  }

  double bytes() const {
    return std::pow(2.0, terminals_.size()) * (graph_.size() + 1) * (sizeof(W) + sizeof(int));
  }

  // As a `Meter` counts. A step of a split is much cheaper than an arc of a search.
  double work() const {
    return std::pow(3.0, terminals_.size()) * graph_.size() / 16 +
           std::pow(2.0, terminals_.size()) * graph_.arc_count();
  }

  // A best tree, if one is below `upper` and it is not stopped.
  Tree<W> solve(W upper, Meter& meter) {
    int sets = 1 << terminals_.size(), best_set = 0, best_top = std::max(graph_.root, 0);
    costs_.assign(size_t(sets) * graph_.size(), kInfinite<W>);
    steps_.assign(costs_.size(), kLeaf);
    W best = missed_prizes(0);
    for (int set = 1; set < sets && !meter.is_stopped(); ++set) {
      split(set, meter);
      extend(set, upper - graph_.offset, meter);
      int top = graph_.is_rooted() ? graph_.root : terminals_[__builtin_ctz(set)];
      if (W value = costs_[at(set, top)] + missed_prizes(set); value < best) {
        best = value;
        best_set = set;
        best_top = top;
      }
    }
    // Paths may overlap, but no tree within them costs more.
    Flags is_used = arcs_of(best_set, best_top);
    return grown(
        graph_, best_top, {}, [&](int arc) { return is_used[arc] ? 0.0 : kBarred; }, meter);
  }

 private:
  static constexpr int kLeaf = ~0;  // any other step is an arc, or the complement of one part of a split

  size_t at(int set, int v) const { return size_t(set) * graph_.size() + v; }

  W missed_prizes(int set) const {
    W sum = 0;
    for (size_t i = 0; i < terminals_.size(); ++i) {
      if (set >> i & 1) continue;
      if (graph_.vertices[terminals_[i]].is_required) return kInfinite<W>;
      sum += graph_.vertices[terminals_[i]].prize;
    }
    return sum;
  }

  void split(int set, Meter& meter) {
    int rest = set & (set - 1), size = graph_.size();
    if (rest == 0) costs_[at(set, terminals_[__builtin_ctz(set)])] = 0;
    for (int part = rest; part > 0 && !meter.is_stopped(); part = (part - 1) & rest) {
      const W *one = &costs_[at(part, 0)], *other = &costs_[at(set ^ part, 0)];
      W* both = &costs_[at(set, 0)];
      for (int v = 0; v < size; ++v) {
        if (one[v] + other[v] >= both[v]) continue;
        both[v] = one[v] + other[v];
        steps_[at(set, v)] = ~part;
      }
    }
  }

  // A tree that costs as much as the root's own to the same set is of no use: that one can take its place.
  void extend(int set, W most, Meter& meter) {
    W* costs = &costs_[at(set, 0)];
    MinQueue<W> heap;
    auto scan = [&](int v) {
      if (costs[v] >= most || (graph_.is_rooted() && costs[v] >= costs[graph_.root])) return;
      for (int number = graph_.first_into(v); number < graph_.end_into(v); ++number) {
        const Arc<W>& arc = graph_.arcs[number];
        if (costs[v] + arc.cost >= costs[arc.tail]) continue;
        heap.push({costs[arc.tail] = costs[v] + arc.cost, arc.tail});
        steps_[at(set, arc.tail)] = number;
      }
    };
    for (int v = 0; v < graph_.size(); ++v) scan(v);
    while (!heap.empty() && !meter.is_stopped()) {
      auto [cost, v] = heap.top();
      heap.pop();
      if (cost == costs[v]) scan(v);
    }
  }

  Flags arcs_of(int whole, int top) const {
    Flags is_used(graph_.arc_count());
    vector<std::pair<int, int>> waiting{{whole, top}};
    while (!waiting.empty()) {
      auto [set, v] = waiting.back();
      waiting.pop_back();
      if (int step = steps_[at(set, v)]; step >= 0) {
        is_used[step] = 1;
        waiting.push_back({set, graph_.arcs[step].head});
      } else if (step != kLeaf) {
        waiting.push_back({~step, v});
        waiting.push_back({set ^ ~step, v});
      }
    }
    return is_used;
  }

  const Instance<W>& graph_;
  vector<int> terminals_, steps_;
  vector<W> costs_;
};

}  // namespace arborescence
