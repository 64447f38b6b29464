// A table's rows, found by the values of some columns and then by a range of one more.
//
// Rows lie in buckets. Leading key columns whose values are dense address a bucket directly. If even the
// first is sparse, its hash does. Within a bucket the rows are sorted, and the other columns are bisected.
#pragma once
#include "large_vector.hpp"
#include "require.hpp"

namespace witness {

using Number = int64_t;
constexpr Number kInfinite = Number(1) << 62;  // every finite sum stays below a quarter of this
constexpr int kBlock = 1024;                   // rows that a pass takes at a time, a column after another

struct Column {
  const Number* values;
  Number low, high;  // no value lies outside these

  // Called on each block of rows before its values become addresses, while it is in the cache.
  void require_extent(int first, int count) const {
    uint64_t span = uint64_t(high) - uint64_t(low), borrows = 0;
    for (int row = first; row < first + count; ++row) {
      uint64_t offset = uint64_t(values[row]) - uint64_t(low);
      borrows |= (~span & offset) | (~(span ^ offset) & (span - offset));  // the top bit: offset > span
    }
    require(!(borrows >> 63), "a column's values lie within its extent");
  }
};

struct Positions {
  int first = 0, last = 0;
  bool empty() const { return first >= last; }
};

class Index {
 public:
  // A column after the `key_count` keys orders the rows that agree on them. With `sorts_all`, a sparse first
  // key gives its leading bits in place of a hash, so that the positions are in lexicographic order.
  Index(const vector<Column>& columns, int rows, int key_count, bool sorts_all = false)
      : key_count_(key_count), rows_(rows) {
    for (const Column& column : columns) columns_.push_back(column.values);
    choose_buckets(columns, rows, sorts_all);
    fill_buckets(columns, rows);
    if (!is_direct()) sort_buckets(rows);
  }

  // Whether a bucket holds exactly the rows with one key, in any order.
  bool is_direct() const { return dense_.size() == columns_.size(); }
  bool fits(int rows, size_t keys, bool is_ordered) const {
    return rows == rows_ && int(keys) == key_count_ && (!is_ordered || columns_.size() > keys);
  }
  int rows() const { return rows_; }
  int bucket_count() const { return int(starts_.size()) - 1; }
  Positions positions(int bucket) const { return {starts_[bucket], starts_[bucket + 1]}; }
  int row(int position) const { return order_.empty() ? position : order_[position]; }

  // `key(i)` is the value of the i-th key column. Gives -1 if there can be no such row.
  template <class Key>
  int bucket(Key key) const {
    if (hash_mask_) return int(mix(key(0)) & hash_mask_);
    uint64_t code = 0;
    for (size_t i = 0; i < dense_.size(); ++i) {
      uint64_t digit = uint64_t(key(i)) - uint64_t(dense_[i].low);
      if (digit >= dense_[i].count) return -1;
      code = code * dense_[i].count + digit;
    }
    return int(code);
  }

  template <class Key>
  Positions find(Key key) const {
    int code = bucket(key);
    if (code < 0) return {};
    Positions found = positions(code);
    for (int i = dense_.size(); i < key_count_ && !found.empty(); ++i) found = clip(found, i, key(i), key(i));
    return found;
  }

  // For each of `count` keys, the position of its first row, or -1. Their columns lie `stride` apart.
  void find_each(const Number* keys, int stride, int count, int* found) const {
    int open[kBlock], open_count = 0;
    for (int i = 0; i < count; ++i) {
      int code = bucket([&](int k) { return keys[k * stride + i]; });
      Positions rows = code < 0 ? Positions{} : positions(code);
      found[i] = rows.empty() ? -1 : rows.first;
      open[open_count] = i;
      open_count += !rows.empty();
    }
    for (int at = 0; at < open_count && int(dense_.size()) < key_count_; ++at) {
      Positions rows = find([&](int k) { return keys[k * stride + open[at]]; });
      found[open[at]] = rows.empty() ? -1 : rows.first;
    }
  }

