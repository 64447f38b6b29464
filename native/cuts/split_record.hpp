// What the threads of one search for a lightest split share: the best cut, the states tried, and the memory.
#pragma once

#include <map>
#include <mutex>

#include "common.hpp"

template <class W>
class SplitRecord {
 public:
  SplitRecord(W upper, int64_t most_bytes) : upper_(upper), spare_bytes_(most_bytes) {}

  W upper() {
    std::lock_guard lock(mutex_);
    return upper_;
  }

  void offer(W cost, const vector<int>& parts) {
    std::lock_guard lock(mutex_);
    if (cost >= upper_) return;
    upper_ = cost;
    best_ = parts;
  }

  // False if some thread has begun on this state, at no greater cost.
  bool claim(vector<int> state, W cost) {
    std::lock_guard lock(mutex_);
    if (auto entry = tried_.find(state); entry != tried_.end()) {
      if (entry->second <= cost) return false;
      entry->second = cost;
    } else if (int64_t bytes = kStateBytes + sizeof(int) * state.size(); spare_bytes_ > kReserve + bytes) {
      spare_bytes_ -= bytes;
      tried_.emplace(std::move(state), cost);
    }
    return true;
  }

  void hold(int64_t bytes) {
    if ((spare_bytes_ -= bytes) <= 0) give_up();
  }
  void release(int64_t bytes) { spare_bytes_ += bytes; }
  void give_up() { is_complete_ = false; }
  bool is_complete() const { return is_complete_; }
  const vector<int>& best() const { return best_; }  // each vertex's part, or nothing

 private:
  static constexpr int64_t kStateBytes = 112;
  static constexpr int64_t kReserve = 1 << 28;  // for the parts that are waiting

  std::mutex mutex_;
  W upper_;
  vector<int> best_;
  std::map<vector<int>, W> tried_;
  std::atomic<int64_t> spare_bytes_;
  std::atomic<bool> is_complete_{true};
};
