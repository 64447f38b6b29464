// Finds the edges that a short walk replaces, by a small search from each vertex.
//
// A walk replaces an edge if no stretch of it between terminals is longer. It avoids the edge itself and
// those that were dropped before, so a tie is enough. Each thread keeps to one region, where no other drops
// an edge. The searches that met a border are repeated afterwards.
#pragma once

#include "nearest.hpp"

namespace steiner {

template <class W>
class WalkSearch {
 public:
  WalkSearch(const Instance<W>& graph, Interval region, Flags& is_dead)
      : graph_(graph), region_(region), is_dead_(is_dead), places_(region.last - region.first) {}

  // For the edges at u. False if the search met the region's border.
  bool drop_edges_at(int u) {
    bool stays_inside = true;
    auto is_usable = [&](Link link) {
      stays_inside &= region_.has(link.head);
      return region_.has(link.head) && !is_dead_[link.edge()];
    };
    queue_.clear();
    W reach = 0;
    for (Link link : graph_[u]) {
      if (!is_usable(link)) continue;
      W length = graph_.length(link.arc);
      reach = std::max(reach, length);
      place_of(link.head).direct = link.edge();
      offer(u, link.head, {length, length, link.edge()});
    }
    for (int work = kLeastWork + kWorkPerLink * graph_.degree(u); work > 0 && !queue_.empty();) {
      auto [longest, v] = queue_.top();
      queue_.pop();
      Label label = place_of(v).label;
      if (longest != label.longest || is_dead_[label.first_edge]) continue;
      for (auto link = graph_[v].begin(); link != graph_[v].end() && work-- > 0; ++link) {
        W stretch = label.stretch + graph_.length(link->arc), worst = std::max(longest, stretch);
        if (worst > reach || link->head == u || !is_usable(*link)) continue;
        int direct = place_of(link->head).direct;
        if (direct >= 0 && direct != label.first_edge && worst <= graph_.lengths[direct])
          is_dead_[direct] = 1;
        offer(u, link->head, {worst, stretch, label.first_edge});
      }
    }
    for (Link link : graph_[u])
      if (region_.has(link.head)) place_of(link.head).direct = -1;
    return stays_inside;
  }

 private:
  static constexpr int kLeastWork = 40, kWorkPerLink = 12;

  struct Label {
    W longest, stretch;  // since the start, and since the last terminal
    int first_edge;
  };
  struct Place {
    Label label;
    int start = -1;   // of the search that set the label
    int direct = -1;  // the edge from the current start
  };

  Place& place_of(int v) { return places_[v - region_.first]; }

  void offer(int start, int v, Label label) {
    Place& place = place_of(v);
    if (place.start == start && place.label.longest <= label.longest) return;
    if (graph_.is_terminal[v]) label.stretch = 0;
    place.start = start;
    place.label = label;
    const std::pair<W, int> entry{label.longest, v};
    queue_.push(entry);
  }

  const Instance<W>& graph_;
  Interval region_;
  Flags& is_dead_;
  vector<Place> places_;
  MinQueue<W> queue_;
};

template <class W>
Flags edges_with_walks(const Instance<W>& graph, int threads, const Stop& stop) {
  Flags is_dead(graph.edge_count()), is_due(graph.size());
  Regions regions(graph, threads);
  on_each_thread(regions.count, [&](int number) {
    Interval region = regions[number];
    WalkSearch<W> search(graph, region, is_dead);
    for (int u = region.first; u < region.last && !stop.requested(); ++u)
      is_due[u] = !search.drop_edges_at(u);
  });
  if (regions.border.empty()) return is_dead;
  WalkSearch<W> search(graph, regions.whole(), is_dead);
  for (int u = 0; u < graph.size() && !stop.requested(); ++u)
    if (is_due[u]) search.drop_edges_at(u);
  return is_dead;
}

}  // namespace steiner
