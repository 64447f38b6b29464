// Branch and reduce for a heaviest independent set of a small graph. It branches on a vertex of high degree,
// first without it and then with it, and reduces and bounds at every node.
//
// For example, on a cycle of five vertices of weight 1 it needs no branch: folding one vertex gains 1 and
// leaves a triangle, which gains 1 more.
#pragma once

#include "conflict_bound.hpp"
#include "search.hpp"

template <class W, int Words>
class BranchAndReduce : public Search<W> {
  using Set = Bits<Words>;

 public:
  BranchAndReduce(RowsView graph, const vector<W>& weights) : weights_(weights), degrees_(graph.n) {
    for (int v = 0; v < graph.n; ++v) rows_.push_back(Set::of(graph[v]));
    free_ = dirty_ = Set::below(graph.n);
  }

  std::unique_ptr<Search<W>> split() override {
    if (choices_.empty()) return nullptr;
    auto share = std::make_unique<BranchAndReduce>(*this);
    share->choices_.resize(1);
    share->backtrack();
    choices_.erase(choices_.begin());
    return share;
  }

 private:
  struct Choice {  // a node whose second branch, which takes `vertex`, is still to come
    Set free;
    W value;
    int vertex;
    size_t trail, steps;
  };
  struct Saved {
    int vertex;
    W weight;
    Set row;
  };
  struct Step {  // `centre` is chosen unless a neighbour is, and then `partner` is
    int centre, partner;
  };

  bool step() override {
    reduce();
    int branch = choose_branch();
    if (branch < 0 && value_ > this->record_) keep_solution();
    W reach = value_ +
              bound_.compute(rows_.data(), weights_.data(), degrees_.data(), free_, this->record_ - value_);
    this->work_ += 20 + std::exchange(bound_.work, 0) * (Words + 4) / 8;
    if (this->bound < 0) this->bound = std::max(reach, this->record_);
    if (reach > this->record_) {
      choices_.push_back({free_, value_, branch, trail_.size(), steps_.size()});
      remove(branch);
      return true;
    }
    if (choices_.empty()) return false;
    backtrack();
    return true;
  }

  void backtrack() {
    Choice choice = choices_.back();
    choices_.pop_back();
    for (; trail_.size() > choice.trail; trail_.pop_back()) {
      const Saved& old = trail_.back();
      weights_[old.vertex] = old.weight;
      rows_[old.vertex] = old.row;
    }
    free_ = choice.free;
    value_ = choice.value;
    steps_.resize(choice.steps);
    take(choice.vertex);
  }

  // Of the vertices of nearly largest degree, the one whose neighbours are closest to being folded and
  // least joined to each other. The constants come from trials on random graphs.
  int choose_branch() {
    int branch = -1;
    int top = 0;
    int best = INT32_MIN;
    free_.each([&](int v) {
      degrees_[v] = (rows_[v] & free_).count();
      if (degrees_[v] < top) return;
      top = degrees_[v];
      branch = v;
    });
    if (top > 24) return branch;  // no folding is near
    free_.each([&](int v) {
      if (degrees_[v] < top - 2) return;
      int score = 0;
      Set around = rows_[v] & free_;
      around.each([&](int u) { score += 200 + 1024 / degrees_[u] - 50 * (rows_[u] & around).count(); });
      if (score <= best) return;
      best = score;
      branch = v;
    });
    return branch;
  }

  void save(int v) { trail_.push_back({v, weights_[v], rows_[v]}); }
  void remove(int v) {
    free_.remove(v);
    dirty_ |= rows_[v];
  }

  void settle(int centre, int partner) {
    value_ += weights_[centre];
    steps_.push_back({centre, partner});
    remove(centre);
  }

  void take(int v) {
    settle(v, -1);
    (rows_[v] & free_).each([&](int u) { remove(u); });
  }

  void lighten(int v, W amount) {
    if (amount >= weights_[v]) return remove(v);
    save(v);
    weights_[v] -= amount;
    dirty_ |= rows_[v];
  }

  void reduce() {
    for (dirty_ &= free_; dirty_.any(); dirty_ &= free_) {
      int v = dirty_.first();
      dirty_.remove(v);
      reduce_at(v);
      this->work_ += 2;
    }
  }

  void reduce_at(int v) {
    Set around = rows_[v] & free_;
    int degree = around.count();
    if (degree > 4) return;
    const W weight = weights_[v];
    W total = 0;
    int missing = 0;  // edges among the neighbours, counted at both ends
    int odd = -1;     // the neighbour that misses the most
    int odd_missing = 0;
    int heavier = 0;
    around.each([&](int u) {
      int apart = degree - 1 - (rows_[u] & around).count();
      if (apart > odd_missing || (apart == odd_missing && odd >= 0 && weights_[u] > weights_[odd])) {
        odd = u;
        odd_missing = apart;
      }
      missing += apart;
      total += weights_[u];
      heavier += weights_[u] > weight;
      if (apart == 0 && weights_[u] <= weight) remove(u);  // v can always stand in for u
    });
    if (!(around - free_).any() && weight < total) {
      if (missing == 0) {
        settle(v, -1);
        around.each([&](int u) { lighten(u, weight); });
      } else if (missing == 2 * odd_missing && heavier == (weights_[odd] > weight)) {
        fold_funnel(v, odd);
      }
    } else if (weight >= total) {
      take(v);
    }
  }

  // v's neighbours other than `outlet` are a clique, and none of them outweighs v. One of those is only
  // worth choosing together with the outlet, so it takes on the outlet's edges.
  void fold_funnel(int v, int outlet) {
    settle(v, outlet);
    W shortfall = std::max<W>(0, weights_[v] - weights_[outlet]);
    Set clique = rows_[v] & free_;
    clique.remove(outlet);
    (clique & rows_[outlet]).each([&](int u) { remove(u); });
    Set beyond = rows_[outlet] & free_;
    lighten(outlet, weights_[v]);
    clique &= free_;
    beyond.each([&](int x) {
      save(x);
      rows_[x] |= clique;
    });
    clique.each([&](int u) {
      save(u);
      rows_[u] |= beyond;
      if (shortfall) lighten(u, shortfall);
    });
    dirty_ |= beyond;
  }

  void keep_solution() {
    Set chosen;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      int v = (rows_[step->centre] & chosen).any() ? step->partner : step->centre;
      if (v >= 0) chosen.add(v);
    }
    this->record_ = value_;
    this->best.assign(rows_.size(), 0);
    chosen.each([&](int v) { this->best[v] = 1; });
  }

  vector<Set> rows_;  // a removed vertex's row is left as it was, which lifting relies on
  vector<W> weights_;
  vector<int> degrees_;
  Set free_, dirty_;
  W value_ = 0;
  vector<Choice> choices_;
  vector<Saved> trail_;
  vector<Step> steps_;
  ConflictBound<W, Words> bound_;
};
