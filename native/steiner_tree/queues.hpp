// The two priority queues of the searches for trees. Both give the least key first.
#pragma once

#include <array>
#include <queue>

#include "common.hpp"

// A binary heap, for any keys in any order.
template <class Key>
struct MinQueue : std::priority_queue<std::pair<Key, int>, vector<std::pair<Key, int>>, std::greater<>> {
  void clear() { this->c.clear(); }  // it keeps its room
};

// A radix heap, for Dijkstra's algorithm on a whole graph. No key may be below the one that was popped last.
template <class Key, class Item = int>
class RadixQueue {
 public:
  bool empty() const { return size_ == 0; }
  size_t size() const { return size_; }
  bool has_tie() const { return !buckets_[0].empty(); }  // with the key that was popped last
  void clear() {
    for (auto& bucket : buckets_) bucket.clear();
    size_ = 0;
    least_ = 0;
  }
  void push(Key key, Item item) {
    const std::pair<Key, Item> entry{key, item};  // GCC inlines `push_back` only for a named value
    buckets_[bucket_of(key)].push_back(entry);
    ++size_;
  }

  std::pair<Key, Item> pop() {
    if (buckets_[0].empty()) {
      auto& first =
          *std::find_if(buckets_.begin(), buckets_.end(), [](auto& bucket) { return !bucket.empty(); });
      least_ = std::min_element(first.begin(), first.end())->first;
      for (auto entry : first) buckets_[bucket_of(entry.first)].push_back(entry);
      first.clear();
    }
    auto entry = buckets_[0].back();
    buckets_[0].pop_back();
    --size_;
    return entry;
  }

 private:
  // By the highest bit in which the key differs from the least.
  int bucket_of(Key key) const {
    Key differing = key ^ least_;
    if constexpr (sizeof(Key) > 8)
      if (differing >> 64) return 128 - __builtin_clzll(uint64_t(differing >> 64));
    return differing ? 64 - __builtin_clzll(uint64_t(differing)) : 0;
  }

  std::array<vector<std::pair<Key, Item>>, 8 * sizeof(Key)> buckets_;
  size_t size_ = 0;
  Key least_ = 0;
};
