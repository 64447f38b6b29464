// The reductions that need no bound, and the graph that they change. Each keeps some best tree.
// They are Duin and Volgenant's, in the fast forms of Polzin and Vahdati Daneshmand (2001).
//
// A pass reads a fixed graph and notes its changes, which `rebuild` then applies.
#pragma once

#include "extension.hpp"
#include "special_distance.hpp"

namespace steiner {

// Degree tests always run. These may be added.
enum Rule { kLongEdges = 1, kNeedlessBranches = 2, kShortEdges = 4 };

template <class W>
class Reducer {
 public:
  Reducer(Instance<W> given, const Stop& stop)
      : graph(std::move(given)), origins_(graph.edge_count()), stop_(stop) {
    std::iota(origins_.begin(), origins_.end(), 0);
    given_edges_ = graph.edge_count();
    begin_pass();
  }

  // The findings must be about the graph as it is now.
  void apply(const Findings& findings) {
    dead_ = findings.is_dead;
    for (const Findings::Bypass& bypass : findings.bypasses) {
      if (touched_[bypass.vertex]) continue;  // a neighbour's bypass has changed its edges
      for (auto [one, other] : bypass.pairs)
        if (!dead_[one.edge()] && !dead_[other.edge()]) add_shortcut(one, other);
      for (Link link : graph[bypass.vertex]) dead_[link.edge()] = touched_[link.head] = 1;
    }
  }

  // Repeats the rules until a round removes few edges.
  void run(int rules) {
    settle();
    for (int64_t before = INT64_MAX; graph.edge_count() < before - before / kLeastGain;) {
      before = graph.edge_count();
      for (Rule rule : {kLongEdges, kNeedlessBranches, kShortEdges}) {
        if (!(rules & rule) || graph.terminals.size() < 2 || stop_.requested()) continue;
        if (rule == kLongEdges) drop_long_edges();
        if (rule == kNeedlessBranches) bypass_needless_branches();
        if (rule == kShortEdges) take_short_edges();
        settle();
      }
    }
  }

  // A row for each edge, with the given edges that it stands for. A last row has those that were contracted.
  Rows sources() const {
    Rows rows;
    vector<int> pending;
    for (size_t e = 0; e <= origins_.size(); ++e) {
      if (e < origins_.size())
        pending.push_back(origins_[e]);
      else
        pending = fixed_;
      while (!pending.empty()) {
        int origin = pending.back();
        pending.pop_back();
        if (origin < given_edges_) {
          rows.items.push_back(origin);
        } else {
          pending.push_back(joins_[origin - given_edges_].first);
          pending.push_back(joins_[origin - given_edges_].second);
        }
      }
      rows.end_row();
    }
    return rows;
  }

  Instance<W> graph;
  W fixed_length = 0;

 private:
  static constexpr int kLeastGain = 12;  // another round follows one that removed one edge in so many

  struct Edge {
    int u, v;
    W length;
    int origin;
  };

  void settle() {
    rebuild();
    while (!stop_.requested() && tidy()) rebuild();
  }

  // An edge for the path along two links of one vertex.
  void add_shortcut(Link one, Link other) {
    added_.push_back({one.head, other.head, graph.length(one.arc) + graph.length(other.arc),
                      join(origins_[one.edge()], origins_[other.edge()])});
  }

  void begin_pass() {
    dead_.assign(graph.edge_count(), 0), touched_.assign(graph.size(), 0);
    terminal_ = graph.is_terminal, merged_ = UnionFind(graph.size()), added_.clear();
  }

  Edge edge(int e) const { return {graph.ends[2 * e], graph.ends[2 * e + 1], graph.lengths[e], origins_[e]}; }

  int join(int one, int other) {
    joins_.push_back({one, other});
    return given_edges_ + joins_.size() - 1;
  }

