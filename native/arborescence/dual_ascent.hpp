// Dual ascent (Wong, 1984), with prizes as in Leitner, Ljubić, Luipersbeck and Sinnl (2018).
//
// A set of vertices without the root gets a dual value, which is charged to every arc into it and to the
// prize of one of its members. A required member can bear any charge. A tree either enters the set or misses
// that member, so it pays the value one way or the other. If no arc or prize is overcharged, then
//
//     a tree's value >= the sum of the duals + its arcs' reduced costs + the spare prizes that it misses.
//
// Without a root, any vertex r of the tree can serve as one, and the sets that hold r do not count. The sum
// of their duals is r's *load*.
//
// The set that is raised is all that reaches a terminal at no reduced cost. Raising its dual, and taking in
// the tails of the arcs that this uses up, is a backward Dijkstra search. Sets with few arcs into them go
// first, since they use up the least.
//
// `steiner_tree/dual_ascent.hpp` has no prizes and needs a root. It keeps each terminal's share of the bound,
// which the pruned subset program needs, and the cuts, which the cut ILP starts from.
#pragma once

#include "instance.hpp"

namespace arborescence {

template <class W>
class DualAscent {
 public:
  vector<W> reduced;       // by arc
  vector<W> saturated_at;  // for an arc of no reduced cost, the sum of the duals when it lost the last
  vector<W> spare_prizes;
  vector<W> loads;
  W total;  // the duals and the instance's offset

  // The root must reach every vertex. If `is_guided`, sets that the guiding arcs enter only once go first:
  // were their tree the best, only such sets would have a dual value.
  DualAscent(const Instance<W>& graph, bool is_guided, Random& random, Meter& meter)
      : reduced(graph.arc_count()),
        saturated_at(graph.arc_count()),
        spare_prizes(graph.size()),
        loads(graph.size()),
        total(graph.offset),
        graph_(graph),
        meter_(meter),
        guide_weight_(is_guided ? graph.arc_count() + 1 : 0),
        states_(graph.size()) {
    for (int arc = 0; arc < graph.arc_count(); ++arc) reduced[arc] = graph.arcs[arc].cost;
    if (graph.is_rooted()) spread_from_root({graph.root});
    for (int v = 0; v < graph.size(); ++v) {
      spare_prizes[v] = graph.vertices[v].prize;
      if (!graph.vertices[v].is_terminal()) continue;
      states_[v].tie_break = random.below(kTieBreaks);
      activate(v, graph.end_into(v) - graph.first_into(v));
    }
    meter.work += graph.arc_count();
  }

  // Goes on for about so much work. True once it has ended. The bounds hold at any time.
  bool advance(int64_t work) {
    for (int64_t end = meter_.work + work; !active_.empty() && !meter_.is_stopped();) {
      if (meter_.work >= end) return false;
      int leader = active_.top().second;
      active_.pop();
      if (states_[leader].is_rooted) continue;
      int64_t rival = active_.empty() ? kInfinite<int64_t> : active_.top().first / kTieBreaks;
      grow(leader, rival + rival / kSlackDivisor);
    }
    return true;
  }

  // For the trees that hold v.
  W bound_with(int v) const { return total - loads[v]; }

  W bound() const {
    return graph_.is_rooted() ? total : total - *std::max_element(loads.begin(), loads.end());
  }

 private:
  static constexpr int kTieBreaks = 16;
  static constexpr int kSlackDivisor = 4;  // a set grows on until it has a quarter more arcs than the next

  // A terminal that an active one reaches at no reduced cost waits in the group of that *leader*: the
  // leader's set lies within its own, and what connects the leader connects it too.
  struct State {
    int leader = kNone;  // as in a union-find; kNone if it is in no group
    int next_in_group = kNone, last_in_group = kNone;
    int tie_break = 0;
    bool is_rooted = false;  // the root reaches it at no reduced cost
    // Of one turn of `grow`:
    int64_t seen_in = 0, inside_in = 0;
    int64_t crossing = 0;  // the weight of its arcs into the set
    W distance = 0;
  };

  enum class Ending { kGrowing, kPaused, kJoined, kSpent };

  void activate(int v, int64_t score) {
    states_[v].leader = states_[v].last_in_group = v;
    states_[v].next_in_group = kNone;
    enqueue(v, score);
  }

  void enqueue(int v, int64_t score) { active_.push({score * kTieBreaks + states_[v].tie_break, v}); }

  int leader_of(int v) {
    while (states_[v].leader != v) v = states_[v].leader = states_[states_[v].leader].leader;
    return v;
  }

  void grow(int leader, int64_t most_score) {
    ++turn_;
    members_.clear();
    payers_.clear();
    frontier_.clear();
    fresh_.clear();
    arrivals_ = {leader};
    level_ = crossing_ = 0;
    has_required_ = false;
    see(leader, turn_).distance = 0;
    Ending ending = Ending::kGrowing;
    while (ending == Ending::kGrowing) {
      if (!take_in_arrivals(leader)) {
        ending = Ending::kJoined;
      } else if (score() > most_score || meter_.is_stopped()) {
        ending = Ending::kPaused;
      } else {
        ending = raise_dual();
      }
    }
    charge_arcs();
    if (ending == Ending::kPaused) enqueue(leader, score());
    if (ending == Ending::kSpent) dissolve(leader);
  }

  int64_t score() const { return crossing_ >= guide_weight_ ? crossing_ - guide_weight_ : crossing_; }

