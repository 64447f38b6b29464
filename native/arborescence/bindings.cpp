#include <nanobind/stl/vector.h>

#include <memory>
#include <variant>

#include "arrays.hpp"
#include "small_trees.hpp"

namespace arborescence {
namespace {

// By a 64-bit hash of each direction, which needs no second copy of the arcs.
template <class W>
bool is_symmetric(const vector<Arc<W>>& arcs) {
  uint64_t balance = 0;
  for (const Arc<W>& arc : arcs) {
    auto [low, high] = std::minmax(arc.tail, arc.head);
    uint64_t hash = mix(mix(uint64_t(low) << 32 | high) + uint64_t(arc.cost));
    if (low != high) balance += arc.tail == low ? hash : -hash;
  }
  return balance == 0;
}

// Assumes arcs between the vertices, and costs and prizes of one type, none negative, whose totals fit it.
// The root is required. Without one no vertex is, and each arc has a reverse of the same cost. Loops and
// parallel arcs are allowed.
template <class W>
Instance<W> instance_of(nb::handle given, const vector<W>& costs) {
  auto ends = nb::cast<Array<const int>>(given.attr("arcs"), false);
  auto is_required = nb::cast<Array<const bool>>(given.attr("is_required"), false);
  require(given.attr("prizes").attr("dtype").equal(given.attr("costs").attr("dtype")),
          "the costs and the prizes have one type");
  vector<W> prizes = weights_of<W>(given.attr("prizes"));
  Instance<W> graph;
  bool is_rooted = !given.attr("root").is_none();
  if (is_rooted) graph.root = nb::cast<int>(given.attr("root"));
  Released released;
  require_edges(span_of(ends), is_required.size());
  require_weights(costs, ends.size() / 2);
  require_weights(prizes, is_required.size());
  for (int v = 0; v < prizes.size(); ++v) {
    require(is_rooted || !is_required.data()[v], "no vertex is required if there is no root");
    graph.vertices.push_back({prizes[v], v, is_required.data()[v]});
  }
  graph.arcs.reserve(costs.size());
  for (int arc = 0; arc < costs.size(); ++arc)
    graph.arcs.push_back({ends.data()[2 * arc], ends.data()[2 * arc + 1], costs[arc], arc});
  if (is_rooted) require_index(graph.root, graph.size());
  if (is_rooted) require(graph.vertices[graph.root].is_required, "the root is required");
  if (!is_rooted) require(is_symmetric(graph.arcs), "each arc has a reverse if there is no root");
  return graph;
}

template <class W>
W upper_of(nb::handle given) {
  W upper = weight_of<W>(given);
  require(0 <= upper && upper <= kMostTotal<W>, "an upper bound is no more than a total can be");
  return upper;
}

const Record* kernel_record = nullptr;  // set once, as the module loads

// `sources` has a row for each arc and then for each vertex, with the input's arcs that a tree takes with it.
template <class W>
nb::object kernel_of(const Instance<W>& graph, const Bundles& bundles) {
  vector<int> ends, names;
  vector<W> costs, prizes;
  Flags is_required;
  Rows sources;
  auto add_source = [&](int bundle) {
    for (int arc : bundles.arcs_of({bundle})) sources.items.push_back(arc);
    sources.end_row();
  };
  for (const Arc<W>& arc : graph.arcs) {
    ends.insert(ends.end(), {arc.tail, arc.head});
    costs.push_back(arc.cost);
    add_source(arc.bundle);
  }
  for (const Vertex<W>& vertex : graph.vertices) {
    names.push_back(vertex.name);
    prizes.push_back(vertex.prize);
    is_required.push_back(vertex.is_required);
    add_source(vertex.bundle);
  }
  return (*kernel_record)(to_numpy(ends), to_numpy(costs), to_numpy(prizes), to_mask(is_required), graph.root,
                          to_python(graph.offset), to_numpy(names), to_numpy(std::move(sources)));
}

Schedule schedule_of(nb::handle given, int64_t most_bytes) {
  Schedule schedule;
  schedule.root_patience = nb::cast<int>(given.attr("root_patience"));
  schedule.first_turn = nb::cast<int64_t>(given.attr("first_turn"));
  schedule.subset_bias = nb::cast<double>(given.attr("subset_bias"));
  schedule.uses_heuristics = nb::cast<bool>(given.attr("uses_heuristics"));
  schedule.most_bytes = most_bytes;
  schedule.many_arcs = nb::cast<int>(given.attr("many_arcs"));
  schedule.keeps_ties = nb::cast<bool>(given.attr("keeps_ties"));
  require(schedule.root_patience > 0, "the root gets an ascent");
  return schedule;
}

// A search with weights of either width. Its instance is checked once, when it is made.
class AnySearch {
 public:
  AnySearch(nb::handle given, nb::handle upper, nb::handle schedule, int64_t bytes, uint64_t seed,
            int threads, const Stop& stop) {
    require(threads > 0, "there is a thread");
    with_weights(given.attr("costs"), [&](const auto& costs) {
      using W = typename std::decay_t<decltype(costs)>::value_type;
      search_ = std::make_unique<Search<W>>(instance_of(given, costs), upper_of<W>(upper),
                                            schedule_of(schedule, bytes), seed, threads, stop);
      return nb::none();
    });
  }

