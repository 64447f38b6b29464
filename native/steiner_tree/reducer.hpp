// The reductions that need no bound, and the graph that they change. Each keeps some best tree.
// They are Duin and Volgenant's, in the fast forms of Polzin and Vahdati Daneshmand (2001).
//
// A pass reads a fixed graph and notes its changes, which `rebuild` then applies.
#pragma once

#include "extension.hpp"
#include "long_edges.hpp"
#include "special_distance.hpp"

namespace steiner {

// Degree tests always run. These may be added.
enum Rule { kLongEdges = 1, kNeedlessBranches = 2, kShortEdges = 4 };

template <class W>
class Reducer {
 public:
  Reducer(Instance<W> given, int threads, const Stop& stop)
      : graph(std::move(given)), origins_(graph.edge_count()), threads_(threads), stop_(stop) {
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
    tidy();
    rebuild(threads_ > 1 && rules ? breadth_first_order(graph) : vector<int>());  // for `Regions`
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
  static constexpr int kLeastGain = 12;          // another round follows one that removed one edge in so many
  static constexpr int kVerticesPerLoose = 256;  // fewer leaves and chains are not worth a rebuild
  static constexpr int kLeastShare = 256;        // of the edges, that a thread takes

  struct Edge {
    int u, v;
    W length;
    int origin;
  };

  bool has_changed() const { return std::find(dead_.begin(), dead_.end(), 1) != dead_.end(); }

  // Ends the pass, and tidies until little is left to tidy.
  void settle() {
    while (!stop_.requested() && (has_changed() || is_untidy())) {
      tidy();
      if (!has_changed()) return;
      rebuild();
    }
  }

  bool is_untidy() const {
    int loose = 0;
    for (int v = 0; v < graph.size(); ++v) loose += graph.degree(v) + graph.is_terminal[v] <= 2;
    return loose > graph.size() / kVerticesPerLoose ||
           std::count(graph.lengths.begin(), graph.lengths.end(), 0) > 0;
  }

  // An edge for the path along two links of one vertex.
  void add_shortcut(Link one, Link other) {
    pinned_[one.head] = pinned_[other.head] = 1;
    added_.push_back({one.head, other.head, graph.length(one.arc) + graph.length(other.arc),
                      join(origins_[one.edge()], origins_[other.edge()])});
  }

  void begin_pass() {
    dead_.assign(graph.edge_count(), 0);
    touched_.assign(graph.size(), 0);
    pinned_.assign(graph.size(), 0);
    terminal_count_ = graph.terminals.size();
    terminal_ = graph.is_terminal;
    merged_ = UnionFind(graph.size());
    added_.clear();
  }

  Edge edge(int e) const { return {graph.ends[2 * e], graph.ends[2 * e + 1], graph.lengths[e], origins_[e]}; }

  int join(int one, int other) {
    joins_.push_back({one, other});
    return given_edges_ + joins_.size() - 1;
  }

  // Its ends become one vertex. That is a terminal if either was, or if the edge is known to be in the tree.
  void contract(int e, bool is_in_tree) {
    pinned_[graph.ends[2 * e]] = pinned_[graph.ends[2 * e + 1]] = 1;
    merge_ends(e, is_in_tree);
  }

  void merge_ends(int e, bool is_in_tree) {
    int u = merged_.find(graph.ends[2 * e]), v = merged_.find(graph.ends[2 * e + 1]);
    dead_[e] = 1;
    if (u == v) return;
    merged_.join(u, v);
    bool is_terminal = is_in_tree || terminal_[u] || terminal_[v];
    terminal_count_ += is_terminal - terminal_[u] - terminal_[v];
    terminal_[merged_.find(u)] = is_terminal;
    fixed_.push_back(origins_[e]);
    fixed_length += graph.lengths[e];
  }

  // The vertices keep their order, unless one is given.
  void rebuild(const vector<int>& order = {}) {
    vector<Edge> edges = std::move(added_);
    edges.reserve(edges.size() + graph.edge_count());
    for (int e = 0; e < graph.edge_count(); ++e)
      if (!dead_[e]) edges.push_back(edge(e));
    vector<int> numbers(graph.size(), -1);
    for (Edge& e : edges) {
      e.u = merged_.find(e.u);
      e.v = merged_.find(e.v);
      if (e.u != e.v) numbers[e.u] = numbers[e.v] = 0;
    }
    Flags terminal;
    for (int i = 0; i < graph.size(); ++i) {
      int v = order.empty() ? i : order[i];
      if (merged_.find(v) != v || (numbers[v] < 0 && !terminal_[v])) continue;
      numbers[v] = terminal.size();
      terminal.push_back(terminal_[v]);
    }
    // Of parallel edges only the shortest stays.
    vector<int> firsts(terminal.size(), -1), nexts(edges.size()), place(terminal.size(), -1);
    for (int i = edges.size() - 1; i >= 0; --i) {
      Edge& e = edges[i];
      if (e.u == e.v) continue;
      nexts[i] = std::exchange(firsts[std::min(numbers[e.u], numbers[e.v])], i);
      e.v = std::max(numbers[e.u], numbers[e.v]);
    }
    vector<int> ends(2 * edges.size());
    vector<W> lengths(edges.size());
    origins_.resize(edges.size());
    int count = 0;
    for (int u = 0; u < int(terminal.size()); ++u)
      for (int i = firsts[u], row = count; i >= 0; i = nexts[i]) {
        const Edge& e = edges[i];
        int& at = place[e.v];
        if (at >= row && e.length >= lengths[at]) continue;
        if (at < row) at = count++;
        ends[2 * at] = u;
        ends[2 * at + 1] = e.v;
        lengths[at] = e.length;
        origins_[at] = e.origin;
      }
    ends.resize(2 * count);
    lengths.resize(count);
    origins_.resize(count);
    graph = Instance<W>(std::move(ends), std::move(lengths), std::move(terminal));
    begin_pass();
  }

  // Edges of no length, leaves and chains, in what the pass has left so far.
  void tidy() {
    if (terminal_count_ < 2) return;
    vector<int> degrees(graph.size());
    for (int e = 0; e < graph.edge_count(); ++e) {
      if (!dead_[e] && graph.lengths[e] == 0) contract(e, false);
      degrees[graph.ends[2 * e]] += !dead_[e];
      degrees[graph.ends[2 * e + 1]] += !dead_[e];
    }
    peel_leaves(degrees);
    shorten_chains(degrees);
  }

  Link live_link(int v) const {
    return *std::find_if(graph[v].begin(), graph[v].end(), [&](Link link) { return !dead_[link.edge()]; });
  }

  void peel_leaves(vector<int>& degrees) {
    for (int first = 0; first < graph.size(); ++first)
      for (int v = first; degrees[v] == 1 && !pinned_[v] && terminal_count_ > 1;) {
        Link link = live_link(v);
        dead_[link.edge()] = 1;
        if (terminal_[merged_.find(v)]) merge_ends(link.edge(), true);
        degrees[v] = 0;
        v = link.head;
        --degrees[v];
      }
  }

  void shorten_chains(const vector<int>& degrees) {
    auto is_inner = [&](int v) { return degrees[v] == 2 && !pinned_[v] && !terminal_[merged_.find(v)]; };
    for (int first = 0; first < graph.size(); ++first) {
      if (!is_inner(first)) continue;
      std::array<int, 2> ends{first, first};
      W length = 0;
      int origin = -1;
      for (int& end : ends) {
        do {
          pinned_[end] = 1;
          Link link = live_link(end);
          dead_[link.edge()] = 1;
          length += graph.length(link.arc);
          origin = origin < 0 ? origins_[link.edge()] : join(origin, origins_[link.edge()]);
          end = link.head;
        } while (is_inner(end));
        if (end == first) break;  // a cycle
      }
      added_.push_back({ends[0], ends[1], length, origin});
    }
  }

  // An edge that is longer than the special distance of its ends is in no best tree. One that is as long can
  // go if the walk that replaces it stays.
  void drop_long_edges() {
    SpecialDistance<W> special(graph, threads_, stop_);
    if (stop_.requested()) return;
    Flags supporting = special.supporting_edges(graph);
    Dealer dealer(graph.edge_count(), threads_, kLeastShare);
    on_each_thread(threads_, [&](int) {
      for (Interval share = dealer.next(); !share.empty(); share = dealer.next())
        for (int e = share.first; e < share.last && !stop_.requested(); ++e) {
          auto [u, v, length, origin] = edge(e);
          dead_[e] = (!supporting[e] && special.by_nearest(u, v) <= length) ||
                     special.between(u, v, length) < length;
        }
    });
    if (has_changed()) rebuild();
    dead_ = edges_with_walks(graph, threads_, stop_);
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
    SpecialDistance<W> special(graph, threads_, stop_);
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
      total += best.first;
      inside |= 1u << best.second;
    }
    return total;
  }

  // A tree must leave each terminal, and the region that is nearest to it. If every way out but one is as
  // long as a whole path to another terminal through that one, the path can take its place.
  void take_short_edges() {
    Nearest<W, 2> nearest(
        graph, graph.terminals, [&](int arc) { return graph.length(arc); }, stop_, kEndless<W>, threads_);
    struct Exits {
      int arc = -1;
      W first = kEndless<W>, second = kEndless<W>;
      void add(int new_arc, W length) {
        second = std::min(second, std::max(first, length));
        if (length < first) arc = new_arc;
        first = std::min(first, length);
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
        touched_[t] = touched_[goal.source] = 1;
        contract(exits.arc >> 1, true);
      }
  }

  // An origin below the number of given edges is one of them. Origin given + i stands for the pair joins_[i].
  vector<int> origins_, fixed_;
  vector<std::pair<int, int>> joins_;
  int threads_;
  const Stop& stop_;
  int given_edges_;
  Flags dead_, touched_, terminal_;
  Flags pinned_;  // the vertices that the pass has given edges which the graph does not list
  int terminal_count_;
  UnionFind merged_;
  vector<Edge> added_;
};

}  // namespace steiner