  State& see(int v, int64_t turn) {
    State& state = states_[v];
    if (state.seen_in != turn) {
      state.seen_in = turn;
      state.distance = kInfinite<W>;
      state.crossing = 0;
    }
    return state;
  }

  bool is_inside(int v) const { return states_[v].inside_in == turn_; }

  // False once the set meets the root's tree, or another group, which the leader then joins.
  bool take_in_arrivals(int leader) {
    while (!arrivals_.empty()) {
      int v = arrivals_.back();
      arrivals_.pop_back();
      if (is_inside(v)) continue;
      if (states_[v].is_rooted) return false;
      if (states_[v].leader != kNone) {
        if (int other = leader_of(v); other != leader) {
          states_[leader].leader = other;
          states_[states_[other].last_in_group].next_in_group = leader;
          states_[other].last_in_group = states_[leader].last_in_group;
          return false;
        }
        has_required_ |= graph_.vertices[v].is_required;
        if (spare_prizes[v] > 0) payers_.push_back(v);
      }
      take_in(v);
    }
    return true;
  }

  void take_in(int v) {
    states_[v].inside_in = turn_;
    members_.push_back(v);
    crossing_ -= states_[v].crossing;
    meter_.work += 1 + graph_.end_into(v) - graph_.first_into(v);
    // Most of the search's time goes here, so the loop keeps to local values and has few branches.
    const W level = level_;
    const int64_t turn = turn_, guide_weight = guide_weight_;
    int64_t crossing = 0;
    for (int arc = graph_.first_into(v), end = graph_.end_into(v); arc < end; ++arc) {
      const int tail = graph_.arcs[arc].tail;
      State& state = see(tail, turn);
      const int64_t weight = (state.inside_in != turn) * (1 + graph_.arcs[arc].is_guide * guide_weight);
      state.crossing += weight;
      crossing += weight;
      if (level + reduced[arc] >= state.distance) continue;  // as for every tail inside
      state.distance = level + reduced[arc];
      (reduced[arc] == 0 ? arrivals_ : fresh_).push_back(tail);
    }
    crossing_ += crossing;
  }

  // Until the next arc is used up, or the members' prizes are.
  Ending raise_dual() {
    for (int v : fresh_) {
      if (is_inside(v)) continue;
      frontier_.push({states_[v].distance, v});
    }
    fresh_.clear();
    while (!frontier_.empty() && is_inside(frontier_.top().second)) pop_frontier();
    if (frontier_.empty()) {
      // A whole component of a graph without a root. A tree elsewhere misses all of its prizes, and for a
      // tree within it the dual does not count. So the spare prizes stay, to guide the choice of a root.
      for (int v : payers_) level_ += spare_prizes[v];
      return Ending::kJoined;
    }
    W next = frontier_.top().first;
    while (!has_required_ && level_ < next) {
      if (payers_.empty()) return Ending::kSpent;
      W& spare = spare_prizes[payers_.back()];
      W paid = std::min(spare, next - level_);
      level_ += paid;
      spare -= paid;
      if (spare == 0) payers_.pop_back();
    }
    level_ = next;
    while (!frontier_.empty() && frontier_.top().first == next) arrivals_.push_back(pop_frontier());
    return Ending::kGrowing;
  }

  int pop_frontier() {
    int v = frontier_.top().second;
    frontier_.pop();
    return v;
  }

  // An arc entered the set from when its head was taken in until its tail was.
  void charge_arcs() {
    vector<int> rooted;
    for (int v : members_) {
      W from = states_[v].distance;
      if (from == level_) break;
      loads[v] += level_ - from;
      const W level = level_;
      for (int arc = graph_.first_into(v), end = graph_.end_into(v); arc < end; ++arc) {
        const int tail = graph_.arcs[arc].tail;
        const W until = std::min(level, states_[tail].distance);  // no tail outside is nearer than this level
        const W charge = std::max(until - from, W(0)), left = reduced[arc] - charge;
        reduced[arc] = left;
        if (left > 0 || charge == 0) continue;
        saturated_at[arc] = total - graph_.offset + until;
        if (states_[tail].is_rooted) rooted.push_back(v);
      }
    }
    total += level_;
    spread_from_root(std::move(rooted));
  }

  void spread_from_root(vector<int> reached) {
    while (!reached.empty()) {
      int v = reached.back();
      reached.pop_back();
      if (std::exchange(states_[v].is_rooted, true)) continue;
      for (int arc : graph_.out_of(v))
        if (reduced[arc] == 0) reached.push_back(graph_.arcs[arc].head);
    }
  }

  // Those that waited outside the set, and can still pay, go on by themselves.
  void dissolve(int leader) {
    for (int v = leader; v != kNone;) {
      int next = states_[v].next_in_group;
      states_[v].leader = kNone;
      if (graph_.vertices[v].is_required || spare_prizes[v] > 0) activate(v, score());
      v = next;
    }
  }

  const Instance<W>& graph_;
  Meter& meter_;
  int64_t guide_weight_;
  vector<State> states_;
  MinQueue<int64_t> active_;  // leaders, by their sets' last known scores

  // The set that is growing.
  int64_t turn_ = 0, crossing_ = 0;
  W level_ = 0;
  bool has_required_ = false;
  vector<int> members_, payers_;
  vector<int> arrivals_, fresh_;  // tails at the present level; and further ones, not yet in the frontier
  MinQueue<W> frontier_;
};

}  // namespace arborescence
