// Branch and bound on dual ascent, after Leitner, Ljubić, Luipersbeck and Sinnl (2018), all in integers.
//
// A node is an instance of its own. It is reduced, bounded, and reduced by that bound, for as long as it
// shrinks. It then branches on whether the tree has some vertex. Without a root, that vertex becomes the
// root. Once every vertex is required, the ascent's own tree meets its bound, so the search is finite.
//
// For example, the root has arcs of 2 to the vertices x, y and z, and each of three required vertices has
// free arcs from two of those. An ascent gives the bound 2, and a tree of 4. With x required, the bound is 4.
// Without x, both y and z are forced. So 4 is best.
//
// The proof takes turns with a search for better trees. If it has cost as much as the subset program would,
// that takes over, so few terminals never cost much more than that program.
#pragma once

#include <thread>
#include <tuple>

#include "annealing.hpp"
#include "bound_tests.hpp"
#include "heuristic.hpp"
#include "reductions.hpp"
#include "subsets.hpp"
#include "team.hpp"

namespace arborescence {

// `Schedule` in `problems/steiner_tree/arborescence.py` describes these.
struct Schedule {
  int root_patience;
  int64_t first_turn;
  double subset_bias;
  bool uses_heuristics;
  int64_t most_bytes;
  int many_arcs;
  bool keeps_ties;
};

template <class W>
class Worker {
 public:
  Worker(const Instance<W>& kernel, Team<W>& team, Schedule schedule, uint64_t seed, const Stop& stop)
      : kernel_(kernel),
        team_(team),
        bundles_(kernel.arc_count()),
        upper_(team.upper()),
        schedule_(schedule),
        random_{seed},
        meter_{stop, team.ended} {}

  // Reduces the input to the kernel that all workers then read, and finds a first tree.
  void prepare(Instance<W>& kernel) {
    kernel.compact(meter_);
    if (meter_.is_stopped()) return;
    bool has_tree = !kernel.is_rooted() || drop_unreachable(kernel);
    if (!has_tree) team_.lower_to(0);  // so that it claims no bound
    if (has_tree && kernel.arc_count() >= schedule_.many_arcs && kernel.size() > 0) glance();
    if (!has_tree || !simplify(kernel)) return conclude();
    turn_ = schedule_.first_turn + kernel.arc_count();
    if (!schedule_.uses_heuristics) return;
    best_ = plain_tree();
    offer(kernel, best_);
    guide_by(kernel, best_);
  }

  // Of a worker that has only prepared.
  Worker colleague(int number) const {
    Worker other = *this;
    other.number_ = number;
    other.random_.state = mix(random_.state + number);
    other.owes_root_ = false;
    return other;
  }

  // Pauses the whole team after so much work below the root.
  void run(int64_t work) {
    if (std::exchange(owes_root_, false) && !meter_.is_stopped()) evaluate_root();
    int64_t end = meter_.work + work;
    while (!meter_.is_stopped() && !team_.is_paused) {
      if (root_ && are_subsets_due(*root_, turn_)) {
        solve_by_subsets(*root_);
        conclude();
      } else if (!open_.empty() || take_donation()) {
        take_turn(end);
      } else if (schedule_.uses_heuristics) {
        find_better_trees(1);
      } else if (!meter_.is_stopped()) {
        std::this_thread::sleep_for(kNap);
      }
      if (meter_.work >= end) team_.is_paused = true;
    }
  }

  // In place of `run`: bounds and reduces the root, and does not branch. Nothing if that ends the proof.
  std::optional<Instance<W>> reduced_root() {
    Node<W> root{kernel_};
    if (!meter_.is_stopped() && evaluate(root, schedule_.root_patience, true)) return std::move(root.graph);
    conclude();
    return {};
  }

  const Bundles& bundles() const { return bundles_; }

  double open_share() const {
    double share = 0;
    for (const auto& node : open_) share += node.share;
    return share;
  }

 private:
  static constexpr int kShrinkDivisor = 16;  // reductions are repeated while they take this part of the arcs
  static constexpr int kRounds = 4, kBridgeRounds = 2;  // of `improved`
  static constexpr int kEarlyPasses = 6;    // over the arcs, before an ascent first tells its bound
  static constexpr int kGlanceDivisor = 4;  // the very first bound looks at this part of the arcs
  static constexpr int kProofTurns = 3;     // for each one that looks for trees
  static constexpr int kOverrun = 4;  // a large graph's first turns at trees may take so many times their due
  static constexpr int kRestarts = 2, kCoolings = 2;  // whose trees are recombined
  static constexpr int kLeastCooling = 100;           // work for each arc
  static constexpr double kMostNoise = 0.5;           // as a share of an arc's cost

  static constexpr std::chrono::microseconds kNap{200};  // of a worker that waits for a node

  using Stack = vector<Node<W>>;

