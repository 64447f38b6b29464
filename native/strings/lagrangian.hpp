// The Lagrangian bound on Blum and Raidl's model, which cuts up both strings with equally many blocks of each
// kind. Two blocks are of one kind if they have the same letters.
//
// The blocks are arcs between places, and the places of y follow those of x. Each kind's equation is relaxed
// by a multiplier m, so that its blocks cost 1/2 + m in x and 1/2 - m in y. Then a shortest path through both
// strings is a lower bound. Any multipliers will do, so they are rounded, and the lengths of paths are exact.
#pragma once

#include <array>
#include <cmath>

#include "common.hpp"

struct BlockArc {
  int from, to, kind, in_y, length, number;
  float usage;  // how often it was on the shortest path
};

class BlockRelaxation {
 public:
  using Arcs = vector<BlockArc>;  // in the order of `from`; y starts at the place `middle`

  BlockRelaxation(int middle, int places, int kinds, int most_blocks, const Stop& stop)
      : ends_{middle, places - 1},
        most_(most_blocks),
        stop_(stop),
        before_(places),
        after_(places),
        local_(kinds, -1),
        path_(places) {}

  // Raises the bound by subgradient steps, and returns it. It stops early if the bound passes the limit, or
  // if a path gives a partition that is the best or is small `enough`.
  double ascend(Arcs& arcs, vector<float>& multipliers, int steps, int enough) {
    float pace = 1;
    load(arcs, multipliers);
    size_t kinds = kinds_.size();
    vector<float> trial = multipliers_, direction(kinds);
    vector<int> slopes(kinds), visits(arcs.size());
    double best = -1, total = 0;
    for (int step = 0, idle = 0; step < steps && !stop_.requested(); ++step) {
      double value = shortest_path(trial);
      if (value > best) {
        best = value;
        multipliers_ = trial;
        idle = 0;
      } else if (++idle > steps / 12) {
        pace *= 0.7;
        idle = 0;
      }
      if (value > most_) break;
      ++total;
      std::fill(slopes.begin(), slopes.end(), 0);
      int length = 0;
      auto step_back = [&](int place, int sign) {
        int arc = before_[place] & kArcMask;
        path_[length++] = arc;
        ++visits[arc];
        slopes[links_[arc].slot >> 1] += sign;
        return links_[arc].from;
      };
      for (auto [x, y] = ends_; x || y;) {
        if (x) x = step_back(x, 1);
        if (y) y = step_back(y, -1);
      }
      // A block without a partner can fall apart into letters, which always have partners.
      int64_t blocks = length;
      for (size_t kind = 0; kind < kinds; ++kind) blocks += std::abs(slopes[kind]) * inner_places_[kind];
      if (blocks < 2 * fewest) {
        fewest = blocks / 2;
        best_path.clear();
        for (int i = 0; i < length; ++i) best_path.push_back(arcs[path_[i]].number);
      }
      if (fewest <= enough || fewest < best + 1) break;
      for (size_t kind = 0; kind < kinds; ++kind)  // so letters need no multiplier
        direction[kind] = kMomentum * direction[kind] + (inner_places_[kind] ? slopes[kind] : 0);
      float norm = std::transform_reduce(direction.begin(), direction.end(), direction.begin(), 0.0f);
      float stride = pace * std::min(most_ + 0.5 - value, 5.0) / std::max(norm, 1e-6f);
      for (size_t kind = 0; kind < kinds; ++kind)
        trial[kind] = std::clamp(trial[kind] + stride * direction[kind], -kMostMultiplier, kMostMultiplier);
    }
    for (size_t kind = 0; kind < kinds; ++kind) multipliers[kinds_[kind]] = multipliers_[kind];
    for (size_t i = 0; i < arcs.size() && total > 0; ++i) arcs[i].usage = visits[i] / total;
    return best;
  }