  // Its ends become one vertex. That is a terminal if either was, or if the edge is known to be in the tree.
  void contract(int e, bool is_in_tree) {
    int u = merged_.find(graph.ends[2 * e]), v = merged_.find(graph.ends[2 * e + 1]);
    dead_[e] = 1;
    if (u == v) return;
    merged_.join(u, v);
    terminal_[merged_.find(u)] = is_in_tree || terminal_[u] || terminal_[v];
    fixed_.push_back(origins_[e]);
    fixed_length += graph.lengths[e];
  }

  void rebuild() {
    vector<Edge> edges = std::move(added_);
    for (int e = 0; e < graph.edge_count(); ++e)
      if (!dead_[e]) edges.push_back(edge(e));
    vector<int> numbers(graph.size(), -1), ends;
    for (Edge& e : edges)
      if (e.u = merged_.find(e.u), e.v = merged_.find(e.v); e.u != e.v) numbers[e.u] = numbers[e.v] = 0;
    Flags terminal;
    for (int v = 0; v < graph.size(); ++v)
      if (merged_.find(v) == v && (numbers[v] == 0 || terminal_[v]))
        numbers[v] = terminal.size(), terminal.push_back(terminal_[v]);
    // Of parallel edges only the shortest stays.
    vector<int> firsts(terminal.size(), -1), nexts(edges.size()), place(terminal.size(), -1);
    for (int i = edges.size() - 1; i >= 0; --i)
      if (Edge& e = edges[i]; e.u != e.v) nexts[i] = std::exchange(firsts[numbers[std::min(e.u, e.v)]], i);
    vector<W> lengths;
    origins_.clear();
    for (int u = 0; u < int(terminal.size()); ++u)
      for (int i = firsts[u], row = lengths.size(); i >= 0; i = nexts[i]) {
        int v = numbers[std::max(edges[i].u, edges[i].v)];
        if (place[v] < row) {
          place[v] = lengths.size();
          ends.insert(ends.end(), {u, v}), lengths.push_back(edges[i].length),
              origins_.push_back(edges[i].origin);
        } else if (edges[i].length < lengths[place[v]]) {
          lengths[place[v]] = edges[i].length, origins_[place[v]] = edges[i].origin;
        }
      }
    graph = Instance<W>(std::move(ends), std::move(lengths), std::move(terminal));
    begin_pass();
  }

  // Edges of no length, leaves and chains. False if there were none.
  bool tidy() {
    if (graph.terminals.size() < 2) return false;
    for (int e = 0; e < graph.edge_count(); ++e)
      if (graph.lengths[e] == 0) contract(e, false);
    auto changed = [&] { return std::find(dead_.begin(), dead_.end(), 1) != dead_.end(); };
    if (!changed()) peel_leaves();
    if (!changed()) shorten_chains();
    return changed();
  }

  void peel_leaves() {
    vector<int> degrees(graph.size());
    for (int v = 0; v < graph.size(); ++v) degrees[v] = graph.degree(v);
    int terminals = graph.terminals.size();
    for (int first = 0; first < graph.size(); ++first)
      for (int v = first; degrees[v] == 1 && terminals > 1;) {
        Link link = *std::find_if(graph[v].begin(), graph[v].end(), [&](Link l) { return !dead_[l.edge()]; });
        dead_[link.edge()] = 1;
        if (terminal_[merged_.find(v)])
          terminals -= terminal_[merged_.find(link.head)], contract(link.edge(), true);
        degrees[v] = 0, --degrees[v = link.head];
      }
  }

  void shorten_chains() {
    auto is_inner = [&](int v) { return graph.degree(v) == 2 && !graph.is_terminal[v]; };
    for (int v = 0; v < graph.size(); ++v)
      for (Link link : graph[v]) {
        if (is_inner(v) || !is_inner(link.head) || dead_[link.edge()]) continue;
        Edge chain{v, 0, graph.lengths[link.edge()], origins_[link.edge()]};
        for (dead_[link.edge()] = 1; is_inner(link.head); dead_[link.edge()] = 1) {
          const Link* pair = graph[link.head].begin();
          link = pair[pair[0].edge() == link.edge()];
          chain.length += graph.lengths[link.edge()],
              chain.origin = join(chain.origin, origins_[link.edge()]);
        }
        chain.v = link.head, added_.push_back(chain);
      }
  }

