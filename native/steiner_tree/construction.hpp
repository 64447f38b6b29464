// First trees: from the terminals' Voronoi regions, by shortest paths, or on a given set of vertices.
#pragma once

#include "instance.hpp"

namespace steiner {

// A lightest spanning tree of some vertices, without the branches that hold no terminal.
template <class W>
Tree<W> spanning_tree(const Instance<W>& graph, Flags is_waiting) {
  vector<int> order;
  MinQueue<W> queue;
  auto enter = [&](int v) {
    is_waiting[v] = 0;
    for (Link link : graph[v])
      if (is_waiting[link.head]) queue.push({graph.length(link.arc), link.arc});
  };
  for (enter(graph.terminals[0]); !queue.empty();) {
    int arc = queue.top().second;
    queue.pop();
    if (!is_waiting[graph.head(arc)]) continue;
    order.push_back(arc);
    enter(graph.head(arc));
  }
  for (int terminal : graph.terminals)
    if (is_waiting[terminal]) return {};
  Tree<W> tree{0, {}};
  Flags is_needed = graph.is_terminal;
  for (auto arc = order.rbegin(); arc != order.rend(); ++arc) {
    if (!is_needed[graph.head(*arc)]) continue;
    is_needed[graph.tail(*arc)] = 1;
    tree.edges.push_back(*arc >> 1);
    tree.length += graph.length(*arc);
  }
  return tree;
}

template <class W>
struct TerminalPath {
  int one, other;  // by their places among the terminals
  W length;
};

template <class W>
struct VoronoiTree {
  Tree<W> tree;
  vector<TerminalPath<W>> spans;  // a lightest spanning tree of the terminals under their distances
  int64_t settled = 0;            // vertices, when the regions were joined
  int64_t widest_frontier = 0;
};

// Mehlhorn's tree (1988). The regions grow only until they are all joined.
template <class W>
VoronoiTree<W> voronoi_tree(const Instance<W>& graph, const Stop& stop) {
  VoronoiTree<W> found;
  struct Label {
    W distance = kEndless<W>;
    int region = -1, arc = -1;
  };
  vector<Label> labels(graph.size());
  Flags is_settled(graph.size()), inside = graph.is_terminal;
  RadixQueue<W> queue;
  MinQueue<W> bridges;
  int parts = 0;
  for (int terminal : graph.terminals) {
    labels[terminal] = {0, parts++, -1};
    queue.push(0, terminal);
  }
  UnionFind joined(parts);
  auto take_bridges_up_to = [&](W most) {
    for (; !bridges.empty() && bridges.top().first <= most; bridges.pop()) {
      auto [length, arc] = bridges.top();
      int one = labels[graph.tail(arc)].region, other = labels[graph.head(arc)].region;
      if (!joined.join(one, other)) continue;
      --parts;
      found.spans.push_back({one, other, length});
      for (int v : {graph.tail(arc), graph.head(arc)})
        for (; !inside[v]; v = graph.tail(labels[v].arc)) inside[v] = 1;
    }
  };
  while (!queue.empty() && parts > 1) {
    if (stop.requested()) return {};
    auto [distance, v] = queue.pop();
    if (std::exchange(is_settled[v], 1)) continue;
    ++found.settled;
    found.widest_frontier = std::max<int64_t>(found.widest_frontier, queue.size());
    take_bridges_up_to(2 * distance);  // no bridge that is still unseen is shorter
    for (Link link : graph[v]) {
      Label& next = labels[link.head];
      W through = distance + graph.length(link.arc);
      if (through < next.distance) {
        next = {through, labels[v].region, link.arc};
        queue.push(through, link.head);
      } else if (is_settled[link.head] && joined.find(next.region) != joined.find(labels[v].region)) {
        bridges.push({through + next.distance, link.arc});
      }
    }
  }
  take_bridges_up_to(kEndless<W>);
  found.tree = spanning_tree(graph, std::move(inside));
  return found;
}

constexpr double kBarred = 1e300;

// Takahashi and Matsuyama's tree (1980): it joins the nearest terminal in turn, under any costs on the arcs.
template <class W, class Cost>
Tree<W> grown_tree(const Instance<W>& graph, int start, Cost cost, const Stop& stop) {
  vector<double> distances(graph.size(), kBarred);
  vector<int> arcs(graph.size());
  Flags inside(graph.size());
  MinQueue<double> queue;
  int missing = graph.terminals.size();
  auto enter = [&](int v) {
    inside[v] = 1;
    distances[v] = 0;
    missing -= graph.is_terminal[v];
    queue.push({0, v});
  };
  for (enter(start); missing > 0;) {
    if (queue.empty() || stop.requested()) return {};
    auto [distance, v] = queue.top();
    queue.pop();
    if (distance > distances[v]) continue;
    if (graph.is_terminal[v] && !inside[v]) {
      for (; !inside[v]; v = graph.tail(arcs[v])) enter(v);
      continue;
    }
    for (Link link : graph[v])
      if (double through = distance + cost(link.arc); through < distances[link.head]) {
        distances[link.head] = through;
        arcs[link.head] = link.arc;
        queue.push({through, link.head});
      }
  }
  return spanning_tree(graph, std::move(inside));
}

}  // namespace steiner
