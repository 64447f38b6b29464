// The lightest edges that split a graph into a given number of components.
#pragma once

#include <map>

#include "flow.hpp"
#include "max_queue.hpp"

template <class W>
class Splitting {
  using F = Flow<W>;

 public:
  Splitting(int size, vector<int> ends, vector<W> weights, const Stop& stop)
      : attachments(size),
        size_(size),
        weights_(std::move(weights)),
        flow_(size, std::move(ends), both_ways(weights_)),
        stop_(stop),
        parts_(size, -1),
        seen_(size) {}

  // Orders the vertices that are left so that each has the most weight to those before it: its attachment.
  // Any part of a cut has a first vertex, whose attachment is all cut. And an edge that raises an attachment
  // to q joins vertices that no cut lighter than q separates (Nagamochi and Ibaraki).
  template <class OnEdge>
  vector<int> scan(OnEdge on_edge) {
    vector<int> order;
    std::fill(attachments.begin(), attachments.end(), 0), seen_.clear();
    if (roots_.empty()) sort_roots();
    MaxQueue<W> queue;
    for (int root : roots_)
      for (int v = root; v >= 0 && !stop_.requested(); v = queue.pop()) {
        if (parts_[v] >= 0 || !seen_.insert(v)) continue;
        order.push_back(v);
        for (int arc : flow_.arcs_from(v))
          if (int u = flow_.ends[arc ^ 1]; !seen_.has(u) && parts_[u] < 0)
            queue.push(attachments[u] += weights_[arc >> 1], u), on_edge(v, u, attachments[u]);
      }
    return order;
  }

  // Looks for a cut lighter than `upper`; `best` then has each vertex's part. The weights must be positive.
  //
  // It takes off one part at a time. Of the parts without a component's root, the lightest has at most the
  // average boundary, and few connected sets have a boundary that small.
  void run(int components, W upper_, int64_t most_bytes) {
    upper = upper_, spare_bytes_ = most_bytes, split(components, 0);
  }

  vector<W> attachments;
  vector<int> best;
  W upper = 0;
  bool is_complete = true;  // unless it met the limit on memory or depth

 private:
  struct Part {
    W boundary;
    vector<int> vertices;
  };
  static constexpr int kMostDepth = 5000;

  static vector<W> both_ways(const vector<W>& weights) {
    vector<W> capacities;
    for (W weight : weights) capacities.insert(capacities.end(), 2, weight);
    return capacities;
  }

  void sort_roots() {
    vector<W> degrees(size_);
    for (size_t arc = 0; arc < flow_.ends.size(); ++arc) degrees[flow_.ends[arc]] += weights_[arc >> 1];
    roots_.resize(size_), std::iota(roots_.begin(), roots_.end(), 0);
    std::stable_sort(roots_.begin(), roots_.end(), [&](int a, int b) { return degrees[a] > degrees[b]; });
  }

  // Whether the same vertices were taken off before, in as many parts, at no greater cost.
  bool was_tried(int components, W cost) {
    vector<int> key = taken_;
    std::sort(key.begin(), key.end()), key.push_back(components);
    if (auto entry = tried_.find(key); entry != tried_.end())
      return entry->second <= cost || (entry->second = cost, false);
    if (int64_t bytes = 112 + 4 * key.size(); spare_bytes_ > kReserve + bytes)
      spare_bytes_ -= bytes, tried_[std::move(key)] = cost;
    return false;
  }
  static constexpr int64_t kReserve = 1 << 28;  // for the parts that are waiting

