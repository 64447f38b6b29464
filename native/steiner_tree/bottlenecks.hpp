// The last edge that Kruskal's algorithm needs to join two items, in constant time.
//
// Each join puts one component's list behind the other's. The answer is then the latest join between two
// places of the final list, which a sparse table gives.
#pragma once

#include "common.hpp"

namespace steiner {

class Bottlenecks {
 public:
  explicit Bottlenecks(int size)
      : parts_(size), firsts_(size), nexts_(size, -1), ranks_(size), places_(size) {
    std::iota(firsts_.begin(), firsts_.end(), 0);
  }

  // Called by rising length. The joins that succeed are ranked from 0.
  bool join(int a, int b) {
    a = parts_.find(a);
    b = parts_.find(b);
    if (!parts_.join(a, b)) return false;
    nexts_[a] = firsts_[b];  // a component's root is the last of its list
    ranks_[a] = joins_++;
    firsts_[b] = firsts_[a];
    return true;
  }

  void finish() {
    vector<int> row;
    for (int root = 0; root < int(nexts_.size()); ++root) {
      if (nexts_[root] >= 0) continue;
      ranks_[root] = joins_;
      for (int item = firsts_[root]; item >= 0; item = nexts_[item]) {
        places_[item] = row.size();
        row.push_back(ranks_[item]);
      }
    }
    for (size_t width = 1; width <= row.size(); width *= 2) {
      table_.push_back(row);
      for (size_t i = 0; i + width < row.size(); ++i) row[i] = std::max(row[i], row[i + width]);
    }
  }

  // The rank, for two different items. It is the number of joins if they were never joined.
  int between(int a, int b) const {
    auto [first, last] = std::minmax(places_[a], places_[b]);
    int level = 31 - __builtin_clz(last - first);
    return std::max(table_[level][first], table_[level][last - (1 << level)]);
  }

 private:
  UnionFind parts_;
  vector<int> firsts_, nexts_, ranks_, places_;
  vector<vector<int>> table_;
  int joins_ = 0;
};

}  // namespace steiner