  // Reduced-cost fixing. Drops the arcs on no path within the limit, and then those whose kind is left in one
  // string alone.
  void drop_useless(Arcs& arcs, const vector<float>& multipliers) {
    for (size_t count = 0; count != arcs.size();) {
      count = arcs.size();
      load(arcs, multipliers);
      shortest_path(multipliers_);
      std::fill(after_.begin(), after_.end(), kFar);
      int64_t rooms[2];  // what the other string's shortest path leaves
      for (int side : {0, 1}) {
        after_[ends_[side]] = 0;
        rooms[side] = (int64_t(most_) << kFractionBits) - distance(1 - side);
      }
      Flags sides(kinds_.size()), is_near(count);
      for (size_t i = count; i--;) {
        auto [from, to, slot] = links_[i];
        int64_t onward = weights_[slot] + after_[to];
        after_[from] = std::min(after_[from], onward);
        is_near[i] = (before_[from] >> kArcBits) + (onward >> kArcBits) <= rooms[slot % 2];
        sides[slot / 2] |= is_near[i] << slot % 2;
      }
      size_t kept = 0;
      for (size_t i = 0; i < count; ++i) {
        arcs[kept] = arcs[i];
        kept += is_near[i] & (sides[links_[i].slot / 2] == kBothSides);
      }
      arcs.resize(kept);
    }
  }

  int64_t fewest = INT32_MAX;  // blocks in the partition that `best_path` gives
  vector<int> best_path;
  double work = 0;  // in arcs looked at

  // A label is a distance above the number of the last arc, so that one minimum finds both. Within these
  // limits no sum overflows, and a place that no path reaches is further than any limit on the blocks.
  static constexpr int kArcBits = 22, kFractionBits = 13, kMostBlocks = 1 << 26;
  static constexpr float kMostMultiplier = 7;

 private:
  static constexpr int64_t kArcMask = (1 << kArcBits) - 1, kFar = int64_t(1) << 62;
  static constexpr int kBothSides = 3;
  static constexpr float kMomentum = 0.82;

  // Here y starts at place 0 too. The slot is twice the kind's local number, plus 1 in y.
  struct Link {
    unsigned from, to, slot;
  };

  // Numbers the kinds that are left, so that each step is quick.
  void load(const Arcs& arcs, const vector<float>& multipliers) {
    kinds_.clear();
    multipliers_.clear();
    inner_places_.clear();
    links_.resize(arcs.size());
    x_links_ = 0;
    for (size_t i = 0; i < arcs.size(); ++i) {
      int kind = arcs[i].kind;
      if (local_[kind] < 0) {
        local_[kind] = kinds_.size();
        kinds_.push_back(kind);
        multipliers_.push_back(multipliers[kind]);
        inner_places_.push_back(arcs[i].length - 1);
      }
      x_links_ += !arcs[i].in_y;
      links_[i].from = arcs[i].from == ends_[0] ? 0 : arcs[i].from;
      links_[i].to = arcs[i].to;
      links_[i].slot = 2 * local_[kind] + arcs[i].in_y;
    }
    for (int kind : kinds_) local_[kind] = -1;
    weights_.resize(2 * kinds_.size());
  }

  [[gnu::noinline]] double shortest_path(const vector<float>& multipliers) {
    for (size_t kind = 0; kind < multipliers.size(); ++kind) {
      int64_t half = 1 << (kFractionBits - 1), multiplier = int(multipliers[kind] * (1 << kFractionBits));
      weights_[2 * kind] = (half + multiplier) * (kArcMask + 1);
      weights_[2 * kind + 1] = (half - multiplier) * (kArcMask + 1);
    }
    std::fill(before_.begin() + 1, before_.end(), kFar);
    auto relax = [labels = before_.data(), links = links_.data(), weights = weights_.data()](int64_t arc) {
      auto [from, to, slot] = links[arc];
      int64_t known = labels[to], through = (labels[from] & ~kArcMask) + (weights[slot] + arc);
      labels[to] = through < known ? through : known;
    };
    // Each arc waits for the one before it, so the two strings go side by side.
    int64_t x = 0, y = x_links_, x_end = x_links_, y_end = links_.size();
    while (x < x_end && y < y_end) {
      relax(x++);
      relax(y++);
    }
    while (x < x_end) relax(x++);
    while (y < y_end) relax(y++);
    work += links_.size();
    return double(distance(0) + distance(1)) / (1 << kFractionBits);
  }

  int64_t distance(int side) const { return before_[ends_[side]] >> kArcBits; }

  std::array<int, 2> ends_;
  int most_, x_links_ = 0;
  const Stop& stop_;
  vector<int64_t> before_, after_, weights_;
  vector<Link> links_;
  vector<int> local_, kinds_, inner_places_, path_;
  vector<float> multipliers_;
};