  // An edge that is longer than the special distance of its ends is in no best tree. One that is as long can
  // go if the walk that replaces it stays.
  void drop_long_edges() {
    SpecialDistance<W> special(graph, stop_);
    if (stop_.requested()) return;
    Flags supporting = special.supporting_edges(graph);
    for (int e = 0; e < graph.edge_count() && !stop_.requested(); ++e) {
      auto [u, v, length, origin] = edge(e);
      dead_[e] =
          (!supporting[e] && special.by_nearest(u, v) <= length) || special.between(u, v, length) < length;
    }
    rebuild();
    drop_edges_with_detours();
  }

  // The same by a short search from each vertex. It avoids the edge itself, so a tie is enough.
  void drop_edges_with_detours() {
    struct Label {
      W longest, stretch;  // since the start, and since the last terminal
      int first_edge;
    };
    vector<Label> labels(graph.size());
    vector<int> direct(graph.size(), -1), reached_from(graph.size(), -1);
    for (int u = 0; u < graph.size() && !stop_.requested(); ++u) {
      MinQueue<W> queue;
      W reach = 0;
      auto offer = [&](int v, Label label) {
        if (graph.is_terminal[v]) label.stretch = 0;
        if (reached_from[v] == u && labels[v].longest <= label.longest) return;
        reached_from[v] = u, labels[v] = label, queue.push({label.longest, v});
      };
      for (Link link : graph[u])
        if (W length = graph.lengths[link.edge()]; !dead_[link.edge()])
          direct[link.head] = link.edge(), reach = std::max(reach, length),
          offer(link.head, {length, length, link.edge()});
      for (int work = 40 + 12 * graph.degree(u); work > 0 && !queue.empty();) {
        auto [longest, v] = queue.top();
        queue.pop();
        Label label = labels[v];
        if (longest != label.longest || dead_[label.first_edge]) continue;
        for (auto link = graph[v].begin(); link != graph[v].end() && work-- > 0; ++link) {
          W stretch = label.stretch + graph.lengths[link->edge()], worst = std::max(longest, stretch);
          if (worst > reach || link->head == u || dead_[link->edge()]) continue;
          if (int e = direct[link->head]; e >= 0 && e != label.first_edge && worst <= graph.lengths[e])
            dead_[e] = 1;
          offer(link->head, {worst, stretch, label.first_edge});
        }
      }
      for (Link link : graph[u]) direct[link.head] = -1;
    }
  }

  static constexpr int kMostDegree = 5;
  using Table = std::array<std::array<W, kMostDegree>, kMostDegree>;

  bool may_bypass(int v) const {
    return !graph.is_terminal[v] && !touched_[v] && graph.degree(v) >= 3 && graph.degree(v) <= kMostDegree;
  }

  // The special distances between a vertex's neighbours. A walk may use that vertex.
  Table around(int v, const SpecialDistance<W>& special) const {
    Table table{};
    const Link* links = graph[v].begin();
    for (int i = 0; i < graph.degree(v); ++i)
      for (int j = 0; j < i; ++j) {
        int a = links[i].head, b = links[j].head;
        W known = graph.lengths[links[i].edge()] + graph.lengths[links[j].edge()];
        if (graph.degree(a) > graph.degree(b)) std::swap(a, b);
        if (graph.degree(a) <= 2 * kMostDegree)
          for (Link link : graph[a])
            if (link.head == b) known = std::min(known, graph.lengths[link.edge()]);
        table[i][j] = table[j][i] = special.between(a, b, known);
      }
    return table;
  }

