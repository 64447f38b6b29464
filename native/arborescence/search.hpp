// Branch and bound on dual ascent, after Leitner, Ljubić, Luipersbeck and Sinnl (2018), all in integers.
//
// A node is an instance of its own. It is reduced, bounded, and reduced by that bound, for as long as it
// shrinks. It then branches on whether the tree has some vertex. Without a root, that vertex becomes the
// root. Once every vertex is required, the ascent's own tree meets its bound, so the search is finite.
//
// The proof takes turns with a search for better trees. If it has cost as much as the subset program would,
// that takes over, so few terminals never cost much more than that program.
#pragma once

#include <functional>
#include <optional>
#include <tuple>

#include "bound_tests.hpp"
#include "heuristic.hpp"
#include "reductions.hpp"
#include "subsets.hpp"

namespace arborescence {

// `Effort` in `problems/steiner_tree/arborescence.py` describes these.
struct Effort {
  int root_patience;
  int64_t first_turn;
  double subset_bias;
  bool uses_heuristics;
  int64_t most_bytes;
  int many_arcs;
};

template <class W>
class Search {
 public:
  using OnTree = std::function<void(int top, vector<int> arcs)>;
  using OnBound = std::function<void(W)>;

  // Only trees below `upper` are of use. The bounds that it reports hold for those.
  Search(Instance<W> graph, W upper, Effort effort, uint64_t seed, OnTree on_tree, OnBound on_bound,
         const Stop& stop)
      : bundles_(graph.arc_count()),
        incumbent_(graph.size()),
        upper_(upper),
        effort_(effort),
        random_{seed},
        on_tree_(on_tree),
        on_bound_(on_bound),
        meter_{stop},
        kernel_(std::move(graph)) {
    for (const auto& arc : kernel_.arcs) ends_.insert(ends_.end(), {arc.tail, arc.head});
  }

  // False if it was stopped, or would pass its memory limit. If there is no tree at all, it may say nothing.
  bool run() {
    kernel_.compact();
    if (kernel_.is_rooted() && !meter_.is_stopped() && !drop_unreachable(kernel_)) return true;
    if (kernel_.arc_count() >= effort_.many_arcs && kernel_.size() > 0) glance();
    if (reported_ < upper_ && simplify(kernel_)) {
      if (effort_.uses_heuristics) find_first_tree();
      if (!prove()) return false;
    }
    report(upper_);
    return !meter_.is_stopped();
  }

 private:
  static constexpr int kShrinkDivisor = 16;  // reductions are repeated while they take this part of the arcs
  static constexpr int kRounds = 4, kBridgeRounds = 2;  // of `improved`
  static constexpr int kEarlyPasses = 6;     // over the arcs, before an ascent first tells its bound
  static constexpr int kGlanceDivisor = 4;   // the very first bound looks at this part of the arcs
  static constexpr int kProofTurns = 3;      // for each one that looks for trees
  static constexpr int kRecombined = 6;      // trees
  static constexpr double kMostNoise = 0.5;  // as a share of an arc's cost

  struct Node {
    Instance<W> graph;
    W bound;
    size_t bundle_mark = 0;  // no open node needs a later bundle once this one is on top
  };
  using Stack = vector<Node>;

  bool prove() {
    Stack open;
    if (Node root{kernel_, 0}; evaluate(root, effort_.root_patience, true)) push(open, std::move(root));
    if (open.empty()) return true;
    std::optional<Node> reduced;
    if (SubsetProgram<W>(open.back().graph).bytes() < effort_.most_bytes) reduced = open.back();
    int64_t turn = effort_.first_turn + kernel_.arc_count();
    for (; !open.empty() && !meter_.is_stopped(); turn += turn / 4) {
      if (reduced && are_subsets_due(reduced->graph, turn)) {
        open.clear();
        solve_by_subsets(reduced->graph);
        break;
      }
      if (effort_.uses_heuristics) find_better_trees(turn);
      if (!branch(open, kProofTurns * turn, effort_.most_bytes)) return false;
      W least = upper_;
      for (const Node& node : open) least = std::min(least, node.bound);
      report(least);
    }
    return true;
  }

