// Dynamic programs over the subsets of a universe of at most `kMostSubsetElements`. They give the dominated
// sets, or a cheapest cover, in time that is only linear in the number of sets.
#pragma once

#include "covering.hpp"

constexpr int kMostSubsetElements = 30;

template <class W>
class SubsetTables {
  using Subset = uint32_t;

 public:
  SubsetTables(RowsView sets, int elements, const vector<W>& costs, const Stop& stop)
      : elements_(elements),
        costs_(costs),
        infinity_(std::accumulate(costs.begin(), costs.end(), W(1))),
        masks_(sets.n),
        cheapest_(size_t(1) << elements, infinity_),
        stop_(stop) {
    for (int set = 0; set < sets.n; ++set) {
      for (int element : sets[set]) masks_[set] |= Subset(1) << element;
      cheapest_[masks_[set]] = std::min(cheapest_[masks_[set]], costs[set]);
    }
    for (size_t bit = 1; bit < cheapest_.size() && !stop.requested(); bit *= 2)
      for (size_t block = 0; block < cheapest_.size(); block += 2 * bit)
        for (size_t subset = block; subset < block + bit; ++subset)
          cheapest_[subset] = std::min(cheapest_[subset], cheapest_[subset + bit]);
  }

  // The sets that lie within a larger one that costs no more, within a cheaper one, or repeat an earlier one.
  Flags dominated() const {
    Flags is_dominated(masks_.size());
    Flags is_seen(cheapest_.size());
    for (size_t set = 0; set < masks_.size(); ++set) {
      Subset mask = masks_[set];
      bool is_worse = cheapest_[mask] < costs_[set] || std::exchange(is_seen[mask], 1);
      for (int element = 0; element < elements_ && !is_worse; ++element)
        is_worse = !(mask >> element & 1) && cheapest_[mask | Subset(1) << element] <= costs_[set];
      is_dominated[set] = is_worse;
    }
    return is_dominated;
  }

  // Some set covers a subset's highest element, and leaves a subset that is done already. That set is found
  // among the element's covering sets, or by the part of the subset that it covers, whichever are fewer.
  // Every element must have a covering set.
  vector<int> cheapest_cover() const {
    if (elements_ == 0 || stop_.requested()) return {};
    vector<W> best(cheapest_.size() / 2);  // of the subsets with the last element, only the whole is needed
    for (int element = 0; element + 1 < elements_; ++element) {
      const Subset top = Subset(1) << element;
      vector<std::pair<Subset, W>> covering_sets;
      for (size_t set = 0; set < masks_.size(); ++set)
        if (masks_[set] & top) covering_sets.push_back({masks_[set], costs_[set]});
      for (Subset rest = 0; rest < top; ++rest) {
        if (stop_.requested()) return {};
        W least = cheapest_[top] + best[rest];
        if (covering_sets.size() < size_t(1) << __builtin_popcount(rest)) {
          for (auto [mask, cost] : covering_sets) least = std::min(least, cost + best[rest & ~mask]);
        } else {
          for (Subset part = rest; part; part = (part - 1) & rest)
            least = std::min(least, cheapest_[top | part] + best[rest ^ part]);
        }
        best[top | rest] = least;
      }
    }
    vector<int> cover;
    for (Subset left = cheapest_.size() - 1; left; left &= ~masks_[cover.back()])
      cover.push_back(best_set(left, best));
    return cover;
  }

 private:
  int best_set(Subset left, const vector<W>& best) const {
    const Subset top = Subset(1) << (31 - __builtin_clz(left));
    auto total = [&](int set) { return costs_[set] + best[left & ~masks_[set]]; };
    int chosen = -1;
    for (size_t set = 0; set < masks_.size(); ++set)
      if ((masks_[set] & top) && (chosen < 0 || total(set) < total(chosen))) chosen = set;
    return chosen;
  }

  int elements_;
  const vector<W>& costs_;
  W infinity_;
  vector<Subset> masks_;
  vector<W> cheapest_;  // for each subset, the cost of the cheapest set that holds it
  const Stop& stop_;
};
