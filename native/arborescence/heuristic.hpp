// Good trees: grown by shortest paths or from a dual ascent, pruned, and grown again through their key
// vertices.
#pragma once

#include <limits>

#include "dual_ascent.hpp"

namespace arborescence {

constexpr double kBarred = std::numeric_limits<double>::infinity();  // as the length of an arc

// The best subtree of a forest, in which each arc comes after the one into its tail. This is the strong
// pruning of Johnson, Minkoff and Phillips (2000): a branch stays if its prizes outweigh its arcs.
template <class W>
Tree<W> pruned(const Instance<W>& graph, const vector<int>& forest) {
  vector<W> profits(graph.size());
  vector<int> required(graph.size());  // vertices in each subtree
  int all_required = 0;
  for (int v = 0; v < graph.size(); ++v) {
    profits[v] = graph.vertices[v].prize;
    all_required += required[v] = graph.vertices[v].is_required;
  }
  auto stays = [&](const Arc<W>& arc) { return required[arc.head] > 0 || profits[arc.head] > arc.cost; };
  for (size_t i = forest.size(); i-- > 0;) {
    const Arc<W>& arc = graph.arcs[forest[i]];
    if (!stays(arc)) continue;
    profits[arc.tail] += profits[arc.head] - arc.cost;
    required[arc.tail] += required[arc.head];
  }
  int top =
      graph.is_rooted() ? graph.root : std::max_element(profits.begin(), profits.end()) - profits.begin();
  if (required[top] < all_required) return {};
  Tree<W> tree{graph.total() - profits[top], top, {}};
  Flags is_kept(graph.size());
  is_kept[top] = 1;
  for (int number : forest) {
    const Arc<W>& arc = graph.arcs[number];
    if (!is_kept[arc.tail] || !stays(arc)) continue;
    is_kept[arc.head] = 1;
    tree.arcs.push_back(number);
  }
  return tree;
}

// Follows the saturated arcs, the earliest first. If every vertex is required, each raised set is strongly
// connected by arcs that are earlier than any into it. It is then entered once, and the tree meets the bound.
template <class W>
Tree<W> tree_of_ascent(const Instance<W>& graph, const DualAscent<W>& dual, int start, Meter& meter) {
  Flags is_reached(graph.size());
  MinQueue<W> heap;
  vector<int> forest;
  auto reach = [&](int v) {
    is_reached[v] = 1;
    for (int arc : graph.out_of(v))
      if (dual.reduced[arc] == 0 && !is_reached[graph.arcs[arc].head])
        heap.push({dual.saturated_at[arc], arc});
  };
  meter.work += graph.arc_count();
  for (reach(start); !heap.empty() && !meter.is_stopped();) {
    int arc = heap.top().second;
    heap.pop();
    if (is_reached[graph.arcs[arc].head]) continue;
    forest.push_back(arc);
    reach(graph.arcs[arc].head);
  }
  return pruned(graph, forest);
}

// Joins the nearest wanted vertex to the tree, again and again (Takahashi and Matsuyama, 1980). The lengths
// only guide it, so they may be floats.
template <class W, class Length>
class Growth {
 public:
  Growth(const Instance<W>& graph, Length length, Meter& meter)
      : graph_(graph),
        length_(length),
        meter_(meter),
        distances_(graph.size(), kBarred),
        last_arcs_(graph.size()),
        is_joined_(graph.size()),
        is_wanted_(graph.size()) {}

  // Joins `first`, then the other terminals, and prunes.
  Tree<W> from(int start, const vector<int>& first) {
    join(start);
    connect(first);
    vector<int> terminals;
    for (int v = 0; v < graph_.size(); ++v)
      if (graph_.vertices[v].is_terminal()) terminals.push_back(v);
    connect(terminals);
    for (int v : terminals) {
      if (graph_.is_rooted() || is_joined_[v]) continue;
      join(v);  // in another component
      connect({});
    }
    return pruned(graph_, forest_);
  }