  void evaluate_root() {
    Node<W> root{kernel_};
    if (!evaluate(root, schedule_.root_patience, true)) return;
    if (SubsetProgram<W>(root.graph).bytes() < schedule_.most_bytes) root_ = root.graph;
    push(open_, std::move(root));
  }

  bool take_donation() {
    if (meter_.is_stopped()) return false;
    auto donation = team_.take(number_);
    if (!donation) return false;
    bundles_ = std::move(donation->bundles);
    push(open_, std::move(donation->node));
    return true;
  }

  void take_turn(int64_t latest_end) {
    int64_t start = meter_.work;
    if (schedule_.uses_heuristics) find_better_trees(turn_);
    int64_t end =
        std::min(latest_end, meter_.work + kProofTurns * std::max(turn_, (meter_.work - start) / kOverrun));
    do {
      if (bytes_of(open_) > schedule_.most_bytes) team_.ended.flag = true;
      if (meter_.is_stopped()) return;
      branch(open_, true);
      if (open_.size() > 1 && team_.wants_donation()) donate_oldest();
    } while (!open_.empty() && meter_.work < end && !team_.is_paused);
    if (!open_.empty()) turn_ += turn_ / 4;
    W least = upper_;
    for (const auto& node : open_) least = std::min(least, node.bound);
    report(least);
  }

  // It has the largest subtree.
  void donate_oldest() {
    team_.donate({std::move(open_.front()), bundles_});
    open_.erase(open_.begin());
  }

  static int64_t bytes_of(const Stack& open) {
    int64_t bytes = 0;
    for (const auto& node : open) bytes += node.graph.bytes();
    return bytes;
  }

  bool are_subsets_due(const Instance<W>& graph, int64_t next_work) const {
    SubsetProgram<W> subsets(graph);
    return schedule_.subset_bias > 0 && subsets.bytes() < schedule_.most_bytes &&
           subsets.work() <= schedule_.subset_bias * (meter_.work + next_work);
  }

  void solve_by_subsets(const Instance<W>& graph) {
    offer(graph, SubsetProgram<W>(graph).solve(upper_, meter_));
  }

  void push(Stack& open, Node<W> node) {
    node.bundle_mark = bundles_.mark();
    open.push_back(std::move(node));
  }

