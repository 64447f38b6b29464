// The subsets of n numbers with a given sum modulo 2^64, in 2^(n/2) time and 2^(n/4) memory.
#pragma once

#include "common.hpp"

// Meets in the middle one residue at a time, after Schroeppel and Shamir. Stops at `most` subsets.
inline vector<uint64_t> subsets_with_sum(const vector<uint64_t>& numbers, uint64_t target, size_t most,
                                         const Stop& stop) {
  struct Entry {
    uint64_t sum, subset;
  };
  int n = numbers.size(), bits = n / 4;
  uint64_t mask = (uint64_t(1) << bits) - 1;
  vector<Entry> quarters[4];
  vector<int> starts[4];
  for (int q = 0; q < 4; ++q) {
    auto& list = quarters[q] = {{q == 2 ? target : 0, 0}};  // the second half is taken from the target
    for (int i = q * n / 4; i < (q + 1) * n / 4; ++i)
      for (size_t j = 0, size = list.size(); j < size; ++j)
        list.push_back({list[j].sum + (q < 2 ? numbers[i] : -numbers[i]), list[j].subset | uint64_t(1) << i});
    std::sort(list.begin(), list.end(), [&](Entry a, Entry b) { return (a.sum & mask) < (b.sum & mask); });
    starts[q].assign(mask + 2, 0);
    for (Entry entry : list) ++starts[q][(entry.sum & mask) + 1];
    std::partial_sum(starts[q].begin(), starts[q].end(), starts[q].begin());
  }
  vector<uint64_t> found;
  auto each_pair = [&](int q, uint64_t residue, auto visit) {
    for (Entry one : quarters[q]) {
      uint64_t rest = (residue - one.sum) & mask;
      for (int i = starts[q + 1][rest]; i < starts[q + 1][rest + 1] && found.size() < most; ++i)
        visit(Entry{one.sum + quarters[q + 1][i].sum, one.subset | quarters[q + 1][i].subset});
    }
  };
  vector<Entry> half;
  vector<int> heads, nexts;
  for (uint64_t residue = 0; residue <= mask && found.size() < most && !stop.requested(); ++residue) {
    half.clear(), nexts.clear(), heads.assign(size_t(1) << (bits + 4), -1);
    auto head_of = [&](Entry entry) -> int& { return heads[entry.sum >> (60 - bits)]; };
    each_pair(0, residue, [&](Entry entry) {
      nexts.push_back(std::exchange(head_of(entry), half.size())), half.push_back(entry);
    });
    each_pair(2, residue, [&](Entry entry) {
      for (int i = head_of(entry); i >= 0; i = nexts[i])
        if (half[i].sum == entry.sum) found.push_back(half[i].subset | entry.subset);
    });
  }
  return found;
}
