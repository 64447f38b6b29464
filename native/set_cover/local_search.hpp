// A local search for set cover, in which an element weighs more the longer it stays uncovered.
#pragma once

#include <tuple>

#include "covering.hpp"

// Every element must have a holder. It stops at a cover that costs `floor`.
inline vector<int> weighted_search(const Covering& cover, int64_t floor, int64_t work, uint64_t seed,
                                   const Stop& stop) {
  Random random{seed};
  vector<int> counts(cover.elements()), sums(cover.elements()), open(cover.elements()),
      places(cover.elements()), chosen, best;
  vector<int64_t> weights(cover.elements(), 1), scores(cover.sets()),
      moved(cover.sets(), -9);  // a score is a gain or a loss
  std::iota(open.begin(), open.end(), 0), std::iota(places.begin(), places.end(), 0);
  for (int set = 0; set < cover.sets(); ++set) scores[set] = cover.members[set].size();
  int64_t cost = 0, upper = INT64_MAX, now = 0;
  auto flip = [&](int set, int sign) {
    cost += sign * cover.costs[set], moved[set] = now;
    for (int element : cover.members[set]) {
      int others = counts[element] - (sign < 0), other = sums[element] ^ (sign < 0 ? set : 0);
      counts[element] += sign, sums[element] ^= set, work -= 4;
      if (others == 1) scores[other] -= sign * weights[element];
      if (others > 0) continue;
      for (int holder : cover.holders[element]) scores[holder] -= holder == set ? 0 : sign * weights[element];
      work -= cover.holders[element].size();
      if (sign > 0) open[places[open.back()] = places[element]] = open.back(), open.pop_back();
      if (sign < 0) places[element] = open.size(), open.push_back(element);
    }
  };
  auto ratio = [&](int set) { return scores[set] / (cover.costs[set] + 1e-9); };
  auto drop_one = [&](int spared) {
    auto key = [&](int set) { return std::tuple(set == spared, ratio(set), moved[set]); };
    int count = std::min<int>(chosen.size(), 200), first = random.below(chosen.size() - count + 1);
    int& least = *std::min_element(chosen.begin() + first, chosen.begin() + first + count,
                                   [&](int a, int b) { return key(a) < key(b); });
    flip(least, -1), least = chosen.back(), chosen.pop_back(), work -= 6 * count;
  };
  for (; (work > 0 || best.empty()) && upper > floor && !stop.requested(); ++now) {
    if (open.empty()) {
      if (cost < upper) upper = cost, best = chosen;
      if (chosen.empty()) break;
      drop_one(-1);
      continue;
    }
    Span holders = cover.holders[open[random.below(open.size())]];
    auto key = [&](int set) { return std::tuple(now - moved[set] > 3, ratio(set), -moved[set]); };
    int set =
        *std::max_element(holders.begin(), holders.end(), [&](int a, int b) { return key(a) < key(b); });
    flip(set, 1), chosen.push_back(set), work -= 6 * holders.size();
    while (cost >= upper && !chosen.empty()) drop_one(set);
    if (best.empty()) continue;
    for (int element : open) {
      ++weights[element], work -= cover.holders[element].size();
      for (int holder : cover.holders[element]) ++scores[holder];
    }
  }
  return best;
}
