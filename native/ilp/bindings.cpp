#include "arrays.hpp"
#include "block_reduction.hpp"
#include "group_paths.hpp"
#include "knapsack.hpp"
#include "reduced_cost_search.hpp"
#include "subset_sums.hpp"

namespace {

using Longs = Array<const int64_t>;

template <class T>
vector<T> vector_of(const Array<const T>& array) {
  return {array.data(), array.data() + array.size()};
}

// Python's own integers need the interpreter lock, and 64-bit ones do not.
template <class Number, class Work>
auto unlocked_for(Work work) {
  if constexpr (std::is_same_v<Number, int64_t>) return unlocked(work);
  return work();
}

template <class Number>
Number number_of(nb::handle number) {
  return nb::cast<Number>(number);
}

template <class Number>
void bind_knapsack(nb::module_& module, const char* name) {
  using States = KnapsackStates<Number>;
  using Item = typename States::Item;
  static constexpr auto item_of = [](nb::handle pair) {
    return Item{number_of<Number>(pair[0]), number_of<Number>(pair[1])};
  };
  nb::class_<States>(module, name)
      .def(
          "__init__",
          [](States* states, nb::int_ capacity, bool must_fill) {
            new (states) States(number_of<Number>(capacity), must_fill, number_of<Number>(nb::int_(0)));
          },
          "capacity"_a, "must_fill"_a)
      .def(
          "extend",
          [](States& states, nb::tuple change, nb::tuple next_added, nb::tuple next_removed,
             nb::int_ to_beat) {
            Item items[] = {item_of(change), item_of(next_added), item_of(next_removed)};
            Number profit = number_of<Number>(to_beat);
            return unlocked_for<Number>([&] { return states.extend(items[0], items[1], items[2], profit); });
          },
          "change"_a, "next_added"_a, "next_removed"_a, "to_beat"_a)
      .def(
          "pair_with",
          [](States& states, nb::list changes, nb::int_ to_beat) {
            vector<Item> items;
            for (nb::handle change : changes) items.push_back(item_of(change));
            return states.pair_with(items, number_of<Number>(to_beat));
          },
          "changes"_a, "to_beat"_a)
      .def("best_steps", [](const States& states) { return to_numpy(states.best_steps()); })
      .def_prop_ro("size", &States::size)
      .def_prop_ro("bytes", &States::bytes);
}

void bind_group_paths(nb::module_& module) {
  nb::class_<GroupPaths>(module, "GroupPaths")
      .def(
          "__init__",
          [](GroupPaths* paths, Array<const uint64_t> moduli, Array<const uint64_t> elements, Longs costs,
             Longs sizes, uint64_t target, int64_t ceiling) {
            vector<GroupPaths::Generator> generators;
            for (size_t i = 0; i < elements.size(); ++i)
              generators.push_back({elements.data()[i], {costs.data()[i], sizes.data()[i]}});
            new (paths) GroupPaths(Residues(vector_of(moduli)), std::move(generators), target, ceiling);
          },
          "moduli"_a, "elements"_a, "costs"_a, "sizes"_a, "target"_a, "ceiling"_a)
      .def("run", &GroupPaths::run, "work"_a, "stop"_a, nb::call_guard<Released>())
      .def("counts", [](const GroupPaths& paths) { return to_numpy(paths.counts()); })
      .def_prop_ro("bound", &GroupPaths::bound)
      .def_prop_ro("label_count", &GroupPaths::label_count)
      .def_prop_ro("has_path", &GroupPaths::has_path)
      .def_prop_ro("bytes", &GroupPaths::bytes);
}

void bind_subset_sums(nb::module_& module) {
  nb::class_<SubsetSums>(module, "SubsetSums")
      .def(
          "__init__",
          [](SubsetSums* sums, Array<const uint64_t> numbers, uint64_t target, uint64_t modulus) {
            new (sums) SubsetSums(vector_of(numbers), target, modulus);
          },
          "numbers"_a, "target"_a, "modulus"_a)
      .def(
          "run",
          [](SubsetSums& sums, int64_t work, const Stop& stop) {
            return to_numpy(unlocked([&] { return sums.run(work, stop); }));
          },
          "work"_a, "stop"_a)
      .def_prop_ro("is_done", &SubsetSums::is_done)
      .def_ro("has_overflowed", &SubsetSums::has_overflowed);
}

void bind_lattices(nb::module_& module) {
  nb::class_<BallPoints>(module, "BallPoints")
      .def(
          "__init__",
          [](BallPoints* points, Longs triangle, Longs shift, Longs limits) {
            new (points) BallPoints(triangle.data(), shift.data(), vector_of(limits));
          },
          "triangle"_a, "shift"_a, "limits"_a)
      .def(
          "run",
          [](BallPoints& points, int64_t work, size_t most_points) {
            vector<int64_t> found;
            unlocked([&] {
              points.run(work, [&](const vector<int64_t>& steps, int64_t) {
                found.insert(found.end(), steps.begin(), steps.end());
                return found.size() < most_points * steps.size();
              });
            });
            return to_numpy(std::move(found));
          },
          "work"_a, "most_points"_a)
      .def_prop_ro("is_done", &BallPoints::is_done)
      .def_ro("has_overflowed", &BallPoints::has_overflowed);

  // Changes the basis in place, and gives the work that it took.
  module.def(
      "reduce_by_blocks",
      [](Array<int64_t> basis, int block_size, int most_tours, uint64_t shuffle_seed, const Stop& stop) {
        Released released;
        const size_t width = basis.shape(1);
        vector<vector<int64_t>> vectors;
        for (size_t i = 0; i < basis.shape(0); ++i)
          vectors.emplace_back(basis.data() + i * width, basis.data() + (i + 1) * width);
        BlockReduction reduction(std::move(vectors));
        if (shuffle_seed != 0) reduction.shuffle(shuffle_seed);
        reduction.reduce(block_size, most_tours, stop);
        for (size_t i = 0; i < basis.shape(0); ++i)
          std::copy_n(reduction.basis[i].data(), width, basis.data() + i * width);
        return reduction.work;
      },
      "basis"_a.noconvert(), "block_size"_a, "most_tours"_a, "shuffle_seed"_a, "stop"_a);
}

void bind_reduced_cost_search(nb::module_& module) {
  // For each column and then each row: 0 if it is basic, -1 if it is at its lower bound and 1 at its upper.
  using Doubles = Array<const double>;
  module.def(
      "guess_basis",
      [](Doubles columns, Doubles cost, Doubles lower, Doubles upper) {
        return to_numpy(unlocked([&] {
          DenseSimplex simplex(vector_of(columns), vector_of(cost), vector_of(lower), vector_of(upper));
          int64_t pivots = 0;
          simplex.solve(HUGE_VAL, pivots);
          vector<int8_t> sides(lower.size());
          for (const auto& variable : simplex.nonbasic)
            sides[variable.name] = variable.value > variable.lower ? 1 : -1;
          return sides;
        }));
      },
      "columns"_a, "cost"_a, "lower"_a, "upper"_a);

  using Search = ReducedCostSearch;
  nb::class_<Search>(module, "ReducedCostSearch")
      .def(
          "__init__",
          [](Search* search, Longs columns, Longs cost, Longs lower, Longs upper, bool counts_items) {
            new (search) Search({vector_of(columns), vector_of(cost), vector_of(lower), vector_of(upper)},
                                counts_items);
          },
          "columns"_a, "cost"_a, "lower"_a, "upper"_a, "counts_items"_a)
      .def("run", &Search::run, "cutoff"_a, "work"_a, "stop"_a, nb::call_guard<Released>())
      .def("take_best", [](Search& search) { return to_numpy(std::exchange(search.best, {})); })
      .def_prop_ro("work", &Search::work)
      .def_prop_ro("is_out_of_memory", &Search::is_out_of_memory);
}

}  // namespace

void bind_ilp(nb::module_& module) {
  bind_knapsack<int64_t>(module, "KnapsackStates");
  bind_knapsack<nb::object>(module, "LongKnapsackStates");
  bind_group_paths(module);
  bind_subset_sums(module);
  bind_lattices(module);
  bind_reduced_cost_search(module);
}
