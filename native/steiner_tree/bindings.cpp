// Every entry point takes a `Kernel` of `problems/steiner_tree/reduce.py`. `with_instance` says what all of
// them assume, and each says what else it does.
#include <nanobind/stl/vector.h>

#include "annealing.hpp"
#include "arrays.hpp"
#include "blocks.hpp"
#include "centroid_search.hpp"
#include "distances.hpp"
#include "reducer.hpp"
#include "sides.hpp"
#include "subset_search.hpp"

namespace steiner {
namespace {

constexpr int kMostWords = 4;

template <class T>
Array<const T> array_at(nb::handle owner, const char* name) {
  return nb::cast<Array<const T>>(owner.attr(name), false);
}

Span all_of(const vector<int>& items) { return {items.data(), items.data() + items.size()}; }

// Calls `work` with the instance, and a weight of its type.
//
// Assumes edges between the vertices, no loop, two terminals or more, and lengths that are not negative and
// whose total fits their type. The graph may have parallel edges, lengths of 0 and several components.
template <class Work>
nb::object with_instance(nb::handle given, int threads, Work work) {
  require(threads > 0, "there is a thread");
  return with_weights(given.attr("lengths"), [&](auto lengths) {
    using W = typename decltype(lengths)::value_type;
    vector<int> ends = copy_of(array_at<int>(given, "ends"));
    Flags is_terminal = flags_of(array_at<bool>(given, "is_terminal"));
    auto graph = unlocked([&] {
      require_loopless_edges(all_of(ends), is_terminal.size());
      require_weights(lengths, ends.size() / 2);
      return Instance<W>(std::move(ends), std::move(lengths), is_terminal);
    });
    require(graph.terminals.size() >= 2, "there are two terminals");
    return nb::object(work(graph, W()));
  });
}

template <class W>
W length_of(nb::handle given) {
  W length = weight_of<W>(given);
  require(0 <= length && length <= kMostTotal<W>, "an upper bound is no more than a total can be");
  return length;
}

template <class W>
int root_of(nb::handle owner, const Instance<W>& graph) {
  int root = nb::cast<int>(owner.attr("root"));
  require_index(root, graph.size());
  require(graph.is_terminal[root], "the root is a terminal");
  return root;
}

// Assumes a root that is a terminal, and a guide among the edges.
template <class W>
AscentPlan plan_of(nb::handle plan, const Instance<W>& graph) {
  vector<int> guide = copy_of(array_at<int>(plan, "guide"));
  require_indices(all_of(guide), graph.edge_count());
  return {root_of(plan, graph), nb::cast<uint64_t>(plan.attr("seed")), std::move(guide),
          nb::cast<int64_t>(plan.attr("widest_cut"))};
}

// Assumes a root that is a terminal, reduced costs from 0 to the lengths, and a flag for each edge and
// vertex.
template <class W>
Evidence<W> evidence_of(nb::handle given, const Instance<W>& graph) {
  Evidence<W> evidence{root_of(given, graph), weights_of<W>(given.attr("reduced_costs")),
                       length_of<W>(given.attr("gap")), flags_of(array_at<bool>(given, "is_dead")),
                       flags_of(array_at<bool>(given, "is_thin"))};
  require_size(evidence.reduced_costs.size(), graph.ends.size());
  require_size(evidence.is_dead.size(), graph.edge_count());
  require_size(evidence.is_thin.size(), graph.size());
  for (size_t arc = 0; arc < graph.ends.size(); ++arc) {
    W cost = evidence.reduced_costs[arc];
    require(0 <= cost && cost <= graph.length(arc), "a reduced cost is between 0 and the length");
  }
  return evidence;
}

// Assumes a spanning tree of the terminals, by their places, with the shortest span first.
template <class W>
vector<TerminalPath<W>> spans_of(nb::handle voronoi, const Instance<W>& graph) {
  vector<int> ends = copy_of(array_at<int>(voronoi, "span_ends"));
  vector<W> lengths = weights_of<W>(voronoi.attr("span_lengths"));
  require_edges(all_of(ends), graph.terminals.size());
  require_size(ends.size() / 2, graph.terminals.size() - 1);
  require_weights(lengths, ends.size() / 2);
  require(std::is_sorted(lengths.begin(), lengths.end()), "the shortest span comes first");
  UnionFind parts(graph.terminals.size());
  vector<TerminalPath<W>> spans;
  for (size_t i = 0; i < lengths.size(); ++i) {
    require(parts.join(ends[2 * i], ends[2 * i + 1]), "a tree has no cycle");
    spans.push_back({ends[2 * i], ends[2 * i + 1], lengths[i]});
  }
  return spans;
}

template <class W>
nb::object edges_or_none(Tree<W> tree) {
  return tree.exists() ? to_numpy(std::move(tree.edges)) : nb::none();
}

template <int Words, class W>
Ending search(const Instance<W>& graph, const DualAscent<W>& dual, W upper, int64_t work, int64_t bytes,
              int threads, vector<int>& tree, const Stop& stop) {
  SubsetSearch<W, Words> subsets(graph, dual, upper, stop);
  Ending ending = subsets.run(work, bytes, threads);
  tree = std::move(subsets.tree);
  return ending;
}

void bind_reductions(nb::module_& module) {
  nb::enum_<Rule>(module, "SteinerRule", nb::is_arithmetic())
      .value("LONG_EDGES", kLongEdges)
      .value("NEEDLESS_BRANCHES", kNeedlessBranches)
      .value("SHORT_EDGES", kShortEdges);

  static const Record kKernel(module, "SteinerKernel", "ends lengths is_terminal sources fixed_length");
  [[maybe_unused]] static const auto kernel_of = [](auto& reducer) {
    auto& left = reducer.graph;
    return kKernel(to_numpy(left.ends), to_numpy(left.lengths), to_mask(left.is_terminal),
                   to_numpy(reducer.sources()), to_python(reducer.fixed_length));
  };
  module.def(
      "steiner_reduce",
      [](nb::handle given, int rules, int threads, const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto zero) {
          Reducer<decltype(zero)> reducer(std::move(graph), threads, stop);
          unlocked([&] { reducer.run(rules); });
          return kernel_of(reducer);
        });
      },
      "given"_a, "rules"_a, "threads"_a, "stop"_a, "SteinerKernel");

