// Wong's dual ascent on the bidirected cut relaxation, and what its reduced costs rule out.
#pragma once

#include "instance.hpp"

namespace steiner {

// A tree directed away from the root costs at least `bound` plus the reduced costs of its arcs.
template <class W>
class DualAscent {
 public:
  enum Keep { kNothing, kShares, kCuts };

  DualAscent(const Instance<W>& graph, int root_, uint64_t seed, Keep keep, const Stop& stop)
      : root(root_),
        reduced(graph.ends.size()),
        graph_(graph),
        inside_(graph.size()),
        active_(graph.is_terminal) {
    for (size_t arc = 0; arc < reduced.size(); ++arc) reduced[arc] = graph.lengths[arc >> 1];
    int count = graph.terminals.size();
    totals.assign(count, 0);
    keep_cuts_ = keep == kCuts;
    if (keep == kShares) shares.assign(size_t(graph.size()) * count, -1);
    Random random{seed};
    MinQueue<double> queue;
    vector<double> biases(count);
    for (int i = 0; i < count; ++i) {
      biases[i] = 1 + (seed ? random.below(1000) / 4000.0 : 0);
      if (graph.terminals[i] != root) queue.push({0, i});
    }
    while (!queue.empty() && bound < kEndless<W> && !stop.requested()) {
      int i = queue.top().second;
      queue.pop();
      double score = ascend(i, queue.empty() ? 1e300 : 1.25 * queue.top().first / biases[i], stop);
      if (score >= 0) queue.push({score * biases[i], i});
    }
    for (size_t at = 0; at < shares.size(); ++at)
      if (shares[at] < 0) shares[at] = totals[at % count];
    from_root = Nearest<W, 1>(graph, {root}, [&](int arc) { return reduced[arc]; }, stop).entries;
  }

  // Marks the edges that no tree shorter than `upper` has, and the vertices at which none branches.
  void rule_out(W upper, Flags& dead, Flags& thin, const Stop& stop) const {
    vector<int> leaves = graph_.terminals;
    leaves.erase(std::find(leaves.begin(), leaves.end(), root));
    Nearest<W, 2> onward(
        graph_, leaves, [&](int arc) { return graph_.ends[arc] == root ? kEndless<W> : reduced[arc ^ 1]; },
        stop);
    W gap = upper - bound;
    auto is_out = [&](int arc) {
      int head = graph_.ends[arc ^ 1];
      return head == root ||
             from_root[graph_.ends[arc]][0].distance + reduced[arc] + onward[head][0].distance >= gap;
    };
    for (int e = 0; e < graph_.edge_count(); ++e) dead[e] |= is_out(2 * e) && is_out(2 * e + 1);
    for (int v = 0; v < graph_.size(); ++v)
      thin[v] |= !graph_.is_terminal[v] &&
                 from_root[v][0].distance + onward[v][0].distance + onward[v][1].distance >= gap;
  }

  int root;
  W bound = 0;
  vector<W> reduced, totals;  // by arc, and what was raised for each terminal
  vector<W> shares;  // for each vertex and terminal, the part of that total on cuts without the vertex
  Rows cuts;         // the arcs of each that was raised
  decltype(Nearest<W, 1>::entries) from_root;

 private:
  // Raises terminal i's cut until its size passes the limit, and gives that. Negative once it is done.
  double ascend(int i, double limit, const Stop& stop) {
    int terminal = graph_.terminals[i];
    inside_.clear(), inside_.add(terminal), cut_.clear();
    stack_.assign(1, terminal);
    while (!stop.requested()) {
      while (!stack_.empty()) {
        int v = stack_.back();
        stack_.pop_back();
        if (!shares.empty())
          if (W& share = shares[size_t(v) * totals.size() + i]; share < 0) share = totals[i];
        if (v != terminal && active_[v]) return active_[terminal] = 0, -1;
        for (Link link : graph_[v]) {
          if (inside_.has(link.head)) continue;
          if (reduced[link.arc ^ 1] > 0)
            cut_.push_back({link.head, link.arc ^ 1});
          else
            inside_.add(link.head), stack_.push_back(link.head);
        }
      }
      cut_.erase(std::remove_if(cut_.begin(), cut_.end(), [&](Link link) { return inside_.has(link.head); }),
                 cut_.end());
      W step = kEndless<W>;
      for (Link link : cut_) step = std::min(step, reduced[link.arc]);
      if (cut_.empty()) return bound = kEndless<W>, -1;
      if (cut_.size() > limit) return cut_.size();
      if (keep_cuts_ && cuts.items.size() < 2'000'000) {
        for (Link link : cut_) cuts.items.push_back(link.arc);
        cuts.end_row();
      }
      bound += step, totals[i] += step;
      for (Link link : cut_)
        if ((reduced[link.arc] -= step) == 0 && inside_.insert(link.head)) stack_.push_back(link.head);
    }
    return -1;
  }

  const Instance<W>& graph_;
  Marks inside_;
  Flags active_;
  bool keep_cuts_;
  vector<Link> cut_;  // its arcs, each with its tail
  vector<int> stack_;
};

}  // namespace steiner
