// The lightest edges that split a graph into a given number of components. The weights must be positive.
//
// The search takes off one part at a time. Of the parts without a component's root, the lightest has at most
// the average boundary, and few connected sets have a boundary that small. Its lower bound comes from a
// maximum-adjacency order (Nagamochi and Ibaraki): a part's first vertex has all its attachment cut.
//
// Several threads may run the same search on one record. Each skips the subtrees that another has claimed.
#pragma once

#include "light_sets.hpp"
#include "max_queue.hpp"
#include "split_record.hpp"

template <class W>
class Splitting {
  using F = Flow<W>;

 public:
  Splitting(int size, Span ends, const vector<W>& weights, SplitRecord<W>& record, const Stop& stop)
      : flow_(size, ends, both_ways(weights), stop),
        record_(record),
        stop_(stop),
        parts_(size, kLeft),
        roots_(size),
        attachments_(size),
        seen_(size) {
    vector<W> degrees(size);
    for (int end = 0; end < ends.size(); ++end) degrees[ends.first[end]] += weights[end / 2];
    std::iota(roots_.begin(), roots_.end(), 0);
    std::stable_sort(roots_.begin(), roots_.end(), [&](int a, int b) { return degrees[a] > degrees[b]; });
  }

  void run(int components) { split(components, 0); }

 private:
  struct Part {
    W boundary;
    vector<int> vertices;
    int64_t bytes() const { return 96 + sizeof(int) * vertices.size(); }
  };
  struct Scanned {
    int vertex;
    W attachment;  // the weight of its edges to those before it; 0 for a component's root
  };
  static constexpr int kLeft = -1;  // the part of a vertex that has not been taken off
  static constexpr int kMostDepth = 5000;
  static constexpr int kBandShare = 4;  // a band of boundaries is this much narrower than those below it

  bool must_end() const { return stop_.requested() || !record_.is_complete(); }

  // Orders the vertices that are left, so that each has the greatest attachment. There is no flow.
  vector<Scanned> scan() {
    vector<Scanned> order;
    std::fill(attachments_.begin(), attachments_.end(), 0);
    seen_.clear();
    MaxQueue<W> queue;
    for (int root : roots_)
      for (int v = root; v >= 0 && !stop_.requested(); v = queue.pop()) {
        if (parts_[v] != kLeft || !seen_.insert(v)) continue;
        order.push_back({v, attachments_[v]});
        for (const auto& arc : flow_.arcs_from(v))
          if (int u = arc.head; !seen_.has(u) && parts_[u] == kLeft)
            queue.push(attachments_[u] += arc.room, u);
      }
    return order;
  }

  // Splits what is left into so many components. The parts taken so far have cut `cost`.
  void split(int components, W cost) {
    vector<Scanned> order = scan();
    vector<W> least;
    for (const Scanned& scanned : order)
      if (scanned.attachment > 0) least.push_back(scanned.attachment);
    int need = components - int(order.size() - least.size());
    if (must_end() || need > int(least.size())) return;
    if (need <= 0) return record_.offer(cost, parts_);
    if (depth_ == kMostDepth) return record_.give_up();
    std::partial_sort(least.begin(), least.begin() + need, least.end());
    W lower = std::accumulate(least.begin(), least.begin() + need, cost);
    W lightest = least[0];  // no boundary is below it
    least = vector<W>();

    // The heaviest boundary that the next part can have. The boundaries of all parts count each edge twice.
    auto most = [&]() -> W {
      W upper = record_.upper();
      W room = upper - 1 - cost;
      return lower >= upper || must_end() ? 0 : std::min(room, (2 * room - lightest) / need);
    };
    // The boundaries are listed a narrow band at a time, since each find lowers how far that must go.
    for (W done = lightest - 1;;) {
      const W band = std::min(most(), done + 1 + done / kBandShare);
      if (band <= done) break;
      vector<Part> parts = light_parts(order, done, band);
      if (lightest == done + 1) lightest = parts.empty() ? band + 1 : parts[0].boundary;
      for (const Part& part : parts) {
        if (part.boundary > most()) break;
        take_off(part, components, cost);
      }
      for (const Part& part : parts) record_.release(part.bytes());
      done = band;
    }
  }

  void take_off(const Part& part, int components, W cost) {
    taken_.insert(taken_.end(), part.vertices.begin(), part.vertices.end());
    vector<int> state = taken_;
    std::sort(state.begin(), state.end());
    state.push_back(components);
    if (record_.claim(std::move(state), cost + part.boundary)) {
      assign(part, depth_++, F::kGone);
      split(components - 1, cost + part.boundary);
      --depth_;
      assign(part, kLeft, F::kFree);
    }
    taken_.resize(taken_.size() - part.vertices.size());
  }

  void assign(const Part& part, int number, typename F::Side side) {
    for (int v : part.vertices) {
      parts_[v] = number;
      flow_.sides[v] = side;
    }
  }

  // The connected sets without a root whose boundary is above `done` and at most `band`, lightest first.
  vector<Part> light_parts(const vector<Scanned>& order, W done, W band) {
    vector<Part> parts;
    auto keep = [&](W boundary, const vector<int>& members) {
      if (boundary > done) {
        parts.push_back({boundary, members});
        record_.hold(parts.back().bytes());
      }
      return record_.is_complete();
    };
    for (auto [first, attachment] : order) {
      if (attachment > 0 && attachment <= band && !must_end())
        list_light_sets(flow_, first, band, order.size(), keep, stop_);
      flow_.sides[first] = F::kSink;
    }
    for (const Scanned& scanned : order) flow_.sides[scanned.vertex] = F::kFree;
    flow_.reset_undirected();
    std::stable_sort(parts.begin(), parts.end(), [](auto& a, auto& b) { return a.boundary < b.boundary; });
    return parts;
  }

  F flow_;
  SplitRecord<W>& record_;
  const Stop& stop_;
  int depth_ = 0;
  vector<int> parts_, taken_, roots_;
  vector<W> attachments_;
  Marks seen_;
};
