// Extended reductions (Polzin and Vahdati Daneshmand, 2002; Rehfeldt and Koch, 2023).
//
// Suppose that the best tree holds a small piece, and meets the rest of itself only at the piece's leaves. A
// leaf that is no terminal must go on, so the piece can be grown there in every possible way. If each way
// ends in a piece that has a cheaper replacement, or whose reduced costs reach the upper bound, the
// supposition was false. That removes an edge, or shows that a vertex does not branch.
//
// Every test is strict, and so speaks of all best trees at once. That lets the findings be applied together.
// Where the numbers leave room, ties are broken first by lengths too small to change which trees are best.
#pragma once

#include <optional>

#include "detours.hpp"
#include "dual_ascent.hpp"

namespace steiner {

struct Findings {
  struct Bypass {
    int vertex;                           // has no more than two edges in the tree
    vector<std::pair<Link, Link>> pairs;  // that it may have
  };
  Flags is_dead;
  vector<Bypass> bypasses;
};

// `Evidence` in `reduce.py` describes these.
template <class W>
struct Evidence {
  int root;
  vector<W> reduced_costs;
  W gap;
  Flags is_dead, is_thin;
};

struct ExtensionLimits {
  int depth;      // how often a piece is grown
  int pieces;     // how many are tried for one supposition
  int ball_size;  // see `Detours`
};

template <class W>
Instance<W> with_ties_broken(Instance<W> graph, uint64_t seed) {
  constexpr int kNoise = 64;
  W scale = W(kNoise) * graph.size(), room = kEndless<W> / 64 / scale;
  for (W length : graph.lengths)
    if ((room -= length) < 0) return graph;
  Random random{seed};
  for (W& length : graph.lengths) length = length * scale + random.below(kNoise);
  return graph;
}

template <class W>
class Extension {
 public:
  // The graph may have its ties broken. The reduced costs are under its true lengths. It is known that the
  // tree has no `dead` edge, and does not branch at a `thin` vertex; more of both are flagged.
  Extension(const Instance<W>& graph, const ReducedCosts<W>& costs, const SpecialDistance<W>& special,
            ExtensionLimits limits, SharedFlags& dead, SharedFlags& thin)
      : graph_(graph),
        costs_(costs),
        limits_(limits),
        detours_(graph, special, limits.ball_size),
        dead_(dead),
        thin_(thin),
        in_piece_(graph.size()),
        is_beside_bypass_(graph.size()) {}

  void test(int v, vector<Findings::Bypass>& bypasses) {
    for (Link link : graph_[v])
      if (v < link.head && !dead_[link.edge()] && is_refuted(v, {{link}, 1}, 1)) dead_.raise(link.edge());
    if (Findings::Bypass bypass{v, {}}; !is_beside_bypass_[v] && can_bypass(bypass)) {
      for (Link link : graph_[v]) is_beside_bypass_[link.head] = 1;
      bypasses.push_back(std::move(bypass));
    }
  }

 private:
  static constexpr int kMostLinks = 6;          // at a vertex that is bypassed
  static constexpr int kMostWays = 4;           // in which a leaf that is grown may go on
  static constexpr int kMostScannedLinks = 24;  // at such a leaf
  static constexpr int kMostLeaves = 10;

  struct Choices {
    std::array<Link, kMostLinks> links;
    int count = 0;
  };
  struct Node {
    int vertex, arc;  // from the node that it was added to, which is its first neighbour
    W turning_cost;   // what the reduced cost gains if the piece is directed from here, not from node 0
    int degree;
    std::array<int, kMostLinks> neighbours;
  };
  struct Loose {
    int vertex;
    W distance;  // from what is joined so far
  };

