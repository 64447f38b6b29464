// Uchoa and Werneck's local searches (2012): key-path exchange, key-vertex elimination and vertex insertion.
//
// A key vertex is a terminal or a branch of the tree, and a key path joins two of them. One pass tries every
// move in O(m log n) time and makes many. The tree is then built anew on the vertices that the pass has left,
// and is kept only if it is shorter.
#pragma once

#include "bottlenecks.hpp"
#include "construction.hpp"

namespace steiner {

// Takes out each key path, and each branch with its key paths, and joins the pieces again if that is cheaper.
// The joins cross the borders of the tree's Voronoi regions. Those that leave a subtree are kept in a heap,
// and the heaps are merged from the leaves up.
template <class W>
class KeyMoves {
 public:
  KeyMoves(const Instance<W>& graph, const Tree<W>& tree, int root, const Stop& stop)
      : graph_(graph), stop_(stop), labels_(graph.size()), inside_(graph.size()) {
    number(tree, root);
    find_regions();
  }

  // The vertices of the new tree.
  Flags run() {
    for (int at = nodes_.size() - 1; at >= 0 && !stop_.requested(); --at) {
      if (!is_key(at)) continue;
      vector<int> children;  // the key vertices below
      for (int next = at + 1; next < nodes_[at].end; next = nodes_[next].end) {
        children.push_back(next);
        while (!is_key(children.back())) ++children.back();
      }
      if (!graph_.is_terminal[nodes_[at].vertex]) try_move(top_of(at), children);
      for (int child : children)
        for (int below = top_of(child); below <= child; ++below)
          nodes_[at].heap = merged(nodes_[at].heap, nodes_[below].heap);
      if (at > 0) try_move(top_of(at), {at});
    }
    for (const Node& node : nodes_) inside_[node.vertex] |= !node.is_removed;
    return std::move(inside_);
  }

 private:
  struct Node {  // of the tree, in preorder
    int vertex, parent;
    W length;  // of the edge to the parent
    int end = 0, children = 0, heap = -1;
    int first_member = -1;   // of its region
    bool is_moved = false;   // it may hang elsewhere now, so nothing more is joined to it
    bool is_pinned = false;  // something was joined to it
    bool is_removed = false;
  };
  struct Label {
    W distance = kEndless<W>;
    int base = -1, arc = -1;  // the nearest node, and the last arc from it
  };
  struct Join {
    W length;
    int arc;
    int left = -1, right = -1;  // in a skew heap
  };

  bool is_key(int at) const { return nodes_[at].children != 1 || graph_.is_terminal[nodes_[at].vertex]; }

  // The highest node on the key path above, short of the next key vertex.
  int top_of(int at) const {
    while (!is_key(nodes_[at].parent)) --at;
    return at;
  }

  void number(const Tree<W>& tree, int root) {
    Flags is_left(graph_.edge_count());
    for (int e : tree.edges) is_left[e] = 1;
    for (vector<Node> stack{{root, -1, 0}}; !stack.empty();) {
      int at = nodes_.size(), v = stack.back().vertex;
      nodes_.push_back(stack.back());
      stack.pop_back();
      for (Link link : graph_[v])
        if (std::exchange(is_left[link.edge()], 0)) stack.push_back({link.head, at, graph_.length(link.arc)});
    }
    for (int at = nodes_.size() - 1; at >= 0; --at) {
      Node& node = nodes_[at];
      node.end = std::max(node.end, at + 1);
      if (at == 0) break;
      nodes_[node.parent].end = std::max(nodes_[node.parent].end, node.end);
      ++nodes_[node.parent].children;
    }
  }

  void spread(W reach) {
    while (!queue_.empty() && !stop_.requested()) {
      auto [distance, v] = queue_.pop();
      if (distance > labels_[v].distance) continue;
      for (Link link : graph_[v])
        if (W through = distance + graph_.length(link.arc);
            through < reach && through < labels_[link.head].distance) {
          labels_[link.head] = {through, labels_[v].base, link.arc};
          queue_.push(through, link.head);
        }
    }
  }

  W length_across(int arc) const {
    return labels_[graph_.tail(arc)].distance + graph_.length(arc) + labels_[graph_.head(arc)].distance;
  }

