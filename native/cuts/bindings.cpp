#include "arrays.hpp"
#include "isolation.hpp"
#include "joining_paths.hpp"
#include "outskirts.hpp"
#include "parallel.hpp"
#include "pebble_game.hpp"
#include "splitting.hpp"
#include "terminal_trees.hpp"

namespace {

using Ints = Array<const int>;

// Calls `work(ends, weights)` for a graph without loops, whose edges have positive weights.
template <class Work>
nb::object with_edge_weights(int size, const Ints& ends, nb::handle weights, Work work) {
  return with_weights(weights, [&](const auto& exact) {
    require(size >= 0 && ends.size() <= INT32_MAX, "the graph's size fits 32 bits");
    require_loopless_edges(span_of(ends), size);
    require_weights(exact, ends.size() / 2);
    require(std::find(exact.begin(), exact.end(), 0) == exact.end(), "every edge has a positive weight");
    return work(span_of(ends), exact);
  });
}

// Gives `job(isolation)` as an array, for vertex weights and distinct terminals, of which no two are
// adjacent.
template <class Job>
nb::object with_isolation(const Ints& ends, nb::handle weights, const Ints& terminals, const Stop& stop,
                          Job job) {
  return with_weights(weights, [&](const auto& exact) {
    return to_numpy(unlocked([&] { return job(Isolation(span_of(ends), exact, span_of(terminals), stop)); }));
  });
}

// A graph with terminals, which is checked once and then searched many times. Threads may share it.
class PathFinder {
 public:
  PathFinder(nb::object network, const Ints& terminals, bool edges_have_costs)
      : network_(network),
        neighbours_(rows_of(network)),
        edges_(nb::cast<Ints>(network.attr("edges"), false)),
        terminals_(terminals),
        edge_count_(nb::len(nb::object(network.attr("ends")))),
        edges_have_costs_(edges_have_costs) {
    require(edges_.size() <= INT32_MAX, "the graph's size fits 32 bits");
    require_items(neighbours_, neighbours_.n);
    require_size(edges_.size(), neighbours_.entries());
    require_indices(span_of(edges_), edge_count_);
    require_distinct_indices(span_of(terminals), neighbours_.n);
  }

  nb::object joining_paths(Array<const uint8_t> costs, Array<const bool> is_in_subgraph, int quota,
                           uint64_t salt, const Stop& stop) const {
    require_size(costs.size(), edges_have_costs_ ? edge_count_ : neighbours_.n);
    require_size(is_in_subgraph.size(), edge_count_);
    require(quota > 0, "each terminal may have a path");
    JoiningPaths::Graph graph{neighbours_, edges_.data(), costs.data(), edges_have_costs_,
                              is_in_subgraph.data()};
    return to_numpy(
        unlocked([&] { return JoiningPaths(graph, span_of(terminals_), quota, salt).find(stop); }));
  }

