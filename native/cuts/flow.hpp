// A flow between two growing sets of vertices, by shortest augmenting paths, that can be undone.
#pragma once

#include "common.hpp"

template <class W>
class Flow {
 public:
  enum Side : uint8_t { kFree, kSource, kSink, kGone };
  static constexpr W kUnlimited = W(1) << (8 * sizeof(W) - 2);

  // Arc 2e leads from ends[2e] to ends[2e + 1], and arc 2e + 1 back.
  Flow(int size, vector<int> ends_, vector<W> capacities)
      : sides(size, kFree), ends(std::move(ends_)), room_(std::move(capacities)), via_(size), seen_(size) {
    arcs_.starts.assign(size + 1, 0), arcs_.items.resize(ends.size());
    for (int end : ends) ++arcs_.starts[end];
    std::partial_sum(arcs_.starts.begin(), arcs_.starts.end(), arcs_.starts.begin());
    for (int arc = int(ends.size()) - 1; arc >= 0; --arc) arcs_.items[--arcs_.starts[ends[arc]]] = arc;
  }

  Span arcs_from(int v) const { return arcs_[v]; }

  // Sends flow between a source or sink v and the other side, until it has sent more than `enough` or is
  // stuck. The search starts at v, so it is short if the other side is near.
  W augment(int v, W enough, const Stop& stop) { return augment(Span{&v, &v + 1}, enough, stop); }

  // The same, from several vertices of one side.
  W augment(Span starts, W enough, const Stop& stop) {
    Side side = sides[*starts.first];
    int backward = side == kSink;
    W sent = 0;
    for (int end; sent <= enough && !stop.requested() && (end = search(starts, backward)) >= 0;) {
      W amount = room_[via_[end] ^ backward];
      for (int u = end; sides[u] != side; u = ends[via_[u]])
        amount = std::min(amount, room_[via_[u] ^ backward]);
      for (int u = end; sides[u] != side; u = ends[via_[u]]) {
        push(via_[u] ^ backward, amount);
        log_.push_back({via_[u] ^ backward, amount});
      }
      sent += amount;
    }
    return sent;
  }

  // Gives the first vertex of the other side that it meets, or else -1 with all that it met in `reached`.
  int search(Span starts, int backward) {
    seen_.clear();
    reached.assign(starts.begin(), starts.end());
    for (int v : starts) seen_.add(v);
    if (dives) return dive(backward);
    for (size_t i = 0; i < reached.size(); ++i)
      for (int arc : arcs_[reached[i]]) {
        int u = ends[arc ^ 1];
        if (room_[arc ^ backward] == 0 || !seen_.insert(u)) continue;
        via_[u] = arc;
        if (sides[u] == (backward ? kSource : kSink)) return u;
        if (sides[u] == kFree) reached.push_back(u);
      }
    return -1;
  }

  size_t mark() const { return log_.size(); }
  void undo(size_t mark) {
    for (; log_.size() > mark; log_.pop_back()) push(log_.back().first ^ 1, log_.back().second);
  }

  void keep() { log_.clear(); }  // what has been sent can no longer be undone

  // Removes all flow, where each arc had the capacity of its reverse.
  void reset_undirected() {
    for (size_t arc = 0; arc < room_.size(); arc += 2)
      room_[arc] = room_[arc + 1] = (room_[arc] + room_[arc + 1]) / 2;
  }

  vector<Side> sides;
  const vector<int> ends;
  vector<int> reached;
  // Whether to search depth first, along each vertex's first arcs. That pays if they lead to the other side.
  bool dives = false;

 private:
  int dive(int backward) {
    for (stack_ = reached; !stack_.empty();) {
      Span arcs = arcs_[stack_.back()];
      stack_.pop_back();
      for (const int* arc = arcs.last; arc-- != arcs.first;) {
        int u = ends[*arc ^ 1];
        if (room_[*arc ^ backward] == 0 || !seen_.insert(u)) continue;
        via_[u] = *arc;
        if (sides[u] == (backward ? kSource : kSink)) return u;
        if (sides[u] != kFree) continue;
        reached.push_back(u);
        stack_.push_back(u);
      }
    }
    return -1;
  }

  void push(int arc, W amount) { room_[arc] -= amount, room_[arc ^ 1] += amount; }

  Rows arcs_;
  vector<W> room_;
  vector<int> via_, stack_;
  Marks seen_;
  vector<std::pair<int, W>> log_;
};

// Sets of vertices that less enters from the root than one of them demands, each with that vertex first.
//
// The greatest demands go first. A vertex that is served joins the root, as no later set can hold it.
inline Rows starved_sets(Flow<int64_t>& flow, int root, const vector<int64_t>& demands, const Stop& stop) {
  using F = Flow<int64_t>;
  flow.sides[root] = F::kSource;
  flow.search({&root, &root + 1}, 0);
  vector<int> order = flow.reached;  // nearest first, which keeps the searches short
  Flags is_listed(demands.size()), is_starved(demands.size());
  for (int v : order) is_listed[v] = 1;
  for (size_t v = 0; v < demands.size(); ++v)
    if (!is_listed[v]) order.push_back(v);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return demands[a] > demands[b]; });
  Rows sets;
  for (int v : order) {
    if (v == root || demands[v] <= 0 || is_starved[v]) continue;
    flow.sides[v] = F::kSink;
    bool is_served = flow.augment(v, demands[v] - 1, stop) >= demands[v];
    if (stop.requested()) break;
    flow.sides[v] = is_served ? F::kSource : F::kFree, flow.undo(0);
    if (is_served) continue;
    for (int u : flow.reached) sets.items.push_back(u), is_starved[u] = 1;
    sets.end_row();
  }
  return sets;
}
