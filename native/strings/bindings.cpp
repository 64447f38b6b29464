#include "annealing.hpp"
#include "arrays.hpp"
#include "branching.hpp"
#include "greedy.hpp"

namespace {

// The candidate blocks, with the multipliers and pseudo-costs that each call leaves for the next.
class BlockArcs {
 public:
  // A row has the first five members of an arc. Assumes that the arcs lead forward within their own string,
  // in the order of their starts, and that those of one kind have one length.
  BlockArcs(Array<const int> rows, int middle, int places, int kinds) : middle_(middle), places_(places) {
    require(0 < middle && middle < places - 1 && kinds >= 0, "neither string is empty");
    require(rows.size() % 5 == 0 && rows.size() / 5 <= 1 << BlockRelaxation::kArcBits,
            "the arcs can be numbered");
    vector<int> lengths(kinds);
    for (const int* row = rows.data(); row != rows.data() + rows.size(); row += 5) {
      BlockArc arc{row[0], row[1], row[2], row[3], row[4], int(arcs_.size()), 0};
      require_index(arc.kind, kinds);
      require_index(arc.in_y, 2);
      int first = arc.in_y ? middle : 0, last = arc.in_y ? places - 1 : middle;
      require(first <= arc.from && arc.from < arc.to && arc.to <= last, "an arc leads forward in its string");
      require(arcs_.empty() || arcs_.back().from <= arc.from, "the arcs are in the order of their starts");
      int known = std::exchange(lengths[arc.kind], arc.length);
      require(arc.length > 0 && (known == 0 || known == arc.length), "a kind has one length");
      arcs_.push_back(arc);
    }
    multipliers_.resize(kinds);
    pseudo_costs_.resize(4 * size_t(places));
  }

  // Gives the bound, and each arc's usage.
  std::pair<double, vector<float>> ascend(int most, int steps, const Stop& stop) {
    vector<BlockArc> arcs = arcs_;
    double bound = relaxation(most, stop).ascend(arcs, multipliers_, steps, 0);
    vector<float> usage;
    for (const BlockArc& arc : arcs) usage.push_back(arc.usage);
    return {bound, usage};
  }

  // Gives the arcs that a partition within the limit may need, and the best path that it saw.
  std::pair<vector<int>, vector<int>> fix(int most, int steps, const Stop& stop) const {
    BlockRelaxation bound = relaxation(most, stop);
    vector<BlockArc> arcs = arcs_;
    vector<float> multipliers = multipliers_;
    for (double enough = arcs.size() + 1; arcs.size() < enough && !stop.requested();) {
      enough = kStalled * arcs.size();
      if (bound.ascend(arcs, multipliers, steps, 0) > most) arcs.clear();
      bound.drop_useless(arcs, multipliers);
    }
    vector<int> kept;
    for (const BlockArc& arc : arcs) kept.push_back(arc.number);
    return {kept, bound.best_path};
  }

  // Gives the best path that it saw.
  vector<int> anneal(double most_work, int enough, uint64_t seed, const Stop& stop) const {
    vector<BlockArc> arcs = arcs_;
    vector<float> multipliers = multipliers_;
    BlockRelaxation start = relaxation(places_, stop);
    start.ascend(arcs, multipliers, 1, 0);
    BlockAnnealing annealing(std::move(arcs), middle_, places_, std::move(multipliers), seed);
    annealing.cool(start.best_path, most_work, enough, stop);
    return std::move(annealing.best_path);
  }

  BlockBranching branch(int most, int64_t most_bytes, const Stop& stop) {
    BlockBranching branching(relaxation(most, stop), places_, most, pseudo_costs_.data(), most_bytes, stop);
    branching.search(arcs_, multipliers_);
    return branching;
  }

 private:
  static constexpr double kStalled = 0.95;  // of the arcs; a round of fixing that keeps as many is the last

  BlockRelaxation relaxation(int most, const Stop& stop) const {
    require_index(most, BlockRelaxation::kMostBlocks);
    return {middle_, places_, int(multipliers_.size()), most, stop};
  }

  int middle_, places_;
  vector<BlockArc> arcs_;
  vector<float> multipliers_;
  vector<double> pseudo_costs_;
};

}  // namespace

void bind_strings(nb::module_& module) {
  // Assumes a suffix array of x, a separator and y, with a common prefix for each suffix.
  module.def(
      "longest_first",
      [](Array<const int> suffixes, Array<const int> common, int x_length, const Stop& stop) {
        require_indices(span_of(suffixes), suffixes.size());
        require_size(common.size(), suffixes.size());
        require_index(x_length, suffixes.size());
        return to_numpy(
            unlocked([&] { return longest_first(span_of(suffixes), common.data(), x_length, stop); }));
      },
      "suffixes"_a, "common"_a, "x_length"_a, "stop"_a);

  static const Record kBound(module, "BlockBound", "bound usage");
  static const Record kFixing(module, "BlockFixing", "kept path");
  static const Record kSearch(module, "BlockSearch", "fewest path work has_run_out");
  nb::class_<BlockArcs>(module, "BlockArcs")
      .def(nb::init<Array<const int>, int, int, int>(), "rows"_a, "middle"_a, "places"_a, "kinds"_a)
      .def(
          "ascend",
          [](BlockArcs& self, int most, int steps, const Stop& stop) {
            auto [bound, usage] = unlocked([&] { return self.ascend(most, steps, stop); });
            return kBound(bound, to_numpy(std::move(usage)));
          },
          "most"_a, "steps"_a, "stop"_a, "BlockBound")
      .def(
          "fix",
          [](BlockArcs& self, int most, int steps, const Stop& stop) {
            auto [kept, path] = unlocked([&] { return self.fix(most, steps, stop); });
            return kFixing(to_numpy(std::move(kept)), to_numpy(std::move(path)));
          },
          "most"_a, "steps"_a, "stop"_a, "BlockFixing")
      .def(
          "anneal",
          [](BlockArcs& self, double most_work, int enough, uint64_t seed, const Stop& stop) {
            return to_numpy(unlocked([&] { return self.anneal(most_work, enough, seed, stop); }));
          },
          "most_work"_a, "enough"_a, "seed"_a, "stop"_a, "Array")
      .def(
          "branch",
          [](BlockArcs& self, int most, int64_t most_bytes, const Stop& stop) {
            BlockBranching ended = unlocked([&] { return self.branch(most, most_bytes, stop); });
            BlockRelaxation& best = ended.relaxation;
            return kSearch(best.fewest, to_numpy(std::move(best.best_path)), best.work, ended.has_run_out);
          },
          "most"_a, "most_bytes"_a, "stop"_a, "BlockSearch");
}
