// The pairs of points that a discretization has to separate.
//
// Two points span a box. If a third point lies in it, then that differs in class from one of the two, and a
// threshold that parts it from that one parts the two as well. So only pairs with empty boxes matter.
#pragma once

#include <optional>

#include "common.hpp"

constexpr int kBoxTestsPerPair = 8;  // two features need far fewer, on average

// `ranks` has a row of `features` numbers for each point, and no two rows are equal. It gives every pair of
// different classes with an empty box, back to back, and perhaps some more. It is quickest if the rows are
// sorted. With many features most boxes are empty, and the time would be cubic. So it gives up once it has
// used `spare_tests` more than its allowance for each pair, or has more than `most_pairs`.
inline std::optional<vector<int>> empty_box_pairs(const int* ranks, Span classes, int features,
                                                  size_t most_pairs, int64_t spare_tests, const Stop& stop) {
  auto row = [&](int point) { return ranks + size_t(point) * features; };
  vector<int> pairs;
  vector<int> neighbours;  // the later points whose box with `one` has no earlier neighbour in it
  for (int one = 0; one < classes.size(); ++one) {
    neighbours.clear();
    for (int other = one + 1; other < classes.size(); ++other) {
      if (spare_tests < 0 || stop.requested()) return std::nullopt;
      spare_tests += kBoxTestsPerPair;
      auto is_in_box = [&](int third) {
        --spare_tests;
        for (int feature = features - 1; feature >= 0; --feature) {
          const int64_t rank = row(third)[feature];
          if ((row(one)[feature] - rank) * (row(other)[feature] - rank) > 0) return false;
        }
        return true;
      };
      if (std::any_of(neighbours.rbegin(), neighbours.rend(), is_in_box)) continue;
      neighbours.push_back(other);
      if (classes.first[one] != classes.first[other]) pairs.insert(pairs.end(), {one, other});
      if (pairs.size() / 2 > most_pairs) return std::nullopt;
    }
  }
  return pairs;
}
