// Upper bounds on the special distance: the least, over all walks, of the longest stretch between terminals.
//
// If a tree is split in two with u and v on different sides, such a stretch joins the sides again.
#pragma once

#include "instance.hpp"

namespace steiner {

template <class W>
class SpecialDistance {
 public:
  SpecialDistance(const Instance<W>& graph, const Stop& stop)
      : nearest(
            graph, graph.terminals, [&](int arc) { return graph.lengths[arc >> 1]; }, stop),
        parents_(graph.size(), -1),
        joined_at_(graph.size(), kEndless<W>) {
    // Kruskal's algorithm on the terminals. Union by size, without compression, remembers when two met.
    vector<std::pair<W, int>> bridges;
    for (int e = 0; e < graph.edge_count(); ++e) {
      auto one = nearest[graph.ends[2 * e]][0], other = nearest[graph.ends[2 * e + 1]][0];
      if (one.source != other.source && std::min(one.source, other.source) >= 0)
        bridges.push_back({one.distance + graph.lengths[e] + other.distance, e});
    }
    std::sort(bridges.begin(), bridges.end());
    for (auto [length, e] : bridges) {
      int a = root(nearest[graph.ends[2 * e]][0].source), b = root(nearest[graph.ends[2 * e + 1]][0].source);
      if (a == b) continue;
      if (parents_[a] > parents_[b]) std::swap(a, b);
      parents_[a] += parents_[b], parents_[b] = a, joined_at_[b] = length, bridges_.push_back(e);
    }
  }

  // Through terminals, and no more than `known`.
  W between(int u, int v, W known) const {
    for (auto one : nearest[u])
      for (auto other : nearest[v]) {
        if (std::max(one.distance, other.distance) >= known) break;
        known =
            std::min(known, std::max({one.distance, other.distance, bottleneck(one.source, other.source)}));
      }
    return known;
  }

  // Through each one's nearest terminal alone. That walk has only edges that `supporting_edges` marks.
  W by_nearest(int u, int v) const {
    auto one = nearest[u][0], other = nearest[v][0];
    return one.source < 0 ? kEndless<W>
                          : std::max({one.distance, other.distance, bottleneck(one.source, other.source)});
  }

  Flags supporting_edges(const Instance<W>& graph) const {
    Flags marks(graph.edge_count());
    for (int e : bridges_) marks[e] = 1;
    for (int v = 0; v < graph.size(); ++v)
      for (auto entry = nearest[v][0]; entry.arc >= 0;) {
        marks[entry.arc >> 1] = 1;
        auto& before = nearest[graph.ends[entry.arc]];
        if (before[0].source == entry.source) break;
        entry = *std::find_if(before.begin(), before.end(),
                              [&](auto other) { return other.source == entry.source; });
      }
    return marks;
  }

  const Nearest<W, 3> nearest;

 private:
  int root(int v) const {
    while (parents_[v] >= 0) v = parents_[v];
    return v;
  }

  W bottleneck(int a, int b) const {
    W longest = 0;
    while (a != b) {
      if (joined_at_[a] > joined_at_[b]) std::swap(a, b);
      if ((longest = joined_at_[a]) == kEndless<W>) break;
      a = parents_[a];
    }
    return longest;
  }

  vector<int> parents_;  // at a root, minus the size
  vector<W> joined_at_;
  vector<int> bridges_;
};

}  // namespace steiner
