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

constexpr int64_t kSafe = int64_t(1) << 62;  // two numbers below this add up within 64 bits

Wide size_of(int64_t number) { return number < 0 ? -Wide(number) : Wide(number); }

void require_below(const int64_t* numbers, size_t count, int64_t limit, const char* assumption) {
  auto is_short = [&](int64_t number) { return size_of(number) < limit; };
  require(std::all_of(numbers, numbers + count, is_short), assumption);
}

template <class Number>
Number number_of(nb::handle number) {
  if constexpr (std::is_same_v<Number, int64_t>) {
    int64_t value = weight_of<int64_t>(number);
    require(size_of(value) < kSafe, "a knapsack's number is below 2^62");
    return value;
  } else {
    return nb::borrow(number);
  }
}

// Assumes that the capacity and the next items' weights are not negative. The 64-bit kind also assumes that
// the capacity and all changes add up to less than 2^62.
template <class Number>
void bind_knapsack(nb::module_& module, const char* name) {
  using States = KnapsackStates<Number>;
  using Item = typename States::Item;
  static constexpr bool kIsShort = std::is_same_v<Number, int64_t>;
  static constexpr auto item_of = [](nb::handle pair) {
    return Item{number_of<Number>(pair[0]), number_of<Number>(pair[1])};
  };
  static constexpr auto require_room = [](const States& states, const Item& change) {
    if constexpr (kIsShort) {
      Wide reach = states.reach + size_of(change.weight) + size_of(change.profit);
      require(reach < kSafe, "a knapsack's sums are below 2^62");
      return reach;
    }
    return Wide(0);
  };
  nb::class_<States>(module, name)
      .def(
          "__init__",
          [](States* states, nb::int_ capacity, bool must_fill) {
            const Number room = number_of<Number>(capacity), zero = number_of<Number>(nb::int_(0));
            require(!(room < zero), "the capacity is not negative");
            new (states) States(room, must_fill, zero);
            if constexpr (kIsShort) states->reach = room;
          },
          "capacity"_a, "must_fill"_a)
      .def(
          "extend",
          [](States& states, nb::tuple change, nb::tuple next_added, nb::tuple next_removed, nb::int_ to_beat,
             const Stop& stop) {
            const Item item = item_of(change), added = item_of(next_added), removed = item_of(next_removed);
            const Number profit = number_of<Number>(to_beat), zero = number_of<Number>(nb::int_(0));
            require(!(added.weight < zero) && !(removed.weight < zero), "no weight is negative");
            states.reach = require_room(states, item);
            if constexpr (kIsShort) {
              Released released;
              return states.extend(item, added, removed, profit, [&] { return !stop.requested(); });
            } else {
              // Python's own integers need the interpreter lock, so other threads get it only at each poll.
              auto goes_on = [&] { return unlocked([&] { return !stop.requested(); }); };
              return states.extend(item, added, removed, profit, goes_on);
            }
          },
          "change"_a, "next_added"_a, "next_removed"_a, "to_beat"_a, "stop"_a)
      .def(
          "pair_with",
          [](States& states, nb::list changes, nb::int_ to_beat) {
            vector<Item> items;
            for (nb::handle change : changes) {
              items.push_back(item_of(change));
              require_room(states, items.back());
            }
            return states.pair_with(items, number_of<Number>(to_beat));
          },
          "changes"_a, "to_beat"_a)
      .def("best_steps", [](const States& states) { return to_numpy(states.best_steps()); })
      .def_prop_ro("size", &States::size)
      .def_prop_ro("bytes", &States::bytes);
}