  // True if the vertex does not branch, and replacing it by its pairs of edges adds no edge.
  bool can_bypass(Findings::Bypass& bypass) {
    int v = bypass.vertex;
    if (graph_.is_terminal[v]) return false;
    Choices star;
    for (Link link : graph_[v]) {
      if (dead_[link.edge()]) continue;
      if (star.count == kMostLinks) return false;
      star.links[star.count++] = link;
    }
    if (star.count < 3) return false;
    for (unsigned subset = 7; subset < 1u << star.count && !thin_[v]; ++subset)
      if (__builtin_popcount(subset) >= 3 && !is_refuted(v, star, subset)) return false;
    thin_.raise(v);
    for (int i = 0; i < star.count; ++i)
      for (int j = 0; j < i; ++j)
        if (!is_refuted(v, star, 1u << i | 1u << j)) bypass.pairs.push_back({star.links[i], star.links[j]});
    return int(bypass.pairs.size()) <= star.count;
  }

  // For the piece that has some links of one vertex.
  bool is_refuted(int v, const Choices& choices, unsigned subset) {
    piece_.assign(1, {v, -1, 0, 0, {}});
    in_piece_[v] = 1;
    pieces_left_ = limits_.pieces;
    bool refuted = is_refuted_with(0, choices, subset, limits_.depth);
    in_piece_[v] = 0;
    return refuted;
  }

  bool is_refuted_with(int at, const Choices& choices, unsigned subset, int depth) {
    int first = piece_.size();
    bool refuted = false;
    for (int i = 0; i < choices.count; ++i)
      if (subset >> i & 1) {
        refuted |= in_piece_[choices.links[i].head];  // a parallel edge, or a loop
        if (!refuted) add(at, choices.links[i]);
      }
    refuted = refuted || reaches_upper_bound(-1);
    for (int leaf = first; leaf < int(piece_.size()) && !refuted; ++leaf) refuted = has_shortcut(leaf, -1);
    refuted = refuted || has_cheaper_star(at, first) || has_cheaper_span() || is_refuted_by_growing(depth);
    while (int(piece_.size()) > first) remove_last();
    return refuted;
  }

  // Grows the leaf that has the fewest ways to go on.
  bool is_refuted_by_growing(int depth) {
    if (depth == 0 || --pieces_left_ < 0) return false;
    int chosen = -1, leaves = 0;
    Choices fewest{{}, kMostWays + 1};
    for (int at = piece_.size() - 1; at >= 0; --at) {
      int v = piece_[at].vertex;
      leaves += piece_[at].degree == 1;
      if (piece_[at].degree != 1 || graph_.is_terminal[v] || graph_.degree(v) > kMostScannedLinks) continue;
      Choices ways = ways_on(at, fewest.count);
      if (ways.count == 0) return true;
      if (ways.count >= fewest.count) continue;
      fewest = ways;
      chosen = at;
    }
    if (chosen < 0 || leaves + fewest.count - 1 > kMostLeaves) return false;
    bool is_thin = thin_[piece_[chosen].vertex];
    for (unsigned subset = 1; subset < 1u << fewest.count; ++subset) {
      if (is_thin && __builtin_popcount(subset) > 1) continue;
      if (!is_refuted_with(chosen, fewest, subset, depth - 1)) return false;
    }
    return true;
  }

  // The links by which a leaf might go on, whichever others it has too. It stops at `enough`.
  Choices ways_on(int at, int enough) {
    Choices ways;
    int v = piece_[at].vertex, open = thin_[v] ? -1 : at;
    for (Link link : graph_[v]) {
      if (dead_[link.edge()] || in_piece_[link.head]) continue;
      add(at, link);
      if (!has_shortcut(piece_.size() - 1, open) && !reaches_upper_bound(open))
        ways.links[ways.count++] = link;
      remove_last();
      if (ways.count == enough) break;
    }
    return ways;
  }

