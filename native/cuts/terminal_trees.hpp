// Separation for multiway cut: trees between terminals that a fractional cut fails to break.
//
// Deleting a vertex with d edges of a tree adds d - 1 pieces, and j terminals need j - 1 more pieces.
// The search is a heuristic. But if the lengths are 0 or 1, it finds a row unless they are a cut.
#pragma once

#include <queue>

#include "require.hpp"

// A row lists a tree's inner vertices, each d - 1 times; `sides` has its j - 1.
struct TreeRows {
  Rows vertices;
  vector<int> sides;
};

class TreeFinder {
 public:
  TreeFinder(RowsView graph, Span terminals, const double* lengths, const double* tolls)
      : graph_(graph),
        terminals_(terminals),
        lengths_(lengths),
        tolls_(tolls),
        costs_(graph.n),
        distances_(graph.n),
        parents_(graph.n),
        is_terminal_(graph.n),
        labelled_(graph.n),
        inside_(graph.n) {
    require(terminals.size() > 0, "there is a terminal");
    require_items(graph, graph.n);
    require_distinct_indices(terminals, graph.n);
    for (int terminal : terminals) is_terminal_[terminal] = 1;
    for (int terminal : terminals)
      for (int v : graph[terminal]) require(!is_terminal_[v], "no two terminals are adjacent");
    for (int v = 0; v < graph.n; ++v) require(lengths[v] >= 0 && tolls[v] >= 0, "no length is negative");
  }

  // Each tree makes its vertices dearer, as if the cut had answered it, so the next one goes elsewhere.
  TreeRows find(int most, uint64_t seed, const Stop& stop) {
    // A little length on every vertex favours short trees. On any one path it adds up to less than 1/2.
    const double least = std::min(1e-6, 0.25 / graph_.n);
    for (int v = 0; v < graph_.n; ++v)
      costs_[v] = is_terminal_[v] ? 0 : lengths_[v] + least * (1 + (mix(seed + v) >> 60) / 16.0);
    TreeRows rows;
    vector<int> starts(terminals_.begin(), terminals_.end());
    vector<int> failures(starts.size());
    size_t turn = seed % starts.size();
    while (!starts.empty() && int(rows.sides.size()) < most && !stop.requested()) {
      turn %= starts.size();
      if (failures[turn] > 0) seed += kSeedStep;
      salt_ = failures[turn] > 0 ? mix(seed) : 0;
      if (grow(starts[turn], rows, stop) || ++failures[turn] < kTries) {
        ++turn;
      } else {
        starts.erase(starts.begin() + turn);
        failures.erase(failures.begin() + turn);
      }
    }
    return rows;
  }

 private:
  using Entry = std::pair<double, int>;
  static constexpr int kTries = 2;  // from each start; after the first fails, the costs get some noise
  static constexpr int kSeedStep = 977;
  static constexpr double kLeastViolation = 1e-3;
  static constexpr double kLongestFirstPath = 2;  // later paths may make up for a first one that is too long
  static constexpr double kLongestLaterPath = 1 - 1e-4;

  double noisy(int v) const { return costs_[v] * (salt_ ? 0.6 + (mix(salt_ + v) >> 56) / 400.0 : 1); }

  // Joins the nearest terminal to the tree while that costs less than the 1 that it adds to the row's side.
  // The row is the tree at the stage where it was most violated.
  bool grow(int start, TreeRows& rows, const Stop& stop) {
    forget_distances();
    inside_.clear();
    inside_.add(start);
    vector<int> listed;
    int joined = 0;
    int best_joined = 0;
    size_t best_size = 0;
    double total = 0;
    double violation = kLeastViolation;
    reach(start, 0, -1);
    while (!queue_.empty() && !stop.requested()) {
      auto [distance, v] = queue_.top();
      if (distance >= (joined == 0 ? kLongestFirstPath : kLongestLaterPath)) break;
      queue_.pop();
      if (distance > distances_[v]) continue;
      if (!is_terminal_[v] || v == start) {
        for (int u : graph_[v])
          if (!inside_.has(u)) reach(u, distance + noisy(u), v);
        continue;
      }
      if (!inside_.insert(v)) continue;
      size_t first = listed.size();
      for (v = parents_[v]; v != start; v = parents_[v]) {
        listed.push_back(v);
        if (!inside_.insert(v)) break;  // the path has met the tree, whose vertex is now listed once more
      }
      if (joined++ == 0) forget_distances();  // a second path from the start would be a row of its own
      for (size_t i = first; i < listed.size(); ++i) {
        total += costs_[listed[i]];
        reach(listed[i], noisy(listed[i]), -1);
      }
      if (joined - total > violation) {
        violation = joined - total;
        best_size = listed.size();
        best_joined = joined;
      }
    }
    if (best_joined == 0) return false;
    listed.resize(best_size);
    for (int v : listed) costs_[v] += tolls_[v];
    rows.vertices.items.insert(rows.vertices.items.end(), listed.begin(), listed.end());
    rows.vertices.end_row();
    rows.sides.push_back(best_joined);
    return true;
  }

  void forget_distances() {
    queue_ = {};
    labelled_.clear();
  }

  void reach(int v, double distance, int parent) {
    if (!labelled_.insert(v) && distance >= distances_[v]) return;
    distances_[v] = distance;
    parents_[v] = parent;
    queue_.push({distance, v});
  }

  uint64_t salt_ = 0;
  RowsView graph_;
  Span terminals_;
  const double *lengths_, *tolls_;
  vector<double> costs_, distances_;
  vector<int> parents_;
  Flags is_terminal_;
  Marks labelled_, inside_;
  std::priority_queue<Entry, vector<Entry>, std::greater<>> queue_;
};
