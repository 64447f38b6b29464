// Adjacency arrays from an edge array, their components and their induced subgraphs.
#pragma once

#include "common.hpp"

// Drops loops and repeats. `starts` has n + 1 zeros and `items` room for 2m. False if it was stopped.
inline bool fill_adjacency(int n, const int* ends, int64_t m, int64_t* starts, int* items, const Stop& stop) {
  for (int64_t i = 0; i < 2 * m; ++i) ++starts[ends[i]];
  std::partial_sum(starts, starts + n + 1, starts);
  for (int64_t e = m - 1; e >= 0; --e) {
    if (e % 65536 == 0 && stop.requested()) return false;
    if (e >= 24)  // the writes are scattered, and would each wait for memory
      for (int end : {ends[2 * e - 48], ends[2 * e - 47]}) __builtin_prefetch(items + starts[end], 1);
    int u = ends[2 * e], v = ends[2 * e + 1];
    items[--starts[u]] = v;
    items[--starts[v]] = u;
  }
  vector<int> last_seen_from(n, -1);
  int64_t kept = 0;
  for (int v = 0; v < n; ++v) {
    if (stop.requested()) return false;
    int64_t first = starts[v], last = starts[v + 1];
    starts[v] = kept;
    if (kept == first &&
        std::adjacent_find(items + first, items + last, std::greater_equal<>()) == items + last) {
      kept = last;  // a rising row has no repeat, and a loop would be one
      continue;
    }
    last_seen_from[v] = v;
    for (int64_t i = first; i < last; ++i) {
      int u = items[i];
      if (last_seen_from[u] != v) items[kept++] = u;
      last_seen_from[u] = v;
    }
  }
  starts[n] = kept;
  return true;
}

// A row for each component, with its vertices in breadth-first order.
inline Rows components(RowsView graph) {
  Rows found;
  Flags seen(graph.n);
  for (int root = 0; root < graph.n; ++root) {
    if (seen[root]) continue;
    seen[root] = 1;
    found.items.push_back(root);
    for (size_t i = found.starts.back(); i < found.items.size(); ++i)
      for (int u : graph[found.items[i]]) {
        if (seen[u]) continue;
        seen[u] = 1;
        found.items.push_back(u);
      }
    found.end_row();
  }
  return found;
}

// Each vertex's component, numbered in the order of their first vertices.
inline vector<int> component_labels(int n, Span ends) {
  vector<int> labels(n);  // at first, an earlier vertex of its component, or itself
  std::iota(labels.begin(), labels.end(), 0);
  auto first_of = [&](int v) {
    while (labels[v] != v) v = labels[v] = labels[labels[v]];
    return v;
  };
  for (const int* end = ends.first; end < ends.last; end += 2) {
    const int one = first_of(end[0]), other = first_of(end[1]);
    labels[std::max(one, other)] = std::min(one, other);
  }
  for (int v = 0, count = 0; v < n; ++v) labels[v] = labels[v] == v ? count++ : labels[labels[v]];
  return labels;
}

// Vertex i of the result is kept[i].
inline Rows induced(RowsView graph, Span kept) {
  vector<int> index(graph.n, -1);
  int count = 0;
  int64_t room = 0;
  for (int v : kept) {
    index[v] = count++;
    room += graph[v].size();
  }
  Rows result;
  result.items.reserve(room);
  for (int v : kept) {
    for (int u : graph[v])
      if (index[u] >= 0) result.items.push_back(index[u]);
    result.end_row();
  }
  return result;
}