  void add(int at, Link link) {
    W turning_cost = piece_[at].turning_cost + costs_.reduced[link.arc ^ 1] - costs_.reduced[link.arc];
    piece_[at].neighbours[piece_[at].degree++] = piece_.size();
    piece_.push_back({link.head, link.arc, turning_cost, 1, {at}});
    in_piece_[link.head] = 1;
    length_ += graph_.length(link.arc);
    reduced_cost_ += costs_.reduced[link.arc];
  }

  void remove_last() {
    const Node& node = piece_.back();
    --piece_[node.neighbours[0]].degree;
    in_piece_[node.vertex] = 0;
    length_ -= graph_.length(node.arc);
    reduced_cost_ -= costs_.reduced[node.arc];
    piece_.pop_back();
  }

  W length_between(int at, int next) const { return graph_.length(piece_[std::max(at, next)].arc); }

  // The root's path enters at one leaf, or at the `open` node, which may have more edges than the piece
  // shows. The other leaves lead on to different terminals.
  bool reaches_upper_bound(int open) const {
    std::array<const Node*, kMostLeaves + 1> leaves;
    int count = 0;
    W onward = reduced_cost_;
    for (const Node& node : piece_) {
      if (node.degree != 1) continue;
      leaves[count++] = &node;
      onward += costs_.to_terminal(node.vertex);
    }
    auto is_cheap_from = [&](const Node& entry) {
      W cost = onward + entry.turning_cost + costs_.from_root(entry.vertex);
      if (entry.degree == 1) cost -= costs_.to_terminal(entry.vertex);
      // Of the leaves with one nearest terminal, all but one must go further.
      auto further = [&](int v) { return costs_.to_terminal(v, 1) - costs_.to_terminal(v); };
      for (int i = 1; i < count && cost < costs_.gap; ++i) {
        W most = -1;
        for (int j = 0; j < i && leaves[i] != &entry; ++j)
          if (leaves[j] != &entry &&
              costs_.nearest_terminal(leaves[j]->vertex) == costs_.nearest_terminal(leaves[i]->vertex))
            most = std::max(most, further(leaves[j]->vertex));
        if (most >= 0) cost += std::min(most, further(leaves[i]->vertex));
      }
      return cost < costs_.gap;
    };
    for (int i = 0; i < count; ++i)
      if (is_cheap_from(*leaves[i])) return false;
    return open < 0 || !is_cheap_from(piece_[open]);
  }

  // A stretch without branches can be taken out, and a detour from the leaf to a node beyond it put in.
  bool has_shortcut(int leaf, int open) { return has_shortcut(piece_[leaf].vertex, open, leaf, -1, 0, 0); }

  bool has_shortcut(int source, int open, int at, int from, W stretch, W longest) {
    const Node& node = piece_[at];
    if (node.degree != 2 || at == open) stretch = 0;
    for (int i = 0; i < node.degree; ++i) {
      int next = node.neighbours[i];
      if (next == from) continue;
      W through = stretch + length_between(at, next), worst = std::max(longest, through);
      if (detours_.between(source, piece_[next].vertex).implied < worst) return true;
      if (piece_[next].degree > 1 && has_shortcut(source, open, next, at, through, worst)) return true;
    }
    return false;
  }

  // The whole piece can be taken out, and its leaves joined by detours.
  bool has_cheaper_span() {
    loose_.clear();
    for (const Node& node : piece_)
      if (node.degree == 1) loose_.push_back({node.vertex, loose_.empty() ? 0 : kEndless<W>});
    return loose_.size() >= 3 && can_join_within(length_);
  }

  // The same for only the paths that meet at a node, whose new leaves are the nodes from `first` on.
  bool has_cheaper_star(int centre, int first) {
    if (first == 1 || piece_[centre].degree < 3) return false;
    W saved = 0;
    uint64_t removed = 0;
    for (int at = centre, from = -1; at == centre || piece_[at].degree == 2;) {
      int next = piece_[at].neighbours[piece_[at].neighbours[0] == from];
      saved += length_between(at, next);
      removed |= uint64_t(1) << at;
      from = std::exchange(at, next);
    }
    loose_.clear();
    for (int leaf = first; leaf < int(piece_.size()); ++leaf) {
      Loose loose{piece_[leaf].vertex, kEndless<W>};
      for (int at = 0; at < first; ++at)
        if (!(removed >> at & 1))
          loose.distance = std::min(loose.distance, detours_.between(loose.vertex, piece_[at].vertex).plain);
      loose_.push_back(loose);
      saved += length_between(centre, leaf);
    }
    return can_join_within(saved);
  }

