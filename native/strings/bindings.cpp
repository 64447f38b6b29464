#include "arrays.hpp"
#include "branching.hpp"
#include "greedy.hpp"

namespace {

// From rows of the first five members of an arc.
vector<BlockBranching::Arc> arcs_of(const Array<const int>& rows) {
  vector<BlockBranching::Arc> arcs;
  for (const int* row = rows.data(); arcs.size() < rows.size() / 5; row += 5)
    arcs.push_back({row[0], row[1], row[2], row[3], row[4], int(arcs.size()), 0});
  return arcs;
}

}  // namespace

void bind_strings(nb::module_& module) {
  module.def("longest_first",
             [](Array<const int> suffixes, Array<const int> common, int x_length, const Stop& stop) {
               return to_numpy(
                   unlocked([&] { return longest_first(span_of(suffixes), common.data(), x_length, stop); }));
             });

  // The bound, the prices, and each arc's usage.
  module.def("price_blocks", [](Array<const int> rows, int places, int kinds, int most, int steps,
                                const Stop& stop) {
    auto arcs = arcs_of(rows);
    vector<double> prices(kinds), usage;
    double bound =
        unlocked([&] { return BlockBranching(places, kinds, most, stop).ascend(arcs, prices, steps, 1); });
    for (auto& arc : arcs) usage.push_back(arc.usage);
    return nb::make_tuple(bound, to_numpy(std::move(prices)), to_numpy(std::move(usage)));
  });

  module.def("branch_on_blocks", [](Array<const int> rows, int places, Array<const double> prices, int most,
                                    const Stop& stop) {
    BlockBranching branching(places, prices.size(), most, stop);
    unlocked([&] { branching.search(arcs_of(rows), {prices.data(), prices.data() + prices.size()}); });
    return to_numpy(std::move(branching.found));
  });
}