  // Assumes what `evidence_of` does, and balls whose size is a power of 2.
  module.def(
      "steiner_extend",
      [](nb::handle given, nb::handle evidence, nb::handle limits, uint64_t seed, int rules, int threads,
         const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          Evidence<W> known = evidence_of(evidence, graph);
          ExtensionLimits most{nb::cast<int>(limits.attr("depth")), nb::cast<int>(limits.attr("pieces")),
                               nb::cast<int>(limits.attr("ball_size"))};
          require(most.ball_size > 0 && most.ball_size <= 1024 && __builtin_popcount(most.ball_size) == 1,
                  "a ball's size is a small power of 2");
          Reducer<W> reducer(std::move(graph), threads, stop);
          unlocked([&] {
            reducer.apply(extend(reducer.graph, std::move(known), most, seed, threads, stop));
            reducer.run(rules);
          });
          return kernel_of(reducer);
        });
      },
      "given"_a, "evidence"_a, "limits"_a, "seed"_a, "rules"_a, "threads"_a, "stop"_a, "SteinerKernel");

  static const Record kBlocks(module, "SteinerBlocks", "labels is_terminal");
  module.def(
      "steiner_blocks",
      [](nb::handle given) {
        return with_instance(given, 1, [&](auto& graph, auto) {
          Blocks blocks = unlocked([&] { return blocks_of(graph); });
          return kBlocks(to_numpy(blocks.labels), to_mask(blocks.is_terminal));
        });
      },
      "given"_a, "SteinerBlocks");

  static const Record kSides(module, "SteinerSides", "edges gates");
  module.def(
      "steiner_sides",
      [](nb::handle given, int most_edges, uint64_t seed, int threads, const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto) {
          Sides sides = unlocked([&] { return sides_of(graph, most_edges, seed, threads, stop); });
          return kSides(to_numpy(std::move(sides.edges)), to_numpy(std::move(sides.gates)));
        });
      },
      "given"_a, "most_edges"_a, "seed"_a, "threads"_a, "stop"_a, "SteinerSides");
}

