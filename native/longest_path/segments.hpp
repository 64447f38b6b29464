// A Lagrangian bound on the longest path of a graph that a few vertices make a forest.
//
// Without those vertices, a path falls into disjoint segments of the forest. Each segment has a *spoke* at
// either end, which leads to an *outlet*: a feedback vertex, or the end of the path. A path uses each outlet
// at most twice. That limit is replaced by a multiplier, and the best segments are then found in one pass
// from the leaves up. Any multipliers give a bound, which is counted in integers. Subgradient steps make it
// small.
#pragma once

#include <array>
#include <cmath>

#include "common.hpp"

template <class W>
class Segments {
 public:
  struct Spoke {
    int vertex, outlet;
    W gain;
  };

  // A parent comes before its children, and is -1 for a root. Every vertex has a spoke, and all the lengths
  // and gains add up to less than an eighth of W's range.
  Segments(Span parents, vector<W> lengths, vector<Spoke> spokes, int outlets)
      : parents_(parents), lengths_(std::move(lengths)), spokes_(std::move(spokes)), outlets_(outlets) {
    for (W length : lengths_) total_ += length;
    for (const Spoke& spoke : spokes_) total_ += spoke.gain;
  }

  vector<W> good_multipliers(const Stop& stop) {
    const double common = common_multiplier(stop);
    vector<double> point(outlets_, common), direction(outlets_);
    vector<W> best = rounded(point);
    Wide least = bound(best);
    const double last_step = std::max(0.5, kLastStep * common);
    for (double step = kFirstStep * common + 1; step > last_step && !stop.requested(); step *= kDecay) {
      vector<int> excess = excess_uses();
      const double norm = std::sqrt(std::inner_product(excess.begin(), excess.end(), excess.begin(), 0.0));
      if (norm == 0) break;
      for (int outlet = 0; outlet < outlets_; ++outlet) {
        direction[outlet] = kMomentum * direction[outlet] + excess[outlet] / norm;
        point[outlet] = std::max(0.0, point[outlet] + step * direction[outlet]);
      }
      vector<W> multipliers = rounded(point);
      if (Wide value = bound(multipliers); value < least) {
        least = value;
        best = multipliers;
      }
    }
    return best;
  }

  // No path is longer. It keeps the best segments, for `losses` and `excess_uses`.
  Wide bound(const vector<W>& multipliers) {
    multipliers_ = multipliers;
    bests_.assign(parents_.size(), Best{});
    for (const Spoke& spoke : spokes_) bests_[spoke.vertex].add(net_gain(spoke), spoke.outlet);
    Wide total = kMostUses * std::accumulate(multipliers.begin(), multipliers.end(), Wide(0));
    for (int v = parents_.size() - 1; v >= 0; --v) {
      total += bests_[v].closed();
      if (int parent = parents_.first[v]; parent >= 0) bests_[parent].add(upward_gain(v), ~v);
    }
    return total;
  }

  // For each spoke, how far below the last bound every path with it stays.
  vector<W> losses() {
    for (int v = 0; v < parents_.size(); ++v)
      if (int parent = parents_.first[v]; parent >= 0)
        bests_[v].add(lengths_[v] + bests_[parent].without(upward_gain(v)).opened(), ~parent);
    vector<W> found;
    for (const Spoke& spoke : spokes_) {
      const Best& best = bests_[spoke.vertex];
      found.push_back(best.closed() - net_gain(spoke) - best.without(net_gain(spoke)).gains[0]);
    }
    return found;
  }

 private:
  static constexpr int kMostUses = 2, kBisections = 5;
  static constexpr double kFirstStep = 0.1, kLastStep = 1e-4;  // as shares of the common multiplier
  static constexpr double kDecay = 0.95, kMomentum = 0.5;
  static constexpr W kNoGain = -(W(1) << (8 * sizeof(W) - 3));

  // The three best ways for a segment to leave a vertex. A segment through it takes two.
  struct Best {
    std::array<W, 3> gains{kNoGain, kNoGain, kNoGain};
    std::array<int, 3> ways{};  // an outlet, or the complement of a neighbour

    void add(W gain, int way) {
      for (int rank = 0; rank < 3 && gain > gains[2]; ++rank) {
        if (gain <= gains[rank]) continue;
        std::swap(gain, gains[rank]);
        std::swap(way, ways[rank]);
      }
    }
    Best without(W gain) const {  // only the first two gains are kept right
      if (gain == gains[0]) return {{gains[1], gains[2], kNoGain}};
      return gain == gains[1] ? Best{{gains[0], gains[2], kNoGain}} : *this;
    }
    W closed() const { return std::max<W>(0, gains[0] + gains[1]); }
    W opened() const { return gains[0] - closed(); }  // what changes if one more edge brings a segment here
  };

  W net_gain(const Spoke& spoke) const { return spoke.gain - multipliers_[spoke.outlet]; }
  W upward_gain(int v) const { return lengths_[v] + bests_[v].opened(); }

  // A subgradient of the last bound, without the parts that would take a multiplier below 0.
  vector<int> excess_uses() const {
    vector<int> excess(outlets_, -kMostUses);
    Flags is_entered(parents_.size());
    for (int v = 0; v < parents_.size(); ++v) {
      const int taken = is_entered[v] ? 1 : bests_[v].closed() > 0 ? 2 : 0;
      for (int rank = 0; rank < taken; ++rank)
        if (int way = bests_[v].ways[rank]; way >= 0)
          ++excess[way];
        else
          is_entered[~way] = 1;
    }
    for (int outlet = 0; outlet < outlets_; ++outlet)
      if (multipliers_[outlet] == 0) excess[outlet] = std::max(0, excess[outlet]);
    return excess;
  }

  // About the least one multiplier at which the outlets together are not overused.
  double common_multiplier(const Stop& stop) {
    auto is_too_low = [&](double multiplier) {
      if (stop.requested() || multiplier >= double(total_)) return false;
      bound(rounded(vector<double>(outlets_, multiplier)));
      vector<int> excess = excess_uses();
      return std::accumulate(excess.begin(), excess.end(), 0) > 0;
    };
    double low = 0, high = 1 + double(total_) / spokes_.size() / 4;
    while (is_too_low(high)) {
      low = high;
      high *= 2;
    }
    for (int round = 0; round < kBisections || (low == 0 && high > 1); ++round) {
      const double middle = (low + high) / 2;
      (is_too_low(middle) ? low : high) = middle;
    }
    return high;
  }

  vector<W> rounded(const vector<double>& point) const {
    vector<W> multipliers;
    for (double multiplier : point)
      multipliers.push_back(multiplier < double(total_) ? W(multiplier + 0.5) : total_);
    return multipliers;
  }

  Span parents_;
  vector<W> lengths_;  // of the edge to each vertex's parent
  vector<Spoke> spokes_;
  int outlets_;
  W total_ = 0;  // no multiplier need be higher
  vector<W> multipliers_;
  vector<Best> bests_;
};
