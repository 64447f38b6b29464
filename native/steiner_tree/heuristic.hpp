// Good trees: shortest paths to the nearest terminal, then local improvements.
#pragma once

#include "instance.hpp"

namespace steiner {

template <class W>
class Heuristic {
 public:
  struct Tree {
    W length = kEndless<W>;
    vector<int> edges;
  };

  Heuristic(const Instance<W>& graph, const Stop& stop)
      : graph_(graph), stop_(stop), distances_(graph.size()), via_(graph.size()), seen_(graph.size()) {}

  // Grows a tree from a start, under any costs on the arcs.
  template <class Cost>
  Tree grow(int start, Cost cost) {
    vector<double> distances(graph_.size(), 1e300);
    Flags inside(graph_.size());
    MinQueue<double> queue;
    inside[start] = 1, distances[start] = 0, queue.push({0, start});
    for (int missing = graph_.terminals.size() - graph_.is_terminal[start]; missing > 0;) {
      if (queue.empty() || stop_.requested()) return {};
      auto [distance, v] = queue.top();
      queue.pop();
      if (distance > distances[v]) continue;
      if (graph_.is_terminal[v] && !inside[v]) {
        for (; !inside[v]; v = graph_.ends[via_[v]])
          inside[v] = 1, distances[v] = 0, missing -= graph_.is_terminal[v], queue.push({0, v});
        continue;
      }
      for (Link link : graph_[v])
        if (double through = distance + cost(link.arc); through < distances[link.head])
          distances[link.head] = through, via_[link.head] = link.arc, queue.push({through, link.head});
    }
    return spanning(inside);
  }

  // Takes out each branch vertex, or each path between two, and joins the pieces again if that is cheaper.
  Tree improved(Tree tree, int64_t work) {
    for (W before = kEndless<W>; tree.length < before;) {
      before = tree.length;
      index(tree);
      for (int v = 0; v < graph_.size() && work > 0 && !stop_.requested(); ++v) {
        if (links_[v].empty() || is_inner(v)) continue;
        bool is_better = !graph_.is_terminal[v] && reconnect(tree, v, links_[v], work);
        for (size_t i = 0; !is_better && i < links_[v].size(); ++i)
          is_better = reconnect(tree, v, {links_[v][i]}, work);
        if (is_better) index(tree);
      }
    }
    return tree;
  }

 private:
  // A lightest spanning tree of some vertices, without the branches that hold no terminal.
  Tree spanning(const Flags& inside) {
    vector<int> order;
    MinQueue<W> queue;
    seen_.clear();
    auto enter = [&](int v) {
      for (Link link : graph_[v])
        if (inside[link.head] && !seen_.has(link.head)) queue.push({graph_.lengths[link.edge()], link.arc});
    };
    seen_.add(graph_.terminals[0]), enter(graph_.terminals[0]);
    while (!queue.empty()) {
      int arc = queue.top().second;
      queue.pop();
      if (seen_.insert(graph_.ends[arc ^ 1])) order.push_back(arc), enter(graph_.ends[arc ^ 1]);
    }
    Tree tree{0, {}};
    seen_.clear();
    for (auto arc = order.rbegin(); arc != order.rend(); ++arc)
      if (int head = graph_.ends[*arc ^ 1]; graph_.is_terminal[head] || seen_.has(head))
        seen_.add(graph_.ends[*arc]), tree.edges.push_back(*arc >> 1),
            tree.length += graph_.lengths[*arc >> 1];
    return tree;
  }

  void index(const Tree& tree) {
    links_.resize(graph_.size());
    for (auto& links : links_) links.clear();
    for (int e : tree.edges)
      for (int arc : {2 * e, 2 * e + 1}) links_[graph_.ends[arc]].push_back({graph_.ends[arc ^ 1], arc});
    pieces_.assign(graph_.size(), -1);
  }

  bool is_inner(int v) const { return links_[v].size() == 2 && !graph_.is_terminal[v]; }

  // Takes out the paths that leave v by `exits`, and joins the pieces by shortest paths, the smallest first.
  bool reconnect(Tree& tree, int v, vector<Link> exits, int64_t& work) {
    vector<Link> entries;  // into each piece
    W saved = 0;
    if (exits.size() == 1) entries.push_back({v, exits[0].arc ^ 1});
    for (Link link : exits) {
      for (saved += graph_.lengths[link.edge()]; is_inner(link.head); saved += graph_.lengths[link.edge()])
        link = links_[link.head][links_[link.head][0].edge() == link.edge()];
      entries.push_back(link);
    }
    if (exits.size() == 1 && entries[1].head < v) return false;  // it was tried from its other end
    vector<vector<int>> members;
    for (Link entry : entries) {
      vector<Link> stack{entry};
      for (members.emplace_back(); !stack.empty();) {
        Link link = stack.back();
        stack.pop_back(), members.back().push_back(link.head), pieces_[link.head] = members.size() - 1;
        for (Link next : links_[link.head])
          if (next.edge() != link.edge()) stack.push_back(next);
      }
    }
    work -= tree.edges.size();
    auto by_size = [](auto& a, auto& b) { return a.size() < b.size(); };
    int first = std::min_element(members.begin(), members.end(), by_size) - members.begin();
    bool is_cheaper = join_pieces(members, first, saved, work);
    Flags inside(is_cheaper ? graph_.size() : 0);
    for (auto& piece : members)
      for (int u : piece)
        if (pieces_[u] = -1; is_cheaper) inside[u] = 1;
    if (is_cheaper) tree = spanning(inside);
    return is_cheaper;
  }

  // True if that costs less than `budget`. The paths' vertices are added to the first piece.
  bool join_pieces(vector<vector<int>>& members, int first, W budget, int64_t& work) {
    MinQueue<W> queue;
    Flags joined(members.size());
    auto start_from = [&](int u) { seen_.add(u), distances_[u] = 0, via_[u] = -1, queue.push({0, u}); };
    seen_.clear(), joined[first] = 1;
    for (int u : members[first]) start_from(u);
    for (int missing = members.size() - 1; missing > 0;) {
      if (queue.empty() || queue.top().first >= budget) return false;
      auto [distance, u] = queue.top();
      queue.pop();
      if (distance > distances_[u]) continue;
      if (int piece = pieces_[u]; piece >= 0 && !joined[piece]) {
        budget -= distance, joined[piece] = 1, --missing;
        for (int w = graph_.ends[via_[u]], arc; (arc = via_[w]) >= 0; w = graph_.ends[arc])
          members[first].push_back(w), start_from(w);
        for (int w : members[piece]) start_from(w);
        continue;
      }
      work -= 4 * graph_.degree(u);
      for (Link link : graph_[u])
        if (W through = distance + graph_.lengths[link.edge()];
            through < budget && (seen_.insert(link.head) || through < distances_[link.head]))
          distances_[link.head] = through, via_[link.head] = link.arc, queue.push({through, link.head});
    }
    return true;
  }

  const Instance<W>& graph_;
  const Stop& stop_;
  vector<W> distances_;
  vector<int> via_, pieces_;
  Marks seen_;
  vector<vector<Link>> links_;  // of the tree
};

}  // namespace steiner