// Assumes moduli of at least 2 whose fields fit 62 bits, and elements of that group. The generators come by
// rising length, with costs from 0 to 2^56 and sizes from 1 to 2^24.
void bind_group_paths(nb::module_& module) {
  nb::class_<GroupPaths>(module, "GroupPaths")
      .def(
          "__init__",
          [](GroupPaths* paths, Array<const uint64_t> moduli, Array<const uint64_t> elements, Longs costs,
             Longs sizes, uint64_t target, int64_t ceiling) {
            int bits = 0;
            for (uint64_t modulus : vector_of(moduli)) {
              require(modulus >= 2, "a modulus is at least 2");
              bits += 64 - __builtin_clzll(modulus - 1);
              require(bits <= 62, "an element fits 62 bits");
            }
            Residues group(vector_of(moduli));
            require(group.contains(target), "the target is in the group");
            require_size(costs.size(), elements.size());
            require_size(sizes.size(), elements.size());
            vector<GroupPaths::Generator> generators;
            for (size_t i = 0; i < elements.size(); ++i) {
              const GroupPaths::Length length{costs.data()[i], sizes.data()[i]};
              require(group.contains(elements.data()[i]), "a generator is in the group");
              require(0 <= length.cost && length.cost <= int64_t(1) << 56, "a cost is from 0 to 2^56");
              require(1 <= length.size && length.size <= 1 << 24, "a size is from 1 to 2^24");
              require(i == 0 || !(length < generators.back().length), "the generators come by rising length");
              generators.push_back({elements.data()[i], length});
            }
            new (paths) GroupPaths(std::move(group), std::move(generators), target, ceiling);
          },
          "moduli"_a, "elements"_a, "costs"_a, "sizes"_a, "target"_a, "ceiling"_a)
      .def("run", &GroupPaths::run, "work"_a, "stop"_a, nb::call_guard<Released>())
      .def("counts",
           [](const GroupPaths& paths) {
             require(paths.has_path(), "a path has been found");
             return to_numpy(paths.counts());
           })
      .def_prop_ro("bound", &GroupPaths::bound)
      .def_prop_ro("label_count", &GroupPaths::label_count)
      .def_prop_ro("has_path", &GroupPaths::has_path)
      .def_prop_ro("bytes", &GroupPaths::bytes);
}

