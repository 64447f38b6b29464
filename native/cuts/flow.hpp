// A flow between two growing sets of vertices, by shortest augmenting paths, that can be undone.
#pragma once

#include "large_vector.hpp"

template <class W>
class Flow {
 public:
  enum Side : uint8_t { kFree, kSource, kSink, kGone };
  static constexpr W kUnlimited = W(1) << (8 * sizeof(W) - 2);

  struct Arc {
    int head, reverse;
    W room;  // its capacity, while there is no flow
  };
  struct Arcs {
    const Arc *first, *last;
    const Arc* begin() const { return first; }
    const Arc* end() const { return last; }
  };

  // Capacity 2e is that from ends[2e] to ends[2e + 1], and capacity 2e + 1 that of the way back.
  // Once it is stopped, the network may lack arcs, and every search fails.
  Flow(int size, Span ends, const vector<W>& capacities, const Stop& stop)
      : sides(size, kFree), nodes_(size + 1), arcs_(ends.size()), stop_(stop) {
    vector<int> starts(size + 1);
    for (int end : ends) ++starts[end];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (int i = ends.size() - 2; i >= 0 && !stop.requested(); i -= 2) {
      const int tail = ends.first[i];
      const int head = ends.first[i + 1];
      const int back = --starts[head];
      const int forth = --starts[tail];
      arcs_[forth] = {head, back, capacities[i]};
      arcs_[back] = {tail, forth, capacities[i + 1]};
    }
    for (int v = 0; v <= size; ++v) nodes_[v].start = starts[v];
  }

  Arcs arcs_from(int v) const { return {arcs_.data() + nodes_[v].start, arcs_.data() + nodes_[v + 1].start}; }

  // Sends flow between a source or sink v and the other side, until it has sent more than `enough` or is
  // stuck. The search starts at v, so it is short if the other side is near.
  W augment(int v, W enough) { return augment(Span{&v, &v + 1}, enough); }

  // The same, from several vertices of one side.
  W augment(Span starts, W enough) {
    const Side side = sides[*starts.first];
    const bool backward = side == kSink;
    W sent = 0;
    for (int end; sent <= enough && (end = search(starts, backward)) >= 0;) {
      const size_t first = log_.size();
      W amount = kUnlimited;
      for (int u = end; sides[u] != side; u = nodes_[u].parent) {
        const int arc = backward ? arcs_[nodes_[u].via].reverse : nodes_[u].via;
        amount = std::min(amount, arcs_[arc].room);
        log_.push_back({arc, 0});
      }
      for (size_t i = first; i < log_.size(); ++i) {
        log_[i].second = amount;
        push(log_[i].first, amount);
      }
      sent += amount;
    }
    return sent;
  }

  // Gives the first vertex of the other side that it meets, or else -1 with all that it met in `reached`.
  int search(Span starts, bool backward) {
    if (++search_ == 0) forget_searches();
    reached.assign(starts.begin(), starts.end());
    for (int v : starts) nodes_[v].last_search = search_;
    if (dives) return dive(backward);
    for (size_t i = 0; i < reached.size() && !stop_.requested(); ++i)
      for (int v = reached[i], arc = nodes_[v].start; arc < nodes_[v + 1].start; ++arc)
        if (follow(v, arc, backward)) return arcs_[arc].head;
    return -1;
  }

  size_t mark() const { return log_.size(); }
  void undo(size_t mark) {
    for (; log_.size() > mark; log_.pop_back()) push(log_.back().first, -log_.back().second);
  }

  void keep() { log_.clear(); }  // what has been sent can no longer be undone

  // Removes all flow, where each arc had the capacity of its reverse.
  void reset_undirected() {
    for (size_t arc = 0; arc < arcs_.size(); ++arc)
      if (const size_t reverse = arcs_[arc].reverse; arc < reverse)
        arcs_[arc].room = arcs_[reverse].room = (arcs_[arc].room + arcs_[reverse].room) / 2;
  }

  vector<Side> sides;
  vector<int> reached;
  // Whether to search depth first, along each vertex's first arcs. That pays if they lead to the other side.
  bool dives = false;

 private:
  // All that a search needs of a vertex lies together, since in a large graph each visit waits for memory.
  struct Node {
    int start;        // of its arcs
    int parent, via;  // the vertex and the arc by which the search came
    uint32_t last_search;
  };

  // True if the arc leads to the other side. A free vertex that it leads to first joins `reached`.
  bool follow(int tail, int arc, bool backward) {
    const int head = arcs_[arc].head;
    if (arcs_[backward ? arcs_[arc].reverse : arc].room == 0) return false;
    const bool is_end = sides[head] == (backward ? kSource : kSink);
    Node& node = nodes_[head];
    if (!is_end && (sides[head] != kFree || std::exchange(node.last_search, search_) == search_))
      return false;
    node.parent = tail;
    node.via = arc;
    if (is_end) return true;
    __builtin_prefetch(arcs_.data() + node.start);
    reached.push_back(head);
    return false;
  }

  int dive(bool backward) {
    for (stack_ = reached; !stack_.empty() && !stop_.requested();) {
      const int v = stack_.back();
      const size_t known = reached.size();
      stack_.pop_back();
      for (int arc = nodes_[v].start; arc < nodes_[v + 1].start; ++arc)
        if (follow(v, arc, backward)) return arcs_[arc].head;
      for (size_t i = reached.size(); i-- > known;) stack_.push_back(reached[i]);
    }
    return -1;
  }

  void forget_searches() {
    for (Node& node : nodes_) node.last_search = 0;
    search_ = 1;
  }

  void push(int arc, W amount) {
    arcs_[arc].room -= amount;
    arcs_[arcs_[arc].reverse].room += amount;
  }

  LargeVector<Node> nodes_;
  LargeVector<Arc> arcs_;
  const Stop& stop_;
  vector<int> stack_;
  uint32_t search_ = 0;
  vector<std::pair<int, W>> log_;
};

// Violated cuts: sets without the root, whose entering capacity is below the demand of their first vertex.
//
// The greatest demands go first. A vertex that is served joins the root, as no later set can hold it.
inline Rows violated_cuts(Flow<int64_t>& flow, int root, const vector<int64_t>& demands, const Stop& stop) {
  using F = Flow<int64_t>;
  flow.sides[root] = F::kSource;
  flow.search({&root, &root + 1}, false);
  vector<int> order = flow.reached;  // nearest first, which keeps the searches short
  Flags is_listed(demands.size()), is_in_a_set(demands.size());
  for (int v : order) is_listed[v] = 1;
  for (size_t v = 0; v < demands.size(); ++v)
    if (!is_listed[v]) order.push_back(v);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return demands[a] > demands[b]; });
  Rows sets;
  for (int v : order) {
    if (v == root || demands[v] <= 0 || is_in_a_set[v]) continue;
    flow.sides[v] = F::kSink;
    bool is_served = flow.augment(v, demands[v] - 1) >= demands[v];
    if (stop.requested()) break;
    flow.sides[v] = is_served ? F::kSource : F::kFree;
    flow.undo(0);
    if (is_served) continue;
    for (int u : flow.reached) {
      sets.items.push_back(u);
      is_in_a_set[u] = 1;
    }
    sets.end_row();
  }
  return sets;
}
