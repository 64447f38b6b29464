// The cheapest sum of generators that gives a target, in a finite abelian group: Gomory's group problem.
//
// It is Dijkstra's search from 0. The group looks alike from every element, so the same labels serve as the
// search backwards from the target, and the two meet at half the distance. Sums commute, so an element is
// extended only by generators no dearer than its last one (Gilmore and Gomory's step-off).
#pragma once

#include <queue>

#include "common.hpp"

// A product of cyclic groups. An element has a field of bits for each, the first lowest.
class Residues {
 public:
  explicit Residues(const vector<uint64_t>& moduli) {
    int shift = 0;
    for (uint64_t modulus : moduli) {
      int bits = 64 - __builtin_clzll(modulus - 1);
      fields_.push_back({modulus << shift, ((uint64_t(1) << bits) - 1) << shift});
      shift += bits;
    }
  }

  bool contains(uint64_t element) const {
    for (Field field : fields_) {
      if ((element & field.mask) >= field.modulus) return false;
      element &= ~field.mask;
    }
    return element == 0;
  }

  uint64_t add(uint64_t a, uint64_t b) const {
    uint64_t result = 0;
    for (Field field : fields_) {
      uint64_t sum = (a & field.mask) + (b & field.mask);
      result |= sum >= field.modulus ? sum - field.modulus : sum;
    }
    return result;
  }

  uint64_t subtract(uint64_t a, uint64_t b) const {
    uint64_t result = 0;
    for (Field field : fields_) {
      uint64_t x = a & field.mask, y = b & field.mask;
      result |= x >= y ? x - y : x + field.modulus - y;
    }
    return result;
  }

 private:
  struct Field {
    uint64_t modulus, mask;  // both shifted into place
  };
  vector<Field> fields_;
};

class GroupPaths {
 public:
  // The size breaks ties of cost, and is at least 1 for a generator.
  struct Length {
    int64_t cost, size;
    Length operator+(Length other) const { return {cost + other.cost, size + other.size}; }
    bool operator<(Length other) const {
      return cost < other.cost || (cost == other.cost && size < other.size);
    }
  };
  struct Generator {
    uint64_t element;
    Length length;
  };
  static constexpr int64_t kFar = int64_t(1) << 61;  // paths that cost this much are not followed

  // The generators come by rising length. Only paths that cost less than the ceiling are looked for.
  GroupPaths(Residues group, vector<Generator> generators, uint64_t target, int64_t ceiling)
      : group_(std::move(group)),
        generators_(std::move(generators)),
        target_(target),
        labels_(1024),
        best_{std::min(ceiling, kFar), 0} {
    improve(0, {0, 0}, int(generators_.size()) - 1);
  }

  // True once the shortest path is known, or that there is none.
  bool run(int64_t work, const Stop& stop) {
    while (!is_done() && work > 0 && !stop.requested()) {
      Entry entry = queue_.top();
      queue_.pop();
      const Label label = labels_[slot_of(entry.element)];
      if (label.length < entry.length) continue;
      for (int i = 0; i <= label.last; ++i) {
        Length length = label.length + generators_[i].length;
        if (!(length < best_)) break;
        --work;
        improve(group_.add(entry.element, generators_[i].element), length, i);
      }
      --work;
    }
    return is_done();
  }

  int64_t bound() const { return is_done() ? best_.cost : 2 * queue_.top().length.cost; }
  bool has_path() const { return middle_ != kEmpty; }
  size_t label_count() const { return label_count_; }
  size_t bytes() const { return labels_.size() * sizeof(Label) + 2 * queue_.size() * sizeof(Entry); }

  // How often the best path so far takes each generator.
  vector<int64_t> counts() const {
    vector<int64_t> counts(generators_.size());
    for (uint64_t element : {middle_, group_.subtract(target_, middle_)}) {
      while (element != 0) {
        int last = labels_[slot_of(element)].last;
        ++counts[last];
        element = group_.subtract(element, generators_[last].element);
      }
    }
    return counts;
  }

 private:
  static constexpr uint64_t kEmpty = UINT64_MAX;

  struct Label {
    uint64_t element = kEmpty;
    Length length{kFar, 0};
    int last = 0;
  };
  struct Entry {
    Length length;
    uint64_t element;
    bool operator<(const Entry& other) const { return other.length < length; }
  };

  bool is_done() const { return queue_.empty() || !(queue_.top().length + queue_.top().length < best_); }

  size_t slot_of(uint64_t element) const {
    size_t mask = labels_.size() - 1, slot = mix(element) & mask;
    while (labels_[slot].element != kEmpty && labels_[slot].element != element) slot = (slot + 1) & mask;
    return slot;
  }

  void improve(uint64_t element, Length length, int last) {
    if (3 * label_count_ > 2 * labels_.size()) grow();
    Label& label = labels_[slot_of(element)];
    if (!(length < label.length)) {
      if (!(label.length < length)) label.last = std::min(label.last, last);
      return;
    }
    label_count_ += label.element == kEmpty;
    label = {element, length, last};
    Length whole = length + labels_[slot_of(group_.subtract(target_, element))].length;
    if (whole < best_) {
      best_ = whole;
      middle_ = element;
    }
    if (length + length < best_) queue_.push({length, element});
  }

  void grow() {
    vector<Label> old(2 * labels_.size());
    std::swap(old, labels_);
    for (const Label& label : old)
      if (label.element != kEmpty) labels_[slot_of(label.element)] = label;
  }

  Residues group_;
  vector<Generator> generators_;
  uint64_t target_, middle_ = kEmpty;
  vector<Label> labels_;
  size_t label_count_ = 0;
  std::priority_queue<Entry> queue_;
  Length best_;
};