  // Of the rows with one key, those whose ordering column lies from `low` to `high`.
  Positions between(Positions group, Number low, Number high) const {
    return clip(group, key_count_, low, high);
  }

  // In each group of rows with one key, the first position whose ordering column is at least its limit.
  // The bisections take turns, so that they wait for memory together.
  void first_at_least(const Positions* groups, const Number* limits, int count, int* found) const {
    const Number* values = columns_[key_count_];
    int open[kBlock], lengths[kBlock], open_count = 0;
    for (int i = 0; i < count; ++i) {
      found[i] = groups[i].first;
      lengths[i] = groups[i].last - groups[i].first;
      open[open_count] = i;
      open_count += lengths[i] > 0;
    }
    while (open_count) {
      int still_open = 0;
      for (int at = 0; at < open_count; ++at) {
        int i = open[at], half = lengths[i] / 2;
        found[i] += (lengths[i] - half) & -int(values[found[i] + half] < limits[i]);
        lengths[i] = half;
        open[still_open] = i;
        still_open += half > 0;
      }
      open_count = still_open;
    }
  }

  bool same_keys(int one, int other) const {
    for (int i = dense_.size(); i < key_count_; ++i)
      if (columns_[i][one] != columns_[i][other]) return false;
    return true;
  }

 private:
  static constexpr uint64_t kBucketsPerRow = 4, kFreeBuckets = 1 << 16, kMostBuckets = 1 << 30;
  static constexpr uint64_t kCellsPerRow = 16, kMostCells = 1 << 22;  // of a matrix, which spare a bisection

  struct Digit {
    Number low;
    uint64_t count;
  };

  // Without a branch on the values, which no processor could predict.
  static int first_at_least(const Number* values, Positions group, Number limit) {
    int found = group.first;
    for (int length = group.last - group.first; length > 0; length /= 2)
      found += (length - length / 2) & -int(values[found + length / 2] < limit);
    return found;
  }

  Positions clip(Positions group, int column, Number low, Number high) const {
    const Number* values = columns_[column];
    int first = first_at_least(values, group, low), last = group.last;
    if (first == last || values[first] > high) return {};
    if (first + 1 == last || values[first + 1] > high) return {first, first + 1};
    return {first, values[last - 1] <= high ? last : first_at_least(values, {first, last}, high + 1)};
  }

  void choose_buckets(const vector<Column>& columns, int rows, bool sorts_all) {
    uint64_t buckets = 1, most = std::min(kBucketsPerRow * rows + kFreeBuckets, kMostBuckets);
    auto span_of = [&](int i) { return uint64_t(columns[i].high) - uint64_t(columns[i].low); };
    for (int i = 0; i < key_count_ && span_of(i) < most / buckets; ++i) {
      dense_.push_back({columns[i].low, span_of(i) + 1});
      buckets *= span_of(i) + 1;
      most = std::max(most, std::min(kCellsPerRow * rows, kMostCells));
    }
    if (dense_.empty() && key_count_) {
      while (buckets < most / kBucketsPerRow) buckets *= 2;
      lowest_ = columns[0].low;
      while (sorts_all && span_of(0) >> shift_ >= buckets) ++shift_;
      hash_mask_ = sorts_all ? 0 : buckets - 1;
    }
    starts_.assign(buckets + 1, 0);
  }

  // Calls `visit(row, bucket)` for the rows in order.
  template <class Visit>
  void with_buckets(const vector<Column>& columns, int rows, Visit visit) const {
    for (int first = 0; first < rows; first += kBlock) {
      int count = std::min(kBlock, rows - first), codes[kBlock] = {};
      for (int c = 0; c < key_count_; ++c) columns[c].require_extent(first, count);
      for (size_t c = 0; c < dense_.size(); ++c) {
        const Number* keys = columns_[c] + first;
        Number low = dense_[c].low;
        for (int i = 0, base = dense_[c].count; i < count; ++i)
          codes[i] = codes[i] * base + int(keys[i] - low);
      }
      for (int i = 0; dense_.empty() && key_count_ && i < count; ++i) {
        uint64_t key = columns_[0][first + i];
        codes[i] = hash_mask_ ? mix(key) & hash_mask_ : (key - uint64_t(lowest_)) >> shift_;
      }
      for (int i = 0; i < count; ++i) visit(first + i, codes[i]);
    }
  }

