// Local reductions for maximum weight independent set, the complement of a least cover.
// Each keeps: optimum before = offset + optimum after. problems/vertex_cover/reduce.py says why.
#pragma once

#include <tuple>

#include "editable_graph.hpp"
#include "require.hpp"

template <class W>
class Reducer {
 public:
  W offset = 0;

  // With `keep_sparse`, no folding adds more edges than it removes. Folding ends once it has taken
  // `spare_bytes`. With none, the kernel is an induced subgraph.
  Reducer(RowsView graph, const vector<W>& weights, bool keep_sparse, size_t spare_bytes)
      : g_(graph, weights),
        keep_sparse_(keep_sparse),
        most_bytes_(g_.bytes() + spare_bytes),
        input_size_(graph.n) {
    fit_scratch();
    steps_.reserve(graph.n);
  }

  Reducer(const Reducer&) = delete;

  // Gives up for good after `most_work`.
  void reduce(int64_t most_work, const Stop& stop) {
    most_work_ = most_work;
    // Most of a real network falls to the first level, and need never be queued for the others.
    for (; levels_ < kLevels; drain(stop)) {
      for (int v = 0; v < g_.size(); ++v)
        if (g_.alive(v) && g_.degree(v) <= kDegrees[levels_]) push(levels_, v);
      ++levels_;
    }
    while (work_ < most_work_ && !stop.requested() && merge_twins()) drain(stop);
  }

  // Tries foldings that first enlarge the graph, and keeps those after which it ends up smaller.
  void unfold_and_reduce(int growth, int64_t work, const Stop& stop) {
    work += work_;
    for (int v = 0, failures = 0; failures < g_.size() && work_ < work && !stop.requested(); ++failures) {
      if (g_.alive(v) && try_growing(v, growth, stop)) failures = 0;
      v = (v + 1) % g_.size();
    }
    reduce(most_work_, stop);
  }

  // Its neighbours, its weights, and each vertex's number in the input, or -1 if folding made it.
  std::tuple<Rows, vector<W>, vector<int>> kernel() {
    vector<int> index(g_.size());
    vector<W> weights;
    vector<int> origins;
    for (int v = 0; v < g_.size(); ++v) {
      if (!g_.alive(v)) continue;
      index[v] = weights.size();
      weights.push_back(g_.weight(v));
      origins.push_back(v < input_size_ ? v : -1);
    }
    Rows rows;
    rows.items.reserve(2 * g_.edge_count());
    for (int v = 0; v < g_.size(); ++v) {
      if (!g_.alive(v)) continue;
      for (int u : g_.neighbours(v)) rows.items.push_back(index[u]);
      rows.end_row();
    }
    return {std::move(rows), std::move(weights), std::move(origins)};
  }

