// Longest paths in a digraph, one strongly connected component at a time.
//
// A path never returns to a component that it has left. So the best path from a vertex is a path within its
// component, then an arc out, and then a best path from there. Tarjan's search (1972) gives the components
// with their successors first. On an acyclic graph that is the whole algorithm, and takes linear time.
// In a small component every path is tried. A component with too many paths is left *open*: it gets the
// paths that follow the search's postorder, and an upper bound.
#pragma once

#include "common.hpp"

template <class W>
class Condensation {
 public:
  static constexpr int kNone = -1;
  static constexpr int kMostEnumerated = 32;  // vertices in a component

  // By vertex, of the paths that start there. A value is kNone if no such path may end anywhere.
  vector<W> found;
  vector<W> bounds;
  Flags reaches_open;  // if not, `found` is the best

  // The paths that were found, as linked lists that share their ends.
  vector<int> first_cells, cell_vertices, next_cells;

  // A path that ends at v gains `endings[v]`, and cannot end there if that is kNone.
  Condensation(int size, const int* ends, const vector<W>& lengths, vector<W> endings,
               int64_t steps_per_vertex)
      : found(endings),
        bounds(std::move(endings)),
        reaches_open(size),
        first_cells(size, kNone),
        starts_(size + 1),
        arcs_(lengths.size()),
        components_(size, kNone),
        is_on_path_(size),
        steps_per_vertex_(steps_per_vertex) {
    for (size_t arc = 0; arc < lengths.size(); ++arc) ++starts_[ends[2 * arc]];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (size_t arc = lengths.size(); arc-- > 0;)
      arcs_[--starts_[ends[2 * arc]]] = {ends[2 * arc + 1], lengths[arc]};
  }

  // The search starts at `first`, and tries each vertex's arcs in the order given.
  void run(int first, const Stop& stop) {
    int size = components_.size(), count = 0;
    vector<int> numbers(size, kNone), lowest(size), trail, finished;
    vector<int64_t> next_arcs(starts_);
    for (int place = 0; place < size; ++place) {
      int root = (first + place) % size;
      if (numbers[root] == kNone) trail.push_back(root);
      while (!trail.empty() && !stop.requested()) {
        int v = trail.back();
        if (numbers[v] == kNone) numbers[v] = lowest[v] = count++;
        if (next_arcs[v] < starts_[v + 1]) {
          int head = arcs_[next_arcs[v]].head;
          if (numbers[head] == kNone) {
            trail.push_back(head);  // the arc is looked at again once the head is finished
            continue;
          }
          if (components_[head] == kNone) lowest[v] = std::min(lowest[v], lowest[head]);
          ++next_arcs[v];
          continue;
        }
        trail.pop_back();
        finished.push_back(v);
        if (lowest[v] < numbers[v]) continue;
        size_t begin = finished.size();
        while (begin > 0 && numbers[finished[begin - 1]] >= numbers[v]) components_[finished[--begin]] = v;
        solve({finished.data() + begin, finished.data() + finished.size()});
        finished.resize(begin);
      }
    }
  }

 private:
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
      first_cells[*members.first] = new_cell(*members.first, first_cells[*members.first]);
    } else if (members.size() > kMostEnumerated || !enumerate(members)) {
      estimate(members);
      is_open = true;
    }
    for (int v : members) reaches_open[v] = is_open;
  }

  // Gives v the values of the paths that leave its component at once, and the cell that follows v on the
  // best. True if one may reach an open component.
  bool leave_from(int v) {
    bool is_open = false;
    for (int64_t arc = starts_[v]; arc < starts_[v + 1]; ++arc) {
      auto [head, length] = arcs_[arc];
      if (components_[head] == components_[v] || bounds[head] == kNone) continue;
      is_open |= reaches_open[head];
      bounds[v] = std::max(bounds[v], length + bounds[head]);
      extend(v, arcs_[arc]);
    }
    return is_open;
  }

  void extend(int v, const Arc& arc) {
    if (found[arc.head] == kNone || arc.length + found[arc.head] <= found[v]) return;
    found[v] = arc.length + found[arc.head];
    first_cells[v] = first_cells[arc.head];
  }

  bool enumerate(Span members) {
    if (steps_per_vertex_ == 0) return false;
    // A step is a path, so that the reversed graph has the same open components.
    steps_left_ = steps_per_vertex_ * members.size();
    for (int v : members)
      std::stable_partition(arcs_.begin() + starts_[v], arcs_.begin() + starts_[v + 1],
                            [&](const Arc& arc) { return components_[arc.head] == components_[v]; });
    vector<Stretch> stretches(members.size());
    for (int place = 0; place < members.size(); ++place) try_paths(members.first[place], 0, stretches[place]);
    if (steps_left_ < 0) return false;
    for (int place = 0; place < members.size(); ++place) {
      const Stretch& best = stretches[place];
      int v = members.first[place], cell = best.next_cell;
      for (size_t i = best.vertices.size(); i-- > 0;) cell = new_cell(best.vertices[i], cell);
      found[v] = best.found;
      bounds[v] = best.bound;
      first_cells[v] = cell;
    }
    return true;
  }

  void try_paths(int v, W length, Stretch& best) {
    --steps_left_;
    path_.push_back(v);
    is_on_path_[v] = 1;
    if (bounds[v] != kNone) best.bound = std::max(best.bound, length + bounds[v]);
    if (found[v] != kNone && length + found[v] > best.found) {
      best.found = length + found[v];
      best.vertices = path_;
      best.next_cell = first_cells[v];
    }
    for (int64_t arc = starts_[v]; arc < starts_[v + 1] && steps_left_ >= 0; ++arc) {
      int head = arcs_[arc].head;
      if (components_[head] != components_[v]) break;
      if (!is_on_path_[head]) try_paths(head, length + arcs_[arc].length, best);
    }
    is_on_path_[v] = 0;
    path_.pop_back();
  }

  // The arcs to earlier members hold no cycle. For the bound: a path leaves each member but its last by one
  // arc within the component.
  void estimate(Span members) {
    W total = 0, best_exit = 0;
    bool can_end = false;
    for (int v : members) {
      W heaviest = 0;
      for (int64_t arc = starts_[v]; arc < starts_[v + 1]; ++arc) {
        int head = arcs_[arc].head;
        if (components_[head] != components_[v] || head == v) continue;
        heaviest = std::max(heaviest, arcs_[arc].length);
        if (reaches_open[head]) extend(v, arcs_[arc]);
      }
      total += heaviest;
      if (bounds[v] != kNone && (!can_end || bounds[v] - heaviest > best_exit)) {
        best_exit = bounds[v] - heaviest;
        can_end = true;
      }
      first_cells[v] = new_cell(v, first_cells[v]);
      reaches_open[v] = 1;  // which also tells the later members that v is earlier
    }
    for (int v : members) bounds[v] = can_end ? total + best_exit : kNone;
  }

  int new_cell(int vertex, int next) {
    cell_vertices.push_back(vertex);
    next_cells.push_back(next);
    return int(next_cells.size()) - 1;
  }

  vector<int64_t> starts_;
  vector<Arc> arcs_;
  vector<int> components_, path_;
  Flags is_on_path_;
  int64_t steps_per_vertex_, steps_left_ = 0;
};
