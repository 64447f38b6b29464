// Finds a heaviest independent set by branching only on the vertices of a small cover. The rest of the graph
// is a list of groups: a set of neighbours in the cover, and a weight that is lost when one of them is
// chosen.
//
// For example, a and b of weight 5 share a neighbour of weight 7. The root chooses neither, and has 7. It
// charges the 7 to a, so a's profit is -2, b's is 5, and the bound is 12. Choosing b gives 5, and frees a of
// its charge. Choosing a as well gives the optimum, 10.
//
// A ban is a set of the cover's vertices that may not all be chosen. A connected cover has such.
#pragma once

#include <tuple>
#include <unordered_set>

#include "conflict_bound.hpp"
#include "require.hpp"
#include "search.hpp"

template <class W, int Words>
class CoverSearch : public Search<W> {
  using Set = Bits<Words>;

 public:
  CoverSearch(RowsView graph, const vector<W>& weights, Span cover, RowsView bans, size_t most_bytes)
      : k_(cover.size()), rows_(k_), degrees_(k_), nodes_(k_ + 2) {
    most_stored_ = most_bytes;
    vector<int> index(graph.n, -1);
    for (int i = 0; i < k_; ++i) index[cover.first[i]] = i;
    Node& root = nodes_[0];
    root.free = Set::below(k_);
    root.own.resize(k_);
    root.groups.reserve(graph.n - k_);
    for (int v = 0; v < graph.n; ++v) {
      Set inside;
      for (int u : graph[v]) {
        require_index(u, graph.n);
        if (index[u] >= 0) inside.add(index[u]);
      }
      if (index[v] >= 0) {
        rows_[index[v]] = inside;
        root.own[index[v]] = weights[v];
      } else {
        require(inside.count() == graph[v].size(), "every edge has an end in the cover, and is listed once");
        root.groups.push_back({inside, {}, weights[v]});
        root.value += weights[v];
      }
    }
    for (int v = 0; v < k_; ++v)
      rows_[v].each([&](int u) { require(u != v && rows_[u].has(v), "the cover induces a simple graph"); });
    root.profit = root.own;
    add_bans(bans, index);
  }

  // The top node goes, with the children that it has yet to try. The child in hand becomes the top here.
  std::unique_ptr<Search<W>> split() override {
    if (depth_ == top_) return nullptr;
    vector<Node> path = std::exchange(nodes_, vector<Node>(k_ + 2));
    auto share = std::make_unique<CoverSearch>(*this);  // without the path, which may be large
    nodes_ = std::move(path);
    share->nodes_[top_] = std::exchange(nodes_[top_], {});
    share->depth_ = top_++;
    share->stored_ = 0;
    stored_ -= nodes_[top_].bytes();
    return share;
  }

  // Bounds the root with each vertex chosen, and then with each pair, for as long as that rules some out.
  // It goes no deeper, so its work is polynomial.
  Probes<W> probe(W known, bool may_dive, int64_t most_work, const Stop& stop) override {
    this->record_ = known;
    auto is_over = [&] { return this->work_ >= most_work || stop.requested(); };
    Node& root = nodes_[0];
    Node& child = nodes_[1];
    Probes<W> probes;
    for (bool with_pairs = false; !is_over() && can_beat_record(root);) {
      auto progress = [&] { return std::tuple(this->record_, root.free.count(), probes.conflicts.size()); };
      const auto before = progress();
      for (int v = k_ - 1; v >= 0 && !is_over(); --v) {  // the lightest first
        bool is_possible = root.free.has(v) && survives(v, root, child, may_dive);
        for (int u = k_ - 1; with_pairs && is_possible && u >= 0 && !is_over(); --u) {
          if (!child.free.has(u) || survives(u, child, nodes_[2], may_dive)) continue;
          rows_[u].add(v);
          rows_[v].add(u);
          probes.conflicts.insert(probes.conflicts.end(), {u, v});
          child.free.remove(u);
          is_possible = can_beat_record(child);
        }
        if (is_possible || !root.free.has(v)) continue;
        root.free.remove(v);
        recharge(root);
      }
      if (progress() != before) continue;
      if (with_pairs) break;
      with_pairs = true;
    }
    probes.bound = std::max(this->record_, reach(root));
    for (int v = 0; v < k_; ++v) probes.is_possible.push_back(root.free.has(v));
    return probes;
  }

