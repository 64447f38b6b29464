// Sets that lie within a set that costs no more, and elements that come with another element.
//
// Ties go to the larger row and then to the earlier one. That is a strict order, so whatever is marked has an
// unmarked stand-in, also if the work runs out before every row is tried.
#pragma once

#include <tuple>

#include "covering.hpp"

// Finds the rows that contain a given row, among those that have its rarest item. Rows must be sorted.
class Supersets {
 public:
  Supersets(RowsView rows, RowsView columns, int64_t work, const Stop& stop)
      : rows_(rows), columns_(columns), signatures_(rows.n), work_(work), stop_(stop) {
    for (int row = 0; row < rows.n; ++row)
      for (int item : rows[row]) signatures_[row] |= uint64_t(1) << (item & 63);
  }

  bool may_go_on() const { return work_ > 0 && !stop_.requested(); }

  // Calls `visit` on each other row that `is_wanted` and contains `inner`, until it returns false.
  template <class Wanted, class Visit>
  void each(int inner, Wanted is_wanted, Visit visit) {
    Span items = rows_[inner];
    if (items.size() == 0) return;
    auto is_rarer = [&](int a, int b) { return columns_[a].size() < columns_[b].size(); };
    for (int outer : columns_[*std::min_element(items.begin(), items.end(), is_rarer)]) {
      --work_;
      if (outer == inner || (signatures_[inner] & ~signatures_[outer]) || !is_wanted(outer)) continue;
      if (contains(rows_[outer], items) && !visit(outer)) return;
    }
  }

 private:
  bool contains(Span outer, Span inner) {
    const int* at = outer.begin();
    for (int item : inner) {
      work_ -= kSearchWork;
      at = std::lower_bound(at, outer.end(), item);
      if (at == outer.end() || *at != item) return false;
    }
    return true;
  }

  static constexpr int kSearchWork = 4;
  RowsView rows_;
  RowsView columns_;             // the rows that have each item
  vector<uint64_t> signatures_;  // a bit for each item modulo 64, which rules most pairs out at once
  int64_t work_;
  const Stop& stop_;
};

template <class W>
Flags dominated_sets(RowsView sets, int elements, const vector<W>& costs, int64_t work, const Stop& stop) {
  Rows covering_sets = transposed(sets, elements);
  Supersets supersets(sets, covering_sets.view(), work, stop);
  Flags is_dominated(sets.n);
  auto rank = [&](int set) { return std::tuple(costs[set], -sets[set].size(), set); };
  for (int set = 0; set < sets.n && supersets.may_go_on(); ++set)
    supersets.each(
        set, [&](int other) { return rank(other) < rank(set); },
        [&](int) {
          is_dominated[set] = 1;
          return false;
        });
  return is_dominated;
}

// An element is covered anyway if all the covering sets of another one contain it.
inline Flags implied_elements(RowsView sets, int elements, int64_t work, const Stop& stop) {
  Rows covering_sets = transposed(sets, elements);
  Supersets supersets(covering_sets.view(), sets, work, stop);
  Flags is_implied(elements);
  auto rank = [&](int element) { return std::pair(covering_sets[element].size(), element); };
  for (int element = 0; element < elements && supersets.may_go_on(); ++element) {
    if (is_implied[element]) continue;  // whatever implies it also implies all that it would
    supersets.each(
        element, [&](int other) { return !is_implied[other] && rank(element) < rank(other); },
        [&](int other) {
          is_implied[other] = 1;
          return true;
        });
  }
  return is_implied;
}
