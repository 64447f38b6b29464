#include "arrays.hpp"
#include "dominance.hpp"
#include "formula.hpp"
#include "greedy.hpp"
#include "lagrangian.hpp"
#include "local_search.hpp"
#include "pairs.hpp"
#include "subsets.hpp"
#include "walk.hpp"

namespace {

int element_count(nb::handle family) { return nb::len(nb::object(family.attr("elements"))); }

// Every entry point that takes a family assumes this: each set's elements are in range and rise strictly, and
// it has a cost, which is not negative. The total cost fits its type.
template <class W>
void require_family(RowsView sets, int elements, const vector<W>& costs) {
  require_sorted_sets(sets, elements);
  require_weights(costs, sets.n);
}

void require_coverable(RowsView sets, int elements) {
  Flags is_covered(elements);
  for (int64_t entry = 0; entry < sets.entries(); ++entry) is_covered[sets.items[entry]] = 1;
  require(std::count(is_covered.begin(), is_covered.end(), 0) == 0, "every element has a covering set");
}

// Calls `work` without the interpreter lock on the sets, the number of elements and costs of either width.
template <class Work, class Convert>
nb::object on_family(nb::handle family, Work work, Convert convert) {
  const RowsView sets = rows_of(family);
  const int elements = element_count(family);
  return with_weights(family.attr("costs").attr("values"), [&](const auto& costs) {
    return convert(unlocked([&] {
      require_family(sets, elements, costs);
      return work(sets, elements, costs);
    }));
  });
}

// Also assumes that the costs are 64-bit integers.
Covering covering_of(nb::handle family) {
  const RowsView sets = rows_of(family);
  const int elements = element_count(family);
  const nb::object values = family.attr("costs").attr("values");
  require(!nb::cast<bool>(values.attr("dtype").attr("hasobject")), "the costs fit 64 bits");
  vector<int64_t> costs = weights_of<int64_t>(values);
  Released released;
  require_family(sets, elements, costs);
  return Covering::of(sets, elements, std::move(costs));
}

// What a Lagrangian bound assumes: a dual for each element, none negative, and sums that fit at this scale.
vector<double> checked_duals(const Covering& family, const Array<const double>& given, int64_t scale) {
  vector<double> duals(given.data(), given.data() + given.size());
  require_size(duals.size(), family.elements());
  for (double dual : duals) require(dual >= 0, "no dual is negative");
  Wide dearest = 0;
  for (int64_t cost : family.costs) dearest = std::max<Wide>(dearest, cost);
  const Wide largest_sum = (dearest + 1) * (family.entries() + family.elements() + 1);
  require(scale > 0 && largest_sum <= (int64_t(1) << 61) / scale, "the scaled sums fit 64 bits");
  return duals;
}

void require_literals(RowsView clauses, int variables) {
  bool is_in_range = variables >= 0;
  for (int64_t entry = 0; entry < clauses.entries(); ++entry) {
    const int literal = clauses.items[entry];
    is_in_range &= literal != 0 && -variables <= literal && literal <= variables;
  }
  require(is_in_range, "every literal names a variable");
}

nb::object to_indices(vector<int> indices) { return to_numpy(std::move(indices)); }

void bind_first_steps(nb::module_& module) {
  // `start` has distinct sets. Every element has a covering set.
  module.def(
      "greedy_cover",
      [](nb::handle family, Array<const int> start, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto& costs) {
          require_distinct_indices(span_of(start), sets.n);
          require_coverable(sets, elements);
          return greedy_cover(sets, elements, costs, copy_of(start), stop);
        };
        return on_family(family, work, to_indices);
      },
      "family"_a, "start"_a, "stop"_a);

  module.def(
      "packing_bound",
      [](nb::handle family) {
        auto work = [](RowsView sets, int elements, const auto& costs) {
          return packing_bound(transposed(sets, elements).view(), costs);
        };
        return on_family(family, work, to_python);
      },
      "family"_a, "int");

