// Best Steiner trees in many small parts of one undirected graph, each by branching within a limit of work.
#pragma once

#include "search.hpp"

namespace arborescence {

// `Part` in `problems/steiner_tree/branching.py` describes these.
struct Part {
  vector<int> edges, more_terminals;
  bool is_bridged;
};

template <class W>
class SmallTrees {
 public:
  SmallTrees(const int* ends, const vector<W>& lengths, const Flags& is_terminal)
      : ends_(ends),
        lengths_(lengths),
        is_terminal_(is_terminal),
        numbers_(is_terminal.size()),
        seen_(is_terminal.size()) {}

  // Nothing, if no tree is proved best with so much work.
  std::optional<vector<int>> best_in(const Part& part, int64_t work, Schedule schedule, uint64_t seed,
                                     const Stop& stop) {
    W upper = 1;
    for (int e : part.edges) upper += lengths_[e];
    Search<W> search(instance_of(part), upper, schedule, seed, 1, stop);
    std::optional<vector<int>> tree;
    search.team.on_bound = [](W) {};
    search.team.on_tree = [&](int, vector<int> arcs) {
      tree.emplace();
      for (int arc : arcs)
        if (arc / 2 < int(part.edges.size())) tree->push_back(part.edges[arc / 2]);
    };
    return search.run(work) == Outcome::kProved ? tree : std::nullopt;
  }

 private:
  // The part's i-th edge has the arcs 2i and 2i + 1. A bridge comes last.
  Instance<W> instance_of(const Part& part) {
    Instance<W> graph;
    seen_.clear();
    auto number_of = [&](int v) {
      if (seen_.insert(v)) {
        numbers_[v] = graph.vertices.size();
        graph.vertices.push_back({0, numbers_[v], bool(is_terminal_[v])});
      }
      return numbers_[v];
    };
    auto add_edge = [&](int u, int v, W length) {
      int one = number_of(u), other = number_of(v), arc = graph.arcs.size();
      graph.arcs.push_back({one, other, length, arc});
      graph.arcs.push_back({other, one, length, arc + 1});
    };
    for (int e : part.edges) add_edge(ends_[2 * e], ends_[2 * e + 1], lengths_[e]);
    if (part.is_bridged) add_edge(part.more_terminals[0], part.more_terminals[1], 0);
    for (int v : part.more_terminals) graph.vertices[number_of(v)].is_required = true;
    auto is_required = [](const Vertex<W>& vertex) { return vertex.is_required; };
    auto root = std::find_if(graph.vertices.begin(), graph.vertices.end(), is_required);
    require(root != graph.vertices.end(), "a part has a terminal");
    graph.root = root->name;
    return graph;
  }

  const int* ends_;
  const vector<W>& lengths_;
  const Flags& is_terminal_;
  vector<int> numbers_;
  Marks seen_;
};

}  // namespace arborescence