  // From an independent set of the kernel to one of the input that is heavier by `offset`.
  Flags lift(const Flags& in_kernel) const {
    require_size(in_kernel.size(), g_.vertex_count());
    Flags chosen(g_.size());
    for (int v = 0, i = 0; v < g_.size(); ++v)
      if (g_.alive(v)) chosen[v] = in_kernel[i++];
    int taken = -1;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      auto [kind, v, u] = *step;
      if (kind == kTwin) chosen[u] = chosen[v];
      if (kind == kMember && chosen[v]) {
        chosen[u] = 1;
        taken = v;
      }
      if (kind == kCentre) {
        chosen[v] = taken < 0;
        taken = -1;
      }
    }
    chosen.resize(input_size_);
    return chosen;
  }

 private:
  enum Kind { kTwin, kMember, kCentre };
  struct Step {
    Kind kind;
    int v, u;
  };
  using Subset = uint64_t;  // of one vertex's neighbours
  struct Queue {
    vector<int> items;
    size_t head = 0;
  };
  static constexpr int kLevels = 4;
  static constexpr int kDegrees[kLevels] = {1, 2, 8, INT32_MAX};  // a vertex waits at the first that it fits
  static constexpr int kScanLimit = 4096;  // keeps the work at one vertex from growing with its degree

  void fit_scratch() {
    size_t size = g_.size();
    if (size <= queued_.size()) return;
    size += size / 8;
    queued_.resize(size);
    slot_.resize(size);
    near_.resize(size);
    inside_.resize(size);
    pull_.resize(size);
  }

  void push(int level, int v) {
    if (queued_[v] >> level & 1) return;
    queued_[v] |= 1 << level;
    queues_[level].items.push_back(v);
  }

  void enqueue(int v) {
    int degree = g_.degree(v);
    int level = (degree > kDegrees[0]) + (degree > kDegrees[1]) + (degree > kDegrees[2]);
    if (level < levels_) push(level, v);
  }

  // Vertices of low degree are cheap to look at and likely to go, so they come first.
  void drain(const Stop& stop) {
    for (int level = 0; level < kLevels && work_ < most_work_ && !stop.requested();) {
      Queue& queue = queues_[level];
      if (queue.head == queue.items.size()) {
        queue.items.clear();
        queue.head = 0;
        ++level;
        continue;
      }
      int v = queue.items[queue.head++];
      ++work_;
      queued_[v] &= ~(1 << level);
      if (g_.alive(v) && reduce_at(v)) level = 0;
    }
  }

  bool reduce_at(int v) {
    if (take_if_heavy(v)) return true;
    if (g_.degree(v) == 1) {
      fold_leaf(v);
      return true;
    }
    return g_.degree(v) <= 8 ? fold(v, 0) || drop_if_unconfined(v) : drop_if_unconfined(v) || fold(v, 0);
  }

  void remove(int v) {
    g_.remove(v, [&](int u) { enqueue(u); });
    work_ += g_.degree(v);
  }

  void set_weight(int v, W weight) {
    g_.set_weight(v, weight);
    enqueue(v);
    if (levels_ > 1 && g_.degree(v) <= 32)
      for (int u : g_.neighbours(v)) enqueue(u);
  }

  // What `fold` would do, for the commonest case.
  void fold_leaf(int v) {
    int u = *g_.neighbours(v).begin();
    offset += g_.weight(v);
    steps_.push_back({kCentre, v, v});
    steps_.push_back({kMember, u, u});
    remove(v);
    set_weight(u, g_.weight(u) - g_.weight(v));
  }

  bool take_if_heavy(int v) {
    if (g_.weight(v) == 0) {
      remove(v);
      return true;
    }
    W spare = g_.weight(v);
    for (int u : g_.neighbours(v)) {
      ++work_;
      spare -= g_.weight(u);
      if (spare < 0) return false;
    }
    offset += g_.weight(v);
    steps_.push_back({kCentre, v, v});
    remove(v);
    for (int u : g_.neighbours(v)) remove(u);
    return true;
  }

  // Supposes that v is in every optimum, gathers what else must be, and looks for a contradiction.
  bool drop_if_unconfined(int v) {
    near_.clear();
    inside_.clear();
    frontier_.clear();
    int64_t limit = work_ + kScanLimit + 4 * g_.degree(v);
    auto assume = [&](int x) {
      inside_.add(x);
      near_.add(x);
      for (int u : g_.neighbours(x)) {
        if (near_.insert(u)) {
          pull_[u] = 0;
          frontier_.push_back(u);
        }
        pull_[u] += g_.weight(x);
      }
      work_ += g_.degree(x);
    };
    assume(v);
    for (bool grew = true; grew;) {
      grew = false;
      for (size_t i = 0; i < frontier_.size() && work_ < limit; ++i) {
        int u = frontier_[i];
        int heaviest = -1;
        W slack = g_.weight(u) - pull_[u];
        W most = 0;  // the weight of the heaviest neighbour that could block u
        W others = 0;
        if (slack < 0 || g_.degree(u) > kScanLimit) continue;
        for (int x : g_.neighbours(u)) {
          ++work_;
          if (near_.has(x)) continue;
          others += std::min(most, g_.weight(x));
          if (others > slack) break;
          if (g_.weight(x) > most) {
            most = g_.weight(x);
            heaviest = x;
          }
        }
        if (others + most <= slack) {
          remove(v);
          return true;
        }
        if (others <= slack && g_.degree(heaviest) <= kScanLimit) {
          assume(heaviest);
          grew = true;
        }
      }
    }
    return false;
  }

  // Replaces v and its neighbours by a clique with a vertex for each independent set of neighbours that
  // outweighs v, provided that there are at most degree + growth of them.
  bool fold(int v, int growth) {
    if (g_.bytes() >= most_bytes_ || g_.degree(v) > 64 || !read_neighbourhood(v)) return false;
    int degree = around_.size();
    subsets_.clear();
    effort_ = 64 + 8 * (degree + growth);
    Subset all = degree == 64 ? ~Subset(0) : (Subset(1) << degree) - 1;
    if (!list_heavy_subsets(0, all, -g_.weight(v), degree + growth)) return false;
    int64_t copied = 0, freed = 0;
    Subset dropped = all;
    for (auto [subset, gain] : subsets_) {
      if (is_single(subset))
        dropped &= ~subset;
      else
        each(subset, [&](int i) { copied += g_.degree(around_[i]); });
    }
    each(dropped, [&](int i) { freed += g_.degree(around_[i]); });
    if (copied > (keep_sparse_ ? std::min<int64_t>(freed, kScanLimit) : kScanLimit + 256 * growth))
      return false;
    work_ += copied + subsets_.size() * subsets_.size();
    replace_neighbourhood(v);
    return true;
  }

  static bool is_single(Subset subset) { return !(subset & (subset - 1)); }

  template <class Visit>
  static void each(Subset subset, Visit visit) {
    for (; subset; subset &= subset - 1) visit(__builtin_ctzll(subset));
  }

  bool read_neighbourhood(int v) {
    Span neighbours = g_.neighbours(v);
    around_.assign(neighbours.begin(), neighbours.end());
    int largest = 0;
    int64_t scan = 0;
    near_.clear();
    for (int i = 0; i < around_.size(); ++i) {
      int u = around_[i];
      near_.add(u);
      slot_[u] = i;
      conflicts_[i] = 0;
      scan += g_.degree(u);
      if (g_.degree(u) > g_.degree(around_[largest])) largest = i;
    }
    if (!around_.empty()) scan -= g_.degree(around_[largest]);
    if (scan > kScanLimit) return false;
    work_ += scan;
    for (int i = 0; i < around_.size(); ++i) {
      if (i == largest) continue;  // its edges are seen from their other ends
      for (int x : g_.neighbours(around_[i])) {
        if (!near_.has(x)) continue;
        conflicts_[i] |= Subset(1) << slot_[x];
        conflicts_[slot_[x]] |= Subset(1) << i;
      }
    }
    return true;
  }

  bool list_heavy_subsets(Subset chosen, Subset open, W gain, int limit) {
    if (gain > 0) subsets_.push_back({chosen, gain});
    if (subsets_.size() > limit || --effort_ < 0) return false;
    W reach = gain;
    each(open, [&](int i) { reach += g_.weight(around_[i]); });
    work_ += 4;
    while (open && reach > 0) {
      int i = __builtin_ctzll(open);
      W weight = g_.weight(around_[i]);
      open &= open - 1;
      reach -= weight;
      if (!list_heavy_subsets(chosen | Subset(1) << i, open & ~conflicts_[i], gain + weight, limit))
        return false;
    }
    return true;
  }

  void replace_neighbourhood(int v) {
    offset += g_.weight(v);
    steps_.push_back({kCentre, v, v});
    Subset reused = 0;  // a set of one keeps its vertex, and so its edges
    vector<int>& clique = clique_;
    clique.clear();
    for (auto [subset, gain] : subsets_) {
      bool single = is_single(subset);
      int stand_in = single ? around_[__builtin_ctzll(subset)] : g_.add_vertex(gain);
      clique.push_back(stand_in);
      each(subset, [&](int i) { steps_.push_back({kMember, stand_in, around_[i]}); });
      if (single) reused |= subset;
    }
    fit_scratch();
    near_.add(v);
    for (int stand_in : clique) near_.add(stand_in);
    for (int a = 0; a < clique.size(); ++a) {
      Subset subset = subsets_[a].first;
      if (!is_single(subset)) inherit_edges(clique[a], subset);
      for (int b = 0; b < a; ++b) {
        Subset other = subsets_[b].first;
        bool both_old = is_single(subset) && is_single(other);
        if (!both_old || !(conflicts_[__builtin_ctzll(subset)] & other)) g_.add_edge(clique[a], clique[b]);
      }
    }
    remove(v);
    for (int i = 0; i < around_.size(); ++i)
      if (!(reused >> i & 1)) remove(around_[i]);
    for (int a = 0; a < clique.size(); ++a) set_weight(clique[a], subsets_[a].second);
  }

  void inherit_edges(int heir, Subset subset) {
    inside_.clear();
    each(subset, [&](int i) {
      for (int x : g_.neighbours(around_[i])) {
        if (near_.has(x) || !inside_.insert(x)) continue;
        g_.add_edge(heir, x);
        enqueue(x);
      }
    });
  }

  bool try_growing(int v, int growth, const Stop& stop) {
    auto before = std::pair(g_.vertex_count(), g_.edge_count());
    W old_offset = offset;
    size_t old_steps = steps_.size();
    g_.checkpoint();
    if (!fold(v, growth)) {
      g_.commit();
      return false;
    }
    drain(stop);
    if (stop.requested() || std::pair(g_.vertex_count(), g_.edge_count()) < before) {
      g_.commit();
      return true;
    }
    g_.roll_back();
    offset = old_offset;
    steps_.resize(old_steps);
    return false;
  }

  bool merge_twins() {
    vector<std::pair<uint64_t, int>> keyed;
    for (int v = 0; v < g_.size(); ++v) {
      if (!g_.alive(v)) continue;
      uint64_t key = 0;
      for (int u : g_.neighbours(v)) key += mix(u + 1);
      keyed.push_back({key, v});
    }
    work_ += 2 * g_.edge_count() + g_.size();
    std::sort(keyed.begin(), keyed.end());
    bool merged = false;
    for (size_t first = 0, i = 1; i < keyed.size(); ++i) {
      int v = keyed[first].second;
      int u = keyed[i].second;
      if (keyed[i].first != keyed[first].first || !are_twins(v, u)) {
        first = i;
        continue;
      }
      steps_.push_back({kTwin, v, u});
      set_weight(v, g_.weight(v) + g_.weight(u));
      remove(u);
      merged = true;
    }
    return merged;
  }

  bool are_twins(int v, int u) {
    near_.clear();
    for (int x : g_.neighbours(v)) near_.add(x);
    Span others = g_.neighbours(u);
    return g_.degree(v) == g_.degree(u) &&
           std::all_of(others.begin(), others.end(), [&](int x) { return near_.has(x); });
  }

  EditableGraph<W> g_;
  bool keep_sparse_;
  size_t most_bytes_;
  int input_size_, effort_ = 0;
  int levels_ = 0;  // how many of the queues are in use
  int64_t work_ = 0, most_work_ = INT64_MAX;
  vector<Step> steps_;
  Queue queues_[kLevels];
  Flags queued_, slot_;
  Marks near_, inside_;
  vector<W> pull_;
  vector<int> frontier_, around_, clique_;
  Subset conflicts_[64];
  vector<std::pair<Subset, W>> subsets_;
};
