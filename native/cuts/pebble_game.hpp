// The sets of vertices that have a given strength s: splitting one into j pieces costs at least (j - 1)s.
//
// This is the pebble game (Lee and Streinu, 2008), with weights. Each vertex starts with s pebbles. A unit of
// an edge is packed by putting a pebble from one end on it, which directs it away from that end. That is
// allowed only while more than s pebbles lie on its ends, so any n vertices keep at least s pebbles on them
// or on arcs that leave, and span at most (n - 1)s packed units. A pebble is fetched by reversing a path to
// it. Where no more can be fetched, the vertices that were reached span exactly that many. Such a set is
// strong, as its pieces cannot span more than their share. It becomes one vertex.
#pragma once

#include "weighted_graph.hpp"

template <class W>
class PebbleGame {
 public:
  struct Outcome {
    vector<int> groups;  // for each vertex, one vertex of its strong set
    vector<W> pebbles;   // those left on each set
  };

  // After `most_steps`, an edge that needs a long search is left out. That only makes the sets smaller.
  PebbleGame(int size, W strength, int64_t most_steps, const Stop& stop)
      : strength_(strength),
        steps_left_(most_steps),
        stop_(stop),
        groups_(size),
        nodes_(size),
        has_joined_(size) {
    for (Node& node : nodes_) node.pebbles = strength;
  }

  // A maximum-adjacency order finds a dense core early, and most vertices then join it without a search.
  Outcome play(const WeightedGraph<W>& graph) {
    graph.scan([&](int v) { add_vertex(v, graph[v]); }, [](int, int, W) {}, stop_);
    Outcome outcome;
    for (int v = 0; v < graph.size(); ++v) {
      outcome.groups.push_back(groups_.find(v));
      if (outcome.groups[v] == v) outcome.pebbles.push_back(nodes_[v].pebbles);
    }
    return outcome;
  }

 private:
  using Arc = typename WeightedGraph<W>::Arc;
  struct Node {
    vector<Arc> packed;  // what its pebbles are on; a head may since have joined a group
    W pebbles;
    int64_t last_search = 0;
  };
  struct Visit {
    int node;
    int parent, arc;  // an earlier visit, and a place among its packed arcs
  };
  enum class Fetch { kDone, kNoneLeft, kGivenUp };
  static constexpr size_t kShortSearch = 16;

  void add_vertex(int v, typename WeightedGraph<W>::Arcs arcs) {
    earlier_.clear();
    for (auto [u, weight] : arcs)
      if (has_joined_[u]) earlier_.push_back({groups_.find(u), weight});
    has_joined_[v] = true;
    add_up_parallel(earlier_);
    auto is_firm = [&](const Arc& arc) { return arc.weight >= strength_; };
    if (auto firm = std::find_if(earlier_.begin(), earlier_.end(), is_firm); firm != earlier_.end())
      groups_.join(v, firm->head);
    for (auto [u, weight] : earlier_) add_edge(groups_.find(v), groups_.find(u), weight);
  }

  static void add_up_parallel(vector<Arc>& arcs) {
    std::sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) { return a.head < b.head; });
    size_t kept = 0;
    for (const Arc& arc : arcs)
      if (kept > 0 && arcs[kept - 1].head == arc.head)
        arcs[kept - 1].weight += arc.weight;
      else
        arcs[kept++] = arc;
    arcs.resize(kept);
  }

  void add_edge(int v, int u, W weight) {
    if (v == u) return;
    Fetch fetched = Fetch::kDone;
    auto room = [&] { return nodes_[v].pebbles + nodes_[u].pebbles - strength_; };
    while (fetched == Fetch::kDone && room() <= weight) fetched = fetch(v, u);
    if (fetched == Fetch::kNoneLeft) return merge_visited(u);
    W amount = std::min(weight, room());
    if (amount <= 0) return;
    // Either end has `room` pebbles, since the other has at most s. The newer one is nearer to more.
    nodes_[v].pebbles -= amount;
    pack(v, u, amount);
  }

  // Brings the nearest pebbles to v or u, by a breadth-first search.
  Fetch fetch(int v, int u) {
    ++search_;
    visits_ = {{v, -1, -1}, {u, -1, -1}};
    nodes_[v].last_search = nodes_[u].last_search = search_;
    for (size_t i = 0; i < visits_.size(); ++i) {
      if ((steps_left_ < 0 && i > kShortSearch) || stop_.requested()) return Fetch::kGivenUp;
      vector<Arc>& packed = nodes_[visits_[i].node].packed;
      for (size_t arc = 0; arc < packed.size(); ++arc) {
        --steps_left_;
        packed[arc].head = groups_.find(packed[arc].head);
        Node& node = nodes_[packed[arc].head];
        if (node.last_search == search_) continue;
        node.last_search = search_;
        visits_.push_back({packed[arc].head, int(i), int(arc)});
        if (node.pebbles > 0) {
          reverse_path(visits_.back());
          return Fetch::kDone;
        }
        __builtin_prefetch(node.packed.data());
      }
    }
    return Fetch::kNoneLeft;
  }

  void reverse_path(Visit last) {
    W amount = nodes_[last.node].pebbles;
    for (Visit at = last; at.parent >= 0; at = visits_[at.parent])
      amount = std::min(amount, nodes_[visits_[at.parent].node].packed[at.arc].weight);
    nodes_[last.node].pebbles -= amount;
    Visit at = last;
    for (; at.parent >= 0; at = visits_[at.parent]) {
      int tail = visits_[at.parent].node;
      vector<Arc>& packed = nodes_[tail].packed;
      if ((packed[at.arc].weight -= amount) == 0) {
        packed[at.arc] = packed.back();
        packed.pop_back();
      }
      pack(at.node, tail, amount);
    }
    nodes_[at.node].pebbles += amount;
  }

  void pack(int tail, int head, W amount) {
    for (Arc& arc : nodes_[tail].packed)
      if (arc.head == head) return void(arc.weight += amount);
    nodes_[tail].packed.push_back({head, amount});
  }

  // No arc leaves them, and the edge takes all their pebbles but s.
  void merge_visited(int root) {
    for (const Visit& visit : visits_) {
      groups_.join(visit.node, root);
      nodes_[visit.node].packed = vector<Arc>();
    }
    nodes_[root].pebbles = strength_;
  }

  W strength_;
  int64_t steps_left_, search_ = 0;
  const Stop& stop_;
  UnionFind groups_;
  LargeVector<Node> nodes_;
  vector<bool> has_joined_;
  vector<Arc> earlier_;
  vector<Visit> visits_;
};
