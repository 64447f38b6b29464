// Wong's dual ascent (1984) on the bidirected cut relaxation, and the bounds that its reduced costs give.
//
// A terminal's cut is the arcs that enter the set of vertices that reach it at no reduced cost. Every tree
// directed away from the root has one of them, so their common cost can move into the bound. Raising one
// terminal's cuts in a row is Dijkstra's algorithm, so the costs are updated once for many cuts.
//
// The graph must have no loop: `scan` would count it out of a cut that it never entered.
#pragma once

#include "nearest.hpp"

namespace steiner {

// The same plan gives the same ascent.
struct AscentPlan {
  int root;
  uint64_t seed;
  vector<int> guide;   // a good tree, or nothing; cuts that it enters more than once are put off
  int64_t widest_cut;  // the ascent ends early once every cut has more arcs
};

// A tree directed away from the root costs at least `bound` plus the reduced costs of its arcs.
template <class W>
class DualAscent {
 public:
  enum Keep { kNothing, kShares, kCuts };

  DualAscent(const Instance<W>& graph, const AscentPlan& plan, Keep keep, const Stop& stop)
      : root(plan.root),
        reduced(graph.ends.size()),
        graph_(graph),
        stop_(stop),
        keep_(keep),
        widest_cut_(plan.widest_cut),
        places_(graph.size()),
        active_(graph.is_terminal) {
    for (size_t arc = 0; arc < reduced.size(); ++arc) reduced[arc] = graph.length(arc);
    int count = graph.terminals.size();
    totals.assign(count, 0);
    if (keep == kShares) shares.assign(size_t(graph.size()) * count, -1);
    orient(plan.guide);
    Random random{plan.seed};
    MinQueue<double> queue;  // narrow cuts first, since they use up the least cost
    vector<double> biases(count);
    for (int i = 0; i < count; ++i) {
      biases[i] = 1 + random.below(1000) / 4000.0;
      if (graph.terminals[i] != root) queue.push({0, i});
    }
    while (!queue.empty() && bound < kEndless<W> && !stop.requested()) {
      int i = queue.top().second;
      queue.pop();
      double score = ascend(i, queue.empty() ? 1e300 : kLeeway * queue.top().first / biases[i]);
      if (score != kDone) queue.push({score * biases[i], i});
    }
    for (size_t first = 0; first < shares.size(); first += count)
      for (int i = 0; i < count; ++i)
        if (shares[first + i] < 0) shares[first + i] = totals[i];
  }

  int root;
  W bound = 0;
  vector<W> reduced, totals;  // by arc, and what was raised for each terminal
  vector<W> shares;  // for each vertex and terminal, the part of that total on cuts without the vertex
  Rows cuts;         // the arcs of each that was raised

 private:
  static constexpr double kDone = -1;
  // A terminal goes on until its cut is this much wider than the next.
  static constexpr double kLeeway = 1.25;
  static constexpr double kCrossingPenalty = 2;  // for each further arc of the guide in a cut
  static constexpr size_t kMostCutArcs = 2'000'000;

  struct Place {
    W level = 0;  // at which the vertex joined the set, or is due to
    int turn = 0;
    enum : uint8_t { kDue, kInside, kScanned } state = kDue;
  };

  void orient(const vector<int>& guide) {
    guide_parents_.assign(graph_.size(), -1);
    if (guide.empty()) return;
    Flags is_left(graph_.edge_count());
    for (int e : guide) is_left[e] = 1;
    vector<int> order{root};
    for (size_t i = 0; i < order.size(); ++i)
      for (Link link : graph_[order[i]])
        if (std::exchange(is_left[link.edge()], 0)) {
          guide_parents_[link.head] = order[i];
          order.push_back(link.head);
        }
  }

  bool is_inside(int v) const { return places_[v].turn == turn_ && places_[v].state != Place::kDue; }

  void admit(int v) {
    places_[v] = {level_, turn_, Place::kInside};
    members_.push_back(v);
  }

  // Updates the cut for a new member.
  void scan(int v) {
    places_[v].state = Place::kScanned;
    for (Link link : graph_[v]) {
      Place& place = places_[link.head];
      bool is_seen = place.turn == turn_;
      if (is_seen && place.state == Place::kScanned) {
        --width_;
        crossings_ -= guide_parents_[link.head] == v;
        continue;
      }
      ++width_;
      crossings_ += guide_parents_[v] == link.head;
      if (is_seen && place.state == Place::kInside) continue;
      W due = level_ + reduced[link.arc ^ 1];
      if (keep_ == kCuts) cut_.push_back(link.arc ^ 1);
      if (due == level_) {
        admit(link.head);
      } else if (!is_seen || due < place.level) {
        place = {due, turn_, Place::kDue};
        newly_due_.push_back(link.head);
      }
    }
  }

