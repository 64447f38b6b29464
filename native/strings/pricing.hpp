// The Lagrangian bound on Blum and Raidl's model: both strings are cut up, with equally many blocks of each
// kind.
//
// The blocks are arcs between places, and those of y follow those of x. With a price on each kind, which x
// pays and y earns, the shortest path through both strings is a lower bound. Any prices will do, so they are
// rounded, and the lengths of paths are exact.
#pragma once

#include <array>
#include <cmath>

#include "common.hpp"

struct BlockArc {
  int from, to, kind, in_y, length, number;
  float usage;  // how often it was on the shortest path
};

class BlockPricing {
 public:
  using Arcs = vector<BlockArc>;  // in the order of `from`; y starts at the place `middle`

  BlockPricing(int middle, int places, int kinds, int most_blocks, const Stop& stop)
      : ends_{middle, places - 1},
        most_(most_blocks),
        stop_(stop),
        before_(places),
        after_(places),
        local_(kinds, -1),
        path_(places) {}

  // Raises the prices' bound by subgradient steps, until it passes the limit or a path gives a partition that
  // is the best, or small `enough`.
  double ascend(Arcs& arcs, vector<float>& prices, int steps, int enough) {
    float pace = 1;
    load(arcs, prices);
    size_t kinds = kinds_.size();
    vector<float> trial = prices_, direction(kinds);
    vector<int> slopes(kinds), visits(arcs.size());
    double best = -1, total = 0;
    for (int step = 0, idle = 0; step < steps && !stop_.requested(); ++step) {
      double value = shortest_path(trial);
      if (value > best)
        best = value, prices_ = trial, idle = 0;
      else if (++idle > steps / 12)
        pace *= 0.7, idle = 0;
      if (value > most_) break;
      ++total;
      std::fill(slopes.begin(), slopes.end(), 0);
      int length = 0;
      auto step_back = [&](int place, int sign) {
        int arc = path_[length++] = before_[place] & kArcMask;
        ++visits[arc], slopes[links_[arc].slot >> 1] += sign;
        return links_[arc].from;
      };
      for (auto [x, y] = ends_; x || y;) x = x ? step_back(x, 1) : 0, y = y ? step_back(y, -1) : 0;
      // A block without a partner can fall apart into letters, which always have partners.
      int64_t blocks = length;
      for (size_t kind = 0; kind < kinds; ++kind) blocks += std::abs(slopes[kind]) * joints_[kind];
      if (blocks < 2 * fewest) {
        fewest = blocks / 2, best_path.clear();
        for (int i = 0; i < length; ++i) best_path.push_back(arcs[path_[i]].number);
      }
      if (fewest <= enough || fewest < best + 1) break;
      for (size_t kind = 0; kind < kinds; ++kind)  // so letters need no price
        direction[kind] = kMomentum * direction[kind] + (joints_[kind] ? slopes[kind] : 0);
      float norm = std::transform_reduce(direction.begin(), direction.end(), direction.begin(), 0.0f);
      float stride = pace * std::min(most_ + 0.5 - value, 5.0) / std::max(norm, 1e-6f);
      for (size_t kind = 0; kind < kinds; ++kind)
        trial[kind] = std::clamp(trial[kind] + stride * direction[kind], -kMostPrice, kMostPrice);
    }
    for (size_t kind = 0; kind < kinds; ++kind) prices[kinds_[kind]] = prices_[kind];
    for (size_t i = 0; i < arcs.size() && total > 0; ++i) arcs[i].usage = visits[i] / total;
    return best;
  }

