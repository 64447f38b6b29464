#include <nanobind/stl/unique_ptr.h>

#include "adjacency.hpp"
#include "arrays.hpp"
#include "branch_and_reduce.hpp"
#include "cover_search.hpp"
#include "heuristics.hpp"
#include "local_search.hpp"
#include "reducer.hpp"
#include "relaxation.hpp"
#include "team.hpp"

namespace {

// Lists of neighbours without loops or repeats, and for each vertex a weight that is not negative.
template <class W>
struct WeightedGraph {
  RowsView rows;
  vector<W> weights;

  WeightedGraph(nb::handle adjacency, nb::handle numbers)
      : rows(rows_of(adjacency)), weights(weights_of<W>(numbers)) {
    Released released;
    require_weights(weights, rows.n);
    require_simple_graph(rows);
    require(rows.entries() <= UINT32_MAX, "the edges can be numbered in 32 bits");
  }
};

template <class W>
void bind_reducer(nb::module_& module) {
  using R = Reducer<W>;
  static const Record kKernel(module, "Kernel", "rows weights origins");
  // Assumes a `WeightedGraph`. `lift` assumes a flag for each vertex of the kernel.
  nb::class_<R>(module, "Reducer")
      .def(
          "__init__",
          [](R* self, nb::handle adjacency, nb::handle weights, bool keep_sparse, size_t spare_bytes) {
            WeightedGraph<W> graph(adjacency, weights);
            unlocked([&] { new (self) R(graph.rows, graph.weights, keep_sparse, spare_bytes); });
          },
          "adjacency"_a, "weights"_a, "keep_sparse"_a, "spare_bytes"_a)
      .def("reduce", &R::reduce, "most_work"_a, "stop"_a, nb::call_guard<Released>())
      .def("unfold_and_reduce", &R::unfold_and_reduce, "growth"_a, "work"_a, "stop"_a,
           nb::call_guard<Released>())
      .def_prop_ro(
          "offset", [](const R& self) { return to_python(self.offset); }, "int")
      .def(
          "kernel",
          [](R& self) {
            auto [rows, weights, origins] = unlocked([&] { return self.kernel(); });
            return kKernel(to_numpy(std::move(rows)), to_numpy(std::move(weights)),
                           to_numpy(std::move(origins)));
          },
          "narrow.Kernel")
      .def(
          "lift",
          [](const R& self, Array<const bool> chosen) {
            return to_mask(unlocked([&] { return self.lift(flags_of(chosen)); }));
          },
          "chosen"_a);
}

constexpr int kMostBits = 1024;

// The search whose bit sets are just wide enough.
template <template <class, int> class Kind, class W, class... Arguments>
std::unique_ptr<Search<W>> sized(int bits, const Arguments&... arguments) {
  require(bits <= kMostBits, "the vertices to branch on fit a bit set");
  if (bits <= 64) return std::make_unique<Kind<W, 1>>(arguments...);
  if (bits <= 128) return std::make_unique<Kind<W, 2>>(arguments...);
  if (bits <= 256) return std::make_unique<Kind<W, 4>>(arguments...);
  if (bits <= 512) return std::make_unique<Kind<W, 8>>(arguments...);
  return std::make_unique<Kind<W, kMostBits / 64>>(arguments...);
}

template <class W>
std::unique_ptr<Search<W>> shared_among(int threads, std::unique_ptr<Search<W>> search) {
  require(threads >= 1, "there is a thread");
  if (threads == 1) return search;
  return std::make_unique<Team<W>>(std::move(search), threads);
}

// Solves each component of at most 64 vertices. As in the relaxation, 0 is outside the cover, 2 inside
// and 1 undecided.
template <class W>
Flags settle_small_components(RowsView graph, const vector<W>& weights, const Stop& stop) {
  Flags doubled(graph.n, 1);
  vector<int> index(graph.n);
  Rows parts = components(graph);
  for (int p = 0; p < parts.size(); ++p) {
    if (parts[p].size() > 64) continue;
    Rows part;
    vector<W> part_weights;
    for (int v : parts[p]) {
      index[v] = part_weights.size();
      part_weights.push_back(weights[v]);
    }
    for (int v : parts[p]) {
      for (int u : graph[v]) part.items.push_back(index[u]);
      part.end_row();
    }
    BranchAndReduce<W, 1> search(part.view(), part_weights);
    if (!search.run(0, INT32_MAX, stop)) break;
    for (int v : parts[p]) doubled[v] = !search.best.empty() && search.best[index[v]] ? 0 : 2;
  }
  return doubled;
}

template <class W>
void bind_searches(nb::module_& module) {
  using S = Search<W>;
  static const Record kProbes(module, "Probes", "is_possible conflicts bound");
  // `run` and `probe` assume that the known weight is one that a set could have.
  nb::class_<S>(module, "Search")
      .def(
          "run",
          [](S& self, nb::handle known, int64_t work, const Stop& stop) {
            W weight = weight_of<W>(known);
            require_weights(&weight, 1);
            return unlocked([&] { return self.run(weight, work, stop); });
          },
          "known"_a, "work"_a, "stop"_a)
      .def(
          "probe",
          [](S& self, nb::handle known, bool may_dive, int64_t work, const Stop& stop) {
            W weight = weight_of<W>(known);
            require_weights(&weight, 1);
            Probes<W> probes = unlocked([&] { return self.probe(weight, may_dive, work, stop); });
            return kProbes(to_mask(std::move(probes.is_possible)), to_numpy(std::move(probes.conflicts)),
                           to_python(probes.bound));
          },
          "known"_a, "may_dive"_a, "work"_a, "stop"_a, "narrow.Probes")
      .def_prop_ro(
          "bound", [](const S& self) { return to_python(self.bound); }, "int")
      .def_ro("out_of_memory", &S::out_of_memory)
      .def_prop_ro(
          "record", [](const S& self) { return to_python(self.record()); }, "int")
      .def("best", [](const S& self) { return to_mask(self.best); });

  // Assumes a `WeightedGraph` of at most `kMostBits` vertices.
  module.def(
      "branch_and_reduce",
      [](nb::handle adjacency, nb::handle weights, int threads) {
        WeightedGraph<W> graph(adjacency, weights);
        return shared_among(threads, sized<BranchAndReduce, W>(graph.rows.n, graph.rows, graph.weights));
      },
      "adjacency"_a, "weights"_a, "threads"_a);

  // Assumes a `WeightedGraph` with a vertex, and a flag for each.
  module.def(
      "local_search",
      [](nb::handle adjacency, nb::handle weights, Array<const bool> start, uint64_t seed) {
        WeightedGraph<W> graph(adjacency, weights);
        require(graph.rows.n > 0, "the graph has a vertex");
        require_size(start.size(), graph.rows.n);
        Released released;
        return std::unique_ptr<S>(new LocalSearch<W>(graph.rows, graph.weights, flags_of(start), seed));
      },
      "adjacency"_a, "weights"_a, "start"_a, "seed"_a);

  // Assumes weights as in a `WeightedGraph`, and a cover of at most `kMostBits` distinct vertices that holds
  // every ban. The search checks the edges as it reads them, which spares a pass over a large graph.
  module.def(
      "cover_search",
      [](nb::handle adjacency, nb::handle weights, Array<const int> cover, nb::handle bans, size_t most_bytes,
         int threads) {
        RowsView graph = rows_of(adjacency);
        vector<W> values = weights_of<W>(weights);
        RowsView banned = rows_of(bans);
        Span vertices = span_of(cover);
        return unlocked([&] {
          require_weights(values, graph.n);
          require_items(banned, graph.n);
          require_distinct_indices(vertices, graph.n);
          return shared_among(threads, sized<CoverSearch, W>(vertices.size(), graph, values, vertices, banned,
                                                             most_bytes / std::max(threads, 1)));
        });
      },
      "adjacency"_a, "weights"_a, "cover"_a, "bans"_a, "most_bytes"_a, "threads"_a);
}

template <class W>
void bind_kernels(nb::module_ module) {
  bind_reducer<W>(module);
  bind_searches<W>(module);

  // Assumes a `WeightedGraph`.
  module.def(
      "relax",
      [](nb::handle adjacency, nb::handle weights, const Stop& stop) {
        WeightedGraph<W> graph(adjacency, weights);
        return to_numpy(unlocked([&] { return Relaxation<W>(graph.rows, graph.weights).solve(stop); }));
      },
      "adjacency"_a, "weights"_a, "stop"_a);

  // Assumes a `WeightedGraph`.
  module.def(
      "settle_small_components",
      [](nb::handle adjacency, nb::handle weights, const Stop& stop) {
        WeightedGraph<W> graph(adjacency, weights);
        return to_numpy(unlocked([&] { return settle_small_components(graph.rows, graph.weights, stop); }));
      },
      "adjacency"_a, "weights"_a, "stop"_a);

  // Assumes weights as in a `WeightedGraph`, and that the edges which it packs are in range and no loops.
  module.def(
      "pack_edges",
      [](nb::handle adjacency, nb::handle weights) {
        RowsView graph = rows_of(adjacency);
        vector<W> values = weights_of<W>(weights);
        return to_numpy(unlocked([&] {
          require_weights(values, graph.n);
          return pack_edges(graph, std::move(values));
        }));
      },
      "adjacency"_a, "weights"_a);
}

}  // namespace

void bind_vertex_cover(nb::module_& module) {
  // These two assume that all vertices are in range. What they find is checked before it is believed.
  module.def(
      "greedy_independent_set",
      [](nb::handle adjacency, Array<const int> order) {
        RowsView graph = rows_of(adjacency);
        return to_mask(unlocked([&] {
          require_indices(span_of(order), graph.n);
          return greedy_independent_set(graph, span_of(order));
        }));
      },
      "adjacency"_a, "order"_a);
  module.def(
      "joined_cover",
      [](nb::handle adjacency, Array<const bool> in_cover, Array<const int> order, const Stop& stop) {
        RowsView graph = rows_of(adjacency);
        return to_mask(unlocked([&] {
          require_items(graph, graph.n);
          require_indices(span_of(order), graph.n);
          require_size(in_cover.size(), graph.n);
          return joined_cover(graph, flags_of(in_cover), span_of(order), stop);
        }));
      },
      "adjacency"_a, "in_cover"_a, "order"_a, "stop"_a);
  module.attr("MOST_BITS") = kMostBits;
  bind_kernels<int64_t>(module.def_submodule("narrow"));
  bind_kernels<Wide>(module.def_submodule("wide"));
}