  // Replaces a vertex by an edge for each pair of its edges that a best tree might use, unless those are
  // more.
  void bypass(int v, const Table& table) {
    const Link* links = graph[v].begin();
    vector<std::pair<int, int>> pairs;
    for (int i = 0; i < graph.degree(v); ++i)
      for (int j = 0; j < i; ++j)
        if (table[i][j] == graph.lengths[links[i].edge()] + graph.lengths[links[j].edge()])
          pairs.push_back({i, j});
    if (int(pairs.size()) > graph.degree(v)) return;
    for (auto [i, j] : pairs) add_shortcut(links[i], links[j]);
    for (Link link : graph[v]) dead_[link.edge()] = touched_[link.head] = 1;
  }

  // A vertex need not branch if any three or more of its neighbours can be joined as cheaply without that.
  void bypass_needless_branches() {
    SpecialDistance<W> special(graph, stop_);
    for (int v = 0; v < graph.size() && !stop_.requested(); ++v) {
      if (!may_bypass(v)) continue;
      Table table = around(v, special);
      bool may_branch = false;
      for (unsigned subset = 7; subset < 1u << graph.degree(v) && !may_branch; ++subset) {
        W star = 0;
        for (int i = 0; i < graph.degree(v); ++i)
          star += subset >> i & 1 ? graph.lengths[graph[v].begin()[i].edge()] : 0;
        may_branch = __builtin_popcount(subset) >= 3 && spanning_length(table, subset) > star;
      }
      if (!may_branch) bypass(v, table);
    }
  }

  static W spanning_length(const Table& table, unsigned subset) {
    W total = 0;
    for (unsigned inside = subset & -subset; inside != subset;) {
      std::pair<W, int> best{kEndless<W>, 0};
      for (unsigned in = inside; in; in &= in - 1)
        for (unsigned out = subset & ~inside; out; out &= out - 1)
          best = std::min(best, {table[__builtin_ctz(in)][__builtin_ctz(out)], __builtin_ctz(out)});
      total += best.first, inside |= 1u << best.second;
    }
    return total;
  }

  // A tree must leave each terminal, and the region that is nearest to it. If every way out but one is as
  // long as a whole path to another terminal through that one, the path can take its place.
  void take_short_edges() {
    Nearest<W, 2> nearest(graph, graph.terminals, [&](int arc) { return graph.lengths[arc >> 1]; }, stop_);
    struct Exits {
      int arc = -1;
      W first = kEndless<W>, second = kEndless<W>;
      void add(int new_arc, W length) {
        second = std::min(second, std::max(first, length));
        if (length < first) first = length, arc = new_arc;
      }
    };
    vector<Exits> of_region(graph.size()), of_vertex(graph.size());
    auto base = [&](int v) { return nearest[v][0].source; };
    for (int arc = 0; arc < 2 * graph.edge_count(); ++arc) {
      int tail = graph.ends[arc];
      of_vertex[tail].add(arc, graph.lengths[arc >> 1]);
      if (base(tail) != base(graph.ends[arc ^ 1]) && base(tail) >= 0)
        of_region[base(tail)].add(arc, graph.lengths[arc >> 1]);
    }
    for (int t : graph.terminals)
      for (Exits exits : {of_vertex[t], of_region[t]}) {
        if (exits.arc < 0 || stop_.requested()) continue;
        int tail = graph.ends[exits.arc], head = graph.ends[exits.arc ^ 1];
        auto goal = nearest[head][base(head) == t];
        if (goal.source < 0 || touched_[t] || touched_[goal.source]) continue;
        if (nearest[tail][0].distance + exits.first + goal.distance > exits.second) continue;
        touched_[t] = touched_[goal.source] = 1, contract(exits.arc >> 1, true);
      }
  }

  // An origin below the number of given edges is one of them. Origin given + i stands for the pair joins_[i].
  vector<int> origins_, fixed_;
  vector<std::pair<int, int>> joins_;
  const Stop& stop_;
  int given_edges_;
  Flags dead_, touched_, terminal_;
  UnionFind merged_;
  vector<Edge> added_;
};

}  // namespace steiner