void bind_heuristics(nb::module_& module) {
  static const Record kVoronoiTree(module, "VoronoiTree",
                                   "tree span_ends span_lengths settled widest_frontier");
  module.def(
      "steiner_voronoi_tree",
      [](nb::handle given, const Stop& stop) {
        return with_instance(given, 1, [&](auto& graph, auto zero) {
          auto found = unlocked([&] { return voronoi_tree(graph, stop); });
          vector<int> ends;
          vector<decltype(zero)> lengths;
          for (auto span : found.spans) {
            ends.insert(ends.end(), {span.one, span.other});
            lengths.push_back(span.length);
          }
          return kVoronoiTree(edges_or_none(found.tree), to_numpy(ends), to_numpy(lengths), found.settled,
                              found.widest_frontier);
        });
      },
      "given"_a, "stop"_a, "VoronoiTree");

  // Grows a tree under the lengths times the factors, and improves it under the lengths alone.
  // Assumes a factor for each edge, and none negative.
  module.def(
      "steiner_grown_tree",
      [](nb::handle given, Array<const double> factors, int passes, uint64_t seed, const Stop& stop) {
        return with_instance(given, 1, [&](auto& graph, auto) {
          require_size(factors.size(), graph.edge_count());
          for (size_t e = 0; e < factors.size(); ++e)
            require(factors.data()[e] >= 0, "no factor is negative");
          return edges_or_none(unlocked([&] {
            Random random{seed};
            auto cost = [&](int arc) { return double(graph.length(arc)) * factors.data()[arc >> 1]; };
            int start = graph.terminals[random.below(graph.terminals.size())];
            return improved(graph, grown_tree(graph, start, cost, stop), passes, random, stop);
          }));
        });
      },
      "given"_a, "factors"_a, "passes"_a, "seed"_a, "stop"_a, "Array | None");

  module.def(
      "steiner_annealed_tree",
      [](nb::handle given, int64_t work, uint64_t seed, const Stop& stop) {
        return with_instance(given, 1, [&](auto& graph, auto zero) {
          return edges_or_none(unlocked([&] {
            Random random{seed};
            int start = graph.terminals[random.below(graph.terminals.size())];
            auto tree = grown_tree(
                graph, start, [&](int arc) { return double(graph.length(arc)); }, stop);
            tree = improved(graph, std::move(tree), 1, random, stop);
            // Pruning leaves a lightest spanning tree of the vertices that stay.
            return tree.exists() ? Annealing<decltype(zero)>(graph, tree, random).run(work, stop) : tree;
          }));
        });
      },
      "given"_a, "work"_a, "seed"_a, "stop"_a, "Array | None");
}

void bind_bounds(nb::module_& module) {
  // The bounds on trees with an edge, and on those that branch at a vertex, are capped at `upper`. The tree
  // follows the arcs of no reduced cost, and has had `passes` of local search. With none, there is no tree.
  // Assumes what `plan_of` does.
  static const Record kAscent(module, "Ascent", "bound tree reduced_costs edge_bounds branch_bounds");
  module.def(
      "steiner_ascent",
      [](nb::handle given, nb::handle given_plan, nb::handle limit, int passes, int threads,
         const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          AscentPlan plan = plan_of(given_plan, graph);
          W upper = length_of<W>(limit);
          W bound = 0;
          vector<W> reduced, edge_bounds(graph.edge_count(), upper), branch_bounds(graph.size(), upper);
          Tree<W> tree;
          unlocked([&] {
            DualAscent<W> dual(graph, plan, DualAscent<W>::kNothing, stop);
            reduced = std::move(dual.reduced);
            bound = std::min(dual.bound, upper);
            if (bound == upper || stop.requested()) return;
            Random random{plan.seed};
            auto cost = [&](int arc) { return reduced[arc] == 0 ? double(graph.length(arc)) : kBarred; };
            if (passes > 0)
              tree = improved(graph, grown_tree(graph, plan.root, cost, stop), passes, random, stop);
            // One more than the tree's own length, so that its edges can be told from those that are capped.
            ReducedCosts<W> costs(graph, plan.root, reduced, std::min(upper, tree.length + 1) - bound,
                                  threads, stop);
            for (int e = 0; e < graph.edge_count(); ++e) edge_bounds[e] = bound + costs.with_edge(e);
            for (int v = 0; v < graph.size(); ++v) branch_bounds[v] = bound + costs.with_branch_at(v);
          });
          return kAscent(to_python(bound), edges_or_none(tree), to_numpy(std::move(reduced)),
                         to_numpy(std::move(edge_bounds)), to_numpy(std::move(branch_bounds)));
        });
      },
      "given"_a, "plan"_a, "upper"_a, "passes"_a, "threads"_a, "stop"_a, "Ascent");

  module.def(
      "steiner_distances",
      [](nb::handle given, nb::handle limit, const Stop& stop) {
        return with_instance(given, 1, [&](auto& graph, auto zero) {
          auto cap = length_of<decltype(zero)>(limit);
          return to_numpy(unlocked([&] { return terminal_distances(graph, cap, stop); }));
        });
      },
      "given"_a, "cap"_a, "stop"_a, "Array");

  // The cuts that an ascent raises. Assumes what `plan_of` does.
  module.def(
      "steiner_cuts",
      [](nb::handle given, nb::handle given_plan, const Stop& stop) {
        return with_instance(given, 1, [&](auto& graph, auto zero) {
          using Dual = DualAscent<decltype(zero)>;
          AscentPlan plan = plan_of(given_plan, graph);
          return to_numpy(unlocked([&] { return Dual(graph, plan, Dual::kCuts, stop).cuts; }));
        });
      },
      "given"_a, "plan"_a, "stop"_a, "Rows");
}

