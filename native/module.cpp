#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "adjacency.hpp"
#include "arrays.hpp"
#include "forest.hpp"
#include "shortest_paths.hpp"
#include "tokenizer.hpp"
#include "transitions.hpp"

void bind_vertex_cover(nb::module_& module);
void bind_steiner_tree(nb::module_& module);
void bind_cuts(nb::module_& module);
void bind_arborescence(nb::module_& module);
void bind_longest_path(nb::module_& module);
void bind_strings(nb::module_& module);
void bind_set_cover(nb::module_& module);
void bind_ilp(nb::module_& module);
void bind_witness(nb::module_& module);

NB_MODULE(_native, module) {
  nb::set_leak_warnings(false);  // a traceback that is alive at exit holds kernels; that is no leak

  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const BrokenAssumption& broken) {
      nb::object error = nb::module_::import_("compactilp.support.errors").attr("CompactILPError");
      PyErr_Format(error.ptr(), "a kernel's input breaks the assumption that %s, which is a bug",
                   broken.what());
    }
  });

  static const Record kRows(module, "Rows", "starts items");
  rows_record = &kRows;

  nb::class_<Stop>(module, "Stop")
      .def(nb::init<>())
      .def("request", [](Stop& stop) { stop.flag = true; })
      .def_prop_ro("requested", &Stop::requested);

  static const Record kTokens(module, "Tokens",
                              "field_count row_count words blank_before skipped_before has_bad_quote");
  module.def(
      "tokenize",
      [](nb::bytes text, size_t offset, char delimiter, std::string comments, bool has_negatives,
         Array<int> fields, Array<int> starts, const Stop& stop) {
        require(offset <= text.size(), "the offset is within the text");
        require(offset == text.size() || text.c_str()[text.size() - 1] == '\n',
                "the text ends its last line");
        size_t room = text.size() / (delimiter == ' ' ? 2 : 1) + 2;
        require(fields.size() >= room && starts.size() >= room, "there is room for every field and row");
        Tokenizer t(delimiter, comments, fields.data(), starts.data());
        t.has_negatives = has_negatives;
        const char *first = text.c_str() + offset, *last = text.c_str() + text.size();
        unlocked([&] { t.scan(first, last, stop); });
        return kTokens(t.field_count, t.row_count, t.word_list.words, to_numpy(t.blank_before),
                       to_numpy(t.skipped_before), t.bad_quote);
      },
      "text"_a, "offset"_a, "delimiter"_a, "comments"_a, "has_negatives"_a, "fields"_a, "starts"_a, "stop"_a,
      "Tokens");

  static const Record kTransitions(module, "Transitions", "states fields end");
  // For the list that starts at `offset`. Its `end` is -1 unless all its transitions are plain.
  module.def(
      "scan_transitions",
      [](nb::bytes text, size_t offset, const Stop& stop) {
        require(offset <= text.size(), "the offset is within the text");
        const char* first = text.c_str();
        TransitionScanner scanner(first + offset);
        const char* end = unlocked([&] { return scanner.scan(stop); });
        return kTransitions(scanner.states.words, to_numpy(std::move(scanner.fields)),
                            end ? end - first : -1);
      },
      "text"_a, "offset"_a, "stop"_a, "Transitions");

  module.def(
      "fill_adjacency",
      [](Array<const int> edges, Array<int64_t> starts, Array<int> items, const Stop& stop) {
        require(starts.size() > 0, "there is room for the rows' starts");
        require(items.size() >= edges.size(), "there is room for both ends of every edge");
        require_edges(span_of(edges), starts.size() - 1);
        Released released;
        return fill_adjacency(starts.size() - 1, edges.data(), edges.size() / 2, starts.data(), items.data(),
                              stop);
      },
      "edges"_a, "starts"_a, "items"_a, "stop"_a);

  module.def(
      "components",
      [](nb::handle adjacency) {
        RowsView graph = rows_of(adjacency);
        require_items(graph, graph.n);
        return to_numpy(unlocked([&] { return components(graph); }));
      },
      "adjacency"_a, "Rows");

  module.def(
      "component_labels",
      [](int size, Array<const int> edges) {
        require_edges(span_of(edges), size);
        return to_numpy(unlocked([&] { return component_labels(size, span_of(edges)); }));
      },
      "size"_a, "edges"_a);

  module.def(
      "induced",
      [](nb::handle adjacency, Array<const int> kept) {
        RowsView graph = rows_of(adjacency);
        require_distinct_indices(span_of(kept), graph.n);
        for (int vertex : span_of(kept)) require_indices(graph[vertex], graph.n);
        return to_numpy(unlocked([&] { return induced(graph, span_of(kept)); }));
      },
      "adjacency"_a, "kept"_a, "Rows");

  static const Record kForest(module, "Forest", "vertices parents ends");
  module.def(
      "depth_first",
      [](nb::handle adjacency) {
        RowsView graph = rows_of(adjacency);
        require_items(graph, graph.n);
        Forest forest = unlocked([&] { return depth_first(graph); });
        return kForest(to_numpy(std::move(forest.vertices)), to_numpy(std::move(forest.parents)),
                       to_numpy(std::move(forest.ends)));
      },
      "adjacency"_a, "Forest");

  static const Record kArcs(module, "Arcs", "rows edges");
  module.def(
      "both_directions",
      [](int size, Array<const int> ends) {
        require_edges(span_of(ends), size);
        auto [arcs, edges] = unlocked([&] { return both_directions(size, ends.data(), ends.size() / 2); });
        return kArcs(to_numpy(std::move(arcs)), to_numpy(std::move(edges)));
      },
      "size"_a, "ends"_a, "Arcs");

  static const Record kPaths(module, "Paths", "distances last_edges origins");
  module.def(
      "shortest_paths",
      [](nb::handle arcs, nb::handle lengths, Array<const int> sources, int target, const Stop& stop) {
        RowsView rows = rows_of(arcs);
        auto edges = nb::cast<Array<const int>>(arcs.attr("edges"), false);
        require_items(rows, rows.n);
        require_size(edges.size(), rows.entries());
        require_indices(span_of(sources), rows.n);
        if (target != -1) require_index(target, rows.n);
        Network network{rows, edges.data()};
        return with_weights(lengths, [&](const auto& exact) {
          require_indices(span_of(edges), exact.size());
          require_weights(exact.data(), exact.size());
          auto paths =
              unlocked([&] { return shortest_paths(network, exact, span_of(sources), target, stop); });
          return kPaths(to_numpy(std::move(paths.distances)), to_numpy(std::move(paths.last_edges)),
                        to_numpy(std::move(paths.origins)));
        });
      },
      "arcs"_a, "lengths"_a, "sources"_a, "target"_a, "stop"_a, "Paths");

  bind_vertex_cover(module);
  bind_set_cover(module);
  bind_steiner_tree(module);
  bind_cuts(module);
  bind_arborescence(module);
  bind_longest_path(module);
  bind_strings(module);
  bind_ilp(module);
  bind_witness(module);
}
