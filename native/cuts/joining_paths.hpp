// Cheap paths that still join terminals once some vertices or edges are deleted.
//
// Dijkstra's search runs from all terminals at once, on Dial's buckets, and a path is found where two
// terminals' regions meet. The paths are to enlarge a subgraph. A branch is a subtree of the search that
// starts with an edge outside the subgraph, and each branch gives one path, so the new parts are disjoint.
// The first meeting always counts. So no path is returned exactly if the terminals are separated.
#pragma once

#include <array>

#include "large_vector.hpp"

class JoiningPaths {
 public:
  struct Graph {
    RowsView neighbours;
    const int* edges;      // the edge behind each neighbour
    const uint8_t* costs;  // of each edge, or else of each vertex; 0 for what is deleted
    bool edges_have_costs;
    const bool* is_in_subgraph;  // for each edge
  };

  // A terminal stops searching once it has `quota` paths. A `salt` other than 0 adds noise to the costs.
  JoiningPaths(Graph graph, Span terminals, int quota, uint64_t salt)
      : graph_(graph),
        terminals_(terminals),
        salt_(salt),
        claims_(graph.neighbours.n),
        is_spent_(graph.neighbours.n),
        waiting_(terminals.size()),
        quotas_(terminals.size(), quota) {}

  // The edges of the paths, perhaps with repeats.
  vector<int> find(const Stop& stop) {
    for (int owner = 0; owner < terminals_.size(); ++owner)
      settle(terminals_.first[owner], {owner, kNone, 0, kNone});
    for (int owner = 0; owner < terminals_.size(); ++owner)
      if (int v = terminals_.first[owner]; graph_.edges_have_costs || graph_.costs[v] > 0) scan(v, owner);
    // The last region, which is often most of the graph, has no other left to meet.
    for (; searching_ > 1 && !stop.requested(); ++distance_) {
      vector<Step>& bucket = buckets_[distance_ % kBuckets];
      for (size_t i = 0; i < bucket.size() && searching_ > 1 && !stop.requested(); ++i) {
        prefetch(bucket, i);
        take(bucket[i]);
      }
      bucket.clear();
    }
    return std::move(found_);
  }

 private:
  static constexpr int kNone = -1;
  static constexpr int kBuckets = 256;        // more than any cost
  static constexpr int kAhead = 4;            // steps, between two stages of prefetching
  static constexpr int kMostPrefetched = 32;  // neighbours

  // The nodes of the search trees are numbered as they are settled, so the terminals come first.
  struct Node {
    int owner;  // a terminal's place in their list
    int parent;
    uint32_t arc;  // from the parent, as a place among the graph's neighbours
    int branch;    // its first node
  };
  struct Claim {
    int claimant = kNone;  // the vertex's node, or else the terminal that last stepped towards it
    int due = 0;           // the distance at which that step is taken
    static constexpr int kSettled = -1;
    bool is_settled() const { return due == kSettled; }
  };
  struct Step {
    int node, head;
    uint32_t arc;
  };

  void settle(int v, Node node) {
    claims_[v] = {int(nodes_.size()), Claim::kSettled};
    nodes_.push_back(node);
  }

  void scan(int v, int owner) {
    for (int64_t arc = graph_.neighbours.starts[v]; arc < graph_.neighbours.starts[v + 1]; ++arc) {
      int head = graph_.neighbours.items[arc];
      Claim& claim = claims_[head];
      if (claim.is_settled() && nodes_[claim.claimant].owner == owner) continue;
      int cost = cost_of(graph_.edges_have_costs ? graph_.edges[arc] : head);
      if (cost == 0) continue;
      if (!claim.is_settled()) {
        int due = int(std::min<int64_t>(distance_ + cost, INT32_MAX));
        if (claim.claimant == owner && claim.due <= due) continue;
        claim = {owner, due};
      }
      buckets_[(distance_ + cost) % kBuckets].push_back({claims_[v].claimant, head, uint32_t(arc)});
      if (waiting_[owner]++ == 0) ++searching_;
    }
  }

  int cost_of(int item) const {
    int cost = graph_.costs[item];
    return salt_ ? std::min(kBuckets - 1, cost + cost * int(mix(salt_ << 32 | item) % 4) / 2) : cost;
  }

  void take(Step step) {
    const Node from = nodes_[step.node];
    const Claim claim = claims_[step.head];
    if (quotas_[from.owner] > 0 && !is_spent(from)) {
      if (!claim.is_settled()) {
        bool opens_branch = from.branch == kNone && !graph_.is_in_subgraph[graph_.edges[step.arc]];
        settle(step.head, {from.owner, step.node, step.arc, opens_branch ? int(nodes_.size()) : from.branch});
        scan(step.head, from.owner);
      } else if (const Node& to = nodes_[claim.claimant]; to.owner != from.owner && !is_spent(to)) {
        found_.push_back(graph_.edges[step.arc]);
        follow_back(step.node);
        follow_back(claim.claimant);
      }
    }
    if (--waiting_[from.owner] == 0) --searching_;
  }

  // In a graph without locality, each step would otherwise wait for memory three times in a row.
  [[gnu::always_inline]] void prefetch(const vector<Step>& bucket, size_t i) const {
    if (i + 3 * kAhead >= bucket.size()) return;
    int far = bucket[i + 3 * kAhead].head;
    __builtin_prefetch(graph_.neighbours.starts + far);
    __builtin_prefetch(&claims_[far]);
    int64_t first_arc = graph_.neighbours.starts[bucket[i + 2 * kAhead].head];
    __builtin_prefetch(graph_.neighbours.items + first_arc);
    if (graph_.edges_have_costs) __builtin_prefetch(graph_.edges + first_arc);
    if (Span near = graph_.neighbours[bucket[i + kAhead].head]; near.size() < kMostPrefetched)
      for (int u : near) __builtin_prefetch(&claims_[u]);
  }

  bool is_spent(const Node& node) const { return node.branch != kNone && is_spent_[node.branch]; }

  void follow_back(int node) {
    --quotas_[nodes_[node].owner];
    if (nodes_[node].branch != kNone) is_spent_[nodes_[node].branch] = 1;
    for (; nodes_[node].parent != kNone; node = nodes_[node].parent)
      found_.push_back(graph_.edges[nodes_[node].arc]);
  }

  Graph graph_;
  Span terminals_;
  uint64_t salt_;
  LargeVector<Claim> claims_;
  vector<Node> nodes_;
  Flags is_spent_;
  vector<int64_t> waiting_;  // each terminal's steps in the buckets
  vector<int> quotas_, found_;
  int searching_ = 0;  // terminals that have a step waiting
  int64_t distance_ = 0;
  std::array<vector<Step>, kBuckets> buckets_;
};