  bool are_subsets_due(const Instance<W>& graph, int64_t next_work) const {
    SubsetProgram<W> subsets(graph);
    return subsets.bytes() < effort_.most_bytes &&
           subsets.work() <= effort_.subset_bias * (meter_.work + next_work);
  }

  void solve_by_subsets(const Instance<W>& graph) {
    offer(graph, SubsetProgram<W>(graph).solve(upper_, meter_));
  }

  void push(Stack& open, Node node) {
    node.bundle_mark = bundles_.mark();
    open.push_back(std::move(node));
  }

  // Depth first, the child with the lower bound before the other. False if it would pass `most_bytes`.
  bool branch(Stack& open, int64_t work, int64_t most_bytes) {
    for (int64_t end = meter_.work + work; !open.empty() && meter_.work < end && !meter_.is_stopped();) {
      int64_t bytes = 0;
      for (const Node& node : open) bytes += node.graph.bytes();
      if (bytes > most_bytes) return false;
      Node with = std::move(open.back());
      open.pop_back();
      if (with.bound >= upper_) continue;
      bundles_.forget_since(with.bundle_mark);
      int v = branching_vertex(with.graph);
      if (v == kNone) {
        if (evaluate(with, 1, false)) push(open, std::move(with));
        continue;
      }
      Node without = with;
      Flags is_dead(with.graph.size());
      is_dead[v] = 1;
      without.graph.compact(is_dead);
      with.graph.vertices[v].is_required = true;
      if (!with.graph.is_rooted()) {
        with.graph.root = v;
        with.graph.compact();
      }
      bool is_new_root = !without.graph.is_rooted();
      bool keeps_with = evaluate(with, is_new_root ? effort_.root_patience : 1, false);
      bool keeps_without = evaluate(without, 1, false);
      bool is_with_first = with.bound <= without.bound || is_new_root;
      if (keeps_with && !is_with_first) push(open, std::move(with));
      if (keeps_without) push(open, std::move(without));
      if (keeps_with && is_with_first) push(open, std::move(with));
    }
    return true;
  }

  // With a root, the busiest vertex of the guiding tree. Without, the one that a tree can least afford to
  // miss.
  int branching_vertex(const Instance<W>& graph) const {
    int best = kNone;
    std::tuple<W, W, int> most;
    for (int v = 0; v < graph.size(); ++v) {
      const Vertex<W>& vertex = graph.vertices[v];
      if (vertex.is_required) continue;
      int guides = 0, degree = graph.out_of(v).size();
      for (int arc : graph.out_of(v)) guides += graph.arcs[arc].is_guide;
      auto score = graph.is_rooted() ? std::tuple<W, W, int>(guides, degree, 0)
                                     : std::tuple<W, W, int>(vertex.spare_prize, vertex.prize, degree);
      if (best != kNone && score <= most) continue;
      best = v;
      most = score;
    }
    return best;
  }

  // Bounds and reduces a node, until `patience` rounds in a row have taken little from it. False if it has no
  // tree of use, or after a stop.
  bool evaluate(Node& node, int patience, bool is_whole) {
    Instance<W>& graph = node.graph;
    W guide_value = kInfinite<W>;
    for (int idle = 0, before = kNone; simplify(graph);) {
      if (before != kNone) idle = has_shrunk(before, graph) ? 0 : idle + 1;
      if (idle >= patience) return true;
      before = graph.arc_count();
      if (is_whole && are_subsets_due(graph, 0)) {
        solve_by_subsets(graph);
        break;
      }
      DualAscent<W> dual(graph, idle % 2 == 0, random_, meter_);
      for (int64_t work = kEarlyPasses * (before + int64_t(1)); !dual.advance(work); work *= 2)
        if (is_whole) bridge(dual);
      node.bound = std::max(node.bound, dual.bound());
      if (is_whole) report(node.bound);
      if (node.bound >= upper_ || meter_.is_stopped()) break;
      Tree<W> tree = tree_from(graph, dual, patience > 1 ? kRounds : 0);
      if (node.bound >= upper_ || meter_.is_stopped()) break;
      if (tree.value <= guide_value) {
        guide_value = tree.value;
        guide_by(graph, tree);
      }
      if (!rule_out(graph, dual, upper_, meter_)) break;
    }
    return false;
  }

