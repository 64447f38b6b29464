// Deletes what no tree below a given value has, by the reduced costs of a dual ascent.
//
// Only trees whose leaves are terminals need be kept. In such a tree an arc lies on a path from the root to a
// terminal, so the tree pays the bound and that path's reduced cost. A tree that misses a vertex pays the
// bound and its spare prize. Each test holds for all those trees, so they can be applied together.
#pragma once

#include "dual_ascent.hpp"

namespace arborescence {

// Along the arcs from the sources, or against them. Distances of `limit` or more are given as that.
template <class W>
vector<W> reduced_distances(const Instance<W>& graph, const vector<W>& reduced, vector<int> level,
                            bool is_forward, W limit, Meter& meter) {
  vector<W> distances(graph.size(), limit);
  for (int v : level) distances[v] = 0;
  MinQueue<W> heap;
  auto relax = [&](int from, int arc, int to) {
    if (distances[from] + reduced[arc] >= distances[to]) return;
    distances[to] = distances[from] + reduced[arc];
    if (reduced[arc] == 0) {
      level.push_back(to);
    } else {
      heap.push({distances[to], to});
    }
  };
  meter.work += graph.arc_count();
  while ((!level.empty() || !heap.empty()) && !meter.is_stopped()) {
    if (level.empty()) {
      if (heap.top().first == distances[heap.top().second]) level.push_back(heap.top().second);
      heap.pop();
      continue;
    }
    int v = level.back();
    level.pop_back();
    if (is_forward) {
      for (int arc : graph.out_of(v)) relax(v, arc, graph.arcs[arc].head);
    } else {
      for (int arc = graph.first_into(v); arc < graph.end_into(v); ++arc) relax(v, arc, graph.arcs[arc].tail);
    }
  }
  return distances;
}

template <class W>
Flags rule_out_with_root(Instance<W>& graph, const DualAscent<W>& dual, W upper, Meter& meter) {
  W gap = upper - dual.total;
  vector<int> terminals;
  for (int v = 0; v < graph.size(); ++v)
    if (v != graph.root && graph.vertices[v].is_terminal()) terminals.push_back(v);
  vector<W> before = reduced_distances(graph, dual.reduced, {graph.root}, true, gap, meter);
  vector<W> after = reduced_distances(graph, dual.reduced, terminals, false, gap, meter);
  for (int arc = 0; arc < graph.arc_count(); ++arc)
    if (before[graph.arcs[arc].tail] + dual.reduced[arc] + after[graph.arcs[arc].head] >= gap)
      graph.delete_arc(arc);
  Flags is_dead(graph.size());
  for (int v = 0; v < graph.size(); ++v) {
    is_dead[v] = v != graph.root && before[v] + after[v] >= gap;
    graph.vertices[v].is_required |= dual.spare_prizes[v] >= gap;
  }
  return is_dead;
}

// A tree with an edge can be rooted at either end, so one arc that is too dear rules out both.
template <class W>
Flags rule_out_without_root(Instance<W>& graph, const DualAscent<W>& dual, W upper) {
  Flags is_dead(graph.size()), is_dear(graph.arc_count());
  for (int arc = 0; arc < graph.arc_count(); ++arc)
    is_dear[arc] = dual.bound_with(graph.arcs[arc].tail) + dual.reduced[arc] >= upper;
  vector<int> arc_from(graph.size());
  for (int v = 0; v < graph.size(); ++v) {
    is_dead[v] = dual.bound_with(v) >= upper;
    for (int arc = graph.first_into(v); arc < graph.end_into(v); ++arc) arc_from[graph.arcs[arc].tail] = arc;
    for (int arc : graph.out_of(v)) is_dear[arc_from[graph.arcs[arc].head]] |= is_dear[arc];
  }
  for (int arc = 0; arc < graph.arc_count(); ++arc)
    if (is_dear[arc]) graph.delete_arc(arc);
  return is_dead;
}

// False if no tree below `upper` is left, or after a stop.
template <class W>
bool rule_out(Instance<W>& graph, const DualAscent<W>& dual, W upper, Meter& meter) {
  for (int v = 0; v < graph.size(); ++v) graph.vertices[v].spare_prize = dual.spare_prizes[v];
  Flags is_dead = graph.is_rooted() ? rule_out_with_root(graph, dual, upper, meter)
                                    : rule_out_without_root(graph, dual, upper);
  return !meter.is_stopped() && graph.compact(is_dead);
}

}  // namespace arborescence
