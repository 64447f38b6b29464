// A weighted graph that can lose and gain vertices, and return to a checkpoint.
#pragma once

#include "common.hpp"

template <class W>
class EditableGraph {
 public:
  EditableGraph(RowsView graph, const vector<W>& weights)
      : lists_(graph.n), facts_(graph.n), saved_(graph.n), totals_{graph.n, graph.entries() / 2} {
    for (int v = 0; v < graph.n; ++v) {
      lists_[v].assign(graph[v].begin(), graph[v].end());
      facts_[v] = {weights[v], graph[v].size(), true};
    }
  }

  int size() const { return facts_.size(); }
  int vertex_count() const { return totals_.vertices; }
  int64_t edge_count() const { return totals_.edges; }
  bool alive(int v) const { return facts_[v].alive; }
  int degree(int v) const { return facts_[v].degree; }
  W weight(int v) const { return facts_[v].weight; }

  // Removed vertices stay in their neighbours' lists until someone looks.
  Span neighbours(int v) {
    vector<int>& list = lists_[v];
    if (list.size() != facts_[v].degree) {
      save(v);
      list.erase(std::remove_if(list.begin(), list.end(), [&](int u) { return !alive(u); }), list.end());
    }
    return {list.data(), list.data() + list.size()};
  }

  void set_weight(int v, W weight) { save(v), facts_[v].weight = weight; }

  void remove(int v) {
    for (int u : neighbours(v)) save(u), --facts_[u].degree;
    save(v);
    facts_[v].alive = false;
    --totals_.vertices, totals_.edges -= degree(v);
  }

  int add_vertex(W weight) {
    lists_.emplace_back();
    facts_.push_back({weight, 0, true});
    saved_.resize(size());
    ++totals_.vertices;
    return size() - 1;
  }

  void add_edge(int u, int v) {
    save(u), save(v);
    lists_[u].push_back(v), lists_[v].push_back(u);
    ++facts_[u].degree, ++facts_[v].degree, ++totals_.edges;
  }

  void checkpoint() {
    saved_.clear(), trail_.clear(), trail_items_.clear();
    old_size_ = size(), old_totals_ = totals_;
  }

  void commit() { old_size_ = 0; }

  void roll_back() {
    const int* items = trail_items_.data();
    for (const Saved& old : trail_) {
      facts_[old.vertex] = old.facts;
      lists_[old.vertex].assign(items, items + old.list_size);
      items += old.list_size;
    }
    lists_.resize(old_size_), facts_.resize(old_size_);
    totals_ = old_totals_, old_size_ = 0;
  }

 private:
  struct Facts {
    W weight;
    int degree;
    bool alive;
  };
  struct Totals {
    int vertices;
    int64_t edges;
  };
  struct Saved {
    int vertex, list_size;
    Facts facts;
  };

  void save(int v) {
    if (v >= old_size_ || !saved_.insert(v)) return;
    trail_.push_back({v, int(lists_[v].size()), facts_[v]});
    trail_items_.insert(trail_items_.end(), lists_[v].begin(), lists_[v].end());
  }

  vector<vector<int>> lists_;
  vector<Facts> facts_;
  Marks saved_;
  Totals totals_, old_totals_{};
  int old_size_ = 0;  // zero while no checkpoint is open
  vector<Saved> trail_;
  vector<int> trail_items_;
};
