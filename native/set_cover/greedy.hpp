// A first cover and a first bound, each in a few passes over the family.
#pragma once

#include <queue>

#include "covering.hpp"

// Drops the sets whose elements the others all hold, dearest first.
template <class W>
vector<int> without_redundant(RowsView sets, int elements, const vector<W>& costs, vector<int> chosen) {
  vector<int> counts(elements);
  vector<int> kept;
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
  auto gain_per_cost = [&](int set) {
    int gain = 0;
    for (int element : sets[set]) gain += !is_covered[element];
    return float(gain / (double(costs[set]) + 1e-6));
  };
  for (int set : chosen) cover(set);
  vector<std::pair<float, int>> entries;
  for (int set = 0; set < sets.n; ++set)
    if (float now = gain_per_cost(set); now > 0) entries.push_back({now, set});
  std::priority_queue queue(std::less<std::pair<float, int>>(), std::move(entries));
  while (missing > 0 && !queue.empty() && !stop.requested()) {
    auto [before, set] = queue.top();
    queue.pop();
    if (float now = gain_per_cost(set); now >= before) {
      cover(set);
      chosen.push_back(set);
    } else if (now > 0) {
      queue.push({now, set});
    }
  }
  return without_redundant(sets, elements, costs, std::move(chosen));
}

// Dual ascent: each element in turn, rarest first, gets the highest dual that its covering sets have slack
// for. No set costs less than its elements' duals, so no cover costs less than their sum.
template <class W>
W packing_bound(RowsView covering_sets, vector<W> slack) {
  vector<std::pair<int, int>> order(covering_sets.n);
  for (int element = 0; element < covering_sets.n; ++element)
    order[element] = {covering_sets[element].size(), element};
  std::stable_sort(order.begin(), order.end());
  W total = 0;
  for (auto [count, element] : order) {
    if (count == 0) continue;
    W dual = slack[*covering_sets[element].begin()];
    for (int set : covering_sets[element]) dual = std::min(dual, slack[set]);
    if (dual == 0) continue;
    for (int set : covering_sets[element]) slack[set] -= dual;
    total += dual;
  }
  return total;
}

// Marks the `count` covering sets of each element that have the least scores.
inline Flags best_covering_sets(RowsView sets, int elements, const int64_t* scores, int count,
                                const Stop& stop) {
  Rows covering_sets = transposed(sets, elements);
  Flags is_marked(sets.n);
  vector<std::pair<int64_t, int>> ranked;
  for (int element = 0; element < elements && !stop.requested(); ++element) {
    ranked.clear();
    for (int set : covering_sets[element]) ranked.push_back({scores[set], set});
    auto end = ranked.begin() + std::min<size_t>(count, ranked.size());
    std::partial_sort(ranked.begin(), end, ranked.end());
    std::for_each(ranked.begin(), end, [&](auto entry) { is_marked[entry.second] = 1; });
  }
  return is_marked;
}
