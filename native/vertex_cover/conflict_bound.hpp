// An upper bound on an independent set: cover the weights with cliques, each of which it meets at most
// once, then discount groups of cliques that it cannot all meet, found by unit propagation.
#pragma once

#include "bits.hpp"

template <class W, int Words>
class ConflictBound {
  using Set = Bits<Words>;
  static constexpr int kMost = 64 * Words;

 public:
  int64_t work = 0;

  // Stops discounting as soon as the bound is down to `enough`.
  W compute(const Set* rows, const W* weights, const int* degrees, const Set& free, W enough) {
    rows_ = rows;
    W bound = cover(weights, degrees, free);
    for (int size = 1; size <= 3 && bound > enough; ++size)
      for (int c = count_ - 1; c >= 0 && bound > enough; --c)
        while (size_[c] == size && share_[c] > 0 && bound > enough && all_members_fail(c))
          bound -= discount();
    return bound;
  }

 private:
  W cover(const W* weights, const int* degrees, Set open) {
    int n = 0;
    int tally[34] = {};  // a counting sort by degree, in which all degrees from 32 are alike
    open.each([&](int v) {
      left_[v] = weights[v];
      cliques_of_[v] = {};
      ++tally[std::min(degrees[v], 32) + 1];
      ++n;
    });
    std::partial_sum(tally, tally + 34, tally);
    open.each([&](int v) { order_[tally[std::min(degrees[v], 32)]++] = v; });
    W total = 0;
    count_ = 0;
    live_ = harmless_ = {};
    usable_ = open;
    for (int i = 0; i < n; ++i)
      for (int v = order_[i]; open.has(v);) {
        Set clique;
        clique.add(v);
        W share = left_[v];
        for (Set common = rows_[v] & open; common.any();) {
          int next = next_member(common, open);
          clique.add(next);
          share = std::min(share, left_[next]);
          common &= rows_[next];
        }
        clique.each([&](int u) {
          cliques_of_[u].add(count_);
          if ((left_[u] -= share) == 0) open.remove(u);
        });
        live_.add(count_);
        members_[count_] = clique;
        size_[count_] = clique.count();
        share_[count_++] = share;
        total += share;
      }
    work += n;
    return total;
  }

  // Prefers a vertex that lets the clique grow on, then one that few other cliques could use.
  int next_member(const Set& common, const Set& open) {
    int next = common.first();
    const int count = common.count();
    if (count > 12) {  // where there is this much choice, choosing costs more than it gains
      ++work;
      return next;
    }
    int score = INT32_MIN;
    common.each([&](int u) {
      int value = 4 * kMost * (rows_[u] & common).any() - (rows_[u] & open).count();
      if (value <= score) return;
      score = value;
      next = u;
    });
    work += count;
    return next;
  }

  bool all_members_fail(int c) {
    if (harmless_.has(c)) return false;
    group_ = {};
    group_.add(c);
    for (Set members = members_[c]; members.any();) {
      int v = members.first();
      members.remove(v);
      if (!fails(v, c)) return false;
    }
    return true;
  }

  // Chooses v, then the last member of every clique that has one left. If some clique runs empty, adds
  // the cliques that led there to the group.
  bool fails(int v, int home) {
    Set possible = usable_;
    int queue[kMost];
    int head = 0;
    int tail = 0;
    Set waiting = live_;
    waiting.remove(home);
    for (int cause = home;;) {
      Set lost = rows_[v] & possible;
      Set touched;
      possible -= lost;
      lost.each([&](int u) {
        cause_[u] = cause;
        touched |= cliques_of_[u];
      });
      int empty = -1;
      (touched & live_).each([&](int c) {
        int count = (members_[c] & possible).count();
        if (count == 0 && c != home && (empty < 0 || size_[c] < size_[empty])) empty = c;
        if (count == 1 && waiting.has(c)) {
          waiting.remove(c);
          queue[tail++] = c;
        }
      });
      work += 6;
      if (empty >= 0) {
        blame(empty, home, possible);
        return true;
      }
      if (head == tail) {
        harmless_ |= live_ - waiting;
        return false;
      }
      cause = queue[head++];
      v = (members_[cause] & possible).first();
    }
  }

  void blame(int empty, int home, const Set& possible) {
    Set blamed;
    int stack[kMost];
    int top = 0;
    auto push = [&](int c) {
      blamed.add(c);
      stack[top++] = c;
    };
    blamed.add(home);
    push(empty);
    while (top)
      (members_[stack[--top]] - possible).each([&](int u) {
        if (!blamed.has(cause_[u])) push(cause_[u]);
      });
    group_ |= blamed;
  }

  // One clique of the group goes unmet, so its least share is lost; each share is spent only once.
  W discount() {
    W least = share_[group_.first()];
    group_.each([&](int c) { least = std::min(least, share_[c]); });
    group_.each([&](int c) {
      if ((share_[c] -= least) == 0) live_.remove(c);
    });
    return least;
  }

  const Set* rows_;
  Set members_[kMost], cliques_of_[kMost];  // a clique uses up a vertex, so there are at most kMost
  Set live_, group_, usable_;
  Set harmless_;  // cliques with a member that propagated without a conflict
  W share_[kMost], left_[kMost];
  int size_[kMost], order_[kMost], cause_[kMost], count_;
};
