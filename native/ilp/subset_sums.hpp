// The subsets of n numbers with a given sum modulo a prime, in 2^(n/2) time and 2^(n/4) memory.
//
// It meets in the middle, after Schroeppel and Shamir (1981). Each half's sums are listed one interval of
// residues at a time, from the sorted sums of its two quarters.
#pragma once

#include "common.hpp"

// The sums of a half of the numbers, by rising intervals.
class HalfSums {
 public:
  struct Entry {
    uint64_t sum, subset;
  };

  // Of `start` and the numbers from `first` to `last`.
  HalfSums(const vector<uint64_t>& numbers, int first, int last, uint64_t start, uint64_t modulus) {
    int middle = (first + last) / 2;
    outer_ = quarter(numbers, first, middle, start, modulus);
    inner_ = quarter(numbers, middle, last, 0, modulus);
    // With the inner list laid out twice, each outer sum has one stretch of it that gives rising residues.
    size_t count = inner_.size();
    for (size_t i = 0; i < count; ++i) inner_.push_back({inner_[i].sum + modulus, inner_[i].subset});
    inner_.push_back({3 * modulus, 0});
    for (Entry& entry : outer_) {
      auto wraps = [&](Entry other) { return entry.sum + other.sum < modulus; };
      cursors_.push_back(std::partition_point(inner_.begin(), inner_.end(), wraps) - inner_.begin());
      entry.sum -= modulus;
    }
  }

  // Visits the sums below `end` that earlier calls have not, until `visit` returns false.
  template <class Visit>
  bool advance(uint64_t end, Visit visit) {
    for (size_t i = 0; i < outer_.size(); ++i) {
      const Entry one = outer_[i];
      for (int& cursor = cursors_[i]; one.sum + inner_[cursor].sum < end; ++cursor)
        if (!visit(Entry{one.sum + inner_[cursor].sum, one.subset | inner_[cursor].subset})) return false;
    }
    return true;
  }

 private:
  static vector<Entry> quarter(const vector<uint64_t>& numbers, int first, int last, uint64_t start,
                               uint64_t modulus) {
    vector<Entry> sums{{start, 0}};
    for (int i = first; i < last; ++i)
      for (size_t j = 0, size = sums.size(); j < size; ++j)
        sums.push_back({(sums[j].sum + numbers[i]) % modulus, sums[j].subset | uint64_t(1) << i});
    std::sort(sums.begin(), sums.end(), [](Entry a, Entry b) { return a.sum < b.sum; });
    return sums;
  }

  vector<Entry> outer_, inner_;
  vector<int> cursors_;
};

class SubsetSums {
 public:
  // The modulus is below 2^61, and the numbers and the target are below the modulus.
  SubsetSums(const vector<uint64_t>& numbers, uint64_t target, uint64_t modulus)
      : left_(numbers, 0, numbers.size() / 2, 0, modulus),
        right_(negated(numbers, modulus), numbers.size() / 2, numbers.size(), target, modulus),
        modulus_(modulus),
        width_((modulus >> std::max(0, int(numbers.size()) / 4 - 2)) + 1),
        heads_(size_t(32) << (numbers.size() / 4)) {}

  // The subsets in the next intervals.
  vector<uint64_t> run(int64_t work, const Stop& stop) {
    vector<uint64_t> found;
    while (work > 0 && !is_done() && !has_overflowed && !stop.requested()) {
      uint64_t end = std::min(reached_ + width_, modulus_);
      has_overflowed = !index_left(end) || !match_right(end, found);
      if (!has_overflowed) reached_ = end;
      work -= heads_.size() / 4 + stored_.size();
    }
    return found;
  }

  bool is_done() const { return reached_ == modulus_; }
  size_t bytes() const {
    return heads_.size() * sizeof(int) + stored_.capacity() * (sizeof(HalfSums::Entry) + sizeof(int));
  }
  bool has_overflowed = false;  // too many subsets share their sums, so it has given up

 private:
  static constexpr size_t kMostStored = 1 << 22, kMostFound = 1 << 18;

  static vector<uint64_t> negated(vector<uint64_t> numbers, uint64_t modulus) {
    for (uint64_t& number : numbers) number = (modulus - number) % modulus;
    return numbers;
  }

  int& head_of(uint64_t sum) { return heads_[(sum * 0x9e3779b97f4a7c15 >> 32) & (heads_.size() - 1)]; }

  bool index_left(uint64_t end) {
    stored_.clear();
    nexts_.clear();
    std::fill(heads_.begin(), heads_.end(), -1);
    return left_.advance(end, [&](HalfSums::Entry entry) {
      nexts_.push_back(std::exchange(head_of(entry.sum), stored_.size()));
      stored_.push_back(entry);
      return stored_.size() < kMostStored;
    });
  }

  bool match_right(uint64_t end, vector<uint64_t>& found) {
    size_t steps = 0;
    return right_.advance(end, [&](HalfSums::Entry entry) {
      for (int i = head_of(entry.sum); i >= 0 && found.size() < kMostFound; i = nexts_[i], ++steps)
        if (stored_[i].sum == entry.sum) found.push_back(stored_[i].subset | entry.subset);
      return found.size() < kMostFound && ++steps < 16 * kMostStored;
    });
  }

  HalfSums left_, right_;
  uint64_t modulus_, width_, reached_ = 0;
  vector<int> heads_, nexts_;
  vector<HalfSums::Entry> stored_;
};
