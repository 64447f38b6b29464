// Independent sets and bounds that are quick to find and prove nothing alone.
#pragma once

#include "common.hpp"

// Takes each vertex of `order` that has no neighbour in the set yet.
inline Flags greedy_independent_set(RowsView graph, Span order) {
  Flags chosen(graph.n), blocked(graph.n);
  for (int v : order) {
    if (blocked[v]) continue;
    chosen[v] = 1;
    for (int u : graph[v]) blocked[u] = 1;
  }
  return chosen;
}

// Lets each edge take all it can from both its ends. Returns what is left of the weights.
template <class W>
vector<W> pack_edges(RowsView graph, vector<W> left) {
  for (int v = 0; v < graph.n; ++v)
    for (int u : graph[v]) {
      if (left[v] == 0) break;
      W amount = std::min(left[u], left[v]);
      left[u] -= amount, left[v] -= amount;
    }
  return left;
}