 private:
  // The chosen vertices meet a clique at most once, so a group's weight may be charged to every vertex of
  // one clique among its members without counting it twice.
  struct Group {
    Set members, charged;
    W weight;
  };
  struct Node {
    Set chosen, free;
    W value = 0;       // of `chosen` with every outside vertex that it leaves alone
    vector<W> profit;  // a vertex's weight less its charges
    vector<W> own;     // its weight less the groups that were folded into it
    vector<Group> groups;
    int merged_at = 2 * 64 * Words;  // how many vertices were free when twins were last merged
    vector<Set> bans;                // without their chosen vertices
    size_t bytes() const { return groups.capacity() * sizeof(Group) + bans.capacity() * sizeof(Set); }
  };

  // A ban of two vertices is an edge, which the bound can use.
  void add_bans(RowsView bans, const vector<int>& index) {
    auto hash = [](const Set& set) { return set.hash(); };
    std::unordered_set<Set, decltype(hash)> seen(0, hash);
    vector<Set> larger;
    for (int row = 0; row < bans.n; ++row) {
      Set ban;
      for (int v : bans[row]) {
        require(index[v] >= 0, "a ban lies within the cover");
        ban.add(index[v]);
      }
      require(ban.any(), "no ban is empty");
      if (ban.count() == 1) nodes_[0].free.remove(ban.first());
      if (ban.count() == 2)
        ban.each([&](int v) {
          rows_[v] |= ban;
          rows_[v].remove(v);
        });
      if (ban.count() > 2 && seen.insert(ban).second) larger.push_back(ban);
    }
    for (const Set& ban : larger) {
      bool has_edge = false;
      ban.each([&](int v) { has_edge |= (rows_[v] & ban).any(); });
      if (!has_edge) nodes_[0].bans.push_back(ban);
    }
  }

  // The last vertex of a ban is no longer free, and a ban with such a vertex can no longer be broken.
  void pass_on_bans(int chosen, const Node& parent, Node& child) {
    child.bans.clear();
    for (Set ban : parent.bans) {
      ban.remove(chosen);
      if ((ban - child.free).any()) continue;
      if (ban.count() == 1)
        child.free.remove(ban.first());
      else
        child.bans.push_back(ban);
    }
    this->work_ += parent.bans.size() / 4;
  }

  bool step() override {
    Node& node = nodes_[depth_];
    if (node.value > this->record_) keep_solution(node);
    if (reach(node) <= this->record_) return depth_-- > top_;  // the charges it inherited are often enough
    node.free.each([&](int v) {
      if (node.own[v] <= 0) node.free.remove(v);
    });
    recharge(node);
    W most = reach(node);
    if (depth_ == top_) this->bound = std::max(this->record_, most);
    if (most <= this->record_) return depth_-- > top_;
    const int branch = most_appealing(node);
    node.free.remove(branch);
    choose(branch, node, nodes_[++depth_]);
    return true;
  }

  static constexpr int kRecharges = 4;  // for one probe

  bool can_beat_record(Node& node) {
    for (int round = 0; round < kRecharges; ++round) {
      if (reach(node) <= this->record_) return false;
      recharge(node);
    }
    return reach(node) > this->record_;
  }

  // False if no set of the node that has v beats the record.
  bool survives(int v, const Node& node, Node& child, bool may_dive) {
    choose(v, node, child);
    if (!can_beat_record(child)) return false;
    if (may_dive) dive(child);
    return true;
  }

  // Chooses greedily, and never goes back. The record stays just below its best set, so that ties survive.
  void dive(Node node) {
    for (Node next;; std::swap(node, next)) {
      if (node.value > this->record_) {
        keep_solution(node);
        --this->record_;
      }
      if (!node.free.any() || reach(node) <= this->record_) return;
      choose(most_appealing(node), node, next);
      recharge(next);
    }
  }

  int most_appealing(const Node& node) const {
    int best = node.free.first();
    auto appeal = [&](int v) { return node.own[v] + node.profit[v]; };
    node.free.each([&](int v) { best = appeal(v) > appeal(best) ? v : best; });
    return best;
  }

