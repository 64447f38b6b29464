// A set cover instance, indexed both ways. The covering sets of an element are the sets that contain it.
#pragma once

#include "common.hpp"

// For each item, the rows that contain it, in rising order.
inline Rows transposed(RowsView rows, int item_count) {
  Rows columns{vector<int64_t>(item_count + 1), vector<int>(rows.entries())};
  for (int64_t entry = 0; entry < rows.entries(); ++entry) ++columns.starts[rows.items[entry]];
  std::partial_sum(columns.starts.begin(), columns.starts.end(), columns.starts.begin());
  for (int row = rows.n - 1; row >= 0; --row)
    for (int item : rows[row]) columns.items[--columns.starts[item]] = row;
  return columns;
}

struct Covering {
  Rows members;        // of each set
  Rows covering_sets;  // of each element
  vector<int64_t> costs;
  vector<int> originals;  // each set's number in the instance that was given

  static Covering of(RowsView sets, int element_count, vector<int64_t> costs) {
    Rows members{{sets.starts, sets.starts + sets.n + 1}, {sets.items, sets.items + sets.entries()}};
    vector<int> originals(sets.n);
    std::iota(originals.begin(), originals.end(), 0);
    return {std::move(members), transposed(sets, element_count), std::move(costs), std::move(originals)};
  }

  int sets() const { return costs.size(); }
  int elements() const { return covering_sets.size(); }
  int64_t entries() const { return members.items.size(); }

  // Keeps the marked sets, and the elements whose new number is not negative. Empty sets go.
  Covering part(const Flags& kept, const vector<int>& numbers, int element_count) const {
    Covering part;
    part.members.items.reserve(entries());
    part.members.starts.reserve(sets() + 1);
    part.costs.reserve(sets());
    part.originals.reserve(sets());
    for (int set = 0; set < sets(); ++set) {
      if (!kept[set]) continue;
      for (int element : members[set])
        if (numbers[element] >= 0) part.members.items.push_back(numbers[element]);
      if (part.entries() == part.members.starts.back()) continue;
      part.members.end_row();
      part.costs.push_back(costs[set]);
      part.originals.push_back(originals[set]);
    }
    part.covering_sets = transposed(part.members.view(), element_count);
    return part;
  }
};
