// Simulated annealing on the cuts of both strings, for a good partition.
//
// The strings are cut up independently, so a move adds, drops or shifts one cut. A block costs what it costs
// in the Lagrangian bound, plus a penalty if it has no partner. The multipliers drift against a surplus that
// lasts.
#pragma once

#include "lagrangian.hpp"

class BlockAnnealing {
 public:
  BlockAnnealing(BlockRelaxation::Arcs arcs, int middle, int places, vector<float> multipliers, uint64_t seed)
      : arcs_(std::move(arcs)),
        middle_(middle),
        last_(places - 1),
        first_arc_(places + 1),
        is_cut_(places),
        leaving_(places),
        kinds_(multipliers.size()),
        multipliers_(std::move(multipliers)),
        random_{seed} {
    for (const BlockArc& arc : arcs_) {
      ++first_arc_[arc.from + 1];
      kinds_[arc.kind] = {multipliers_[arc.kind], 0, arc.length - 1};
    }
    std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
    for (size_t i = 0; i < kQuantiles; ++i) quantiles_[i] = -std::log((i + 0.5) / kQuantiles);
  }

  // Starts from a path through both strings, and cools until the work is done or a partition is small enough.
  void cool(const vector<int>& path, double most_work, int enough, const Stop& stop) {
    if (path.empty() || last_ < 2) return;
    is_cut_[last_] = 1;
    for (int arc : path) {
      count(arc, 1);
      cut_at_start(arc);
    }
    while (work_ < most_work && fewest > enough && !stop.requested()) {
      float done = work_ / most_work;
      float temperature = kHottest + (kColdest - kHottest) * done;
      // The last term makes all blocks pair up at the end.
      penalty_ = kLeastPenalty + (kMostPenalty - kLeastPenalty) * done + std::pow(done, 20);
      for (int64_t until = work_ + int64_t(kSweepWork) * last_; work_ < until;) try_move(temperature);
      for (size_t kind = 0; kind < kinds_.size(); ++kind)
        if (Kind& own = kinds_[kind]; own.inner_places)
          own.multiplier += kDrift * (own.surplus + kPullBack * (multipliers_[kind] - own.multiplier));
      work_ += kinds_.size();
    }
  }

  int64_t fewest = INT32_MAX;  // blocks in the partition that `best_path` gives
  vector<int> best_path;

 private:
  static constexpr float kHottest = 0.09, kColdest = 0.06, kLeastPenalty = 0.22, kMostPenalty = 0.3,
                         kDrift = 0.06, kPullBack = 0.2;
  static constexpr int kNone = -1, kQuantileBits = 10, kQuantiles = 1 << kQuantileBits, kMoveWork = 8,
                       kSweepWork = 96;

  struct Kind {
    float multiplier;
    int surplus, inner_places;  // its blocks in x less those in y; its length less one
  };

  void try_move(float temperature) {
    uint64_t bits = random_.next();
    int place = 1 + (uint32_t(bits) * uint64_t(last_ - 1) >> 32), choice = bits >> 32 & 7;
    float allowance = temperature * quantiles_[bits >> (64 - kQuantileBits)];
    work_ += kMoveWork;
    if (place == middle_) return;
    int left = cut_before(place), here = leaving_[left];
    if (is_cut_[place]) {
      int next = leaving_[place];
      return replace({here, next}, {arc(left, arcs_[next].to), kNone}, allowance);
    }
    int right = arcs_[here].to;
    if (choice < 2) {
      if (int second = arc(place, right); second != kNone)
        replace({here, kNone}, {arc(left, place), second}, allowance);
      return;
    }
    int moved = choice % 2 ? left : right;
    if (moved == 0 || moved == middle_ || moved == last_) return;
    int start = moved == left ? cut_before(left) : left, next = leaving_[moved];
    if (int second = arc(place, arcs_[next].to); second != kNone)
      replace({leaving_[start], next}, {arc(start, place), second}, allowance);
  }

  // Swaps one or two arcs for others over the same stretch, if those exist and cost little more.
  void replace(std::array<int, 2> old, std::array<int, 2> fresh, float allowance) {
    if (fresh[0] == kNone) return;
    float rise = 0;
    for (int i : {0, 1}) {
      rise += count(old[i], -1);
      rise += count(fresh[i], 1);
    }
    if (rise >= allowance) {
      for (int i : {0, 1}) {
        count(fresh[i], -1);
        count(old[i], 1);
      }
      return;
    }
    if (old[1] != kNone) is_cut_[arcs_[old[1]].from] = 0;
    for (int arc : fresh)
      if (arc != kNone) cut_at_start(arc);
    if (pieces_ >= 2 * fewest) return;
    fewest = pieces_ / 2;
    best_path.clear();
    for (int at = 0; at != last_; at = arcs_[leaving_[at]].to) best_path.push_back(leaving_[at]);
  }

  void cut_at_start(int arc) {
    is_cut_[arcs_[arc].from] = 1;
    leaving_[arcs_[arc].from] = arc;
  }

  // Counts an arc in or out, and gives the change in cost.
  float count(int number, int times) {
    if (number == kNone) return 0;
    const BlockArc& arc = arcs_[number];
    Kind& kind = kinds_[arc.kind];
    int change = arc.in_y ? -times : times;
    int unpaired = std::abs(kind.surplus + change) - std::abs(kind.surplus);
    kind.surplus += change;
    pieces_ += times + int64_t(unpaired) * kind.inner_places;
    return 0.5f * times + change * kind.multiplier + (kind.inner_places ? penalty_ * unpaired : 0);
  }

  int cut_before(int place) {
    int cut = place - 1;
    while (!is_cut_[cut]) --cut;
    work_ += place - cut;
    return cut;
  }

  // A place's arcs come by length and seldom skip a place. One that lies after a gap is passed over.
  int arc(int from, int to) const {
    int first = first_arc_[from], end = first_arc_[from + 1];
    int guess = first < end ? first + to - arcs_[first].to : end;
    return first <= guess && guess < end && arcs_[guess].to == to ? guess : kNone;
  }

  BlockRelaxation::Arcs arcs_;
  int middle_, last_;
  vector<int> first_arc_;
  Flags is_cut_;
  vector<int> leaving_;  // the arc from each cut
  vector<Kind> kinds_;
  vector<float> multipliers_;
  Random random_;
  std::array<float, kQuantiles> quantiles_;  // of the exponential distribution
  float penalty_ = 0;
  int64_t pieces_ = 0, work_ = 0;  // pieces of both strings, once blocks without a partner are letters
};
