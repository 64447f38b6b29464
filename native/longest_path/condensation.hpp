// Longest paths in a digraph, one strongly connected component at a time.
//
// A path never returns to a component that it has left. So the best path from a vertex is a path within its
// component, then an arc out, and then a best path from there. Tarjan's search (1972) gives the components
// with their successors first. On an acyclic graph that is the whole algorithm, and takes linear time.
// In a small component every path is tried. A component with too many paths is left *open*: it gets the
// paths that follow the search's postorder, and an upper bound.
#pragma once

#include "large_vector.hpp"

template <class W>
class Condensation {
 public:
  static constexpr int kNone = -1;
  static constexpr int kMostEnumerated = 32;  // vertices in a component

  // By vertex, of the paths that start there. A value is kNone if no such path may end anywhere.
  struct Paths {
    vector<W> found;
    vector<W> bounds;
    Flags reaches_open;  // if not, `found` is the best
    // The paths that were found, as linked lists that share their ends.
    vector<int> first_cells, cell_vertices, next_cells;
  };

  // No arc is a loop. A path that ends at v gains `endings[v]`, and cannot end there if that is kNone.
  Condensation(int size, const int* ends, const vector<W>& lengths, const vector<W>& endings,
               int64_t steps_per_vertex)
      : nodes_(size), arcs_(lengths.size()), steps_per_vertex_(steps_per_vertex) {
    vector<int> starts(size + 1);
    for (size_t arc = 0; arc < lengths.size(); ++arc) ++starts[ends[2 * arc]];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (size_t arc = lengths.size(); arc-- > 0;)
      arcs_[--starts[ends[2 * arc]]] = {ends[2 * arc + 1], lengths[arc]};
    for (int v = 0; v < size; ++v) nodes_[v] = {endings[v], endings[v], starts[v], starts[v + 1]};
  }

  // The search starts at `first`, and tries each vertex's arcs in the order given.
  Paths run(int first, const Stop& stop) {
    struct Visit {
      int vertex, next_arc, lowest;
    };
    const int size = nodes_.size();
    int count = 0;
    vector<Visit> trail;
    vector<int> finished;
    auto enter = [&](int v) {
      Node& node = nodes_[v];
      node.number = count++;
      trail.push_back({v, node.first_arc, node.number});
      for (int arc = node.first_arc; arc < node.last_arc; ++arc) __builtin_prefetch(&nodes_[arcs_[arc].head]);
    };
    for (int place = 0; place < size; ++place) {
      if (int root = (first + place) % size; nodes_[root].number == kNone) enter(root);
      while (!trail.empty() && !stop.requested()) {
        Visit& visit = trail.back();
        if (visit.next_arc < nodes_[visit.vertex].last_arc) {
          const int head = arcs_[visit.next_arc++].head;
          if (nodes_[head].number == kNone)
            enter(head);
          else if (nodes_[head].component == kNone)
            visit.lowest = std::min(visit.lowest, nodes_[head].number);
          continue;
        }
        const int v = visit.vertex, lowest = visit.lowest;
        trail.pop_back();
        finished.push_back(v);
        if (lowest < nodes_[v].number) {
          trail.back().lowest = std::min(trail.back().lowest, lowest);
          continue;
        }
        size_t begin = finished.size();
        while (begin > 0 && nodes_[finished[begin - 1]].number >= lowest)
          nodes_[finished[--begin]].component = v;
        solve({finished.data() + begin, finished.data() + finished.size()});
        finished.resize(begin);
      }
    }
    return listed();
  }

 private:
  // All that is known of a vertex lies together, since in a large graph each visit waits for memory.
  struct Node {
    W found, bound;
    int first_arc, last_arc;
    int number = kNone;  // in preorder
    int component = kNone;
    int first_cell = kNone;
    bool reaches_open = false, is_on_path = false;
  };

  struct Arc {
    int head;
    W length;
  };

  // The best path within a component from one vertex.
  struct Stretch {
    W found = kNone, bound = kNone;
    vector<int> vertices;
    int next_cell = kNone;
  };

  // The members are in postorder.
  void solve(Span members) {
    bool is_open = false;
    for (int v : members) is_open |= leave_from(v);
    if (members.size() == 1) {
      nodes_[*members.first].first_cell = new_cell(*members.first, nodes_[*members.first].first_cell);
    } else if (members.size() > kMostEnumerated || !enumerate(members)) {
      estimate(members);
      is_open = true;
    }
    for (int v : members) nodes_[v].reaches_open = is_open;
  }