 private:
  void join(int v) {
    is_joined_[v] = 1;
    missing_ -= is_wanted_[v];
    heap_.push({distances_[v] = 0, v});
  }

  void connect(const vector<int>& wanted) {
    for (int v : wanted) {
      if (is_joined_[v] || std::exchange(is_wanted_[v], 1)) continue;
      ++missing_;
      if (distances_[v] < kBarred) heap_.push({distances_[v], v});
    }
    while (missing_ > 0 && !heap_.empty() && !meter_.is_stopped()) {
      auto [distance, v] = heap_.top();
      heap_.pop();
      if (distance > distances_[v]) continue;
      if (is_wanted_[v] && !is_joined_[v]) {
        join_path_to(v);
      } else {
        scan(v);
      }
    }
  }

  void join_path_to(int v) {
    size_t first = forest_.size();
    for (; !is_joined_[v]; v = graph_.arcs[last_arcs_[v]].tail) {
      forest_.push_back(last_arcs_[v]);
      join(v);
    }
    std::reverse(forest_.begin() + first, forest_.end());
  }

  // A prize on the way makes a path shorter.
  void scan(int v) {
    meter_.work += kWorkOfScan + graph_.out_of(v).size();
    for (int place = graph_.out_starts[v]; place < graph_.out_starts[v + 1]; ++place) {
      int arc = graph_.out_arcs[place], head = graph_.out_heads[place];
      if (distances_[head] <= distances_[v]) continue;
      double gain = is_wanted_[head] ? 0 : double(graph_.vertices[head].prize);
      double distance = distances_[v] + std::max(0.0, length_(arc) - gain);
      if (distance >= distances_[head]) continue;
      last_arcs_[head] = arc;
      heap_.push({distances_[head] = distance, head});
    }
  }

  static constexpr int kWorkOfScan = 8;  // for the heap

  const Instance<W>& graph_;
  Length length_;
  Meter& meter_;
  vector<double> distances_;
  vector<int> last_arcs_, forest_;
  Flags is_joined_, is_wanted_;
  MinQueue<double> heap_;
  int missing_ = 0;
};

template <class W, class Length>
Tree<W> grown(const Instance<W>& graph, int start, const vector<int>& first, Length length, Meter& meter) {
  return Growth<W, Length>(graph, length, meter).from(start, first);
}

// The tree's terminals, and its vertices with at least so many children.
template <class W>
vector<int> key_vertices(const Instance<W>& graph, const Tree<W>& tree, int least_children) {
  vector<int> children(graph.size()), keys{tree.top};
  for (int arc : tree.arcs) ++children[graph.arcs[arc].tail];
  for (int arc : tree.arcs) {
    int v = graph.arcs[arc].head;
    if (children[v] >= least_children || graph.vertices[v].is_terminal()) keys.push_back(v);
  }
  return keys;
}

// Grows the tree anew through its branch vertices, which exchanges the paths between them, and through all of
// its vertices, which spans them afresh. Each better tree goes to `on_tree`.
template <class W, class OnTree>
Tree<W> improved(const Instance<W>& graph, Tree<W> tree, int most_rounds, Random& random, Meter& meter,
                 OnTree on_tree) {
  auto cost = [&](int arc) { return double(graph.arcs[arc].cost); };
  for (int round = 0, failures = 0; round < most_rounds && failures < 2 && tree.top != kNone; ++round) {
    if (meter.is_stopped()) break;
    vector<int> keys = key_vertices(graph, tree, round % 2 == 0 ? 2 : 0);
    int start = graph.is_rooted() ? graph.root : keys[random.below(keys.size())];
    Tree<W> other = grown(graph, start, keys, cost, meter);
    failures = other.value < tree.value ? 0 : failures + 1;
    if (other.value <= tree.value) tree = std::move(other);
    if (failures == 0) on_tree(tree);
  }
  return tree;
}

}  // namespace arborescence