  Outcome run(nb::handle upper, int64_t work, nb::handle on_tree, nb::handle on_bound) {
    auto run = [&](auto& search) {
      listen(search->team, upper, on_tree, on_bound);
      return unlocked([&] { return search->run(work); });
    };
    return std::visit(run, search_);
  }

  nb::object reduced_root(nb::handle upper, nb::handle on_tree, nb::handle on_bound) {
    auto reduce = [&](auto& search) -> nb::object {
      listen(search->team, upper, on_tree, on_bound);
      auto left = unlocked([&] { return search->reduced_root(); });
      return left ? kernel_of(*left, search->bundles()) : nb::none();
    };
    return std::visit(reduce, search_);
  }

  double progress() const {
    return std::visit([](auto& search) { return search->progress(); }, search_);
  }

 private:
  template <class W>
  static void listen(Team<W>& team, nb::handle upper, nb::handle on_tree, nb::handle on_bound) {
    team.lower_to(upper_of<W>(upper));
    team.on_tree = [=](int top, vector<int> arcs) {
      nb::gil_scoped_acquire acquired;
      on_tree(top, to_numpy(std::move(arcs)));
    };
    team.on_bound = [=](W bound) {
      nb::gil_scoped_acquire acquired;
      on_bound(to_python(bound));
    };
  }

  std::variant<std::unique_ptr<Search<int64_t>>, std::unique_ptr<Search<Wide>>> search_;
};

// Assumes edges between the vertices, and lengths that fit. Each part names distinct edges and has a
// terminal. A bridged part has two more terminals.
nb::object small_trees(nb::handle kernel, nb::list given_parts, int64_t work_per_edge,
                       nb::handle given_schedule, int64_t bytes, uint64_t seed, int threads,
                       const Stop& stop) {
  auto ends = nb::cast<Array<const int>>(kernel.attr("ends"), false);
  Flags is_terminal = flags_of(nb::cast<Array<const bool>>(kernel.attr("is_terminal"), false));
  Schedule schedule = schedule_of(given_schedule, bytes);
  require(threads > 0, "there is a thread");
  require_edges(span_of(ends), is_terminal.size());
  vector<Part> parts;
  for (nb::handle part : given_parts)
    parts.push_back({copy_of(nb::cast<Array<const int>>(part.attr("edges"))),
                     nb::cast<vector<int>>(part.attr("more_terminals")),
                     nb::cast<bool>(part.attr("is_bridged"))});
  Marks is_listed(ends.size() / 2);
  for (const Part& part : parts) {
    is_listed.clear();
    for (int e : part.edges) {
      require_index(e, ends.size() / 2);
      require(is_listed.insert(e), "no index is given twice");
    }
    for (int v : part.more_terminals) require_index(v, is_terminal.size());
    require(!part.is_bridged || part.more_terminals.size() == 2, "a bridge has two ends");
  }
  return with_weights(kernel.attr("lengths"), [&](const auto& lengths) {
    require_weights(lengths, ends.size() / 2);
    vector<std::optional<vector<int>>> trees(parts.size());
    std::atomic<size_t> next{0};
    unlocked([&] {
      on_each_thread(std::clamp<size_t>(parts.size(), 1, threads), [&](int) {
        SmallTrees solver(ends.data(), lengths, is_terminal);
        for (size_t i = next++; i < parts.size() && !stop.requested(); i = next++)
          trees[i] = solver.best_in(parts[i], work_per_edge * parts[i].edges.size(), schedule, seed, stop);
      });
    });
    nb::list found;
    for (auto& tree : trees) found.append(tree ? to_numpy(std::move(*tree)) : nb::none());
    return nb::object(found);
  });
}

}  // namespace
}  // namespace arborescence

void bind_arborescence(nb::module_& module) {
  using namespace arborescence;
  nb::enum_<Outcome>(module, "ArborescenceOutcome")
      .value("PROVED", Outcome::kProved)
      .value("PAUSED", Outcome::kPaused)
      .value("GIVEN_UP", Outcome::kGivenUp);

  static const Record kKernel(module, "ArborescenceKernel",
                              "arcs costs prizes is_required root offset names sources");
  kernel_record = &kKernel;

  nb::class_<AnySearch>(module, "ArborescenceSearch")
      .def(nb::init<nb::handle, nb::handle, nb::handle, int64_t, uint64_t, int, const Stop&>(), "given"_a,
           "upper"_a, "schedule"_a, "bytes"_a, "seed"_a, "threads"_a, "stop"_a, nb::keep_alive<1, 8>())
      .def("run", &AnySearch::run, "upper"_a, "work"_a, "on_tree"_a, "on_bound"_a)
      .def("reduced_root", &AnySearch::reduced_root, "upper"_a, "on_tree"_a, "on_bound"_a,
           "ArborescenceKernel | None")
      .def_prop_ro("progress", &AnySearch::progress);

  module.def("small_trees", small_trees, "kernel"_a, "parts"_a, "work_per_edge"_a, "schedule"_a, "bytes"_a,
             "seed"_a, "threads"_a, "stop"_a, "list[Array | None]");
}