void bind_subset_search(nb::module_& module) {
  module.attr("MOST_TERMINALS") = 64 * kMostWords;
  nb::enum_<Ending>(module, "SubsetEnding")
      .value("COMPLETE", Ending::kComplete)
      .value("OUT_OF_WORK", Ending::kOutOfWork)
      .value("OUT_OF_MEMORY", Ending::kOutOfMemory);

  static const Record kSubsetResult(module, "SubsetResult", "ending tree");
  // Assumes what `plan_of` does, and at most MOST_TERMINALS.
  module.def(
      "steiner_subsets",
      [](nb::handle given, nb::handle given_plan, nb::handle limit, int64_t work, int64_t bytes, int threads,
         const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          AscentPlan plan = plan_of(given_plan, graph);
          W upper = length_of<W>(limit);
          require(graph.terminals.size() <= 64 * kMostWords, "a set of terminals fits its bits");
          vector<int> tree;
          Ending ending = unlocked([&] {
            DualAscent<W> dual(graph, plan, DualAscent<W>::kShares, stop);
            if (dual.bound >= upper) return Ending::kComplete;
            auto run = graph.terminals.size() <= 64 ? search<1, W> : search<kMostWords, W>;
            return run(graph, dual, upper, work, bytes, threads, tree, stop);
          });
          return kSubsetResult(ending, tree.empty() ? nb::none() : to_numpy(tree));
        });
      },
      "given"_a, "plan"_a, "upper"_a, "work"_a, "bytes"_a, "threads"_a, "stop"_a, "SubsetResult");

  // Assumes what `spans_of` does, and at most 16 terminals.
  module.def(
      "steiner_centroids",
      [](nb::handle given, nb::handle voronoi, nb::handle limit, int64_t work, int64_t bytes, int threads,
         const Stop& stop) {
        return with_instance(given, threads, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          require(graph.terminals.size() <= CentroidSearch<W>::kMostTerminals,
                  "a set of terminals fits its bits");
          CentroidSearch<W> centroids(graph, spans_of(voronoi, graph), length_of<W>(limit), stop);
          Ending ending = unlocked([&] { return centroids.run(work, bytes, threads); });
          return kSubsetResult(ending, centroids.tree.empty() ? nb::none() : to_numpy(centroids.tree));
        });
      },
      "given"_a, "voronoi"_a, "upper"_a, "work"_a, "bytes"_a, "threads"_a, "stop"_a, "SubsetResult");
}

}  // namespace
}  // namespace steiner

void bind_steiner_tree(nb::module_& module) {
  steiner::bind_reductions(module);
  steiner::bind_heuristics(module);
  steiner::bind_bounds(module);
  steiner::bind_subset_search(module);
}
