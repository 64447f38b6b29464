#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "adjacency.hpp"
#include "arrays.hpp"
#include "forest.hpp"
#include "longest_path/elimination.hpp"
#include "shortest_paths.hpp"
#include "tokenizer.hpp"

void bind_vertex_cover(nb::module_& module);
void bind_steiner_tree(nb::module_& module);
void bind_cuts(nb::module_& module);
void bind_strings(nb::module_& module);
void bind_set_cover(nb::module_& module);
void bind_ilp(nb::module_& module);

NB_MODULE(_native, module) {
  nb::set_leak_warnings(false);  // a traceback that is alive at exit holds kernels; that is no leak

  nb::class_<Stop>(module, "Stop")
      .def(nb::init<>())
      .def("request", [](Stop& stop) { stop.flag = true; })
      .def_prop_ro("requested", &Stop::requested);

  module.def("tokenize", [](nb::bytes text, size_t offset, char delimiter, std::string comments,
                            Array<int> fields, Array<int> starts, const Stop& stop) {
    Tokenizer t(delimiter, comments, fields.data(), starts.data());
    const char *first = text.c_str() + offset, *last = text.c_str() + text.size();
    unlocked([&] { t.scan(first, last, stop); });
    return nb::make_tuple(t.field_count, t.row_count, t.word_list.words, to_numpy(t.blank_before),
                          to_numpy(t.skipped_before), t.bad_quote);
  });

  module.def("fill_adjacency",
             [](Array<const int> edges, Array<int64_t> starts, Array<int> items, const Stop& stop) {
               Released released;
               return fill_adjacency(starts.size() - 1, edges.data(), edges.size() / 2, starts.data(),
                                     items.data(), stop);
             });

  module.def("components", [](nb::handle adjacency) {
    RowsView graph = rows_of(adjacency);
    return to_numpy(unlocked([&] { return components(graph); }));
  });

  module.def("induced", [](nb::handle adjacency, Array<const int> kept) {
    RowsView graph = rows_of(adjacency);
    return to_numpy(unlocked([&] { return induced(graph, span_of(kept)); }));
  });

  module.def("depth_first", [](nb::handle adjacency) {
    RowsView graph = rows_of(adjacency);
    Forest forest = unlocked([&] { return depth_first(graph); });
    return nb::make_tuple(to_numpy(std::move(forest.vertices)), to_numpy(std::move(forest.parents)),
                          to_numpy(std::move(forest.ends)));
  });

  module.def("both_directions", [](int size, Array<const int> ends) {
    auto [arcs, edges] = unlocked([&] { return both_directions(size, ends.data(), ends.size() / 2); });
    return nb::make_tuple(to_numpy(std::move(arcs)), to_numpy(std::move(edges)));
  });

  module.def("shortest_paths", [](nb::handle arcs, nb::handle lengths, Array<const int> sources, int target,
                                  const Stop& stop) {
    Network network{rows_of(arcs), nb::cast<Array<const int>>(arcs.attr("edges"), false).data()};
    return with_weights(lengths, [&](const auto& exact) {
      auto paths = unlocked([&] { return shortest_paths(network, exact, span_of(sources), target, stop); });
      return nb::make_tuple(to_numpy(std::move(paths.distances)), to_numpy(std::move(paths.last_edges)),
                            to_numpy(std::move(paths.origins)));
    });
  });

  module.def("eliminate", [](Array<const int> order, Array<const int> rows, nb::handle gains, int required,
                             int64_t work, const Stop& stop) {
    return with_weights(gains, [&](const auto& exact) {
      using Program = Elimination<typename std::decay_t<decltype(exact)>::value_type>;
      vector<typename Program::Piece> pieces;
      for (const int* row = rows.data(); pieces.size() < exact.size(); row += 4)
        pieces.push_back({row[0], row[1], row[2], row[3]});
      return to_numpy(unlocked(
          [&] { return Program(order.size(), stop).run(span_of(order), pieces, exact, required, work); }));
    });
  });

  bind_vertex_cover(module);
  bind_set_cover(module);
  bind_steiner_tree(module);
  bind_cuts(module);
  bind_strings(module);
  bind_ilp(module);
}
