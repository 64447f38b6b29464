#include "arrays.hpp"
#include "condensation.hpp"
#include "elimination.hpp"
#include "pendant_trees.hpp"
#include "segments.hpp"

namespace {

// For gains that count a length several times, or that are scaled. They may fill an eighth of W's range.
template <class W>
void require_gains(const vector<W>& gains, W& total) {
  constexpr W kMost = W(1) << (8 * sizeof(W) - 3);
  for (W gain : gains) {
    require(gain >= 0, "no gain is negative");
    require(gain < kMost - total, "the total gain fits its integer type");
    total += gain;
  }
}

template <class Piece>
void require_pieces(const vector<Piece>& pieces, int size) {
  require(size > 0 && int(pieces.size()) >= size, "every vertex has a piece");
  UnionFind parts(size);
  int joins = 0, group_first = -1, group_second = -1;
  for (int i = 0; i < int(pieces.size()); ++i) {
    const auto [group, first, second, is_ending] = pieces[i];
    const bool opens_group = i == 0 || group != pieces[i - 1].group;
    require_index(first, size);
    require_index(int64_t(second) + 1, size + 1);
    require(is_ending == 1 || (is_ending == 0 && second >= 0 && second != first), "no piece is a loop");
    require(i >= size || (first == i && second < 0), "piece i ends the path at vertex i");
    require(i > size || opens_group, "a vertex's own piece is alone in its group");
    if (opens_group) {
      group_first = first;
      group_second = second;
    }
    for (int v : {first, second})
      require(v < 0 || v == group_first || v == group_second, "a group keeps to its first piece's vertices");
    if (!is_ending) joins += parts.join(first, second);
  }
  require(joins == size - 1, "the pieces join all vertices");
}

}  // namespace

void bind_longest_path(nb::module_& module) {
  // A row has a piece's four fields. It assumes that the order lists each vertex once, that the pieces are as
  // `require_pieces` says, and that `required` is a vertex's own piece or -1.
  module.def(
      "eliminate",
      [](Array<const int> order, Array<const int> rows, nb::handle gains, int required, int64_t work,
         const Stop& stop) {
        return with_weights(gains, [&](const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          const int size = order.size();
          require_distinct_indices(span_of(order), size);
          require_index(int64_t(required) + 1, size + 1);
          require_size(rows.size(), 4 * exact.size());
          W total = 0;
          require_gains(exact, total);
          vector<typename Elimination<W>::Piece> pieces;
          for (const int* row = rows.data(); pieces.size() < exact.size(); row += 4)
            pieces.push_back({row[0], row[1], row[2], row[3]});
          require_pieces(pieces, size);
          return to_numpy(unlocked(
              [&] { return Elimination<W>(size, stop).run(span_of(order), pieces, exact, required, work); }));
        });
      },
      "order"_a, "rows"_a, "gains"_a, "required"_a, "work"_a, "stop"_a);

  static const Record kPendantTrees(module, "PendantTrees", "tails onward is_taken value top one other");
  // It assumes no loops, and lengths and tails that are not negative and whose totals fit.
  module.def(
      "pendant_trees",
      [](Array<const int> edges, nb::handle lengths, nb::handle tails, const Stop& stop) {
        return with_weights(lengths, [&](const auto& exact) {
          auto given = weights_of<typename std::decay_t<decltype(exact)>::value_type>(tails);
          require_loopless_edges(span_of(edges), given.size());
          require_weights(exact, edges.size() / 2);
          require_weights(given, given.size());
          auto trees = unlocked([&] { return pendant_trees(edges.data(), exact, std::move(given), stop); });
          return kPendantTrees(to_numpy(std::move(trees.tails)), to_numpy(std::move(trees.onward)),
                               to_mask(std::move(trees.is_taken)), to_python(trees.value), trees.top,
                               trees.one, trees.other);
        });
      },
      "edges"_a, "lengths"_a, "tails"_a, "stop"_a, "PendantTrees");

  static const Record kSegmentBound(module, "SegmentBound", "bound losses");
  // A row of `spokes` has a vertex and an outlet. It assumes that a parent comes before its children, that
  // every vertex has a spoke, and that the lengths and gains are not negative and their total fits.
  module.def(
      "bound_by_segments",
      [](Array<const int> parents, nb::handle lengths, Array<const int> spokes, nb::handle gains, int outlets,
         const Stop& stop) {
        return with_weights(lengths, [&](const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          const int size = parents.size();
          const vector<W> spoke_gains = weights_of<W>(gains);
          require_size(exact.size(), size);
          require_size(spokes.size(), 2 * spoke_gains.size());
          W total = 0;
          require_gains(exact, total);
          require_gains(spoke_gains, total);
          vector<typename Segments<W>::Spoke> listed;
          Flags has_spoke(size);
          for (W gain : spoke_gains) {
            const int* row = spokes.data() + 2 * listed.size();
            require_index(row[0], size);
            require_index(row[1], outlets);
            has_spoke[row[0]] = true;
            listed.push_back({row[0], row[1], gain});
          }
          require(size > 0, "the forest has a vertex");
          for (int v = 0; v < size; ++v) {
            require(-1 <= parents.data()[v] && parents.data()[v] < v, "a parent comes before its children");
            require(has_spoke[v], "every vertex has a spoke");
          }
          auto [bound, losses] = unlocked([&] {
            Segments<W> segments(span_of(parents), exact, std::move(listed), outlets);
            Wide least = segments.bound(segments.good_multipliers(stop));
            return std::pair(least, segments.losses());
          });
          return kSegmentBound(to_python(bound), to_numpy(std::move(losses)));
        });
      },
      "parents"_a, "lengths"_a, "spokes"_a, "gains"_a, "outlets"_a, "stop"_a, "SegmentBound");

  static const Record kOnward(module, "OnwardPaths",
                              "found bounds reaches_open first_cells cell_vertices next_cells");
  // It assumes no loops, and lengths that are not negative and whose total fits. Each ending is -1, or is as
  // small as such a total: a path has only one.
  module.def(
      "onward_paths",
      [](Array<const int> arcs, nb::handle lengths, nb::handle endings, int first, int64_t steps_per_vertex,
         const Stop& stop) {
        return with_weights(lengths, [&](const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          vector<W> gains = weights_of<W>(endings);
          require_loopless_edges(span_of(arcs), gains.size());
          require_weights(exact, arcs.size() / 2);
          require_index(first, gains.size());
          require(0 <= steps_per_vertex && steps_per_vertex <= INT32_MAX, "the steps can be counted");
          for (W gain : gains) require(-1 <= gain && gain <= kMostTotal<W>, "an ending is -1 or a weight");
          auto paths = unlocked([&] {
            return Condensation<W>(gains.size(), arcs.data(), exact, gains, steps_per_vertex)
                .run(first, stop);
          });
          return kOnward(to_numpy(std::move(paths.found)), to_numpy(std::move(paths.bounds)),
                         to_mask(std::move(paths.reaches_open)), to_numpy(std::move(paths.first_cells)),
                         to_numpy(std::move(paths.cell_vertices)), to_numpy(std::move(paths.next_cells)));
        });
      },
      "arcs"_a, "lengths"_a, "endings"_a, "first"_a, "steps_per_vertex"_a, "stop"_a, "OnwardPaths");
}
