// A set of at most 64 * Words small integers.
#pragma once

#include "common.hpp"

template <int Words>
struct Bits {
  uint64_t words[Words] = {};

  static Bits of(Span members) {
    Bits set;
    for (int v : members) set.add(v);
    return set;
  }
  static Bits below(int limit) {
    Bits set;
    for (int v = 0; v < limit; ++v) set.add(v);
    return set;
  }

  void add(unsigned v) { words[v / 64 % Words] |= uint64_t(1) << v % 64; }
  void remove(unsigned v) { words[v / 64 % Words] &= ~(uint64_t(1) << v % 64); }
  bool has(unsigned v) const { return words[v / 64 % Words] >> v % 64 & 1; }

  template <class Operation>
  Bits with(const Bits& other, Operation operation) const {
    Bits result;
    for (int i = 0; i < Words; ++i) result.words[i] = operation(words[i], other.words[i]);
    return result;
  }
  Bits operator&(const Bits& other) const {
    return with(other, [](auto a, auto b) { return a & b; });
  }
  Bits operator|(const Bits& other) const {
    return with(other, [](auto a, auto b) { return a | b; });
  }
  Bits operator-(const Bits& other) const {
    return with(other, [](auto a, auto b) { return a & ~b; });
  }
  bool operator==(const Bits& other) const {
    return !with(other, [](auto a, auto b) { return a ^ b; }).any();
  }
  void operator&=(const Bits& other) { *this = *this & other; }
  void operator|=(const Bits& other) { *this = *this | other; }
  void operator-=(const Bits& other) { *this = *this - other; }

  bool any() const {
    uint64_t all = 0;
    for (uint64_t word : words) all |= word;
    return all;
  }
  int count() const {
    int total = 0;
    for (uint64_t word : words) total += __builtin_popcountll(word);
    return total;
  }
  int first() const {  // of a set that is not empty
    int i = Words == 1 ? 0 : __builtin_ctz(used_words());
    return 64 * i + __builtin_ctzll(words[i]);
  }
  uint64_t hash() const {
    uint64_t value = 0;
    for (uint64_t word : words) value = mix(value + word);
    return value;
  }
  // One loop over all words: a loop for each would cost a mispredicted branch for each.
  template <class Visit>
  void each(Visit visit) const {
    Bits rest = *this;
    for (unsigned used = used_words(); used;) {
      int i = Words == 1 ? 0 : __builtin_ctz(used);
      uint64_t word = rest.words[i];
      rest.words[i] = word & (word - 1);
      used ^= unsigned(!(word & (word - 1))) << i;
      visit(64 * i + __builtin_ctzll(word));
    }
  }

 private:
  unsigned used_words() const {
    unsigned used = 0;
    for (int i = 0; i < Words; ++i) used |= unsigned(words[i] != 0) << i;
    return used;
  }
};