  // Gives v the values of the paths that leave its component at once, and the cell that follows v on the
  // best. True if one may reach an open component.
  bool leave_from(int v) {
    bool is_open = false;
    for (int arc = nodes_[v].first_arc; arc < nodes_[v].last_arc; ++arc) {
      auto [head, length] = arcs_[arc];
      if (nodes_[head].component == nodes_[v].component || nodes_[head].bound == kNone) continue;
      is_open |= nodes_[head].reaches_open;
      nodes_[v].bound = std::max(nodes_[v].bound, length + nodes_[head].bound);
      extend(v, arcs_[arc]);
    }
    return is_open;
  }

  void extend(int v, const Arc& arc) {
    if (nodes_[arc.head].found == kNone || arc.length + nodes_[arc.head].found <= nodes_[v].found) return;
    nodes_[v].found = arc.length + nodes_[arc.head].found;
    nodes_[v].first_cell = nodes_[arc.head].first_cell;
  }

  bool enumerate(Span members) {
    if (steps_per_vertex_ == 0) return false;
    // A step is a path, so that the reversed graph has the same open components.
    steps_left_ = steps_per_vertex_ * members.size();
    for (int v : members)
      std::stable_partition(
          arcs_.begin() + nodes_[v].first_arc, arcs_.begin() + nodes_[v].last_arc,
          [&](const Arc& arc) { return nodes_[arc.head].component == nodes_[v].component; });
    vector<Stretch> stretches(members.size());
    for (int place = 0; place < members.size(); ++place) try_paths(members.first[place], 0, stretches[place]);
    if (steps_left_ < 0) return false;
    for (int place = 0; place < members.size(); ++place) {
      const Stretch& best = stretches[place];
      int v = members.first[place], cell = best.next_cell;
      for (size_t i = best.vertices.size(); i-- > 0;) cell = new_cell(best.vertices[i], cell);
      nodes_[v].found = best.found;
      nodes_[v].bound = best.bound;
      nodes_[v].first_cell = cell;
    }
    return true;
  }

  void try_paths(int v, W length, Stretch& best) {
    --steps_left_;
    path_.push_back(v);
    nodes_[v].is_on_path = true;
    if (nodes_[v].bound != kNone) best.bound = std::max(best.bound, length + nodes_[v].bound);
    if (nodes_[v].found != kNone && length + nodes_[v].found > best.found) {
      best.found = length + nodes_[v].found;
      best.vertices = path_;
      best.next_cell = nodes_[v].first_cell;
    }
    for (int arc = nodes_[v].first_arc; arc < nodes_[v].last_arc && steps_left_ >= 0; ++arc) {
      int head = arcs_[arc].head;
      if (nodes_[head].component != nodes_[v].component) break;
      if (!nodes_[head].is_on_path) try_paths(head, length + arcs_[arc].length, best);
    }
    nodes_[v].is_on_path = false;
    path_.pop_back();
  }

  // The arcs to earlier members hold no cycle. For the bound: a path leaves each member but its last by one
  // arc within the component.
  void estimate(Span members) {
    W total = 0, best_exit = 0;
    bool can_end = false;
    for (int v : members) {
      W heaviest = 0;
      for (int arc = nodes_[v].first_arc; arc < nodes_[v].last_arc; ++arc) {
        int head = arcs_[arc].head;
        if (nodes_[head].component != nodes_[v].component) continue;
        heaviest = std::max(heaviest, arcs_[arc].length);
        if (nodes_[head].reaches_open) extend(v, arcs_[arc]);
      }
      total += heaviest;
      if (nodes_[v].bound != kNone && (!can_end || nodes_[v].bound - heaviest > best_exit)) {
        best_exit = nodes_[v].bound - heaviest;
        can_end = true;
      }
      nodes_[v].first_cell = new_cell(v, nodes_[v].first_cell);
      nodes_[v].reaches_open = true;  // which also tells the later members that v is earlier
    }
    for (int v : members) nodes_[v].bound = can_end ? total + best_exit : kNone;
  }

  int new_cell(int vertex, int next) {
    paths_.cell_vertices.push_back(vertex);
    paths_.next_cells.push_back(next);
    return int(paths_.next_cells.size()) - 1;
  }

  Paths listed() {
    for (const Node& node : nodes_) {
      paths_.found.push_back(node.found);
      paths_.bounds.push_back(node.bound);
      paths_.reaches_open.push_back(node.reaches_open);
      paths_.first_cells.push_back(node.first_cell);
    }
    return std::move(paths_);
  }

  LargeVector<Node> nodes_;
  LargeVector<Arc> arcs_;
  Paths paths_;
  vector<int> path_;
  int64_t steps_per_vertex_, steps_left_ = 0;
};
