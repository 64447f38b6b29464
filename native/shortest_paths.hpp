// Dijkstra's algorithm, in exact integers.
#pragma once

#include <queue>

#include "common.hpp"

// Row v of `arcs` holds the heads of the arcs out of v, and `edges` each arc's edge.
struct Network {
  RowsView arcs;
  const int* edges;
};

template <class W>
struct Paths {
  vector<W> distances;     // -1 where no source reaches
  vector<int> last_edges;  // -1 at a source too
  vector<int> origins;     // the nearest source's place in the list
};

// With a target, stops once that is reached.
template <class W>
Paths<W> shortest_paths(Network network, const vector<W>& lengths, Span sources, int target,
                        const Stop& stop) {
  int n = network.arcs.n;
  Paths<W> paths{vector<W>(n, -1), vector<int>(n, -1), vector<int>(n, -1)};
  using Entry = std::pair<W, int>;
  std::priority_queue<Entry, vector<Entry>, std::greater<>> queue;
  for (int i = 0; i < sources.size(); ++i) {
    int v = sources.first[i];
    paths.distances[v] = 0;
    paths.origins[v] = i;
    queue.push({0, v});
  }
  while (!queue.empty() && !stop.requested()) {
    auto [distance, v] = queue.top();
    queue.pop();
    if (distance > paths.distances[v]) continue;
    if (v == target) break;
    for (int64_t arc = network.arcs.starts[v]; arc < network.arcs.starts[v + 1]; ++arc) {
      int u = network.arcs.items[arc], edge = network.edges[arc];
      W through = distance + lengths[edge];
      if (paths.distances[u] >= 0 && paths.distances[u] <= through) continue;
      paths.distances[u] = through;
      paths.last_edges[u] = edge;
      paths.origins[u] = paths.origins[v];
      queue.push({through, u});
    }
  }
  return paths;
}

// Keeps loops and parallel edges. Gives the rows of heads, and each arc's edge.
inline std::pair<Rows, vector<int>> both_directions(int n, const int* ends, int64_t m) {
  Rows arcs{vector<int64_t>(n + 1), vector<int>(2 * m)};
  vector<int> edges(2 * m);
  for (int64_t i = 0; i < 2 * m; ++i) ++arcs.starts[ends[i]];
  std::partial_sum(arcs.starts.begin(), arcs.starts.end(), arcs.starts.begin());
  for (int64_t i = 2 * m - 1; i >= 0; --i) {
    int64_t arc = --arcs.starts[ends[i]];
    arcs.items[arc] = ends[i ^ 1];
    edges[arc] = i / 2;
  }
  return {std::move(arcs), std::move(edges)};
}