// Assumes up to 62 numbers, which like the target are below the modulus. That is below 2^61.
void bind_subset_sums(nb::module_& module) {
  nb::class_<SubsetSums>(module, "SubsetSums")
      .def(
          "__init__",
          [](SubsetSums* sums, Array<const uint64_t> numbers, uint64_t target, uint64_t modulus) {
            require(numbers.size() <= 62, "there are at most 62 numbers");
            require(target < modulus && modulus < uint64_t(1) << 61,
                    "the modulus is above the target and below 2^61");
            for (uint64_t number : vector_of(numbers))
              require(number < modulus, "a number is below the modulus");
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
      .def_prop_ro("bytes", &SubsetSums::bytes)
      .def_ro("has_overflowed", &SubsetSums::has_overflowed);
}

void bind_lattices(nb::module_& module) {
  static constexpr size_t kMostLevels = 255;

  // Assumes 1 to 255 levels, a positive diagonal, entries below 2^34 and limits below 2^61.
  nb::class_<BallPoints>(module, "BallPoints")
      .def(
          "__init__",
          [](BallPoints* points, Longs triangle, Longs shift, Longs limits) {
            const size_t levels = limits.size();
            require(1 <= levels && levels <= kMostLevels, "there are 1 to 255 levels");
            require_size(triangle.size(), levels * levels);
            require_size(shift.size(), levels);
            require_below(triangle.data(), triangle.size(), int64_t(1) << 34, "an entry is below 2^34");
            require_below(shift.data(), levels, int64_t(1) << 34, "a shift is below 2^34");
            for (size_t k = 0; k < levels; ++k) {
              require(triangle.data()[k * levels + k] > 0, "the diagonal is positive");
              require(limits.data()[k] < int64_t(1) << 61, "a limit is below 2^61");
            }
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

  // Changes the basis in place, and gives the work that it took. Assumes up to 255 rows, with entries below
  // 2^28.
  module.def(
      "reduce_by_blocks",
      [](Array<int64_t> basis, int block_size, int most_tours, uint64_t shuffle_seed, const Stop& stop) {
        Released released;
        require(basis.ndim() == 2 && basis.shape(0) <= kMostLevels, "a basis is a matrix of up to 255 rows");
        require_below(basis.data(), basis.size(), BlockReduction::kMostEntry, "an entry is below 2^28");
        const size_t width = basis.shape(1);
        vector<vector<int64_t>> vectors;
        for (size_t i = 0; i < basis.shape(0); ++i)
          vectors.emplace_back(basis.data() + i * width, basis.data() + (i + 1) * width);
        BlockReduction reduction(std::move(vectors), stop);
        if (shuffle_seed != 0) reduction.shuffle(shuffle_seed);
        reduction.reduce(block_size, most_tours);
        for (size_t i = 0; i < basis.shape(0); ++i)
          std::copy_n(reduction.basis[i].data(), width, basis.data() + i * width);
        return reduction.work;
      },
      "basis"_a.noconvert(), "block_size"_a, "most_tours"_a, "shuffle_seed"_a, "stop"_a);
}

// The matrix is by columns. The bounds are the columns' and then the rows'.
template <class Numbers>
void require_shape(const Numbers& columns, const Numbers& cost, const Numbers& lower, const Numbers& upper) {
  require(lower.size() >= cost.size(), "every column has bounds");
  require_size(upper.size(), lower.size());
  require_size(columns.size(), cost.size() * (lower.size() - cost.size()));
}

// No bound, and no sum of a row or of the cost over the bounds, reaches 2^62. No lower bound passes its
// upper.
void require_short_sums(const ReducedCostSearch::Program& program) {
  const size_t width = program.cost.size(), height = program.lower.size() - width;
  vector<Wide> sums(height + 1);
  for (size_t name = 0; name < width + height; ++name) {
    const Wide reach = std::max({Wide(1), size_of(program.lower[name]), size_of(program.upper[name])});
    require(program.lower[name] <= program.upper[name] && reach < kSafe,
            "bounds are in order and below 2^62");
    if (name >= width) continue;
    for (size_t row = 0; row <= height; ++row) {
      sums[row] += reach * size_of(row < height ? program.matrix[name * height + row] : program.cost[name]);
      require(sums[row] < kSafe, "no sum over the bounds reaches 2^62");
    }
  }
}

void bind_reduced_cost_search(nb::module_& module) {
  // For each column and then each row: 0 if it is basic, -1 if it is at its lower bound and 1 at its upper.
  // Assumes `require_shape` and finite bounds.
  using Doubles = Array<const double>;
  module.def(
      "guess_basis",
      [](Doubles columns, Doubles cost, Doubles lower, Doubles upper, const Stop& stop) {
        require_shape(columns, cost, lower, upper);
        for (size_t name = 0; name < lower.size(); ++name)
          require(std::isfinite(upper.data()[name] - lower.data()[name]), "every bound is finite");
        return to_numpy(unlocked([&] {
          DenseSimplex simplex(vector_of(columns), vector_of(cost), vector_of(lower), vector_of(upper));
          int64_t pivots = 0;
          simplex.solve(HUGE_VAL, pivots, stop);
          vector<int8_t> sides(lower.size());
          for (const auto& variable : simplex.nonbasic)
            sides[variable.name] = variable.value > variable.lower ? 1 : -1;
          return sides;
        }));
      },
      "columns"_a, "cost"_a, "lower"_a, "upper"_a, "stop"_a);

  // Assumes `require_shape`, `require_short_sums` and a cutoff within 2^62. `counts_items` needs a row.
  using Search = ReducedCostSearch;
  nb::class_<Search>(module, "ReducedCostSearch")
      .def(
          "__init__",
          [](Search* search, Longs columns, Longs cost, Longs lower, Longs upper, bool counts_items) {
            require_shape(columns, cost, lower, upper);
            require(!counts_items || lower.size() > cost.size(), "a row counts the items");
            Search::Program program{vector_of(columns), vector_of(cost), vector_of(lower), vector_of(upper)};
            require_short_sums(program);
            new (search) Search(std::move(program), counts_items);
          },
          "columns"_a, "cost"_a, "lower"_a, "upper"_a, "counts_items"_a)
      .def(
          "run",
          [](Search& search, int64_t cutoff, int64_t work, const Stop& stop) {
            require(size_of(cutoff) <= kSafe, "the cutoff is within 2^62");
            return search.run(cutoff, work, stop);
          },
          "cutoff"_a, "work"_a, "stop"_a, nb::call_guard<Released>())
      .def("take_best", [](Search& search) { return to_numpy(std::exchange(search.best, {})); })
      .def_prop_ro("work", &Search::work)
      .def_prop_ro("bytes", &Search::bytes);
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
