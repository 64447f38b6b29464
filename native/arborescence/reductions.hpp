// Reductions that need no bound. Each keeps some best tree, and says why.
#pragma once

#include "instance.hpp"

namespace arborescence {

// Takes away vertices with at most two neighbours, until none is left.
//
// Without a root, each step also loses the tree that is that vertex alone, so the best of those is kept
// aside. With `keeps_prizes`, the vertices that have a prize stay, and no such tree is lost.
template <class W>
class DegreeTests {
 public:
  Vertex<W> best_alone{0, kNone, false};

  DegreeTests(Instance<W>& graph, Bundles& bundles, bool keeps_prizes)
      : graph_(graph),
        bundles_(bundles),
        keeps_prizes_(keeps_prizes),
        is_dead_(graph.size()),
        degrees_(graph.size()),
        first_ends_(graph.size(), kNone) {}

  // False if there is no tree, or after a stop.
  bool run(Meter& meter) {
    next_ends_.reserve(2 * graph_.arc_count());
    for (int arc = 0; arc < graph_.arc_count() && !meter.is_stopped(); ++arc) link(arc);
    waiting_.resize(graph_.size());
    std::iota(waiting_.begin(), waiting_.end(), 0);
    while (!waiting_.empty() && !meter.is_stopped()) {
      int v = waiting_.back();
      waiting_.pop_back();
      if (!is_dead_[v] && v != graph_.root && degrees_[v] <= kMostArcs) test(v);
    }
    if (meter.is_stopped()) return false;
    return std::find(is_dead_.begin(), is_dead_.end(), 1) == is_dead_.end() || graph_.compact(is_dead_);
  }

 private:
  static constexpr int kMostArcs = 6;  // at a vertex that is looked at; new arcs may be parallel to old ones

  // The cheapest arcs from a neighbour and to it.
  struct Side {
    int neighbour = kNone, in = kNone, out = kNone;
  };

  void link(int arc) {
    for (int v : {graph_.arcs[arc].tail, graph_.arcs[arc].head}) {
      next_ends_.push_back(first_ends_[v]);
      first_ends_[v] = int(next_ends_.size()) - 1;
      ++degrees_[v];
    }
  }

  // Sets `around_` to the arcs at v, and unlinks those that were deleted.
  void collect(int v) {
    around_.clear();
    for (int* end = &first_ends_[v]; *end != kNone;) {
      if (graph_.arcs[*end / 2].tail == graph_.arcs[*end / 2].head) {
        *end = next_ends_[*end];
      } else {
        around_.push_back(*end / 2);
        end = &next_ends_[*end];
      }
    }
  }

  void test(int v) {
    if (keeps_prizes_ && graph_.vertices[v].prize > 0) return;
    collect(v);
    Side sides[2];
    for (int arc : around_) {
      bool is_in = graph_.arcs[arc].head == v;
      int neighbour = is_in ? graph_.arcs[arc].tail : graph_.arcs[arc].head;
      Side& side = sides[sides[0].neighbour != kNone && sides[0].neighbour != neighbour];
      if (side.neighbour != kNone && side.neighbour != neighbour) return;
      side.neighbour = neighbour;
      int& best = is_in ? side.in : side.out;
      if (cost_of(arc) < cost_of(best)) best = arc;
    }
    Vertex<W>& vertex = graph_.vertices[v];
    bool is_leaf = sides[1].neighbour == kNone;
    bool may_end_here =
        vertex.is_required || vertex.prize > std::min(cost_of(sides[0].in), cost_of(sides[1].in));
    if (may_end_here && !is_leaf) return;
    if (vertex.prize > best_alone.prize) best_alone = vertex;
    if (!is_leaf) {
      bypass(vertex, sides[0].in, sides[1].out);
      bypass(vertex, sides[1].in, sides[0].out);
    } else if (may_end_here && sides[0].in != kNone) {
      fold(vertex, graph_.arcs[sides[0].in]);
    }
    is_dead_[v] = 1;
    for (int arc : around_) {
      int neighbour = graph_.arcs[arc].tail ^ graph_.arcs[arc].head ^ v;
      --degrees_[neighbour];
      waiting_.push_back(neighbour);
      graph_.delete_arc(arc);
    }
  }

  W cost_of(int arc) const { return arc == kNone ? kInfinite<W> : graph_.arcs[arc].cost; }

  // A leaf that is worth its arc is in the tree exactly if its neighbour is, which so gets the profit.
  void fold(Vertex<W>& leaf, const Arc<W>& arc) {
    Vertex<W>& parent = graph_.vertices[arc.tail];
    parent.bundle = bundles_.join(parent.bundle, bundles_.join(arc.bundle, leaf.bundle));
    if (leaf.is_required) {
      parent.is_required = true;
    } else {
      parent.prize += leaf.prize - arc.cost;
    }
    graph_.offset += arc.cost;
    leaf.prize = 0;
    leaf.is_required = false;
  }

  // A vertex that is not worth any arc into it need be no leaf, so a tree passes through it or misses it. Its
  // prize is paid in any case, and the new arc gives it back.
  void bypass(const Vertex<W>& vertex, int in, int out) {
    if (in == kNone || out == kNone) return;
    Arc<W> first = graph_.arcs[in], second = graph_.arcs[out];
    int bundle = bundles_.join(first.bundle, bundles_.join(vertex.bundle, second.bundle));
    graph_.arcs.push_back({first.tail, second.head, first.cost + second.cost - vertex.prize, bundle,
                           first.is_guide && second.is_guide});
    link(graph_.arc_count() - 1);
  }