  // Prim's algorithm. True if it costs less than the budget.
  bool can_join_within(W budget) {
    while (!loose_.empty()) {
      auto nearest = std::min_element(loose_.begin(), loose_.end(),
                                      [](Loose a, Loose b) { return a.distance < b.distance; });
      Loose joined = std::exchange(*nearest, loose_.back());
      loose_.pop_back();
      if ((budget -= joined.distance) <= 0) return false;
      for (Loose& loose : loose_)
        loose.distance = std::min(loose.distance, detours_.between(joined.vertex, loose.vertex).plain);
    }
    return true;
  }

  const Instance<W>& graph_;
  const ReducedCosts<W>& costs_;
  ExtensionLimits limits_;
  Detours<W> detours_;
  SharedFlags &dead_, &thin_;
  Flags in_piece_, is_beside_bypass_;

  vector<Node> piece_;
  W length_ = 0, reduced_cost_ = 0;
  int pieces_left_ = 0;
  vector<Loose> loose_;
};

// Breadth first within small patches, so that the detours that were just found are used again.
template <class W>
vector<int> nearby_order(const Instance<W>& graph) {
  constexpr size_t kPatch = 256;
  vector<int> order, frontier(graph.size());
  std::iota(frontier.rbegin(), frontier.rend(), 0);
  Flags is_listed(graph.size());
  while (!frontier.empty()) {
    int start = frontier.back();
    frontier.pop_back();
    if (std::exchange(is_listed[start], 1)) continue;
    size_t first = order.size();
    order.push_back(start);
    for (size_t i = first; i < order.size(); ++i)
      for (Link link : graph[order[i]]) {
        if (is_listed[link.head]) continue;
        is_listed[link.head] = order.size() < first + kPatch;
        (is_listed[link.head] ? order : frontier).push_back(link.head);
      }
  }
  return order;
}

// The threads share out the vertices. All break ties alike, so each may build on what the others find.
template <class W>
Findings extend(const Instance<W>& given, Evidence<W> evidence, ExtensionLimits limits, uint64_t seed,
                int threads, const Stop& stop) {
  constexpr int kLeastShare = 16;  // vertices
  std::optional<ReducedCosts<W>> costs;
  std::optional<Instance<W>> graph;
  std::optional<SpecialDistance<W>> special;
  vector<int> order;
  side_by_side(
      threads,
      [&] {
        costs.emplace(given, evidence.root, std::move(evidence.reduced_costs), evidence.gap, 1, stop);
        order = nearby_order(given);
      },
      [&] { special.emplace(graph.emplace(with_ties_broken(given, seed)), std::max(1, threads - 1), stop); });
  SharedFlags dead(evidence.is_dead), thin(evidence.is_thin);
  vector<vector<Findings::Bypass>> bypasses(threads);
  Dealer dealer(given.size(), threads, kLeastShare);
  on_each_thread(threads, [&](int thread) {
    Extension<W> extension(*graph, *costs, *special, limits, dead, thin);
    for (Interval share = dealer.next(); !share.empty(); share = dealer.next())
      for (int i = share.first; i < share.last && !stop.requested(); ++i)
        extension.test(order[i], bypasses[thread]);
  });
  Findings all{dead.copy(), {}};
  for (auto& more : bypasses) std::move(more.begin(), more.end(), std::back_inserter(all.bypasses));
  return all;
}

}  // namespace steiner
