#include "arrays.hpp"
#include "lagrangian.hpp"
#include "local_search.hpp"

namespace {

Covering covering_of(nb::handle family, int element_count) {
  RowsView rows = rows_of(family);
  Covering cover{{{rows.starts, rows.starts + rows.n + 1}, {rows.items, rows.items + rows.entries()}},
                 {},
                 weights_of<int64_t>(family.attr("costs").attr("values")),
                 vector<int>(rows.n)};
  std::iota(cover.names.begin(), cover.names.end(), 0);
  cover.index_holders(element_count);
  return cover;
}

vector<double> prices_of(const Array<const double>& prices) {
  return {prices.data(), prices.data() + prices.size()};
}

}  // namespace

void bind_set_cover(nb::module_& module) {
  static const Record kCoverPrices(module, "CoverPrices", "bound prices reduced");
  module.def(
      "cover_prices",
      [](nb::handle family, Array<const double> prices, int64_t upper, int64_t scale, int steps,
         const Stop& stop) {
        Covering cover = covering_of(family, prices.size());
        Lagrangian dual =
            unlocked([&] { return Lagrangian(cover, prices_of(prices), upper, scale, steps, stop); });
        return kCoverPrices(dual.bound, to_numpy(std::move(dual.prices)), to_numpy(std::move(dual.reduced)));
      },
      "family"_a, "prices"_a, "upper"_a, "scale"_a, "steps"_a, "stop"_a, "CoverPrices");

  module.def(
      "cover_locally",
      [](nb::handle family, int elements, int64_t floor, int64_t work, uint64_t seed, const Stop& stop) {
        Covering cover = covering_of(family, elements);
        return to_numpy(unlocked([&] { return weighted_search(cover, floor, work, seed, stop); }));
      },
      "family"_a, "elements"_a, "floor"_a, "work"_a, "seed"_a, "stop"_a);

  static const Record kBranching(module, "Branching", "cover is_done");
  module.def(
      "cover_by_branching",
      [](nb::handle family, Array<const double> prices, int64_t upper, int64_t scale, double work,
         const Stop& stop) {
        Covering cover = covering_of(family, prices.size());
        CoverBranching branching(upper, scale, work, stop);
        bool is_done = unlocked([&] { return branching.search(cover, prices_of(prices)); });
        return kBranching(to_numpy(std::move(branching.best)), is_done && !stop.requested());
      },
      "family"_a, "prices"_a, "upper"_a, "scale"_a, "work"_a, "stop"_a, "Branching");
}
