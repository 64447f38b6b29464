// Independent sets, covers and a bound that are quick to find. The first two functions check the neighbours
// as they read them, since a separate pass would add half to their time.
#pragma once

#include "require.hpp"

// Takes each vertex of `order` that has no neighbour in the set yet.
inline Flags greedy_independent_set(RowsView graph, Span order) {
  Flags chosen(graph.n), blocked(graph.n);
  for (int v : order) {
    if (blocked[v]) continue;
    chosen[v] = 1;
    for (int u : graph[v]) {
      require_index(u, graph.n);
      blocked[u] = 1;
    }
  }
  return chosen;
}

// Lets each edge take all it can from both its ends. Returns what is left of the weights.
template <class W>
vector<W> pack_edges(RowsView graph, vector<W> left) {
  for (int v = 0; v < graph.n; ++v)
    for (int u : graph[v]) {
      if (left[v] == 0) break;
      require_index(u, graph.n);
      require(u != v, "no vertex is its own neighbour");
      W amount = std::min(left[u], left[v]);
      left[u] -= amount;
      left[v] -= amount;
    }
  return left;
}

// Adds vertices of `order` to a cover until it is connected. All the edges must lie in one component.
inline Flags joined_cover(RowsView graph, Flags in_cover, Span order, const Stop& stop) {
  UnionFind parts(graph.n);
  int missing = -1;  // joins
  for (int v = 0; v < graph.n && !stop.requested(); ++v) {
    if (!in_cover[v]) continue;
    ++missing;
    for (int u : graph[v])
      if (u < v && in_cover[u]) missing -= parts.join(v, u);
  }
  Marks around(graph.n);
  for (int least : {4, 3, 2}) {  // a vertex that joins many parts is worth more
    for (int v : order) {
      if (missing <= 0 || stop.requested()) return in_cover;
      if (in_cover[v] || graph[v].size() < least) continue;
      around.clear();
      int count = 0;
      for (int u : graph[v]) count += around.insert(parts.find(u));
      if (count < least) continue;
      in_cover[v] = 1;
      missing -= count - 1;
      for (int u : graph[v]) parts.join(v, u);
    }
  }
  return in_cover;
}