  W reach(const Node& node) {
    Set useful;
    node.free.each([&](int v) {
      if (node.profit[v] > 0) useful.add(v);
    });
    useful.each([&](int v) { degrees_[v] = (rows_[v] & useful).count(); });
    W bound =
        bound_.compute(rows_.data(), node.profit.data(), degrees_.data(), useful, this->record_ - node.value);
    this->work_ += 10 + std::exchange(bound_.work, 0);
    return node.value + bound;
  }

  void choose(int v, const Node& parent, Node& child) {
    child.chosen = parent.chosen;
    child.chosen.add(v);
    child.free = parent.free - rows_[v];
    child.free.remove(v);
    child.profit = parent.profit;
    child.own = parent.own;
    child.merged_at = parent.merged_at;
    child.value = parent.value + parent.own[v];
    stored_ -= child.bytes();
    pass_on_bans(v, parent, child);
    child.groups.clear();
    child.groups.reserve(parent.groups.size());
    stored_ += child.bytes();
    this->out_of_memory = stored_ > most_stored_;
    for (const Group& group : parent.groups) {
      if (!group.members.has(v)) {
        child.groups.push_back(group);
        continue;
      }
      child.value -= group.weight;
      (group.charged & child.free).each([&](int u) { child.profit[u] += group.weight; });
    }
    this->work_ += parent.groups.size() / 2;
  }

  // Moves the charges that lost a vertex, and an eighth of the others, to the most profitable members.
  // A charge to all of a group's members is exact, so the group is folded into them.
  void recharge(Node& node) {
    int free = node.free.count();
    if (5 * free <= 3 * node.merged_at && node.groups.size() > 32) {
      merge_twins(node);
      node.merged_at = free;
    }
    size_t kept = 0;
    size_t turn = ++recharges_;
    for (Group group : node.groups) {
      group.members &= node.free;
      if (!group.charged.any() || (group.charged - node.free).any() || ++turn % 8 == 0) charge(group, node);
      if (group.charged == group.members)
        group.members.each([&](int v) { node.own[v] -= group.weight; });
      else
        node.groups[kept++] = group;
    }
    this->work_ += node.groups.size();
    node.groups.resize(kept);
  }

  void charge(Group& group, Node& node) {
    W* profit = node.profit.data();
    (group.charged & node.free).each([&](int v) { profit[v] += group.weight; });
    group.charged = {};
    for (Set common = group.members; common.any(); this->work_ += 2) {
      int richest = common.first();  // the heaviest: good enough while there are many to choose from
      if (common.count() < 8)
        common.each([&](int v) { richest = profit[v] > profit[richest] ? v : richest; });
      group.charged.add(richest);
      profit[richest] -= group.weight;
      common &= rows_[richest];
    }
  }

  void merge_twins(Node& node) {
    size_t size = 64;
    size_t kept = 0;
    while (size < 2 * node.groups.size()) size *= 2;
    slots_.assign(size, -1);
    for (Group group : node.groups) {
      group.members &= node.free;
      size_t at = group.members.hash() & (size - 1);
      while (slots_[at] >= 0 && !(node.groups[slots_[at]].members == group.members))
        at = (at + 1) & (size - 1);
      if (slots_[at] < 0) {
        slots_[at] = kept;
        node.groups[kept++] = group;
        continue;
      }
      Group& twin = node.groups[slots_[at]];
      twin.weight += group.weight;
      (group.charged - twin.charged).each([&](int v) { node.profit[v] += group.weight; });
      (twin.charged - group.charged).each([&](int v) { node.profit[v] -= group.weight; });
    }
    this->work_ += 2 * node.groups.size();
    node.groups.resize(kept);
  }

  void keep_solution(const Node& node) {
    this->record_ = node.value;
    this->best.assign(k_, 0);
    node.chosen.each([&](int v) { this->best[v] = 1; });
  }

  int k_, depth_ = 0, top_ = 0;  // this search has the subtree of the node at depth `top_`
  size_t recharges_ = 0, stored_ = 0, most_stored_;  // the last two count bytes below the top
  vector<Set> rows_;
  vector<int> degrees_;
  ConflictBound<W, Words> bound_;
  vector<Node> nodes_;  // the path from the root; a node that is returned to has lost its branch vertex
  vector<int> slots_;
};