  // Each set has a score, and `count` is positive.
  module.def(
      "best_covering_sets",
      [](nb::handle family, Array<const int64_t> scores, int count, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto&) {
          require_size(scores.size(), sets.n);
          require(count > 0, "some covering set is wanted");
          return best_covering_sets(sets, elements, scores.data(), count, stop);
        };
        return on_family(family, work, to_mask);
      },
      "family"_a, "scores"_a, "count"_a, "stop"_a);

  // Every element has a covering set.
  module.def(
      "cover_locally",
      [](nb::handle given, int64_t target, int64_t work, uint64_t seed, const Stop& stop) {
        const Covering family = covering_of(given);
        return to_numpy(unlocked([&] {
          require_coverable(family.members.view(), family.elements());
          return RowWeighting(family, seed).run(target, work, stop);
        }));
      },
      "family"_a, "target"_a, "work"_a, "seed"_a, "stop"_a);
}

void bind_dominance(nb::module_& module) {
  module.def(
      "dominated_sets",
      [](nb::handle family, int64_t most_work, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto& costs) {
          return dominated_sets(sets, elements, costs, most_work, stop);
        };
        return on_family(family, work, to_mask);
      },
      "family"_a, "most_work"_a, "stop"_a);

  module.def(
      "implied_elements",
      [](nb::handle family, int64_t most_work, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto&) {
          return implied_elements(sets, elements, most_work, stop);
        };
        return on_family(family, work, to_mask);
      },
      "family"_a, "most_work"_a, "stop"_a);

  // `ranks` has a row for each point. The rows are sorted and distinct, and no rank is negative.
  module.def(
      "empty_box_pairs",
      [](Array<const int> ranks, Array<const int> classes, size_t most_pairs, int64_t spare_tests,
         const Stop& stop) {
        require(ranks.ndim() == 2 && ranks.shape(0) == classes.size(), "each point has ranks and a class");
        require_indices(span_of(ranks), INT32_MAX);
        const size_t width = ranks.shape(1);
        for (size_t point = 1; point < classes.size(); ++point) {
          const int* row = ranks.data() + point * width;
          require(std::lexicographical_compare(row - width, row, row, row + width), "the points rise");
        }
        auto pairs = unlocked([&] {
          return empty_box_pairs(ranks.data(), span_of(classes), width, most_pairs, spare_tests, stop);
        });
        return pairs ? to_indices(std::move(*pairs)) : nb::none();
      },
      "ranks"_a, "classes"_a, "most_pairs"_a, "spare_tests"_a, "stop"_a, "Array | None");
}

// Both assume a small universe. The caller has claimed the tables' memory.
void bind_subsets(nb::module_& module) {
  module.def(
      "dominated_by_subsets",
      [](nb::handle family, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto& costs) {
          require(elements <= kMostSubsetElements, "the universe is small");
          return SubsetTables(sets, elements, costs, stop).dominated();
        };
        return on_family(family, work, to_mask);
      },
      "family"_a, "stop"_a);

  // Every element has a covering set.
  module.def(
      "cover_by_subsets",
      [](nb::handle family, const Stop& stop) {
        auto work = [&](RowsView sets, int elements, const auto& costs) {
          require(elements <= kMostSubsetElements, "the universe is small");
          require_coverable(sets, elements);
          return SubsetTables(sets, elements, costs, stop).cheapest_cover();
        };
        return on_family(family, work, to_indices);
      },
      "family"_a, "stop"_a);
}

