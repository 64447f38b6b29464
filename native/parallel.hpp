// Work on several threads, of which the caller's is one. A thread's exception is thrown once all have ended.
#pragma once

#include <future>
#include <new>
#include <system_error>

#include "common.hpp"

// Calls `job(thread)` for each thread, numbered from 0. Jobs may wait for each other, so none begins until
// all threads exist. If one cannot start, no job runs, and this throws `std::bad_alloc`.
// A job that others wait for must release them before it lets an exception out.
template <class Job>
void on_each_thread(int threads, Job job) {
  if (threads <= 1) return void(job(0));
  std::promise<bool> gate;
  std::shared_future<bool> have_all_started = gate.get_future();
  vector<std::future<void>> others;
  others.reserve(threads - 1);
  try {
    for (int thread = 1; thread < threads; ++thread) {
      others.push_back(std::async(std::launch::async, [&job, have_all_started, thread] {
        if (have_all_started.get()) job(thread);
      }));
    }
  } catch (const std::exception&) {
    gate.set_value(false);
    throw std::bad_alloc();
  }
  gate.set_value(true);
  job(0);
  for (auto& other : others) other.get();
}

// In turn, if there is only one thread.
template <class First, class Second>
void side_by_side(int threads, First first, Second second) {
  on_each_thread(std::min(threads, 2), [&](int thread) {
    if (thread == 0) first();
    if (thread == 1 || threads == 1) second();
  });
}

struct Interval {
  int first, last;
  bool has(int index) const { return first <= index && index < last; }
  bool empty() const { return first == last; }
};

// Deals the numbers below a count out to threads. The intervals shrink, so that all end at about one time.
class Dealer {
 public:
  Dealer(int count, int threads, int least) : count_(count), threads_(threads), least_(least) {}

  // Empty once all are dealt.
  Interval next() {
    for (int first = next_;;) {
      int left = count_ - first;
      int size = threads_ == 1 ? left : std::min(left, std::max(least_, left / (2 * threads_)));
      if (next_.compare_exchange_weak(first, first + size)) return {first, first + size};
    }
  }

 private:
  std::atomic<int> next_{0};
  int count_, threads_, least_;
};

// Flags that any thread may raise while others read them.
class SharedFlags {
 public:
  explicit SharedFlags(const Flags& flags) : flags_(flags.size()) {
    for (size_t i = 0; i < flags.size(); ++i) flags_[i].store(flags[i], std::memory_order_relaxed);
  }
  bool operator[](int i) const { return flags_[i].load(std::memory_order_relaxed); }
  void raise(int i) { flags_[i].store(true, std::memory_order_relaxed); }
  Flags copy() const { return Flags(flags_.begin(), flags_.end()); }

 private:
  vector<std::atomic<bool>> flags_;
};