 private:
  nb::object network_;  // it owns the arrays
  RowsView neighbours_;
  Ints edges_, terminals_;
  size_t edge_count_;
  bool edges_have_costs_;
};

void bind_multiway_cut(nb::module_& module) {
  module.def(
      "isolating_weights",
      [](Ints ends, nb::handle weights, Ints terminals, const Stop& stop) {
        return with_isolation(ends, weights, terminals, stop, [](auto&& cuts) { return cuts.weights(); });
      },
      "ends"_a, "weights"_a, "terminals"_a, "stop"_a);

  module.def(
      "isolate_in_turn",
      [](Ints ends, nb::handle weights, Ints terminals, const Stop& stop) {
        return with_isolation(ends, weights, terminals, stop, [](auto&& cuts) { return cuts.cut_in_turn(); });
      },
      "ends"_a, "weights"_a, "terminals"_a, "stop"_a);

  module.def(
      "beyond_furthest_cut",
      [](Ints ends, nb::handle weights, Ints terminals, int terminal, const Stop& stop) {
        return with_isolation(ends, weights, terminals, stop,
                              [&](auto&& cuts) { return cuts.beyond_furthest_cut(terminal); });
      },
      "ends"_a, "weights"_a, "terminals"_a, "terminal"_a, "stop"_a);

  // It takes a `Network`, which may have loops and parallel edges, and distinct terminals.
  nb::class_<PathFinder>(module, "PathFinder")
      .def(nb::init<nb::object, const Ints&, bool>(), "network"_a, "terminals"_a, "edges_have_costs"_a)
      .def("joining_paths", &PathFinder::joining_paths, "costs"_a, "is_in_subgraph"_a, "quota"_a, "salt"_a,
           "stop"_a);

  // It takes at least one terminal, no two of them adjacent. No length or toll is negative.
  static const Record kTreeRows(module, "TreeRows", "vertices sides");
  module.def(
      "unbroken_trees",
      [](nb::handle adjacency, Ints terminals, Array<const double> lengths, Array<const double> tolls,
         int most, uint64_t seed, const Stop& stop) {
        RowsView graph = rows_of(adjacency);
        require_size(lengths.size(), graph.n);
        require_size(tolls.size(), graph.n);
        TreeRows rows = unlocked([&] {
          return TreeFinder(graph, span_of(terminals), lengths.data(), tolls.data()).find(most, seed, stop);
        });
        return kTreeRows(to_numpy(std::move(rows.vertices)), to_numpy(std::move(rows.sides)));
      },
      "adjacency"_a, "terminals"_a, "lengths"_a, "tolls"_a, "most"_a, "seed"_a, "stop"_a, "TreeRows");
}

// Each of these assumes what `with_edge_weights` checks.
void bind_r_way_cut(nb::module_& module) {
  // A maximum-adjacency order, with each vertex's attachment and one vertex of its group: those that no cut
  // of up to `threshold` separates.
  static const Record kAttachments(module, "Attachments", "attachments groups order");
  module.def(
      "scan_attachments",
      [](int size, Ints ends, nb::handle weights, nb::handle threshold, const Stop& stop) {
        return with_edge_weights(size, ends, weights, [&](Span edges, const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          W limit = weight_of<W>(threshold);
          vector<int> groups(size), order;
          auto attachments = unlocked([&] {
            UnionFind together(size);
            auto note = [&](int v) { order.push_back(v); };
            auto join_if_firm = [&](int u, int v, W attachment) {
              if (attachment > limit) together.join(u, v);
            };
            auto found = WeightedGraph<W>(size, edges, exact).scan(note, join_if_firm, stop);
            for (int v = 0; v < size; ++v) groups[v] = together.find(v);
            return found;
          });
          return kAttachments(to_numpy(std::move(attachments)), to_numpy(std::move(groups)),
                              to_numpy(std::move(order)));
        });
      },
      "size"_a, "ends"_a, "weights"_a, "threshold"_a, "stop"_a, "Attachments");

  // At least one vertex must stay.
  module.def(
      "peel_lightest",
      [](int size, Ints ends, nb::handle weights, int count, const Stop& stop) {
        require_index(count, size);
        return with_edge_weights(size, ends, weights, [&](Span edges, const auto& exact) {
          return to_numpy(unlocked([&] { return WeightedGraph(size, edges, exact).peel(count, stop); }));
        });
      },
      "size"_a, "ends"_a, "weights"_a, "count"_a, "stop"_a);

  // The strength is positive, and fits as a total weight does.
  static const Record kStrongSets(module, "StrongSets", "groups pebbles");
  module.def(
      "strong_sets",
      [](int size, Ints ends, nb::handle weights, nb::handle given, int64_t most_steps, const Stop& stop) {
        return with_edge_weights(size, ends, weights, [&](Span edges, const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          W strength = weight_of<W>(given);
          require(0 < strength && strength <= kMostTotal<W>, "the strength is positive, and fits its type");
          auto found = unlocked([&] {
            return PebbleGame<W>(size, strength, most_steps, stop).play({size, edges, exact});
          });
          return kStrongSets(to_numpy(std::move(found.groups)), to_numpy(std::move(found.pebbles)));
        });
      },
      "size"_a, "ends"_a, "weights"_a, "strength"_a, "most_steps"_a, "stop"_a, "StrongSets");

  // The graph is connected, and has more than `most_members` vertices. The limits do not fall.
  static const Record kOutskirts(module, "Outskirts", "members is_complete");
  module.def(
      "find_outskirts",
      [](int size, Ints ends, nb::handle weights, nb::handle limits, int most_members, int turn, int turns,
         const Stop& stop) {
        require(0 < most_members && most_members < size, "a small set is smaller than the graph");
        require_index(turn, turns);
        return with_edge_weights(size, ends, weights, [&](Span edges, const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          vector<W> by_size = weights_of<W>(limits);
          require(!exact.empty(), "the graph is connected");
          require(!by_size.empty() && by_size[0] >= 0 && std::is_sorted(by_size.begin(), by_size.end()),
                  "the limits do not fall");
          Flags members(size);
          bool is_complete = unlocked([&] {
            return Outskirts<W>(size, edges, exact, by_size, most_members, stop).mark(members, turn, turns);
          });
          return kOutskirts(to_mask(std::move(members)), is_complete);
        });
      },
      "size"_a, "ends"_a, "weights"_a, "limits"_a, "most_members"_a, "turn"_a, "turns"_a, "stop"_a,
      "Outskirts");

  // The lightest cut below `upper`, which fits as a total weight does. It is incomplete if it was stopped or
  // ran out of memory, and then still gives the best that it found.
  static const Record kSplit(module, "Split", "parts is_complete");
  module.def(
      "lightest_split",
      [](int size, Ints ends, nb::handle weights, int components, nb::handle upper, int64_t most_bytes,
         int threads, const Stop& stop) {
        return with_edge_weights(size, ends, weights, [&](Span edges, const auto& exact) {
          using W = typename std::decay_t<decltype(exact)>::value_type;
          SplitRecord<W> record(weight_of<W>(upper), most_bytes);
          require(0 <= record.upper() && record.upper() <= kMostTotal<W>, "the upper bound fits its type");
          auto search = [&](int) {
            try {
              Splitting<W>(size, edges, exact, record, stop).run(components);
            } catch (const std::bad_alloc&) {
              record.give_up();
            }
          };
          unlocked([&] {
            try {
              on_each_thread(threads, search);
            } catch (const std::bad_alloc&) {  // a thread could not start, so none has searched
              search(0);
            }
          });
          return kSplit(to_numpy(record.best()), record.is_complete() && !stop.requested());
        });
      },
      "size"_a, "ends"_a, "weights"_a, "components"_a, "upper"_a, "most_bytes"_a, "threads"_a, "stop"_a,
      "Split");
}

}  // namespace

void bind_cuts(nb::module_& module) {
  bind_multiway_cut(module);
  bind_r_way_cut(module);

  // It takes a demand for each vertex, and a capacity for each arc. There may be loops and parallel arcs.
  module.def(
      "violated_cuts",
      [](Ints arcs, nb::handle capacities, int root, nb::handle demands, const Stop& stop) {
        auto given = weights_of<int64_t>(capacities);
        auto wanted = weights_of<int64_t>(demands);
        require_edges(span_of(arcs), wanted.size());
        require_weights(given, arcs.size() / 2);
        require_index(root, wanted.size());
        return to_numpy(unlocked([&] {
          vector<int64_t> room(2 * given.size());
          for (size_t arc = 0; arc < given.size(); ++arc) room[2 * arc] = given[arc];
          Flow<int64_t> flow(wanted.size(), span_of(arcs), room, stop);
          return violated_cuts(flow, root, wanted, stop);
        }));
      },
      "arcs"_a, "capacities"_a, "root"_a, "demands"_a, "stop"_a, "Rows");
}