  // Raises terminal i's cuts until their score passes the limit, and gives that score.
  double ascend(int i, double limit) {
    ++turn_;
    level_ = width_ = crossings_ = 0;
    members_.clear();
    newly_due_.clear();
    due_.clear();
    cut_.clear();
    admit(graph_.terminals[i]);
    double score = grow(limit);
    if (score == kDone) active_[graph_.terminals[i]] = 0;
    for (int v : members_) {
      W joined = places_[v].level;
      if (keep_ == kShares)
        if (W& share = shares[size_t(v) * totals.size() + i]; share < 0) share = totals[i] + joined;
      if (joined == level_) continue;
      for (Link link : graph_[v]) {
        W left = is_inside(link.head) ? places_[link.head].level : level_;
        if (left > joined) reduced[link.arc ^ 1] -= left - joined;
      }
    }
    bound += level_;
    totals[i] += level_;
    return score;
  }

  double grow(double limit) {
    for (size_t scanned = 0; !stop_.requested();) {
      for (; scanned < members_.size(); ++scanned) {
        // The root, or a terminal whose cuts will serve this one too.
        if (scanned > 0 && active_[members_[scanned]]) return kDone;
        scan(members_[scanned]);
      }
      if (width_ == 0) bound = kEndless<W>;
      if (width_ == 0 || width_ > widest_cut_) return kDone;
      double score = width_ * (1 + kCrossingPenalty * std::max(0, crossings_ - 1));
      if (score > limit) return score;
      if (keep_ == kCuts) record_cut();
      rise();
    }
    return kDone;
  }

  // To the next level at which an arc of the cut has no cost left.
  void rise() {
    for (int v : newly_due_)
      if (!is_inside(v)) due_.push(places_[v].level, v);
    newly_due_.clear();
    for (size_t before = members_.size(); members_.size() == before || due_.has_tie();) {
      auto [level, v] = due_.pop();
      if (is_inside(v)) continue;
      level_ = level;
      admit(v);
    }
  }

  void record_cut() {
    auto is_inner = [&](int arc) { return is_inside(graph_.tail(arc)); };
    if (cuts.items.size() >= kMostCutArcs) return;
    cut_.erase(std::remove_if(cut_.begin(), cut_.end(), is_inner), cut_.end());
    cuts.items.insert(cuts.items.end(), cut_.begin(), cut_.end());
    cuts.end_row();
  }

  const Instance<W>& graph_;
  const Stop& stop_;
  Keep keep_;
  int64_t widest_cut_;
  vector<Place> places_;
  Flags active_;
  vector<int> guide_parents_;

  // Of the terminal whose turn it is.
  int turn_ = 0, width_ = 0, crossings_ = 0;
  W level_ = 0;
  vector<int> members_, newly_due_, cut_;
  RadixQueue<W> due_;
};

// A tree that passes a vertex has a path to it from the root, and from it to a terminal for each arc that
// leaves it. Those paths share no arc, so their reduced costs add up. Costs are capped at the `gap` between
// the ascent's bound and the upper bound.
template <class W>
class ReducedCosts {
 public:
  ReducedCosts(const Instance<W>& graph, int root, vector<W> reduced_, W gap_, int threads, const Stop& stop)
      : reduced(std::move(reduced_)), gap(gap_), graph_(graph), root_(root) {
    auto forward = [&](int arc) { return reduced[arc]; };
    auto backward = [&](int arc) { return graph.head(arc) == root ? gap : reduced[arc ^ 1]; };
    side_by_side(
        threads, [&] { onward_ = Nearest<W, 2>(graph, leaves(), backward, stop, gap); },
        [&] { inward_ = Nearest<W, 1>(graph, {root}, forward, stop, gap); });
  }

  W from_root(int v) const { return std::min(gap, inward_[v][0].distance); }
  int nearest_terminal(int v) const { return onward_[v][0].source; }
  W to_terminal(int v, int rank = 0) const { return std::min(gap, onward_[v][rank].distance); }

  W with_arc(int arc) const {
    return std::min(gap, from_root(graph_.tail(arc)) + reduced[arc] + to_terminal(graph_.head(arc)));
  }
  W with_edge(int e) const { return std::min(with_arc(2 * e), with_arc(2 * e + 1)); }
  W with_branch_at(int v) const {
    return graph_.is_terminal[v] ? 0 : std::min(gap, from_root(v) + to_terminal(v) + to_terminal(v, 1));
  }

  const vector<W> reduced;
  const W gap;

 private:
  vector<int> leaves() const {
    vector<int> others = graph_.terminals;
    others.erase(std::find(others.begin(), others.end(), root_));
    return others;
  }

  const Instance<W>& graph_;
  int root_;
  Nearest<W, 1> inward_;
  Nearest<W, 2> onward_;
};

}  // namespace steiner
