// The queue of a maximum-adjacency scan.
#pragma once

#include <queue>

#include "common.hpp"

// Gives the vertex with the greatest key. Small keys go in buckets, which is several times faster than a
// heap.
template <class W>
class MaxQueue {
 public:
  void push(W key, int v) {
    if (key >= kBuckets) return heap_.push({key, v});
    if (size_t(key) >= buckets_.size()) buckets_.resize(size_t(key) + 1);
    buckets_[size_t(key)].push_back(v);
    top_ = std::max(top_, int(key));
  }

  // Gives -1 if it is empty.
  int pop() {
    if (!heap_.empty()) {
      int v = heap_.top().second;
      heap_.pop();
      return v;
    }
    while (top_ >= 0 && buckets_[top_].empty()) --top_;
    if (top_ < 0) return -1;
    int v = buckets_[top_].back();
    buckets_[top_].pop_back();
    return v;
  }

 private:
  static constexpr int kBuckets = 128;
  vector<vector<int>> buckets_;
  int top_ = -1;
  std::priority_queue<std::pair<W, int>> heap_;
};