  void find_regions() {
    W longest = 0, stretch = 0;
    for (int at = 0; at < int(nodes_.size()); ++at) {
      labels_[nodes_[at].vertex] = {0, at, -1};
      queue_.push(0, nodes_[at].vertex);
      longest = std::max(longest, stretch += nodes_[at].length);
      if (is_key(at)) stretch = 0;
    }
    spread(reach_ = longest);
    next_members_.resize(graph_.size());
    for (int v = 0; v < graph_.size() && !stop_.requested(); ++v) {
      if (labels_[v].base < 0) continue;
      Node& base = nodes_[labels_[v].base];
      next_members_[v] = std::exchange(base.first_member, v);
      for (Link link : graph_[v]) {
        if (labels_[link.head].base == labels_[v].base || length_across(link.arc) > 2 * longest) continue;
        joins_.push_back({length_across(link.arc), link.arc});
        base.heap = merged(base.heap, joins_.size() - 1);
      }
    }
  }

  int merged(int one, int other) {
    int top = -1, *slot = &top;
    while (one >= 0 && other >= 0) {
      if (joins_[other].length < joins_[one].length) std::swap(one, other);
      Join& join = joins_[*slot = one];
      one = std::exchange(join.right, join.left);
      slot = &join.left;
    }
    *slot = std::max(one, other);
    return top;
  }

  // Takes out the subtree at `top`, but for the subtrees at `kept`.
  void try_move(int top, const vector<int>& kept) {
    if (nodes_[top].is_moved) return;
    int end = nodes_[top].end, outside = kept.size();
    auto piece_of = [&](int v) {
      int at = labels_[v].base;
      if (at < 0 || nodes_[at].is_moved) return -1;
      if (at < top || at >= end) return outside;
      int i = std::upper_bound(kept.begin(), kept.end(), at) - kept.begin() - 1;
      return i >= 0 && at < nodes_[kept[i]].end ? i : -1;
    };
    W saved = 0;
    removed_.clear();
    for (int at = top, i = 0; at < end;) {
      if (nodes_[at].is_moved) return;
      saved += nodes_[at].length;
      if (i < outside && at == kept[i]) {
        at = nodes_[kept[i++]].end;
      } else {
        if (nodes_[at].is_pinned) return;
        removed_.push_back(at++);
      }
    }
    candidates_.clear();
    for (int i = 0; i < outside; ++i)  // a join that is popped stays within every later move's pieces
      for (int& heap = nodes_[kept[i]].heap; heap >= 0;
           heap = merged(joins_[heap].left, joins_[heap].right)) {
        const Join& join = joins_[heap];
        if (join.length >= saved) break;
        int far = piece_of(graph_.head(join.arc));
        if (far < 0 || far == i || piece_of(graph_.tail(join.arc)) < 0) continue;
        candidates_.push_back({join.length, join.arc});
        if (far == outside) break;
      }
    share_out_regions(saved);
    for (auto [v, old] : old_labels_)
      if (int near = piece_of(v); near >= 0)
        for (Link link : graph_[v])
          if (int far = piece_of(link.head); far >= 0 && far != near && length_across(link.arc) < saved)
            candidates_.push_back({length_across(link.arc), link.arc});
    std::sort(candidates_.begin(), candidates_.end());
    UnionFind pieces(outside + 1);
    vector<int> chosen;
    for (auto [length, arc] : candidates_)
      if (pieces.join(piece_of(graph_.tail(arc)), piece_of(graph_.head(arc)))) {
        chosen.push_back(arc);
        saved -= length;
      }
    if (int(chosen.size()) == outside && saved > 0) make_move(top, chosen);
    for (auto [v, old] : old_labels_) labels_[v] = old;
  }

  // Gives the regions of the removed nodes to their neighbours, for now.
  void share_out_regions(W reach) {
    old_labels_.clear();
    queue_.clear();
    for (int at : removed_)
      for (int v = nodes_[at].first_member; v >= 0; v = next_members_[v])
        old_labels_.push_back({v, std::exchange(labels_[v], Label{})});
    reach = std::min(reach, reach_);  // so that no other label changes
    for (auto [v, old] : old_labels_) {
      for (Link link : graph_[v])
        if (W through = labels_[link.head].distance + graph_.length(link.arc);
            through < std::min(reach, labels_[v].distance))
          labels_[v] = {through, labels_[link.head].base, link.arc ^ 1};
      if (labels_[v].base >= 0) queue_.push(labels_[v].distance, v);
    }
    spread(reach);
  }

