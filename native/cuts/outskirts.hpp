// The small sides of a connected graph's light cuts, with a proof that each such cut has a small side.
//
// A blob is a connected set of vertices that is too large for a light set to hold. Splitting one cuts an edge
// inside it, so among enough disjoint blobs a light cut leaves one whole. For each blob, the light sets that
// avoid it are listed by their first vertex. After the first blob, only the sets that meet that one are new.
// If no listed set is large, then every light cut with two connected sides has been seen from a small side.
#pragma once

#include "light_sets.hpp"
#include "require.hpp"

template <class W>
class Outskirts {
  using F = Flow<W>;

 public:
  // A set of s vertices counts if its boundary is within limits[s - 1], or the last limit. They must rise.
  // It is quickest if the vertices are numbered breadth first, and the edges are sorted.
  Outskirts(int size, Span ends, const vector<W>& weights, const vector<W>& limits, int most_members,
            const Stop& stop)
      : flow_(size, ends, both_ways(weights), stop),
        limits_(limits),
        size_(size),
        most_members_(most_members),
        lightest_edge_(*std::min_element(weights.begin(), weights.end())),
        stop_(stop) {}

  // Marks the members of the sets that count, for one of so many `turns` at the work. False if it fails.
  bool mark(Flags& is_marked, int turn, int turns) {
    if (stop_.requested() || limits_.back() / lightest_edge_ > kMostBlobs) return false;
    const int most_edges = limits_.back() / lightest_edge_;  // of a light cut
    Flags is_used(size_);
    const vector<int> order = blob(0, size_, is_used);
    require(int(order.size()) == size_, "the graph is connected");
    for (int place = most_members_; place < size_; ++place) is_used[order[place]] = 0;

    // Large blobs are near to everything, which keeps the flows short.
    const int blob_size = std::max(most_members_, size_ / (kBlobShare * (most_edges + 1)));
    vector<int> first_blob(order.begin(), order.begin() + most_members_);
    auto seed = order.rbegin();
    for (int count = 0; count < most_edges; ++seed) {
      if (seed == order.rend()) return false;
      if (is_used[*seed]) continue;
      vector<int> sinks = blob(*seed, blob_size, is_used);
      if (int(sinks.size()) < most_members_) continue;
      if (count++ == 0) shorten(first_blob, sinks);
      start_with(sinks);
      if (!list(first_blob, is_marked, turn, turns)) return false;
    }

    const auto [narrow, wide] = by_width(order, first_blob.size(), kNarrow * (most_edges + 1));
    start_with(first_blob);
    if (!list(narrow, is_marked, turn, turns)) return false;
    flow_.dives = true;  // in a breadth-first numbering, each vertex's first arc leads towards the sinks
    return list(wide, is_marked, turn, turns);
  }

 private:
  static constexpr int kMostBlobs = 256;
  static constexpr int kBlobShare = 4;  // the blobs together take about this fraction of the graph
  static constexpr int kShallow = 64;   // layers; with no more, every way round is short
  static constexpr int kNarrow = 8;     // vertices in a layer, for each path of a flow

  // Each of its vertices costs flows across the graph. It need only be too large for a light set to hold.
  void shorten(vector<int>& first_blob, const vector<int>& sinks) {
    start_with(sinks);
    W sent = 0;
    size_t kept = 0;
    for (; kept < first_blob.size() && sent <= limits_.back(); ++kept) {
      flow_.sides[first_blob[kept]] = F::kSource;
      sent += flow_.augment(first_blob[kept], limits_.back() - sent);
    }
    flow_.undo(0);
    first_blob.resize(kept);
  }

  // The vertices after the first few of a breadth-first order: those of narrow layers shuffled, and the rest.
  //
  // A narrow layer has no room for a flow to turn back. The flow must then find a sink ahead, and in a random
  // order the ith vertex has one within about n / i steps.
  std::pair<vector<int>, vector<int>> by_width(const vector<int>& order, int skipped, int most_narrow) const {
    vector<int> depths(size_, -1), widths(size_), narrow, wide;
    depths[order[0]] = 0;
    for (int v : order) {
      ++widths[depths[v]];
      for (const auto& arc : flow_.arcs_from(v))
        if (depths[arc.head] < 0) depths[arc.head] = depths[v] + 1;
    }
    const bool is_deep = depths[order.back()] > kShallow;
    for (auto v = order.begin() + skipped; v != order.end(); ++v)
      (is_deep && widths[depths[*v]] <= most_narrow ? narrow : wide).push_back(*v);
    Random random{0};  // the same in every turn
    for (int place = 1; place < int(narrow.size()); ++place)
      std::swap(narrow[place], narrow[random.below(place + 1)]);
    return {narrow, wide};
  }

  // Up to `most` unused vertices, in breadth-first order.
  vector<int> blob(int seed, size_t most, Flags& is_used) const {
    vector<int> members{seed};
    is_used[seed] = 1;
    for (size_t i = 0; i < members.size(); ++i)
      for (const auto& arc : flow_.arcs_from(members[i]))
        if (int u = arc.head; !is_used[u] && members.size() < most) {
          is_used[u] = 1;
          members.push_back(u);
        }
    return members;
  }

  void start_with(const vector<int>& sinks) {
    flow_.reset_undirected();
    std::fill(flow_.sides.begin(), flow_.sides.end(), F::kFree);
    for (int v : sinks) flow_.sides[v] = F::kSink;
  }

  // The sets that avoid the sinks and meet the firsts, which then become sinks.
  bool list(const vector<int>& firsts, Flags& is_marked, int turn, int turns) {
    auto note = [&](W boundary, const vector<int>& members) {
      if (boundary <= limits_[std::min(members.size(), limits_.size()) - 1])
        for (int v : members) is_marked[v] = 1;
      return true;
    };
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
