// Pajor, Uchoa and Werneck's multistart (2018): perturbed restarts, each crossed with a pool of good trees.
#pragma once

#include "local_search.hpp"

namespace steiner {

template <class W>
class Multistart {
 public:
  Multistart(const Instance<W>& graph, uint64_t seed, const Stop& stop)
      : graph_(graph),
        perturbed_(graph.ends, vector<int64_t>(graph.edge_count()), graph.is_terminal),
        stop_(stop),
        random_{seed} {
    double total = 1;
    for (W length : graph.lengths) total += double(length);
    scale_ = kPerturbedTotal / total;
  }

  // In a full pool, a tree replaces the closest of those that are no shorter, which keeps the pool varied.
  void add(Tree<W> tree) {
    if (!tree.exists()) return;
    std::sort(tree.edges.begin(), tree.edges.end());
    Tree<W>* closest = nullptr;
    size_t least = SIZE_MAX;
    for (Tree<W>& other : pool) {
      size_t difference = difference_of(tree, other);
      if (difference == 0) return;
      if (other.length < tree.length || difference >= least) continue;
      closest = &other;
      least = difference;
    }
    if (pool.size() < kPoolSize)
      pool.push_back(std::move(tree));
    else if (closest)
      *closest = std::move(tree);
  }

  void restart() {
    Tree<W> tree = perturbed_tree();
    for (int failures = 0; failures < kMostFailures && tree.exists() && !pool.empty();) {
      Tree<W> child = crossed(tree, pool[random_.below(pool.size())]);
      if (child.length < tree.length)
        tree = std::move(child);
      else
        ++failures;
    }
    add(std::move(tree));
  }

  vector<Tree<W>> pool;

 private:
  static constexpr size_t kPoolSize = 10;
  static constexpr int kMostFailures = 2, kPasses = 4, kDampedPasses = 3;
  static constexpr double kPerturbedTotal = 1e15;
  static constexpr double kInOne = 100, kInNeither = 1000;  // beside 1 for an edge in both parents

  static size_t difference_of(const Tree<W>& one, const Tree<W>& other) {
    vector<int> edges;
    std::set_symmetric_difference(one.edges.begin(), one.edges.end(), other.edges.begin(), other.edges.end(),
                                  std::back_inserter(edges));
    return edges.size();
  }

  double uniform() { return (random_.next() >> 11) * 0x1p-53; }
  int any_terminal() { return graph_.terminals[random_.below(graph_.terminals.size())]; }

  // Noise on the vertices steers a tree through other regions, and noise on the edges breaks ties.
  vector<double> noise(double most) {
    double on_vertices = random_.below(2);
    vector<double> at_vertex(graph_.size()), at_edge(graph_.edge_count());
    for (double& value : at_vertex) value = uniform();
    for (int e = 0; e < graph_.edge_count(); ++e) {
      double of_ends = (at_vertex[graph_.tail(2 * e)] + at_vertex[graph_.head(2 * e)]) / 2;
      at_edge[e] = most * (on_vertices ? of_ends : uniform());
    }
    return at_edge;
  }

  void perturb(const vector<double>& shares, double damping) {
    for (int e = 0; e < graph_.edge_count(); ++e)
      perturbed_.lengths[e] = scale_ * double(graph_.lengths[e]) * (1 + damping * shares[e]);
  }

  // The noise is halved after each pass of local search.
  Tree<W> perturbed_tree() {
    vector<double> shares = noise(0.1 + 0.9 * uniform());
    Tree<int64_t> tree;
    for (int pass = 0; pass < kDampedPasses; ++pass) {
      perturb(shares, 1.0 / (1 << pass));
      auto cost = [&](int arc) { return double(perturbed_.length(arc)); };
      tree =
          pass == 0 ? grown_tree(perturbed_, any_terminal(), cost, stop_) : measured(perturbed_, tree.edges);
      if (!tree.exists()) return {};
      tree = improved(perturbed_, std::move(tree), 1, random_, stop_);
    }
    return improved(graph_, measured(graph_, tree.edges), kPasses, random_, stop_);
  }

  Tree<W> crossed(const Tree<W>& one, const Tree<W>& other) {
    vector<double> factors(graph_.edge_count(), kInNeither);
    for (const Tree<W>* parent : {&one, &other})
      for (int e : parent->edges) factors[e] = factors[e] == kInNeither ? kInOne * (1 + 4 * uniform()) : 1;
    auto cost = [&](int arc) { return double(graph_.length(arc)) * factors[arc >> 1]; };
    return improved(graph_, grown_tree(graph_, any_terminal(), cost, stop_), kPasses, random_, stop_);
  }

  const Instance<W>& graph_;
  Instance<int64_t> perturbed_;
  const Stop& stop_;
  Random random_;
  double scale_;
};

}  // namespace steiner
