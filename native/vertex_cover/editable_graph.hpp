// A weighted graph that can lose and gain vertices, and return to a checkpoint.
#pragma once

#include <memory>

#include "common.hpp"

template <class W>
class EditableGraph {
 public:
  EditableGraph(RowsView graph, const vector<W>& weights)
      : alive_(graph.n, 1), totals_{graph.n, graph.entries() / 2} {
    int* items = allocate(graph.entries());
    std::copy_n(graph.items, graph.entries(), items);
    vertices_.reserve(graph.n + graph.n / 4);
    for (int v = 0; v < graph.n; ++v) {
      int degree = graph[v].size();
      vertices_.push_back({weights[v], items + graph.starts[v], degree, degree, degree});
    }
  }

  int size() const { return vertices_.size(); }
  int vertex_count() const { return totals_.vertices; }
  int64_t edge_count() const { return totals_.edges; }
  size_t bytes() const { return space_.bytes; }
  bool alive(int v) const { return alive_[v]; }
  int degree(int v) const { return vertices_[v].degree; }
  W weight(int v) const { return vertices_[v].weight; }

  // Removed vertices stay in their neighbours' lists until someone looks.
  Span neighbours(int v) {
    Vertex& vertex = vertices_[v];
    if (vertex.listed != vertex.degree) {
      save(v);
      int* list = vertex.list;
      for (int i = 0, kept = 0, degree = vertex.degree; kept < degree; ++i) {
        const int u = list[i];
        list[kept] = u;
        kept += alive_[u];
      }
      vertex.listed = vertex.degree;
    }
    return {vertex.list, vertex.list + vertex.listed};
  }

  void set_weight(int v, W weight) {
    save(v);
    vertices_[v].weight = weight;
  }

  // Calls `visit` on each neighbour, whose degree has just fallen.
  template <class Visit>
  void remove(int v, Visit visit) {
    for (int u : neighbours(v)) {
      save(u);
      --vertices_[u].degree;
      visit(u);
    }
    save(v);
    alive_[v] = 0;
    --totals_.vertices;
    totals_.edges -= degree(v);
  }

  int add_vertex(W weight) {
    vertices_.push_back({weight, nullptr, 0, 0, 0});
    alive_.push_back(1);
    ++totals_.vertices;
    return size() - 1;
  }

  void add_edge(int u, int v) {
    append(u, v);
    append(v, u);
    ++totals_.edges;
  }

  void checkpoint() {
    saved_.resize(size());
    saved_.clear();
    trail_.clear();
    trail_items_.clear();
    old_size_ = size();
    old_totals_ = totals_;
    old_space_ = space_;
  }

  void commit() { old_size_ = 0; }

  void roll_back() {
    const int* items = trail_items_.data();
    for (const auto& [v, old] : trail_) {
      vertices_[v] = old;
      alive_[v] = 1;
      std::copy_n(items, old.listed, old.list);
      items += old.listed;
    }
    vertices_.resize(old_size_);
    alive_.resize(old_size_);
    blocks_.resize(old_space_.blocks);
    totals_ = old_totals_;
    space_ = old_space_;
    old_size_ = 0;
  }

 private:
  struct Vertex {
    W weight;
    int* list;
    int degree, listed, room;
  };
  struct Totals {
    int vertices;
    int64_t edges;
  };
  struct Space {  // what is left of the newest block
    int* next = nullptr;
    size_t left = 0, blocks = 0;
    size_t bytes = 0;  // of all blocks
  };

  // Lists are cut from large blocks: an allocation for each would cost more than the rules do.
  int* allocate(size_t count) {
    if (count > space_.left) {
      size_t size = count + 16384;
      blocks_.emplace_back(new int[size]);
      space_ = {blocks_.back().get(), size, blocks_.size(), space_.bytes + size * sizeof(int)};
    }
    space_.left -= count;
    return std::exchange(space_.next, space_.next + count);
  }

  void append(int v, int u) {
    save(v);
    Vertex& vertex = vertices_[v];
    if (vertex.listed == vertex.room && 8 * int64_t(neighbours(v).size()) >= 7 * int64_t(vertex.room)) {
      vertex.room = 2 * vertex.listed + 4;
      int* list = allocate(vertex.room);
      std::copy_n(vertex.list, vertex.listed, list);
      vertex.list = list;
    }
    vertex.list[vertex.listed++] = u;
    ++vertex.degree;
  }

  void save(int v) {
    if (v >= old_size_ || !saved_.insert(v)) return;
    const Vertex& vertex = vertices_[v];
    trail_.push_back({v, vertex});
    trail_items_.insert(trail_items_.end(), vertex.list, vertex.list + vertex.listed);
  }

  vector<Vertex> vertices_;
  Flags alive_;
  vector<std::unique_ptr<int[]>> blocks_;
  Space space_, old_space_;
  Totals totals_, old_totals_{};
  int old_size_ = 0;  // zero while no checkpoint is open
  Marks saved_;
  vector<std::pair<int, Vertex>> trail_;  // only vertices that were alive at the checkpoint are ever changed
  vector<int> trail_items_;
};
