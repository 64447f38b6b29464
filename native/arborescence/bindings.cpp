#include "arrays.hpp"
#include "search.hpp"

namespace arborescence {
namespace {

template <class W>
Instance<W> instance_of(nb::handle given, const vector<W>& costs) {
  auto ends = nb::cast<Array<const int>>(given.attr("arcs"), false);
  auto is_required = nb::cast<Array<const bool>>(given.attr("is_required"), false);
  vector<W> prizes = weights_of<W>(given.attr("prizes"));
  Instance<W> graph;
  for (int v = 0; v < prizes.size(); ++v) graph.vertices.push_back({prizes[v], v, is_required.data()[v]});
  graph.arcs.reserve(costs.size());
  for (int arc = 0; arc < costs.size(); ++arc)
    graph.arcs.push_back({ends.data()[2 * arc], ends.data()[2 * arc + 1], costs[arc], arc});
  if (!given.attr("root").is_none()) graph.root = nb::cast<int>(given.attr("root"));
  return graph;
}

Effort effort_of(nb::handle given) {
  return {nb::cast<int>(given.attr("root_patience")),  nb::cast<int64_t>(given.attr("first_turn")),
          nb::cast<double>(given.attr("subset_bias")), nb::cast<bool>(given.attr("uses_heuristics")),
          nb::cast<int64_t>(given.attr("most_bytes")), nb::cast<int>(given.attr("many_arcs"))};
}

}  // namespace
}  // namespace arborescence

void bind_arborescence(nb::module_& module) {
  using namespace arborescence;
  module.def(
      "best_arborescence",
      [](nb::handle given, nb::handle upper, nb::handle effort, uint64_t seed, nb::handle on_tree,
         nb::handle on_bound, const Stop& stop) {
        return with_weights(given.attr("costs"), [&](const auto& costs) {
          using W = typename std::decay_t<decltype(costs)>::value_type;
          auto pass_tree = [&](int top, vector<int> arcs) {
            nb::gil_scoped_acquire acquired;
            on_tree(top, to_numpy(std::move(arcs)));
          };
          auto pass_bound = [&](W bound) {
            nb::gil_scoped_acquire acquired;
            on_bound(to_python(bound));
          };
          Search<W> search(instance_of(given, costs), weight_of<W>(upper), effort_of(effort), seed, pass_tree,
                           pass_bound, stop);
          return nb::cast(unlocked([&] { return search.run(); }));
        });
      },
      "given"_a, "upper"_a, "effort"_a, "seed"_a, "on_tree"_a, "on_bound"_a, "stop"_a, "bool");
}