  Instance<W>& graph_;
  Bundles& bundles_;
  bool keeps_prizes_;
  Flags is_dead_;
  vector<int> degrees_, waiting_, around_;
  vector<int> first_ends_, next_ends_;  // each vertex's list of arc ends; end e belongs to arc e / 2
};

// Keeps the vertices on a path from the root to a terminal. False if a required one is out of reach.
template <class W>
bool drop_unreachable(Instance<W>& graph) {
  Flags is_reached(graph.size()), is_dead(graph.size(), 1);
  vector<int> found{graph.root}, useful;
  is_reached[graph.root] = 1;
  for (size_t i = 0; i < found.size(); ++i) {
    if (graph.vertices[found[i]].is_terminal()) useful.push_back(found[i]);
    for (int head : graph.heads_from(found[i]))
      if (!std::exchange(is_reached[head], 1)) found.push_back(head);
  }
  for (int v : useful) is_dead[v] = 0;
  for (size_t i = 0; i < useful.size(); ++i) {
    for (int arc = graph.first_into(useful[i]); arc < graph.end_into(useful[i]); ++arc) {
      int tail = graph.arcs[arc].tail;
      if (is_reached[tail] && std::exchange(is_dead[tail], 0)) useful.push_back(tail);
    }
  }
  return useful.size() == graph.size() || graph.compact(is_dead);
}

// Contracts the arcs that some best tree has. The root must reach every vertex.
//
// A required vertex with one arc into it needs that arc. And let a vertex's cheapest arc come from the root,
// or from a vertex that was merged into it. Then a tree can use that arc in place of any other, and can add
// it if the vertex is worth as much.
template <class W>
void contract_forced_arcs(Instance<W>& graph, Bundles& bundles) {
  UnionFind merged(graph.size());
  Flags is_merged(graph.size());
  vector<int> waiting(graph.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  auto contract = [&](const Arc<W>& arc) {
    int into = merged.find(arc.tail);
    Vertex<W>& head = graph.vertices[arc.head];
    Vertex<W>& tail = graph.vertices[into];
    tail.bundle = bundles.join(tail.bundle, bundles.join(arc.bundle, head.bundle));
    if (!std::exchange(tail.is_required, true)) waiting.push_back(into);
    head.prize = 0;
    head.is_required = false;
    graph.offset += arc.cost;
    merged.join(arc.head, into);
    is_merged[arc.head] = 1;
  };
  while (!waiting.empty()) {
    int v = waiting.back();
    waiting.pop_back();
    if (graph.vertices[v].is_required && graph.end_into(v) - graph.first_into(v) == 1)
      contract(graph.arcs[graph.first_into(v)]);
  }
  vector<W> cheapest(graph.size(), kInfinite<W>);
  for (const auto& arc : graph.arcs)
    if (merged.find(arc.tail) != arc.head) cheapest[arc.head] = std::min(cheapest[arc.head], arc.cost);
  vector<int> at_root;
  for (int v = 0; v < graph.size(); ++v)
    if (merged.find(v) == graph.root) at_root.push_back(v);
  for (size_t i = 0; i < at_root.size(); ++i) {
    for (int number : graph.out_of(at_root[i])) {
      const Arc<W>& arc = graph.arcs[number];
      const Vertex<W>& head = graph.vertices[arc.head];
      if (is_merged[arc.head] || arc.cost > cheapest[arc.head]) continue;
      if (!head.is_required && head.prize < arc.cost) continue;
      contract(arc);
      at_root.push_back(arc.head);
    }
  }
  if (std::find(is_merged.begin(), is_merged.end(), 1) == is_merged.end()) return;
  for (auto& arc : graph.arcs) arc.tail = merged.find(arc.tail);
  graph.compact(is_merged);
}

// Deletes arcs that a best tree can do without, in an instance with a root:
// - one that costs no less than the root's arc to the same vertex, which can take its place;
// - one back to a vertex's only predecessor, which would close a cycle;
// - one from the only successor of a vertex that is no terminal, which would leave that a useless leaf.
template <class W>
void drop_needless_arcs(Instance<W>& graph) {
  vector<W> from_root(graph.size(), kInfinite<W>);
  for (int arc : graph.out_of(graph.root)) from_root[graph.arcs[arc].head] = graph.arcs[arc].cost;
  vector<int> needless;
  for (int number = 0; number < graph.arc_count(); ++number) {
    const Arc<W>& arc = graph.arcs[number];
    if (arc.tail == graph.root) continue;
    Span onward = graph.out_of(arc.head);
    bool closes_cycle = graph.end_into(arc.tail) - graph.first_into(arc.tail) == 1 &&
                        graph.arcs[graph.first_into(arc.tail)].tail == arc.head;
    bool is_dead_end = onward.size() == 1 && graph.arcs[*onward.first].head == arc.tail &&
                       !graph.vertices[arc.head].is_terminal();
    if (arc.cost >= from_root[arc.head] || closes_cycle || is_dead_end) needless.push_back(number);
  }
  for (int arc : needless) graph.delete_arc(arc);
  if (!needless.empty()) graph.compact();
}

}  // namespace arborescence
