// A first cover and a first bound, each in a few passes over the family.
#pragma once

#include <queue>

#include "covering.hpp"

// Drops the sets whose elements the others all hold, dearest first.
template <class W>
vector<int> without_redundant(RowsView sets, int elements, const vector<W>& costs, vector<int> chosen) {
  vector<int> counts(elements), kept;
  for (int set : chosen)
    for (int element : sets[set]) ++counts[element];
  std::stable_sort(chosen.begin(), chosen.end(), [&](int a, int b) { return costs[a] > costs[b]; });
  for (int set : chosen) {
    if (std::any_of(sets[set].begin(), sets[set].end(), [&](int element) { return counts[element] == 1; }))
      kept.push_back(set);
    else
      for (int element : sets[set]) --counts[element];
  }
  return kept;
}

// Adds to `chosen` the set with the most new elements for its cost, again and again (Chvátal, 1979).
// A set's gain only falls, so it is counted afresh only when the set comes to the top.
template <class W>
vector<int> greedy_cover(RowsView sets, int elements, const vector<W>& costs, vector<int> chosen,
                         const Stop& stop) {
  Flags is_covered(elements);
  int missing = elements;
  auto cover = [&](int set) {
    for (int element : sets[set]) missing -= !std::exchange(is_covered[element], 1);
  };
  auto yield = [&](int set) {
    int gain = 0;
    for (int element : sets[set]) gain += !is_covered[element];
    return float(gain / (double(costs[set]) + 1e-6));
  };
  for (int set : chosen) cover(set);
  vector<std::pair<float, int>> yields;
  for (int set = 0; set < sets.n; ++set)
    if (float now = yield(set); now > 0) yields.push_back({now, set});
  std::priority_queue queue(std::less<std::pair<float, int>>(), std::move(yields));
  while (missing > 0 && !queue.empty() && !stop.requested()) {
    auto [before, set] = queue.top();
    queue.pop();
    if (float now = yield(set); now >= before) {
      cover(set);
      chosen.push_back(set);
    } else if (now > 0) {
      queue.push({now, set});
    }
  }
  return without_redundant(sets, elements, costs, std::move(chosen));
}

// Gives each element in turn, rarest first, the highest price that all its holders can still pay.
// No set costs less than its elements' prices, so no cover costs less than their sum.
template <class W>
W packing_bound(RowsView holders, vector<W> slack) {
  vector<std::pair<int, int>> order(holders.n);
  for (int element = 0; element < holders.n; ++element) order[element] = {holders[element].size(), element};
  std::stable_sort(order.begin(), order.end());
  W total = 0;
  for (auto [count, element] : order) {
    if (count == 0) continue;
    W price = slack[*holders[element].begin()];
    for (int set : holders[element]) price = std::min(price, slack[set]);
    if (price == 0) continue;
    for (int set : holders[element]) slack[set] -= price;
    total += price;
  }
  return total;
}

// Marks the `count` holders of each element that have the least scores.
inline Flags cheapest_holders(RowsView sets, int elements, const int64_t* scores, int count,
                              const Stop& stop) {
  Rows holders = transposed(sets, elements);
  Flags is_marked(sets.n);
  vector<std::pair<int64_t, int>> ranked;
  for (int element = 0; element < elements && !stop.requested(); ++element) {
    ranked.clear();
    for (int set : holders[element]) ranked.push_back({scores[set], set});
    auto end = ranked.begin() + std::min<size_t>(count, ranked.size());
    std::partial_sort(ranked.begin(), end, ranked.end());
    std::for_each(ranked.begin(), end, [&](auto holder) { is_marked[holder.second] = 1; });
  }
  return is_marked;
}
