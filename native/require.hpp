// Checks of what a kernel assumes. Every entry point calls them on its arguments, in the release build too.
// They take linear time. A broken assumption is a bug in the caller, and Python raises it as an internal
// error.
#pragma once

#include <stdexcept>

#include "common.hpp"

struct BrokenAssumption : std::logic_error {
  using std::logic_error::logic_error;
};

inline void require(bool holds, const char* assumption) {
  if (!holds) throw BrokenAssumption(assumption);
}

inline void require_index(int64_t index, int64_t count) {
  require(0 <= index && index < count, "an index is in range");
}

inline void require_indices(Span indices, int64_t count) {
  unsigned largest = 0;  // a negative index becomes a huge one, so one comparison is enough
  for (int index : indices) largest = std::max(largest, unsigned(index));
  require(indices.size() == 0 || int64_t(largest) < count, "all indices are in range");
}

inline void require_distinct_indices(Span indices, int count) {
  require_indices(indices, count);
  Flags is_seen(count);
  for (int index : indices) {
    require(!is_seen[index], "no index is given twice");
    is_seen[index] = true;
  }
}

inline void require_size(size_t size, size_t expected) {
  require(size == expected, "arrays that belong together have matching sizes");
}

// For edges that are given as their two ends, back to back.
inline void require_edges(Span ends, int vertices) {
  require(ends.size() % 2 == 0, "every edge has two ends");
  require_indices(ends, vertices);
}

inline void require_loopless_edges(Span ends, int vertices) {
  require_edges(ends, vertices);
  bool has_loop = false;
  for (const int* end = ends.first; end != ends.last; end += 2) has_loop |= end[0] == end[1];
  require(!has_loop, "no edge is a loop");
}

inline void require_items(RowsView rows, int count) {
  require_indices({rows.items, rows.items + rows.entries()}, count);
}

// Each row is a set: it has no item twice.
inline void require_sets(RowsView rows, int count) {
  require_items(rows, count);
  vector<int> last_row(count, -1);
  bool has_repeat = false;
  for (int row = 0; row < rows.n; ++row) {
    for (int item : rows[row]) {
      has_repeat |= last_row[item] == row;
      last_row[item] = row;
    }
  }
  require(!has_repeat, "no row has an item twice");
}

inline void require_sorted_sets(RowsView rows, int count) {
  require_items(rows, count);
  bool is_rising = true;
  for (int row = 0; row < rows.n; ++row) {
    for (int64_t at = rows.starts[row] + 1; at < rows.starts[row + 1]; ++at)
      is_rising &= rows.items[at - 1] < rows.items[at];
  }
  require(is_rising, "every row rises strictly");
}

// For lists of neighbours: no loops, no repeats, and each edge in the lists of both its ends.
// The last is tested by a 64-bit hash of each direction, which needs no second copy of the graph.
inline void require_simple_graph(RowsView graph) {
  require_sets(graph, graph.n);
  bool has_loop = false;
  uint64_t balance = 0;
  for (int v = 0; v < graph.n; ++v) {
    for (int u : graph[v]) {
      uint64_t hash = mix(uint64_t(std::min(u, v)) << 32 | uint64_t(std::max(u, v)));
      balance += u < v ? hash : -hash;
      has_loop |= u == v;
    }
  }
  require(!has_loop, "no vertex is its own neighbour");
  require(balance == 0, "every edge is listed at both its ends");
}

// These are `NARROW_TOTAL` and `WIDE_TOTAL` of structures/weights.py, times four: a search may list each
// edge in both directions, or add one weight that passes all others. Seven bits are still spare.
template <class W>
constexpr W kMostTotal = W(4) << 54;
template <>
constexpr Wide kMostTotal<Wide> = Wide(4'000'000'000'000'000) * 1'000'000'000'000'000'000;

// No weight is negative, and no sum of them comes near to overflowing.
template <class W>
void require_weights(const W* weights, size_t count) {
  W total = 0;
  for (size_t i = 0; i < count; ++i) {
    require(weights[i] >= 0, "no weight is negative");
    require(weights[i] <= kMostTotal<W> - total, "the total weight fits its integer type");
    total += weights[i];
  }
}

template <class W>
void require_weights(const vector<W>& weights, size_t count) {
  require_size(weights.size(), count);
  require_weights(weights.data(), count);
}