  // Drops the arcs on no path within the limit, and then those whose kind is left in one string alone.
  void drop_useless(Arcs& arcs, const vector<float>& prices) {
    for (size_t count = 0; count != arcs.size();) {
      count = arcs.size(), load(arcs, prices), shortest_path(prices_);
      std::fill(after_.begin(), after_.end(), kFar);
      int64_t rooms[2];  // what the other string's shortest path leaves
      for (int side : {0, 1})
        after_[ends_[side]] = 0, rooms[side] = (int64_t(most_) << kPriceBits) - distance(1 - side);
      Flags sides(kinds_.size()), is_near(count);
      for (size_t i = count; i--;) {
        auto [from, to, slot] = links_[i];
        int64_t onward = weights_[slot] + after_[to];
        after_[from] = std::min(after_[from], onward);
        is_near[i] = (before_[from] >> kArcBits) + (onward >> kArcBits) <= rooms[slot % 2];
        sides[slot / 2] |= is_near[i] << slot % 2;
      }
      size_t kept = 0;
      for (size_t i = 0; i < count; ++i)
        arcs[kept] = arcs[i], kept += is_near[i] & (sides[links_[i].slot / 2] == 3);
      arcs.resize(kept);
    }
  }

  int64_t fewest = INT32_MAX;  // blocks in the partition that `best_path` gives
  vector<int> best_path;
  double work = 0;  // in arcs looked at

 private:
  // A label is a distance above the number of the last arc, so that one minimum finds both. With at most 2^22
  // arcs and these prices, no sum overflows.
  static constexpr int kArcBits = 22, kPriceBits = 13;
  static constexpr int64_t kArcMask = (1 << kArcBits) - 1, kFar = int64_t(1) << 62;
  static constexpr float kMostPrice = 7, kMomentum = 0.82;

  struct Link {
    unsigned from, to,
        slot;  // y starts at place 0 too; the slot is twice the kind's local number, plus 1 in y
  };

  // Numbers the kinds that are left, so that each step is quick.
  void load(const Arcs& arcs, const vector<float>& prices) {
    kinds_.clear(), prices_.clear(), joints_.clear(), links_.resize(arcs.size()), x_links_ = 0;
    for (size_t i = 0; i < arcs.size(); ++i) {
      int kind = arcs[i].kind;
      if (local_[kind] < 0)
        local_[kind] = kinds_.size(), kinds_.push_back(kind), prices_.push_back(prices[kind]),
        joints_.push_back(arcs[i].length - 1);
      x_links_ += !arcs[i].in_y;
      links_[i].from = arcs[i].from == ends_[0] ? 0 : arcs[i].from;
      links_[i].to = arcs[i].to, links_[i].slot = 2 * local_[kind] + arcs[i].in_y;
    }
    for (int kind : kinds_) local_[kind] = -1;
    weights_.resize(2 * kinds_.size());
  }

  [[gnu::noinline]] double shortest_path(const vector<float>& prices) {
    for (size_t kind = 0; kind < prices.size(); ++kind) {
      int64_t half = 1 << (kPriceBits - 1), price = int(prices[kind] * (1 << kPriceBits));
      weights_[2 * kind] = (half + price) * (kArcMask + 1),
                   weights_[2 * kind + 1] = (half - price) * (kArcMask + 1);
    }
    std::fill(before_.begin() + 1, before_.end(), kFar);
    auto relax = [labels = before_.data(), links = links_.data(), weights = weights_.data()](int64_t arc) {
      auto [from, to, slot] = links[arc];
      int64_t known = labels[to], through = (labels[from] & ~kArcMask) + (weights[slot] + arc);
      labels[to] = through < known ? through : known;
    };
    // Each arc waits for the one before it, so the two strings go side by side.
    int64_t x = 0, y = x_links_, x_end = x_links_, y_end = links_.size();
    while (x < x_end && y < y_end) relax(x++), relax(y++);
    while (x < x_end) relax(x++);
    while (y < y_end) relax(y++);
    work += links_.size();
    return double(distance(0) + distance(1)) / (1 << kPriceBits);
  }

  int64_t distance(int side) const { return before_[ends_[side]] >> kArcBits; }

  std::array<int, 2> ends_;
  int most_, x_links_ = 0;
  const Stop& stop_;
  vector<int64_t> before_, after_, weights_;
  vector<Link> links_;
  vector<int> local_, kinds_, joints_, path_;
  vector<float> prices_;
};