  // A counting sort, which keeps the order of the rows within a bucket.
  void fill_buckets(const vector<Column>& columns, int rows) {
    int* counts = starts_.data() + 1;
    int previous = 0, descents = 0;
    with_buckets(columns, rows, [&](int, int code) {
      ++counts[code];
      descents += code < previous;
      previous = code;
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    if (!descents) return;
    order_.resize(rows);
    LargeVector<int> next(starts_);
    with_buckets(columns, rows, [&](int row, int code) { order_[next[code]++] = row; });
    copy_by_position(rows);
  }

  void copy_by_position(int rows) {
    for (size_t i = dense_.size(); i < columns_.size(); ++i) {
      LargeVector<Number>& copy = copies_.emplace_back(rows);
      for (int position = 0; position < rows; ++position) copy[position] = columns_[i][order_[position]];
      columns_[i] = copy.data();
    }
  }

  bool is_before(int one, int other) const {
    for (size_t i = dense_.size(); i < columns_.size(); ++i)
      if (columns_[i][one] != columns_[i][other]) return columns_[i][one] < columns_[i][other];
    return one < other;
  }

  void sort_buckets(int rows) {
    using Entry = std::pair<Number, int>;  // the first column to sort by is at hand, and seldom ties
    vector<Entry> entries;
    vector<Number> moved;
    for (int code = 0; code < bucket_count(); ++code) {
      auto [first, last] = positions(code);
      int sorted_end = first + 1;
      while (sorted_end < last && is_before(sorted_end - 1, sorted_end)) ++sorted_end;
      if (sorted_end >= last) continue;
      if (order_.empty()) {
        order_.resize(rows);
        std::iota(order_.begin(), order_.end(), 0);
        copy_by_position(rows);
      }
      entries.clear();
      for (int p = first; p < last; ++p) entries.emplace_back(columns_[dense_.size()][p], p);
      std::sort(entries.begin(), entries.end(), [&](const Entry& one, const Entry& other) {
        return one.first != other.first ? one.first < other.first : is_before(one.second, other.second);
      });
      auto permute = [&, first = first](auto& items) {
        moved.resize(entries.size());
        for (size_t i = 0; i < entries.size(); ++i) moved[i] = items[entries[i].second];
        std::copy(moved.begin(), moved.end(), items.begin() + first);
      };
      permute(order_);
      for (LargeVector<Number>& copy : copies_) permute(copy);
    }
  }

  vector<const Number*> columns_;  // those past the dense ones are by position
  int key_count_, rows_;
  vector<Digit> dense_;
  uint64_t hash_mask_ = 0;
  Number lowest_ = 0;  // with the shift, these give the bucket of a sparse key in lexicographic order
  int shift_ = 0;
  LargeVector<int> starts_, order_;  // no order is kept for rows that are in it already
  vector<LargeVector<Number>> copies_;
};

// The rows in the lexicographic order of their keys. Of those that agree on all keys, only the last.
inline LargeVector<int> distinct_in_order(const vector<Column>& keys, int rows) {
  Index index(keys, rows, keys.size(), true);
  LargeVector<int> kept(rows);
  int count = 0;
  for (int bucket = 0; bucket < index.bucket_count(); ++bucket)
    for (auto [position, last] = index.positions(bucket); position < last; ++position)
      if (position + 1 == last || !index.same_keys(position, position + 1))
        kept[count++] = index.row(position);
  kept.resize(count);
  return kept;
}

}  // namespace witness
