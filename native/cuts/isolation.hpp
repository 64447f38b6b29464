// Isolating cuts: the lightest vertices that separate one terminal from all the others.
//
// They are minimum cuts in the usual network, where vertex v is an arc from node 2v to node 2v + 1.
#pragma once

#include "flow.hpp"
#include "require.hpp"

template <class W>
class Isolation {
  using F = Flow<W>;

 public:
  Isolation(Span ends, const vector<W>& weights, Span terminals, const Stop& stop)
      : flow_(network(ends, weights, terminals, stop)), terminals_(terminals) {
    for (int terminal : terminals) flow_.sides[entry(terminal)] = F::kSink;
  }

  // The weight of each terminal's isolating cut.
  vector<W> weights() {
    vector<W> found;
    for (int terminal : terminals_) {
      found.push_back(saturate(terminal));
      flow_.undo(0);
      flow_.sides[entry(terminal)] = F::kSink;
      flow_.sides[exit(terminal)] = F::kFree;
    }
    return found;
  }

  // A multiway cut. Each terminal but the last is cut off in what the earlier ones leave, as near as can be.
  vector<int> cut_in_turn() {
    vector<int> cut;
    for (int place = 0; place + 1 < terminals_.size(); ++place) {
      saturate(terminals_.first[place]);
      flow_.undo(0);
      for (int node : flow_.reached) flow_.sides[node] = F::kGone;
      for (int node : flow_.reached) {
        int v = node / 2;
        if (flow_.sides[exit(v)] != F::kGone) cut.push_back(v);
        flow_.sides[exit(v)] = F::kGone;
      }
    }
    return cut;
  }

  // The nodes on the others' side of the lightest isolating cut that is furthest from the terminal.
  vector<int> beyond_furthest_cut(int terminal) {
    vector<int> sinks;
    for (int other : terminals_)
      if (other != terminal) sinks.push_back(entry(other));
    require(int(sinks.size()) < terminals_.size(), "the vertex to isolate is a terminal");
    saturate(terminal);
    flow_.search({sinks.data(), sinks.data() + sinks.size()}, true);
    return flow_.reached;
  }

 private:
  static int entry(int v) { return 2 * v; }
  static int exit(int v) { return 2 * v + 1; }

  static F network(Span ends, const vector<W>& weights, Span terminals, const Stop& stop) {
    const size_t size = weights.size();
    require(2 * (size + size_t(ends.last - ends.first)) <= INT32_MAX, "the network's size fits 32 bits");
    require_weights(weights, size);
    require_edges(ends, size);
    require_distinct_indices(terminals, size);
    Flags is_terminal(size);
    for (int terminal : terminals) is_terminal[terminal] = 1;
    for (const int* end = ends.first; end != ends.last; end += 2)
      require(!is_terminal[end[0]] || !is_terminal[end[1]], "no edge has a terminal at both ends");

    vector<int> arcs;
    vector<W> capacities;
    auto add = [&](int tail, int head, W capacity) {
      arcs.insert(arcs.end(), {tail, head});
      capacities.insert(capacities.end(), {capacity, W(0)});
    };
    W endless = std::accumulate(weights.begin(), weights.end(), W(1));
    for (size_t v = 0; v < weights.size(); ++v) add(entry(v), exit(v), weights[v]);
    for (int i = 0; i < ends.size(); ++i) add(exit(ends.first[i]), entry(ends.first[i ^ 1]), endless);
    return {int(2 * weights.size()), {arcs.data(), arcs.data() + arcs.size()}, capacities, stop};
  }

  // The value of a maximum flow from the terminal. The nearest cut's side is left in `flow_.reached`.
  W saturate(int terminal) {
    flow_.sides[entry(terminal)] = F::kGone;
    flow_.sides[exit(terminal)] = F::kSource;
    return flow_.augment(exit(terminal), F::kUnlimited);
  }

  F flow_;
  Span terminals_;
};