  void make_move(int top, const vector<int>& arcs) {
    for (int arc : arcs)
      for (int v : {graph_.tail(arc), graph_.head(arc)}) {
        nodes_[labels_[v].base].is_pinned = true;
        for (; labels_[v].arc >= 0; v = graph_.tail(labels_[v].arc)) inside_[v] = 1;
      }
    for (int at : removed_) nodes_[at].is_removed = true;
    for (int at = top; at < nodes_[top].end;)
      at = std::exchange(nodes_[at].is_moved, true) ? nodes_[at].end : at + 1;
  }

  const Instance<W>& graph_;
  const Stop& stop_;
  vector<Node> nodes_;
  vector<int> next_members_;
  vector<Label> labels_;
  Flags inside_;
  vector<Join> joins_;
  RadixQueue<W> queue_;
  W reach_ = 0;  // of the regions

  // Of the move that is being tried.
  vector<int> removed_;
  vector<std::pair<W, int>> candidates_;
  vector<std::pair<int, Label>> old_labels_;
};

// The tree's vertices, and those whose edges to it would replace longer ones. No edge is replaced twice.
template <class W>
Flags with_insertions(const Instance<W>& graph, Tree<W> tree, const Stop& stop) {
  constexpr size_t kMostLinks = 8;  // the shortest of a vertex's edges to the tree
  std::sort(tree.edges.begin(), tree.edges.end(),
            [&](int a, int b) { return std::pair(graph.lengths[a], a) < std::pair(graph.lengths[b], b); });
  vector<int> numbers(graph.size(), -1);
  Flags inside(graph.size()), is_replaced(tree.edges.size());
  Bottlenecks bottlenecks(tree.edges.size() + 1);
  int count = 0;
  for (int e : tree.edges) {
    for (int v : {graph.tail(2 * e), graph.head(2 * e)})
      if (!std::exchange(inside[v], 1)) numbers[v] = count++;
    bottlenecks.join(numbers[graph.tail(2 * e)], numbers[graph.head(2 * e)]);
  }
  bottlenecks.finish();
  vector<std::pair<W, int>> links;
  vector<int> replaced;
  for (int v = 0; v < graph.size() && !stop.requested(); ++v) {
    if (inside[v]) continue;
    links.clear();
    replaced.clear();
    for (Link link : graph[v])
      if (numbers[link.head] >= 0) links.push_back({graph.length(link.arc), numbers[link.head]});
    if (links.size() < 3) continue;
    std::sort(links.begin(), links.end());
    links.resize(std::min(links.size(), kMostLinks));
    W gain = -links[0].first;
    for (size_t i = 1, taken = 1; i < links.size(); ++i) {
      int rank = tree.edges.size();  // of the edge that this link would replace
      for (size_t j = 0; j < taken; ++j)
        rank = std::min(rank, links[i].second == links[j].second
                                  ? -1
                                  : bottlenecks.between(links[i].second, links[j].second));
      if (rank < 0 || is_replaced[rank] || graph.lengths[tree.edges[rank]] <= links[i].first) continue;
      gain += graph.lengths[tree.edges[rank]] - links[i].first;
      replaced.push_back(rank);
      links[taken++] = links[i];
    }
    if (gain <= 0) continue;
    inside[v] = 1;
    for (int rank : replaced) is_replaced[rank] = 1;
  }
  return inside;
}

template <class W>
Tree<W> improved(const Instance<W>& graph, Tree<W> tree, int passes, Random& random, const Stop& stop) {
  auto keep_if_shorter = [&](Flags inside) {
    if (Tree<W> other = spanning_tree(graph, std::move(inside)); other.length < tree.length) tree = other;
  };
  for (W before = kEndless<W>; tree.length < before && passes-- > 0 && !stop.requested();) {
    before = tree.length;
    int root = graph.terminals[random.below(graph.terminals.size())];
    keep_if_shorter(KeyMoves<W>(graph, tree, root, stop).run());
    keep_if_shorter(with_insertions(graph, tree, stop));
  }
  return tree;
}

}  // namespace steiner
