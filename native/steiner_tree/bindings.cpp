#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "heuristic.hpp"
#include "reducer.hpp"
#include "subset_search.hpp"

namespace steiner {
namespace {

constexpr int kMostWords = 4;

// Calls `work` with the instance, and a weight of its type.
template <class Work>
nb::object with_instance(nb::handle given, Work work) {
  return with_weights(given.attr("lengths"), [&](auto lengths) {
    using W = typename decltype(lengths)::value_type;
    Instance<W> graph(copy_of(nb::cast<Array<const int>>(given.attr("ends"), false)), std::move(lengths),
                      flags_of(nb::cast<Array<const bool>>(given.attr("is_terminal"), false)));
    return nb::object(work(graph, W()));
  });
}

// Trees from random starts, under lengths with more and more noise. The best comes first.
template <class W>
vector<vector<int>> random_trees(const Instance<W>& graph, int tries, uint64_t seed, const Stop& stop) {
  Heuristic<W> heuristic(graph, stop);
  Random random{seed};
  vector<typename Heuristic<W>::Tree> trees;
  for (int i = 0; i < tries; ++i) {
    uint64_t salt = random.next();
    auto cost = [&](int arc) {
      return double(graph.lengths[arc >> 1]) * (1 + (i % 4) * (mix(salt + arc / 2) >> 54) / 8192.0);
    };
    auto tree = heuristic.grow(graph.terminals[random.below(graph.terminals.size())], cost);
    if (!tree.edges.empty())
      trees.push_back(heuristic.improved(std::move(tree), 60 * int64_t(graph.edge_count())));
  }
  std::stable_sort(trees.begin(), trees.end(), [](auto& a, auto& b) { return a.length < b.length; });
  vector<vector<int>> edges;
  for (auto& tree : trees) edges.push_back(std::move(tree.edges));
  return edges;
}

template <int Words, class W>
Ending search(const Instance<W>& graph, const DualAscent<W>& dual, W upper, int64_t work, int64_t bytes,
              vector<int>& tree, const Stop& stop) {
  SubsetSearch<W, Words> subsets(graph, dual, upper, stop);
  Ending ending = subsets.run(work, bytes);
  tree = std::move(subsets.tree);
  return ending;
}

}  // namespace
}  // namespace steiner

void bind_steiner_tree(nb::module_& module) {
  using namespace steiner;
  module.attr("MOST_TERMINALS") = 64 * kMostWords;

  static const Record kSteinerKernel(module, "SteinerKernel",
                                     "ends lengths is_terminal origins fixed joins fixed_length");
  module.def(
      "steiner_reduce",
      [](nb::handle given, Array<const bool> thin, bool thoroughly, const Stop& stop) {
        return with_instance(given, [&](auto& graph, auto zero) {
          Reducer<decltype(zero)> reducer(std::move(graph), stop);
          unlocked([&] { reducer.run(flags_of(thin), thoroughly); });
          auto& left = reducer.graph;
          return kSteinerKernel(to_numpy(left.ends), to_numpy(left.lengths), to_mask(left.is_terminal),
                                to_numpy(reducer.origins), to_numpy(reducer.fixed), to_numpy(reducer.joins),
                                to_python(reducer.fixed_length));
        });
      },
      "given"_a, "thin"_a, "thoroughly"_a, "stop"_a, "SteinerKernel");

  module.def(
      "steiner_trees",
      [](nb::handle given, int tries, uint64_t seed, const Stop& stop) {
        return with_instance(given, [&](auto& graph, auto) {
          nb::list trees;
          for (auto& edges : unlocked([&] { return random_trees(graph, tries, seed, stop); }))
            trees.append(to_numpy(edges));
          return trees;
        });
      },
      "given"_a, "tries"_a, "seed"_a, "stop"_a, "list[Array]");

  static const Record kAscent(module, "Ascent", "bound tree is_tight is_dead is_thin");
  // The bound; a tree along the arcs of no reduced cost; those arcs' edges; and what `rule_out` marks.
  module.def(
      "steiner_ascent",
      [](nb::handle given, int root, nb::handle limit, uint64_t seed, const Stop& stop) {
        return with_instance(given, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          W upper = weight_of<W>(limit), bound = 0;
          Flags tight(graph.edge_count()), dead(graph.edge_count()), thin(graph.size());
          vector<int> edges;
          unlocked([&] {
            DualAscent<W> dual(graph, root, seed, DualAscent<W>::kNothing, stop);
            if ((bound = dual.bound) >= upper) return;
            auto is_tight = [&](int arc) {
              return dual.reduced[arc] == 0 && dual.from_root[graph.ends[arc]][0].distance == 0;
            };
            Heuristic<W> heuristic(graph, stop);
            auto tree = heuristic.grow(
                root, [&](int arc) { return is_tight(arc) ? double(graph.lengths[arc >> 1]) : 1e300; });
            if (!tree.edges.empty())
              edges = heuristic.improved(std::move(tree), 30 * int64_t(graph.edge_count())).edges;
            for (int e = 0; e < graph.edge_count(); ++e) tight[e] = is_tight(2 * e) || is_tight(2 * e + 1);
            dual.rule_out(upper, dead, thin, stop);
          });
          return kAscent(to_python(bound), to_numpy(edges), to_mask(tight), to_mask(dead), to_mask(thin));
        });
      },
      "given"_a, "root"_a, "limit"_a, "seed"_a, "stop"_a, "Ascent");

  static const Record kSubsetResult(module, "SubsetResult", "ending tree");
  module.def(
      "steiner_subsets",
      [](nb::handle given, int root, nb::handle limit, uint64_t seed, int64_t work, int64_t bytes,
         const Stop& stop) {
        return with_instance(given, [&](auto& graph, auto zero) {
          using W = decltype(zero);
          W upper = weight_of<W>(limit);
          vector<int> tree;
          Ending ending = unlocked([&] {
            DualAscent<W> dual(graph, root, seed, DualAscent<W>::kShares, stop);
            if (dual.bound >= upper) return Ending::kComplete;
            auto run = graph.terminals.size() <= 64 ? search<1, W> : search<kMostWords, W>;
            return run(graph, dual, upper, work, bytes, tree, stop);
          });
          return kSubsetResult(int(ending), to_numpy(tree));
        });
      },
      "given"_a, "root"_a, "limit"_a, "seed"_a, "work"_a, "bytes"_a, "stop"_a, "SubsetResult");

  module.def(
      "steiner_cuts",
      [](nb::handle given, int root, uint64_t seed, const Stop& stop) {
        return with_instance(given, [&](auto& graph, auto zero) {
          using Dual = DualAscent<decltype(zero)>;
          return to_numpy(unlocked([&] { return Dual(graph, root, seed, Dual::kCuts, stop).cuts; }));
        });
      },
      "given"_a, "root"_a, "seed"_a, "stop"_a, "Rows");
}