  static bool has_shrunk(int before, const Instance<W>& graph) {
    return before - graph.arc_count() > before / kShrinkDivisor;
  }

  static void guide_by(Instance<W>& graph, const Tree<W>& tree) {
    for (auto& arc : graph.arcs) arc.is_guide = false;
    for (int arc : tree.arcs) graph.arcs[arc].is_guide = true;
  }

  // False if no tree is left, or after a stop. Otherwise the root, if there is one, reaches every vertex.
  bool simplify(Instance<W>& graph) {
    for (int before = kNone; !meter_.is_stopped() && (before == kNone || has_shrunk(before, graph));) {
      before = graph.arc_count();
      meter_.work += 4 * before + graph.size();
      W total = graph.total();
      DegreeTests<W> tests(graph, bundles_);
      if (!tests.run(meter_) || meter_.is_stopped()) return false;
      if (!graph.is_rooted()) {
        const Vertex<W>& alone = tests.best_alone;
        if (alone.name != kNone) offer(total - alone.prize, alone.name, {alone.bundle});
        continue;
      }
      drop_needless_arcs(graph);
      if (meter_.is_stopped() || !drop_unreachable(graph)) return false;
      contract_forced_arcs(graph, bundles_);
    }
    return graph.size() > 0 && !meter_.is_stopped();
  }

  // The better of the ascent's own tree and one of shortest paths along its saturated arcs.
  Tree<W> tree_from(const Instance<W>& graph, const DualAscent<W>& dual, int rounds) {
    int start = graph.root;
    if (!graph.is_rooted())
      start = std::max_element(dual.loads.begin(), dual.loads.end()) - dual.loads.begin();
    Tree<W> tree = tree_of_ascent(graph, dual, start, meter_);
    offer(graph, tree);
    if (!effort_.uses_heuristics || tree.value <= dual.bound()) return tree;
    auto length = [&](int arc) { return dual.reduced[arc] == 0 ? double(graph.arcs[arc].cost) : kBarred; };
    vector<int> keys;
    if (tree.top != kNone) keys = key_vertices(graph, tree, graph.size());
    if (Tree<W> other = grown(graph, start, keys, length, meter_); other.value <= tree.value)
      tree = std::move(other);
    return polished(graph, std::move(tree), rounds);
  }

  Tree<W> polished(const Instance<W>& graph, Tree<W> tree, int rounds) {
    offer(graph, tree);
    return improved(graph, std::move(tree), rounds, random_, meter_,
                    [&](auto& better) { offer(graph, better); });
  }

  // A tree and a bound from the input as it is, since even the reductions take a while on a large one.
  void glance() {
    if (!meter_.is_stopped()) offer(kernel_, plain_tree());
    if (meter_.is_stopped()) return;
    DualAscent<W> dual(kernel_, false, random_, meter_);
    dual.advance(kernel_.arc_count() / kGlanceDivisor);
    report(dual.bound());
  }

  Tree<W> plain_tree() {
    auto by_prize = [](auto& one, auto& other) { return one.prize < other.prize; };
    auto richest = std::max_element(kernel_.vertices.begin(), kernel_.vertices.end(), by_prize);
    int start = kernel_.is_rooted() ? kernel_.root : richest - kernel_.vertices.begin();
    return grown(kernel_, start, {}, [&](int arc) { return double(kernel_.arcs[arc].cost); }, meter_);
  }

  void find_first_tree() {
    best_ = plain_tree();
    offer(kernel_, best_);
    guide_by(kernel_, best_);
  }

