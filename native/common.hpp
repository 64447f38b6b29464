// What every kernel shares: the graph view, the stop flag and a set that clears in constant time.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

using std::vector;
using Wide = __int128;  // for weights whose sum does not fit 64 bits
using Flags = vector<uint8_t>;

struct Stop {
  std::atomic<bool> flag{false};
  bool requested() const { return flag.load(std::memory_order_relaxed); }
};

struct Span {
  const int *first, *last;
  const int* begin() const { return first; }
  const int* end() const { return last; }
  int size() const { return int(last - first); }
};

// Rows of integers, back to back. As a graph: row v holds v's neighbours, without loops or repeats.
struct RowsView {
  int n;
  const int64_t* starts;
  const int* items;
  Span operator[](int v) const { return {items + starts[v], items + starts[v + 1]}; }
  int64_t entries() const { return starts[n]; }
};

struct Rows {
  vector<int64_t> starts{0};
  vector<int> items;
  int size() const { return int(starts.size()) - 1; }
  void end_row() { starts.push_back(items.size()); }
  RowsView view() const { return {size(), starts.data(), items.data()}; }
  Span operator[](int v) const { return view()[v]; }
};

class Marks {
 public:
  explicit Marks(size_t size = 0) : stamps_(size) {}
  void resize(size_t size) { stamps_.resize(size); }
  void clear() { ++now_; }
  void add(int v) { stamps_[v] = now_; }
  bool has(int v) const { return stamps_[v] == now_; }
  // True if it is new.
  bool insert(int v) {
    if (has(v)) return false;
    add(v);
    return true;
  }

 private:
  vector<uint64_t> stamps_;
  uint64_t now_ = 1;
};

class UnionFind {
 public:
  explicit UnionFind(int size = 0) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }
  int find(int v) {
    while (parents_[v] != v) v = parents_[v] = parents_[parents_[v]];
    return v;
  }
  bool join(int u, int v) {
    u = find(u);
    v = find(v);
    parents_[u] = v;
    return u != v;
  }

 private:
  vector<int> parents_;
};

// The SplitMix64 finaliser, as a hash and, over a counter, as a generator that is the same everywhere.
inline uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

struct Random {
  uint64_t state;
  uint64_t next() { return mix(state += 0x9e3779b97f4a7c15); }
  int below(int limit) { return int((next() >> 32) * limit >> 32); }
};
