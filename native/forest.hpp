// A depth-first forest.
#pragma once

#include "common.hpp"

// A position is a vertex's rank in preorder. Position p's subtree is the positions from p up to ends[p].
struct Forest {
  vector<int> vertices, parents, ends;  // by position; a root's parent is -1
};

inline Forest depth_first(RowsView graph) {
  Forest forest;
  forest.ends.resize(graph.n);
  Flags seen(graph.n);
  vector<std::pair<int, Span>> path;  // a position, and its neighbours that are still to be tried
  auto enter = [&](int v) {
    seen[v] = 1;
    forest.parents.push_back(path.empty() ? -1 : path.back().first);
    path.push_back({int(forest.vertices.size()), graph[v]});
    forest.vertices.push_back(v);
  };
  for (int root = 0; root < graph.n; ++root) {
    if (!seen[root]) enter(root);
    while (!path.empty()) {
      auto& [position, rest] = path.back();
      if (rest.size() == 0) {
        forest.ends[position] = forest.vertices.size();
        path.pop_back();
      } else if (int u = *rest.first++; !seen[u]) {
        enter(u);
      }
    }
  }
  return forest;
}
