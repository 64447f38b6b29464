// A set cover instance, both ways round.
#pragma once

#include "common.hpp"

// For each item, the rows that hold it, in rising order.
inline Rows transposed(RowsView rows, int item_count) {
  Rows holders{vector<int64_t>(item_count + 1), vector<int>(rows.entries())};
  for (int64_t entry = 0; entry < rows.entries(); ++entry) ++holders.starts[rows.items[entry]];
  std::partial_sum(holders.starts.begin(), holders.starts.end(), holders.starts.begin());
  for (int row = rows.n - 1; row >= 0; --row)
    for (int item : rows[row]) holders.items[--holders.starts[item]] = row;
  return holders;
}

struct Covering {
  Rows members, holders;  // of each set, and of each element
  vector<int64_t> costs;
  vector<int> names;  // of the sets, in the instance that was given

  int sets() const { return costs.size(); }
  int elements() const { return holders.size(); }

  void index_holders(int element_count) { holders = transposed(members.view(), element_count); }

  // Keeps the marked sets, and the elements that have a new number.
  Covering part(const Flags& kept, const vector<int>& numbers, int element_count) const {
    Covering part;
    part.members.items.reserve(members.items.size()), part.members.starts.reserve(sets() + 1);
    part.costs.reserve(sets()), part.names.reserve(sets());
    for (int set = 0; set < sets(); ++set) {
      if (!kept[set]) continue;
      for (int element : members[set])
        if (numbers[element] >= 0) part.members.items.push_back(numbers[element]);
      if (int64_t(part.members.items.size()) == part.members.starts.back()) continue;
      part.members.end_row(), part.costs.push_back(costs[set]), part.names.push_back(names[set]);
    }
    part.index_holders(element_count);
    return part;
  }
};
