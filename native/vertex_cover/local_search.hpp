// Local search with edge penalties. It keeps a set that is heavier than the record but has edges inside,
// and makes those edges dearer until they are gone. It finds good sets and proves nothing.
#pragma once

#include "search.hpp"

template <class W>
class LocalSearch : public Search<W> {
 public:
  LocalSearch(RowsView graph, const vector<W>& weights, const Flags& start, uint64_t seed)
      : n_(graph.n),
        starts_(graph.starts, graph.starts + n_ + 1),
        arcs_(graph.entries()),
        vertices_(n_),
        ranking_(2 * n_),
        random_{seed} {
    vector<int64_t> next(starts_);
    for (int v = 0; v < n_; ++v) {
      vertices_[v].weight = weights[v];
      vertices_[v].inverse = 1 / (double(weights[v]) + 1e-9);
      for (int u : graph[v]) {
        if (u < v) continue;
        arcs_[next[v]++] = {u, int(edges_.size())};
        arcs_[next[u]++] = {v, int(edges_.size())};
        edges_.push_back({u, v});
      }
    }
    for (int v = 0; v < n_; ++v) rank(v);
    for (int v = 0; v < n_; ++v)
      if (start[v]) flip(v);
  }

 private:
  struct Vertex {
    W weight;
    float inverse;
    int64_t load = 0;  // the penalties of its edges into the set
    bool inside = false, may_leave = true, barred = false;
    uint64_t moved_at = 0;
  };
  struct Edge {
    int u, v, penalty = 1, place = 0;
  };
  struct Arc {
    int head, edge;
  };
  struct Rank {
    float cost = kNever;
    int vertex = 0;
    uint64_t moved_at = 0;
    bool operator<(const Rank& other) const {
      return cost < other.cost || (cost == other.cost && moved_at < other.moved_at);
    }
  };
  static constexpr float kNever = 1e38f;

  bool step() override {
    this->work_ += 4;
    if (conflicts_.empty() && weight_ > this->record_) keep_solution();
    W spare = barred_ < 0 ? 0 : vertices_[barred_].weight;  // so that it is still ahead after the next loss
    if (ranking_[1].cost < kNever && (weight_ <= this->record_ + spare || conflicts_.empty())) {
      flip(ranking_[1].vertex);
      return true;
    }
    if (barred_ >= 0) {
      vertices_[barred_].barred = false;
      rank(barred_);
    }
    if (conflicts_.empty()) return true;
    const Edge& edge = edges_[conflicts_[random_.below(conflicts_.size())]];
    barred_ = leaves_first(vertices_[edge.u], vertices_[edge.v]) ? edge.u : edge.v;
    vertices_[barred_].barred = true;
    flip(barred_);
    for (int e : conflicts_) {
      if (edges_[e].penalty == INT32_MAX) continue;
      ++edges_[e].penalty;
      ++vertices_[edges_[e].u].load;
      ++vertices_[edges_[e].v].load;
    }
    this->work_ += conflicts_.size();
    return true;
  }

  static bool leaves_first(const Vertex& a, const Vertex& b) {
    if (a.may_leave != b.may_leave) return a.may_leave;
    float gain = a.load * a.inverse;
    float other = b.load * b.inverse;
    return gain > other || (gain == other && a.moved_at < b.moved_at);
  }

  void flip(int v) {
    Vertex& vertex = vertices_[v];
    vertex.inside = !vertex.inside;
    int sign = vertex.inside ? 1 : -1;
    weight_ += sign * vertex.weight;
    if (vertex.moved_at <= kept_at_) moved_.push_back(v);
    vertex.moved_at = ++moves_;
    vertex.may_leave = false;
    rank(v);
    for (int64_t i = starts_[v]; i < starts_[v + 1]; ++i) {
      auto [u, e] = arcs_[i];
      Vertex& neighbour = vertices_[u];
      neighbour.load += sign * edges_[e].penalty;
      neighbour.may_leave = true;
      if (!neighbour.inside) {
        rank(u);
      } else if (vertex.inside) {
        edges_[e].place = conflicts_.size();
        conflicts_.push_back(e);
      } else {
        edges_[conflicts_.back()].place = edges_[e].place;
        conflicts_[edges_[e].place] = conflicts_.back();
        conflicts_.pop_back();
      }
    }
    this->work_ += 2 * (starts_[v + 1] - starts_[v]);
  }

  // A tournament tree, whose root is the cheapest vertex to add.
  void rank(int v) {
    const Vertex& vertex = vertices_[v];
    Rank winner{vertex.inside || vertex.barred ? kNever : vertex.load * vertex.inverse, v, vertex.moved_at};
    for (size_t at = n_ + v;; at /= 2) {
      if (winner.vertex != v && winner.vertex == ranking_[at].vertex && winner.cost == ranking_[at].cost)
        return;
      ranking_[at] = winner;
      if (at == 1) return;
      if (ranking_[at ^ 1] < winner) winner = ranking_[at ^ 1];
    }
  }

  void keep_solution() {
    if (ranking_[1].cost == 0) return;  // the next step adds a vertex for free
    this->record_ = weight_;
    for (int v : moved_) kept_[v] = vertices_[v].inside;
    moved_.clear();
    kept_at_ = moves_;
    unpublished_ = true;
  }

  void publish() override {
    if (std::exchange(unpublished_, false)) this->best = kept_;
  }

  int n_, barred_ = -1;
  vector<int64_t> starts_;
  vector<Arc> arcs_;
  vector<Vertex> vertices_;
  vector<Edge> edges_;
  vector<int> conflicts_;
  vector<Rank> ranking_;
  Random random_;
  W weight_ = 0;
  uint64_t moves_ = 0, kept_at_ = 0;
  Flags kept_ = Flags(n_);  // the record, and the vertices that have moved since
  vector<int> moved_;
  bool unpublished_ = false;
};
