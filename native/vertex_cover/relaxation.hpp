// The LP relaxation of vertex cover, as a maximum flow from a left to a right copy of the vertices.
#pragma once

#include "common.hpp"

template <class W>
class Relaxation {
 public:
  Relaxation(RowsView graph, const vector<W>& weights)
      : g_(graph), n_(graph.n), spare_(weights), inflow_(graph.entries()), level_(2 * n_), next_(2 * n_) {
    spare_.insert(spare_.end(), weights.begin(), weights.end());
  }

  // Twice each vertex's value in an optimum with as few halves as possible. Empty if it was stopped.
  Flags solve(const Stop& stop) {
    pair_arcs(stop);
    while (!stop.requested() && measure_levels())
      for (int v = 0; v < n_ && !stop.requested(); ++v)
        while (level_[v] == 0 && spare_[v] > 0 && !stop.requested()) augment_from(v);
    return stop.requested() ? Flags() : round_what_can_be();
  }

 private:
  // Node v < n is the left copy, read as "v is outside the cover"; n + v is "v is inside".
  int vertex(int node) const { return node < n_ ? node : node - n_; }
  int head(int node, int64_t arc) const { return g_.items[arc] + (node < n_ ? n_ : 0); }
  int64_t first_arc(int node) const { return g_.starts[vertex(node)]; }
  int64_t end_arc(int node) const { return g_.starts[vertex(node) + 1]; }
  bool open(int node, int64_t arc) const { return node < n_ || inflow_[arc] > 0; }

  // Transposing sorts each row; in sorted rows the opposite arcs are met in order.
  void pair_arcs(const Stop& stop) {
    sorted_.resize(g_.entries());
    opposite_.resize(g_.entries());
    std::copy_n(g_.starts, n_, next_.begin());
    for (int v = 0; v < n_ && !stop.requested(); ++v)
      for (int u : g_[v]) sorted_[next_[u]++] = v;
    g_.items = sorted_.data();
    std::copy_n(g_.starts, n_, next_.begin());
    for (int v = 0; v < n_ && !stop.requested(); ++v)
      for (int64_t arc = first_arc(v); arc < end_arc(v); ++arc) opposite_[arc] = next_[g_.items[arc]]++;
  }

  // Levels run past the nearest sink, so that one phase also serves the longer paths.
  bool measure_levels() {
    std::fill(level_.begin(), level_.end(), -1);
    path_.clear();
    for (int v = 0; v < n_; ++v)
      if (spare_[v] > 0) {
        level_[v] = 0;
        path_.push_back(v);
      }
    bool reached = false;
    for (size_t i = 0; i < path_.size(); ++i) {
      int node = path_[i];
      next_[node] = first_arc(node);
      reached |= node >= n_ && spare_[node] > 0;
      for (int64_t arc = first_arc(node); arc < end_arc(node); ++arc) {
        int to = head(node, arc);
        if (open(node, arc) && level_[to] < 0) {
          level_[to] = level_[node] + 1;
          path_.push_back(to);
        }
      }
    }
    return reached;
  }

  void augment_from(int source) {
    path_.assign(1, source);
    while (!path_.empty() && (path_.back() < n_ || spare_[path_.back()] == 0)) {
      int node = path_.back();
      int64_t& arc = next_[node];
      while (arc < end_arc(node) && !(open(node, arc) && level_[head(node, arc)] == level_[node] + 1)) ++arc;
      if (arc < end_arc(node)) {
        path_.push_back(head(node, arc));
      } else {
        level_[node] = -1;
        path_.pop_back();
      }
    }
    if (path_.empty()) return;
    W amount = std::min(spare_[source], spare_[path_.back()]);
    for (size_t i = 1; i + 1 < path_.size(); i += 2) amount = std::min(amount, inflow_[next_[path_[i]]]);
    for (size_t i = 0; i + 1 < path_.size(); ++i) {
      int64_t arc = next_[path_[i]];
      if (i % 2)
        inflow_[arc] -= amount;
      else
        inflow_[opposite_[arc]] += amount;
    }
    spare_[source] -= amount;
    spare_[path_.back()] -= amount;
  }

  // Complementary slackness is a 2-SAT formula: "outside" puts the neighbours inside, and "inside" puts
  // the other end of an edge with flow outside. A vertex stays a half only if each implies the other.
  Flags round_what_can_be() {
    Flags doubled(n_, 1);
    for (int v = 0; v < n_; ++v) doubled[v] += (level_[n_ + v] >= 0) - (level_[v] >= 0);
    vector<int> component = strong_components(doubled);
    for (int v = 0; v < n_; ++v)
      if (doubled[v] == 1 && component[v] != component[n_ + v])
        doubled[v] = component[v] < component[n_ + v] ? 0 : 2;
    return doubled;
  }

  // Tarjan's algorithm on the undecided vertices. Components are numbered from the sinks up.
  vector<int> strong_components(const Flags& doubled) {
    vector<int> component(2 * n_, -1), order(2 * n_, -1), low(2 * n_), pending;
    int visited = 0, found = 0;
    auto enter = [&](int node) {
      order[node] = low[node] = visited++;
      next_[node] = first_arc(node);
      path_.push_back(node);
      pending.push_back(node);
    };
    path_.clear();
    for (int root = 0; root < 2 * n_; ++root) {
      if (doubled[vertex(root)] == 1 && order[root] < 0) enter(root);
      while (!path_.empty()) {
        int node = path_.back();
        if (next_[node] < end_arc(node)) {
          int64_t arc = next_[node]++;
          int to = head(node, arc);
          if (doubled[vertex(to)] != 1 || !(open(node, arc) || inflow_[opposite_[arc]] > 0)) continue;
          if (order[to] < 0)
            enter(to);
          else if (component[to] < 0)
            low[node] = std::min(low[node], order[to]);
          continue;
        }
        path_.pop_back();
        if (!path_.empty()) low[path_.back()] = std::min(low[path_.back()], low[node]);
        if (low[node] != order[node]) continue;
        for (; component[node] < 0; pending.pop_back()) component[pending.back()] = found;
        ++found;
      }
    }
    return component;
  }

  RowsView g_;
  int n_;
  vector<W> spare_, inflow_;  // inflow_[arc from v to u]: the flow from left u into right v
  vector<int> sorted_, level_, path_;
  vector<uint32_t> opposite_;
  vector<int64_t> next_;
};