// Both assume what `checked_duals` says.
void bind_lagrangian(nb::module_& module) {
  static const Record kCoverDuals(module, "CoverDuals", "bound duals reduced");
  module.def(
      "cover_duals",
      [](nb::handle given, Array<const double> duals, int64_t upper, int64_t scale, int steps,
         const Stop& stop) {
        require(steps > 0 && upper >= 0, "there is a step, and the upper bound is not negative");
        const Covering family = covering_of(given);
        Lagrangian dual = unlocked([&] {
          return Lagrangian(family, checked_duals(family, duals, scale), upper, scale, steps, stop);
        });
        return kCoverDuals(dual.bound, to_numpy(std::move(dual.duals)), to_numpy(std::move(dual.reduced)));
      },
      "family"_a, "duals"_a, "upper"_a, "scale"_a, "steps"_a, "stop"_a, "CoverDuals");

  // Also, the family's costs are the exact ones less `shift` bits, and the cutoff is within their total.
  static const Record kBranching(module, "Branching", "cover is_done");
  module.def(
      "cover_by_branching",
      [](nb::handle given, nb::handle exact_costs, int shift, nb::handle most_cost, Array<const double> duals,
         int64_t scale, double most_work, int64_t most_bytes, const Stop& stop) {
        const Covering family = covering_of(given);
        const vector<Wide> costs = weights_of<Wide>(exact_costs);
        const Wide cutoff = weight_of<Wide>(most_cost);
        require_weights(costs, family.sets());
        require(0 <= shift && shift < 127, "the shift is within the costs' type");
        for (int set = 0; set < family.sets(); ++set)
          require(costs[set] >> shift == family.costs[set], "the costs are rounded down");
        require(-1 <= cutoff && cutoff <= std::accumulate(costs.begin(), costs.end(), Wide(0)),
                "the cutoff is within the total cost");
        CoverBranching branching(costs, shift, cutoff, scale, most_work, most_bytes, stop);
        const bool is_done =
            unlocked([&] { return branching.search(family, checked_duals(family, duals, scale)); });
        const nb::object cover = branching.best ? to_numpy(std::move(*branching.best)) : nb::none();
        return kBranching(cover, is_done && !stop.requested());
      },
      "family"_a, "exact_costs"_a, "shift"_a, "cutoff"_a, "duals"_a, "scale"_a, "most_work"_a, "most_bytes"_a,
      "stop"_a, "Branching");
}

void bind_formula(nb::module_& module) {
  // Every literal names one of the variables.
  module.def(
      "tidy_clauses",
      [](nb::handle given, int variables) {
        const RowsView clauses = rows_of(given);
        return to_numpy(unlocked([&] {
          require_literals(clauses, variables);
          return tidy_clauses(clauses, variables);
        }));
      },
      "clauses"_a, "variables"_a, "Rows");

  // A formula assumes the same, and that its clauses are tidy. A point has a value for each variable.
  static const Record kViolatedClauses(module, "ViolatedClauses", "clauses totals");
  nb::class_<Formula>(module, "Formula")
      .def(
          "__init__",
          [](Formula* self, nb::handle given, int variables) {
            const RowsView clauses = rows_of(given);
            Released released;
            require_literals(clauses, variables);
            require(is_tidy(clauses, variables), "no clause has a variable twice");
            new (self) Formula(clauses, variables);
          },
          "clauses"_a, "variables"_a)
      .def("disjoint_clauses", &Formula::disjoint_clauses, nb::call_guard<Released>())
      .def("propagate_units",
           [](const Formula& self) { return to_numpy(unlocked([&] { return self.propagate_units(); })); })
      .def("reachable",
           [](const Formula& self) { return to_mask(unlocked([&] { return self.reachable(); })); })
      .def(
          "violated_clauses",
          [](const Formula& self, Array<const double> point, double least) {
            require_size(point.size(), self.variables());
            auto [clauses, totals] = unlocked([&] { return self.violated_clauses(point.data(), least); });
            return kViolatedClauses(to_numpy(std::move(clauses)), to_numpy(std::move(totals)));
          },
          "point"_a, "least"_a, "ViolatedClauses")
      .def(
          "greedy",
          [](const Formula& self, Array<const bool> is_true, int most, const Stop& stop) {
            require_size(is_true.size(), self.variables());
            auto found = unlocked([&] { return self.greedy(flags_of(is_true), most, stop); });
            return found ? to_mask(std::move(*found)) : nb::none();
          },
          "is_true"_a, "most"_a, "stop"_a, "Array | None")
      .def(
          "walk",
          [](const Formula& self, int64_t work, uint64_t seed, const Stop& stop) {
            auto found = unlocked([&] { return Walk(self.sides(), seed).run(work, stop); });
            return found ? to_mask(std::move(*found)) : nb::none();
          },
          "work"_a, "seed"_a, "stop"_a, "Array | None");
}

}  // namespace

void bind_set_cover(nb::module_& module) {
  bind_first_steps(module);
  bind_dominance(module);
  bind_subsets(module);
  bind_lagrangian(module);
  bind_formula(module);
}
