// The prize-collecting arborescence: a tree out of the root that holds every required vertex, at the least
// cost of its arcs plus the prizes that it misses.
//
// An instance without a root stands for an undirected graph, whose tree may lie anywhere. Each arc then has a
// reverse of the same cost, and no vertex is required.
#pragma once

#include "steiner_tree/queues.hpp"

namespace arborescence {

constexpr int kNone = -1;

// Above every sum of costs and prizes, with room to add a few such numbers.
template <class W>
constexpr W kInfinite = W(1) << (8 * sizeof(W) - 4);

// Counts the arcs that were looked at. Schedules go by this and not by time, so that a solve is repeatable.
struct Meter {
  const Stop &stop, &ended;  // by the caller, and by the search itself
  int64_t work = 0;
  bool is_stopped() const { return stop.requested() || ended.requested(); }
};

// A bundle is a set of the input's arcs: none, one by its own number, or two bundles joined.
class Bundles {
 public:
  explicit Bundles(int arc_count) : arc_count_(arc_count) {}

  int join(int one, int other) {
    if (one == kNone || other == kNone) return std::max(one, other);
    joins_.push_back({one, other});
    return arc_count_ + int(joins_.size()) - 1;
  }

  vector<int> arcs_of(vector<int> bundles) const {
    vector<int> arcs;
    while (!bundles.empty()) {
      int bundle = bundles.back();
      bundles.pop_back();
      if (bundle >= arc_count_) {
        bundles.push_back(joins_[bundle - arc_count_].first);
        bundles.push_back(joins_[bundle - arc_count_].second);
      } else if (bundle != kNone) {
        arcs.push_back(bundle);
      }
    }
    return arcs;
  }

  int first_arc_of(int bundle) const {
    while (bundle >= arc_count_) bundle = joins_[bundle - arc_count_].first;
    return bundle;
  }

  size_t mark() const { return joins_.size(); }
  void forget_since(size_t mark) { joins_.resize(mark); }

 private:
  int arc_count_;
  vector<std::pair<int, int>> joins_;
};

template <class W>
struct Arc {
  int tail, head;
  W cost;
  int bundle;
  bool is_guide = false;  // it is in a good tree
};

template <class W>
struct Vertex {
  W prize;
  int name;  // in the input
  bool is_required;
  int bundle = kNone;  // what a tree takes along with this vertex
  W spare_prize = 0;   // what the last dual ascent left of the prize

  bool is_terminal() const { return is_required || prize > 0; }
};

template <class W>
struct Instance {
  vector<Vertex<W>> vertices;
  vector<Arc<W>> arcs;
  int root = kNone;  // it is required
  W offset = 0;      // what every tree pays besides

  // Set by `compact`, which orders the arcs by their heads.
  vector<int> in_starts, out_starts, out_arcs, out_heads;

  int size() const { return vertices.size(); }
  int arc_count() const { return arcs.size(); }
  bool is_rooted() const { return root != kNone; }
  int first_into(int v) const { return in_starts[v]; }
  int end_into(int v) const { return in_starts[v + 1]; }
  Span out_of(int v) const { return {out_arcs.data() + out_starts[v], out_arcs.data() + out_starts[v + 1]}; }
  Span heads_from(int v) const {
    return {out_heads.data() + out_starts[v], out_heads.data() + out_starts[v + 1]};
  }

  int64_t bytes() const {
    return vertices.capacity() * (sizeof(Vertex<W>) + 2 * sizeof(int)) +
           arcs.capacity() * (sizeof(Arc<W>) + 2 * sizeof(int));
  }

  // What the tree of no vertex would pay.
  W total() const {
    W sum = offset;
    for (const auto& vertex : vertices) sum += vertex.prize;
    return sum;
  }

  // An arc is deleted by making it a loop, which `compact` drops.
  void delete_arc(int arc) { arcs[arc].tail = arcs[arc].head; }

  // Drops the dead vertices, and pays their prizes. Also drops loops, arcs into the root, and all but the
  // cheapest of parallel arcs. False if a required vertex is dead.
  bool compact(const Flags& is_dead) {
    vector<int> numbers(size(), kNone);
    int count = 0;
    for (int v = 0; v < size(); ++v) {
      if (!is_dead[v]) {
        vertices[numbers[v] = count++] = vertices[v];
      } else if (vertices[v].is_required) {
        return false;
      } else {
        offset += vertices[v].prize;
      }
    }
    vertices.resize(count);
    if (is_rooted()) root = numbers[root];
    order_by_heads(numbers);
    drop_parallel_arcs();
    index_by_tails();
    return true;
  }

  void compact() { compact(Flags(size())); }

  // The same for the input, whose arcs are in no order and so take longest. After a stop it is of no use.
  void compact(const Meter& meter) {
    vector<int> numbers(size());
    std::iota(numbers.begin(), numbers.end(), 0);
    if (!meter.is_stopped()) order_by_heads(numbers);
    if (!meter.is_stopped()) drop_parallel_arcs();
    if (!meter.is_stopped()) index_by_tails();
  }

 private:
  void order_by_heads(const vector<int>& numbers) {
    auto is_kept = [&](const Arc<W>& arc) {
      return arc.tail != kNone && arc.head != kNone && arc.tail != arc.head && arc.head != root;
    };
    in_starts.assign(size() + 1, 0);
    for (auto& arc : arcs) {
      arc.tail = numbers[arc.tail];
      arc.head = numbers[arc.head];
      if (is_kept(arc)) ++in_starts[arc.head];
    }
    std::partial_sum(in_starts.begin(), in_starts.end(), in_starts.begin());
    vector<Arc<W>> ordered(in_starts.back());
    for (int arc = arc_count(); arc-- > 0;)
      if (is_kept(arcs[arc])) ordered[--in_starts[arcs[arc].head]] = arcs[arc];
    arcs = std::move(ordered);
  }

  void drop_parallel_arcs() {
    vector<int> last_from(size(), kNone);
    int count = 0;
    for (int v = 0; v < size(); ++v) {
      int first = std::exchange(in_starts[v], count);
      for (int arc = first; arc < in_starts[v + 1]; ++arc) {
        int& twin = last_from[arcs[arc].tail];
        if (twin < in_starts[v]) {
          arcs[twin = count++] = arcs[arc];
        } else if (arcs[arc].cost < arcs[twin].cost) {
          arcs[twin] = arcs[arc];
        }
      }
    }
    in_starts.back() = count;
    arcs.resize(count);
  }

  void index_by_tails() {
    out_starts.assign(size() + 1, 0);
    for (const auto& arc : arcs) ++out_starts[arc.tail];
    std::partial_sum(out_starts.begin(), out_starts.end(), out_starts.begin());
    out_arcs.resize(arcs.size());
    out_heads.resize(arcs.size());
    for (int arc = arc_count(); arc-- > 0;) {
      int place = --out_starts[arcs[arc].tail];
      out_arcs[place] = arc;
      out_heads[place] = arcs[arc].head;
    }
  }
};

template <class W>
struct Tree {
  W value = kInfinite<W>;  // with the instance's offset; infinite if it is no solution
  int top = kNone;
  vector<int> arcs;  // each after the one into its tail
};

}  // namespace arborescence
