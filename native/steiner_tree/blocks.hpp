// The biconnected components, by Hopcroft and Tarjan's search.
//
// Every tree passes a vertex that separates two terminals. With those as terminals too, a best tree is made
// of a best tree of each block.
#pragma once

#include "instance.hpp"

namespace steiner {

struct Blocks {
  vector<int> labels;  // of the edges; -1 where no tree needs the block
  Flags is_terminal;
};

template <class W>
Blocks blocks_of(const Instance<W>& graph) {
  struct Visit {
    int vertex, edge;  // by which it was entered
    const Link* next;
    size_t first_edge;  // in `open`
    int low;
    bool has_terminal;  // below
  };
  Blocks blocks{vector<int>(graph.edge_count(), -1), graph.is_terminal};
  vector<int> depths(graph.size(), -1), open;
  vector<Visit> path;
  auto enter = [&](int v, int edge) {
    depths[v] = path.size();
    path.push_back({v, edge, graph[v].begin(), open.size(), depths[v], bool(graph.is_terminal[v])});
  };
  enter(graph.terminals[0], -1);
  for (int count = 0;;) {
    Visit& visit = path.back();
    if (visit.next != graph[visit.vertex].end()) {
      Link link = *visit.next++;
      if (depths[link.head] < 0) {
        enter(link.head, link.edge());
        open.push_back(link.edge());
      } else if (link.edge() != visit.edge && depths[link.head] < depths[visit.vertex]) {
        visit.low = std::min(visit.low, depths[link.head]);
        open.push_back(link.edge());
      }
      continue;
    }
    Visit child = visit;
    path.pop_back();
    if (path.empty()) return blocks;
    Visit& parent = path.back();
    parent.low = std::min(parent.low, child.low);
    parent.has_terminal |= child.has_terminal;
    if (child.low < depths[parent.vertex]) continue;
    if (child.has_terminal) {
      for (size_t i = child.first_edge; i < open.size(); ++i) blocks.labels[open[i]] = count;
      blocks.is_terminal[parent.vertex] = 1;
      ++count;
    }
    open.resize(child.first_edge);
  }
}

}  // namespace steiner
