// The greedy common string partition, over a suffix array of x, a separator and y.
#pragma once

#include "common.hpp"

// Gives (start in x, start in y, length) for each block.
//
// A pass scans the suffix array for each free suffix's longest free match among the earlier ones of the other
// string. It then takes the matches of nearly the greatest length, longest first, while they are free.
inline vector<int> longest_first(Span suffixes, const int* common, int x_length, const Stop& stop) {
  struct Match {
    int length, in_x, in_y;
  };
  struct Suffix {
    int place, common;  // with the next one that is still free
  };
  int total = suffixes.size();
  vector<Suffix> free_suffixes(total);
  for (int i = 0; i < total; ++i) free_suffixes[i] = {suffixes.first[i], common[i]};
  Flags used(total);
  used[x_length] = 1;
  vector<int> room(total + 1), blocks;  // the free letters from each place on
  vector<Match> found;
  while (!stop.requested()) {
    for (int place = total - 1; place >= 0; --place) room[place] = used[place] ? 0 : room[place + 1] + 1;
    found.clear();
    Match best[2] = {};  // in each string: the earlier suffix that can match the furthest
    size_t kept = 0;
    int longest = 0;
    for (Suffix suffix : free_suffixes) {
      if (int free = room[suffix.place]) {
        bool in_y = suffix.place > x_length;
        Match& other = best[!in_y];
        int length = std::min(other.length, free);
        if (length > 0 && 4 * int64_t(length) >= 3 * int64_t(longest))
          found.push_back({length, in_y ? other.in_x : suffix.place, in_y ? suffix.place : other.in_x});
        longest = std::max(longest, length);
        if (std::min(free, suffix.common) >= std::min(best[in_y].length, suffix.common))
          best[in_y] = {free, suffix.place, 0};
        free_suffixes[kept++] = suffix;
      } else if (kept) {
        free_suffixes[kept - 1].common = std::min(free_suffixes[kept - 1].common, suffix.common);
      }
      for (Match& match : best) match.length = std::min(match.length, suffix.common);
    }
    free_suffixes.resize(kept);
    if (found.empty()) break;
    std::stable_sort(found.begin(), found.end(), [](Match a, Match b) { return a.length > b.length; });
    // Blocks are taken longest first, so one that overlaps a match covers an end of it.
    for (auto [length, in_x, in_y] : found) {
      if (4 * int64_t(length) < 3 * int64_t(longest)) break;
      bool starts_free = !used[in_x] && !used[in_y];
      bool ends_free = !used[in_x + length - 1] && !used[in_y + length - 1];
      if (!starts_free || !ends_free) continue;
      std::fill_n(&used[in_x], length, 1);
      std::fill_n(&used[in_y], length, 1);
      blocks.insert(blocks.end(), {in_x, in_y - x_length - 1, length});
    }
  }
  return blocks;
}
