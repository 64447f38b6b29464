// The small sides of a connected graph's light cuts, with a proof that each such cut has a small side.
//
// A blob is a connected set of at least `most_members` vertices. Splitting one cuts an edge inside it, so
// among enough disjoint blobs a light cut leaves one whole. For each blob, the light sets that avoid it are
// listed by their first vertex. After the first blob, only the sets that meet that one are new. If no listed
// set is large, then every light cut with two connected sides has been seen from a small side.
#pragma once

#include "light_sets.hpp"

template <class W>
class Outskirts {
  using F = Flow<W>;

 public:
  // A set of s vertices counts if its boundary is within limits[s - 1], or the last limit. They must rise.
  // It is quickest if the vertices are numbered breadth first, and the edges are sorted.
  Outskirts(int size, vector<int> ends, const vector<W>& weights, const vector<W>& limits, int most_members,
            const Stop& stop)
      : flow_(size, std::move(ends), both_ways(weights)),
        limits_(limits),
        size_(size),
        most_members_(most_members),
        lightest_edge_(*std::min_element(weights.begin(), weights.end())),
        stop_(stop) {}

  // Marks the members of the sets that count, for one of so many `turns` at the work. False if it fails.
  bool mark(Flags& is_marked, int turn, int turns) {
    Flags is_used(size_);
    vector<int> order = blob(0, size_, is_used);
    vector<int> first_blob(order.begin(), order.begin() + most_members_);
    vector<int> others(order.begin() + most_members_, order.end());
    for (int v : others) is_used[v] = 0;

    // Large blobs are near to everything, which keeps the flows short.
    W more_blobs = limits_.back() / lightest_edge_;
    if (more_blobs > kMostBlobs) return false;
    int blob_size = std::max(most_members_, size_ / (kBlobShare * int(more_blobs + 1)));
    for (auto seed = others.rbegin(); more_blobs > 0; ++seed) {
      if (seed == others.rend()) return false;
      if (is_used[*seed]) continue;
      vector<int> sinks = blob(*seed, blob_size, is_used);
      if (int(sinks.size()) < most_members_) continue;
      if (!list(sinks, first_blob, is_marked, turn, turns)) return false;
      --more_blobs;
    }
    // In a breadth-first numbering, each vertex's first arc leads towards the sinks.
    flow_.dives = true;
    return list(first_blob, others, is_marked, turn, turns);
  }

 private:
  static constexpr int kMostBlobs = 256;
  static constexpr int kBlobShare = 4;  // the blobs together take about this fraction of the graph

  // Up to `most` unused vertices, in breadth-first order.
  vector<int> blob(int seed, size_t most, Flags& is_used) const {
    vector<int> members{seed};
    is_used[seed] = 1;
    for (size_t i = 0; i < members.size(); ++i)
      for (int arc : flow_.arcs_from(members[i]))
        if (int u = flow_.ends[arc ^ 1]; !is_used[u] && members.size() < most) {
          is_used[u] = 1;
          members.push_back(u);
        }
    return members;
  }

  // The sets that avoid the sinks and meet the firsts.
  bool list(const vector<int>& sinks, const vector<int>& firsts, Flags& is_marked, int turn, int turns) {
    auto note = [&](W boundary, const vector<int>& members) {
      if (boundary <= limits_[std::min(members.size(), limits_.size()) - 1])
        for (int v : members) is_marked[v] = 1;
      return true;
    };
    flow_.reset_undirected();
    std::fill(flow_.sides.begin(), flow_.sides.end(), F::kFree);
    for (int v : sinks) flow_.sides[v] = F::kSink;
    for (size_t i = 0; i < firsts.size(); ++i) {
      bool is_mine = int(i % turns) == turn;
      if (is_mine && !list_light_sets(flow_, firsts[i], limits_.back(), most_members_, note, stop_))
        return false;
      flow_.sides[firsts[i]] = F::kSink;
    }
    return true;
  }

  F flow_;
  const vector<W>& limits_;
  int size_, most_members_;
  W lightest_edge_;
  const Stop& stop_;
};