  void split(int components, W cost) {
    if (stop_.requested() || was_tried(components, cost)) return;
    vector<int> order = scan([](int, int, W) {});
    vector<W> attached, least;
    for (int v : order)
      if (attached.push_back(attachments[v]); attachments[v] > 0) least.push_back(attachments[v]);
    int need = components - int(order.size() - least.size());
    if (stop_.requested() || need > int(least.size())) return;
    if (need <= 0) return void((upper = cost, best = parts_));
    if (depth_ == kMostDepth) return void(is_complete = false);
    std::partial_sort(least.begin(), least.begin() + need, least.end());
    W lower = std::accumulate(least.begin(), least.begin() + need, cost), lightest = least[0];
    least = {};
    auto most = [&] { return std::min(upper - 1 - cost, (2 * (upper - 1 - cost) - lightest) / need); };
    // The boundaries are listed a narrow band at a time, since each find lowers how far that must go.
    for (W done = lightest - 1; lower < upper && done < most() && !stop_.requested() && is_complete;) {
      W band = std::min(most(), done + 1 + done / 4);
      int64_t spare = spare_bytes_;
      vector<Part> parts = light_parts(order, attached, done, band);
      int64_t held = spare - spare_bytes_;
      std::stable_sort(parts.begin(), parts.end(), [](auto& a, auto& b) { return a.boundary < b.boundary; });
      if (lightest == done + 1) lightest = parts.empty() ? band + 1 : parts[0].boundary;
      for (const Part& part : parts) {
        if (lower >= upper || part.boundary > most()) break;
        for (int v : part.vertices) parts_[v] = depth_, flow_.sides[v] = F::kGone, taken_.push_back(v);
        ++depth_, split(components - 1, cost + part.boundary), --depth_;
        for (int v : part.vertices) parts_[v] = -1, flow_.sides[v] = F::kFree, taken_.pop_back();
      }
      done = band, spare_bytes_ += held;
    }
  }

  // The connected sets without a root whose boundary is above `done` and at most `band`, by their first
  // vertex.
  vector<Part> light_parts(const vector<int>& order, const vector<W>& attached, W done, W band) {
    vector<Part> parts;
    for (size_t i = 0; i < order.size(); ++i) {
      if (attached[i] > 0 && attached[i] <= band) grow(order[i], done, band, parts);
      flow_.sides[order[i]] = F::kSink;
    }
    for (int v : order) flow_.sides[v] = F::kFree;
    return parts;
  }

  // Decides for each neighbour of the set whether it joins. The flow to those left out bounds the boundary.
  void grow(int first, W done, W band, vector<Part>& parts) {
    struct Choice {
      size_t place, waiting,
          mark;  // its vertex's place among the neighbours, their count, and the flow's mark
      W flow;
      typename F::Side next;
    };
    vector<int> neighbours{first}, members;
    for (vector<Choice> path{{0, 1, flow_.mark(), 0, F::kSource}}; !path.empty();) {
      Choice& choice = path.back();
      int v = neighbours[choice.place];
      if (flow_.sides[v] == F::kSource) members.pop_back();
      flow_.undo(choice.mark), neighbours.resize(choice.waiting), flow_.sides[v] = F::kFree;
      if (choice.next == F::kFree || stop_.requested() || !is_complete) {
        path.pop_back();
        continue;
      }
      flow_.sides[v] = std::exchange(choice.next, choice.next == F::kSink ? F::kSource : F::kFree);
      if (flow_.sides[v] == F::kSource) members.push_back(v);
      W flow = choice.flow + flow_.augment(v, band - choice.flow, stop_);
      if (flow > band || stop_.requested()) continue;
      if (flow_.sides[v] == F::kSource)
        for (int arc : flow_.arcs_from(v)) neighbours.push_back(flow_.ends[arc ^ 1]);
      size_t place = choice.place + 1;
      while (place < neighbours.size() && flow_.sides[neighbours[place]] != F::kFree) ++place;
      if (place < neighbours.size())
        path.push_back({place, neighbours.size(), flow_.mark(), flow, F::kSink});
      else if (flow > done)
        parts.push_back({flow, members}), is_complete = (spare_bytes_ -= 96 + 4 * members.size()) > 0;
    }
  }

  int size_, depth_ = 0;
  vector<W> weights_;
  F flow_;
  const Stop& stop_;
  vector<int> parts_, taken_, roots_;  // a vertex that is left has the part -1
  Marks seen_;
  std::map<vector<int>, W> tried_;
  int64_t spare_bytes_ = 0;
};
