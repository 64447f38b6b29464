// A table's rows, found by the values of some columns and then by a range of one more.
//
// Rows lie in buckets. Leading key columns whose values are dense address a bucket directly. If even the
// first is sparse, its hash does. Within a bucket the rows are sorted, and the other columns are bisected.
#pragma once
#include "common.hpp"

namespace witness {

using Number = int64_t;
constexpr Number kInfinite = Number(1) << 62;  // every finite sum stays below a quarter of this

struct Positions {
  int first = 0, last = 0;
  bool empty() const { return first >= last; }
};

class Index {
 public:
  // A column after the `key_count` keys orders the rows that agree on them.
  Index(vector<const Number*> columns, int rows, int key_count) : columns_(columns), key_count_(key_count) {
    choose_buckets(rows);
    arrange(rows);
  }

  // Whether a bucket holds exactly the rows with one key, in any order.
  bool is_direct() const { return dense_.size() == columns_.size(); }
  Number lowest_key() const { return dense_[0].low; }  // of a direct index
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

  // Of the rows with one key, those whose ordering column lies from `low` to `high`.
  Positions between(Positions group, Number low, Number high) const {
    return clip(group, key_count_, low, high);
  }

  bool same_keys(int one, int other) const {
    for (int i = dense_.size(); i < key_count_; ++i)
      if (columns_[i][one] != columns_[i][other]) return false;
    return true;
  }

 private:
  static constexpr uint64_t kBucketsPerRow = 4, kFreeBuckets = 1 << 16, kMostBuckets = 1 << 30;

  struct Digit {
    Number low;
    uint64_t count;
  };

  Positions clip(Positions group, int column, Number low, Number high) const {
    const Number* values = columns_[column];
    const Number* first = std::lower_bound(values + group.first, values + group.last, low);
    if (first == values + group.last || *first > high) return {};
    const Number* last = first + 1;
    if (last != values + group.last && *last <= high)
      last = std::upper_bound(last, values + group.last, high);
    return {int(first - values), int(last - values)};
  }

  void choose_buckets(int rows) {
    uint64_t buckets = 1, most = std::min(kBucketsPerRow * rows + kFreeBuckets, kMostBuckets);
    for (int i = 0; i < key_count_ && rows; ++i) {
      Number low = columns_[i][0], high = low;
      for (int r = 0; r < rows; ++r)
        low = std::min(low, columns_[i][r]), high = std::max(high, columns_[i][r]);
      uint64_t span = uint64_t(high) - uint64_t(low);
      if (span >= most / buckets) break;
      dense_.push_back({low, span + 1});
      buckets *= span + 1;
    }
    if (dense_.empty() && key_count_) {
      while (buckets < most / kBucketsPerRow) buckets *= 2;
      hash_mask_ = buckets - 1;
    }
    starts_.assign(buckets + 1, 0);
  }

  bool is_before(int one, int other) const {
    for (size_t i = dense_.size(); i < columns_.size(); ++i)
      if (columns_[i][one] != columns_[i][other]) return columns_[i][one] < columns_[i][other];
    return one < other;
  }

  void arrange(int rows) {
    auto bucket_of = [&](int r) { return bucket([&](int i) { return columns_[i][r]; }); };
    bool is_in_order = true;
    for (int r = 0, previous = -1; r < rows; ++r) {
      int code = bucket_of(r);
      is_in_order = is_in_order && (code > previous || (code == previous && is_before(r - 1, r)));
      ++starts_[code + 1];
      previous = code;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    if (is_in_order) return;

    order_.resize(rows);
    vector<int> next(starts_);
    for (int r = 0; r < rows; ++r) order_[next[bucket_of(r)]++] = r;
    if (is_direct()) return;
    sort_buckets();
    for (size_t i = dense_.size(); i < columns_.size(); ++i) {
      vector<Number>& sorted = copies_.emplace_back(rows);
      for (int position = 0; position < rows; ++position) sorted[position] = columns_[i][order_[position]];
      columns_[i] = sorted.data();
    }
  }

  void sort_buckets() {
    using Entry = std::pair<Number, int>;  // the first column to sort by is at hand, and seldom ties
    vector<Entry> entries;
    for (int code = 0; code < bucket_count(); ++code) {
      auto [first, last] = positions(code);
      if (last - first < 2) continue;
      entries.clear();
      for (int p = first; p < last; ++p) entries.emplace_back(columns_[dense_.size()][order_[p]], order_[p]);
      std::sort(entries.begin(), entries.end(), [&](const Entry& one, const Entry& other) {
        return one.first != other.first ? one.first < other.first : is_before(one.second, other.second);
      });
      for (int p = first; p < last; ++p) order_[p] = entries[p - first].second;
    }
  }

  vector<const Number*> columns_;  // those past the dense ones are by position
  int key_count_;
  vector<Digit> dense_;
  uint64_t hash_mask_ = 0;
  vector<int> starts_, order_;  // no order is kept for rows that are in it already
  vector<vector<Number>> copies_;
};

}  // namespace witness