  // An ascent may take many passes over a large graph. Meanwhile the caller gets its bound, and better trees.
  void bridge(const DualAscent<W>& dual) {
    report(dual.bound());
    if (effort_.uses_heuristics && best_.value == upper_)
      best_ = polished(kernel_, std::move(best_), kBridgeRounds);
  }

  // Grows trees under noisy costs, and then searches the subgraph on their vertices and the best tree's.
  void find_better_trees(int64_t work) {
    for (int64_t end = meter_.work + work; meter_.work < end && !meter_.is_stopped();) {
      int64_t start = meter_.work;
      Flags is_unused(kernel_.size(), 1);
      auto use = [&](const Tree<W>& tree) {
        if (tree.top != kNone)
          for (int v : key_vertices(kernel_, tree, 0)) is_unused[v] = 0;
      };
      use(best_);
      for (int count = 0; count < kRecombined && !meter_.is_stopped(); ++count) {
        Tree<W> tree = polished(kernel_, noisy_tree(), kRounds);
        use(tree);
        if (tree.value <= best_.value) best_ = std::move(tree);
      }
      for (int v = 0; v < kernel_.size(); ++v)
        if (incumbent_[kernel_.vertices[v].name]) is_unused[v] = 0;
      size_t mark = bundles_.mark();
      Stack open;
      if (Node part{kernel_, 0}; part.graph.compact(is_unused) && evaluate(part, 2, false))
        push(open, std::move(part));
      branch(open, meter_.work - start, effort_.most_bytes / 8);
      bundles_.forget_since(mark);
      ++meter_.work;
    }
  }

  Tree<W> noisy_tree() {
    uint64_t salt = random_.next();
    double noise = kMostNoise * (1 + random_.below(4)) / 4;
    auto length = [&](int arc) {  // by vertex, so that ties fall the same way around it
      double share = (mix(salt + kernel_.arcs[arc].head) >> 11) * 0x1p-53;
      return double(kernel_.arcs[arc].cost) * (1 + noise * share);
    };
    vector<int> keys;
    for (int v = 0; v < kernel_.size(); ++v)
      if (kernel_.vertices[v].is_terminal() && incumbent_[kernel_.vertices[v].name]) keys.push_back(v);
    int start = kernel_.is_rooted() ? kernel_.root
                : keys.empty()      ? random_.below(kernel_.size())
                                    : keys[random_.below(keys.size())];
    return grown(kernel_, start, keys, length, meter_);
  }

  void offer(const Instance<W>& graph, const Tree<W>& tree) {
    if (tree.value >= upper_) return;
    vector<int> bundles{graph.vertices[tree.top].bundle};
    for (int arc : tree.arcs) {
      bundles.push_back(graph.arcs[arc].bundle);
      bundles.push_back(graph.vertices[graph.arcs[arc].head].bundle);
    }
    offer(tree.value, graph.vertices[tree.top].name, std::move(bundles));
  }

  void offer(W value, int top, vector<int> bundles) {
    if (value >= upper_) return;
    upper_ = value;
    vector<int> arcs = bundles_.arcs_of(std::move(bundles));
    std::fill(incumbent_.begin(), incumbent_.end(), 0);
    incumbent_[top] = 1;
    for (int arc : arcs) incumbent_[ends_[2 * arc]] = incumbent_[ends_[2 * arc + 1]] = 1;
    on_tree_(top, std::move(arcs));
  }

  // After a stop, a stage may have been cut short, so nothing more is claimed.
  void report(W bound) {
    bound = std::min(bound, upper_);
    if (bound > reported_ && !meter_.is_stopped()) on_bound_(reported_ = bound);
  }

  Bundles bundles_;
  vector<int> ends_;  // of the input's arcs
  Flags incumbent_;   // the best tree's vertices, by name
  W upper_, reported_ = 0;
  Effort effort_;
  Random random_;
  OnTree on_tree_;
  OnBound on_bound_;
  Meter meter_;
  Instance<W>
      kernel_;    // reduced without a bound, so that it keeps the trees that a local search passes through
  Tree<W> best_;  // that was grown in the kernel
};

}  // namespace arborescence