  // Replaces the last node by its children. The one with the lower bound comes last, and so is next.
  void branch(Stack& open, bool may_donate) {
    Node<W> with = std::move(open.back());
    open.pop_back();
    if (with.bound >= upper_) return;
    bundles_.forget_since(with.bundle_mark);
    int patience = std::exchange(with.patience, 0);
    int v = patience > 0 ? kNone : branching_vertex(with.graph);
    if (v == kNone) {
      if (evaluate(with, std::max(patience, 1), false)) push(open, std::move(with));
      return;
    }
    with.share /= 2;
    Node<W> without = with;
    Flags is_dead(with.graph.size());
    is_dead[v] = 1;
    without.graph.compact(is_dead);
    with.graph.vertices[v].is_required = true;
    if (!with.graph.is_rooted()) {
      with.graph.root = v;
      with.graph.compact();
    }
    bool is_new_root = !without.graph.is_rooted();
    patience = is_new_root ? schedule_.root_patience : 1;
    if (may_donate && open.empty() &&
        team_.wants_donation()) {  // where one child always closes, no node is spare
      with.patience = patience;
      team_.donate({std::move(with), bundles_});
      if (evaluate(without, 1, false)) push(open, std::move(without));
      return;
    }
    bool keeps_with = evaluate(with, patience, false);
    bool keeps_without = evaluate(without, 1, false);
    bool is_with_first = with.bound <= without.bound || is_new_root;
    if (keeps_with && !is_with_first) push(open, std::move(with));
    if (keeps_without) push(open, std::move(without));
    if (keeps_with && is_with_first) push(open, std::move(with));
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
  bool evaluate(Node<W>& node, int patience, bool is_whole) {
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
      upper_ = team_.upper();
      node.bound = std::max(node.bound, dual.bound());
      if (is_whole) report(node.bound);
      if (node.bound >= upper_ || meter_.is_stopped()) break;
      Tree<W> tree = tree_from(graph, dual, patience > 1 ? kRounds : 0);
      if (node.bound >= upper_ || meter_.is_stopped()) break;
      if (tree.value <= guide_value) {
        guide_value = tree.value;
        guide_by(graph, tree);
      }
      if (!rule_out(graph, dual, upper_ + schedule_.keeps_ties, meter_)) break;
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
      DegreeTests<W> tests(graph, bundles_, schedule_.keeps_ties && !graph.is_rooted());
      if (!tests.run(meter_) || meter_.is_stopped()) return false;
      if (!graph.is_rooted()) {
        const Vertex<W>& alone = tests.best_alone;
        if (alone.name != kNone) offer(total - alone.prize, alone.name, {alone.bundle});
        continue;
      }
      drop_needless_arcs(graph);
      if (meter_.is_stopped() || !drop_unreachable(graph) || meter_.is_stopped()) return false;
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
    if (!schedule_.uses_heuristics || tree.value <= dual.bound() || meter_.is_stopped()) return tree;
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
    return grown(
        kernel_, start, {}, [&](int arc) { return double(kernel_.arcs[arc].cost); }, meter_);
  }

  // An ascent may take many passes over a large graph. Meanwhile the caller gets its bound, and better trees.
  void bridge(const DualAscent<W>& dual) {
    report(dual.bound());
    if (schedule_.uses_heuristics && best_.value == upper_)
      best_ = polished(kernel_, std::move(best_), kBridgeRounds);
  }

  // Grows trees under noisy costs and anneals the best, and then searches the subgraph on their vertices.
  void find_better_trees(int64_t work) {
    for (int64_t end = meter_.work + work; meter_.work < end && !meter_.is_stopped();) {
      int64_t start = meter_.work;
      Flags is_unused(kernel_.size(), 1);
      auto use = [&](const Tree<W>& tree) {
        if (tree.top != kNone)
          for (int v : key_vertices(kernel_, tree, 0)) is_unused[v] = 0;
        if (tree.value <= best_.value) best_ = tree;
      };
      if (best_.value > team_.upper()) use(regrown_incumbent());
      for (int count = 0; count < kRestarts && !meter_.is_stopped(); ++count)
        use(polished(kernel_, noisy_tree(), kRounds));
      for (int count = 0; count < kCoolings && !best_.arcs.empty() && !meter_.is_stopped(); ++count) {
        int64_t cooling = std::max(work / kCoolings, kLeastCooling * int64_t(kernel_.arc_count()));
        Tree<W> tree = pruned(kernel_, Annealing<W>(kernel_, best_, random_, meter_).run(cooling).arcs);
        offer(kernel_, tree);
        use(tree);
      }
      Flags incumbent = team_.incumbent().has_vertex;
      for (int v = 0; v < kernel_.size(); ++v)
        if (incumbent[kernel_.vertices[v].name]) is_unused[v] = 0;
      if (meter_.is_stopped()) return;
      size_t mark = bundles_.mark();
      Stack open;
      if (Node<W> part{kernel_}; part.graph.compact(is_unused) && evaluate(part, 2, false))
        push(open, std::move(part));
      int64_t last = 2 * meter_.work - start;
      while (!open.empty() && meter_.work < last && bytes_of(open) <= schedule_.most_bytes / 8 &&
             !meter_.is_stopped())
        branch(open, false);
      bundles_.forget_since(mark);
      ++meter_.work;
    }
  }

  // The best tree may come from a node or from another worker. This is much the same tree in the kernel.
  Tree<W> regrown_incumbent() {
    Incumbent incumbent = team_.incumbent();
    auto length = [&](int number) {
      const Arc<W>& arc = kernel_.arcs[number];
      return incumbent.has_arc[bundles_.first_arc_of(arc.bundle)] ? 0 : double(arc.cost);
    };
    vector<int> keys;
    int start = kernel_.root;
    for (int v = 0; v < kernel_.size(); ++v) {
      const Vertex<W>& vertex = kernel_.vertices[v];
      if (vertex.is_terminal() && incumbent.has_vertex[vertex.name]) keys.push_back(v);
      if (!kernel_.is_rooted() && vertex.name == incumbent.top) start = v;
    }
    if (start == kNone && keys.empty()) return {};
    return grown(kernel_, start == kNone ? keys[0] : start, keys, length, meter_);
  }

  Tree<W> noisy_tree() {
    uint64_t salt = random_.next();
    double noise = kMostNoise * (1 + random_.below(4)) / 4;
    auto length = [&](int arc) {  // by vertex, so that ties fall the same way around it
      double share = (mix(salt + kernel_.arcs[arc].head) >> 11) * 0x1p-53;
      return double(kernel_.arcs[arc].cost) * (1 + noise * share);
    };
    Flags incumbent = team_.incumbent().has_vertex;
    vector<int> keys;
    for (int v = 0; v < kernel_.size(); ++v)
      if (kernel_.vertices[v].is_terminal() && incumbent[kernel_.vertices[v].name]) keys.push_back(v);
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
    team_.offer(value, top, bundles_.arcs_of(std::move(bundles)));
  }

  // After a stop, a stage may have been cut short, so nothing more is claimed.
  void report(W bound) {
    if (!meter_.is_stopped()) team_.report(number_, bound);
  }

  void conclude() {
    if (!meter_.is_stopped()) team_.conclude();
  }

  const Instance<W>& kernel_;
  Team<W>& team_;
  int number_ = 0;
  Bundles bundles_;
  W upper_;  // only trees below this are of use; the team may know a lower one
  Schedule schedule_;
  Random random_;
  Meter meter_;
  Tree<W> best_;  // of those in the kernel
  Stack open_;
  bool owes_root_ = true;
  std::optional<Instance<W>> root_;  // as it was reduced, if the subset program has room for it
  int64_t turn_ = 0;
};

}  // namespace arborescence
