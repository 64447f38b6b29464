#include "annealing.hpp"
#include "arrays.hpp"
#include "branching.hpp"
#include "greedy.hpp"

namespace {

// From rows of the first five members of an arc.
vector<BlockArc> arcs_of(const Array<const int>& rows) {
  vector<BlockArc> arcs;
  for (const int* row = rows.data(); arcs.size() < rows.size() / 5; row += 5)
    arcs.push_back({row[0], row[1], row[2], row[3], row[4], int(arcs.size()), 0});
  return arcs;
}

}  // namespace

void bind_strings(nb::module_& module) {
  module.def(
      "longest_first",
      [](Array<const int> suffixes, Array<const int> common, int x_length, const Stop& stop) {
        return to_numpy(
            unlocked([&] { return longest_first(span_of(suffixes), common.data(), x_length, stop); }));
      },
      "suffixes"_a, "common"_a, "x_length"_a, "stop"_a);

  static const Record kBlockPrices(module, "BlockPrices", "bound prices usage");
  // The bound, the prices, and each arc's usage.
  module.def(
      "price_blocks",
      [](Array<const int> rows, int middle, int places, int kinds, int most, int steps, const Stop& stop) {
        auto arcs = arcs_of(rows);
        vector<float> prices(kinds), usage;
        double bound = unlocked(
            [&] { return BlockPricing(middle, places, kinds, most, stop).ascend(arcs, prices, steps, 0); });
        for (auto& arc : arcs) usage.push_back(arc.usage);
        return kBlockPrices(bound, to_numpy(std::move(prices)), to_numpy(std::move(usage)));
      },
      "rows"_a, "middle"_a, "places"_a, "kinds"_a, "most"_a, "steps"_a, "stop"_a, "BlockPrices");

  // The arcs of the best path that it saw.
  module.def(
      "anneal_blocks",
      [](Array<const int> rows, int middle, int places, Array<const float> given, double most_work,
         int enough, uint64_t seed, const Stop& stop) {
        return to_numpy(unlocked([&] {
          auto arcs = arcs_of(rows);
          vector<float> prices(given.data(), given.data() + given.size());
          BlockPricing pricing(middle, places, prices.size(), places, stop);
          pricing.ascend(arcs, prices, 1, 0);
          BlockAnnealing annealing(std::move(arcs), middle, places, std::move(prices), seed);
          annealing.cool(pricing.best_path, most_work, enough, stop);
          return std::move(annealing.best_path);
        }));
      },
      "rows"_a, "middle"_a, "places"_a, "given"_a, "most_work"_a, "enough"_a, "seed"_a, "stop"_a);

  static const Record kBlockSearch(module, "BlockSearch", "fewest path work");
  // The fewest blocks that it saw a partition into, the arcs of that path, and the work that it took.
  module.def(
      "branch_on_blocks",
      [](Array<const int> rows, int middle, Array<double> records, Array<const float> prices, int most,
         const Stop& stop) {
        BlockBranching branching(middle, records.size() / 4, prices.size(), most, records.data(), stop);
        unlocked([&] { branching.search(arcs_of(rows), {prices.data(), prices.data() + prices.size()}); });
        BlockPricing& pricing = branching.pricing;
        return kBlockSearch(pricing.fewest, to_numpy(std::move(pricing.best_path)), pricing.work);
      },
      "rows"_a, "middle"_a, "records"_a, "prices"_a, "most"_a, "stop"_a, "BlockSearch");
}
