// Upper bounds on what it costs to join two vertices again, once a tree has been split between them.
//
// The plain bound is the special distance. The implied one (Rehfeldt and Koch, 2023) also counts profits: if
// the new path brings in the far end of a terminal's shortest edge, that edge can replace another of the
// terminal's. Two paths might claim one profit, so the implied bound holds only for a single split.
#pragma once

#include "special_distance.hpp"

namespace steiner {

template <class W>
class Detours {
 public:
  struct Bounds {
    W plain = kEndless<W>, implied = kEndless<W>;
  };

  // Each vertex knows the walks to about `ball_size` vertices near it, which is a power of 2.
  Detours(const Instance<W>& graph, const SpecialDistance<W>& special, int ball_size)
      : graph_(graph),
        special_(special),
        slots_(2 * ball_size),
        profits_(graph.size()),
        owners_(std::min(graph.size(), kMostSlots / slots_), -1),
        keys_(owners_.size() * slots_),
        values_(keys_.size()),
        recent_(graph.size() < 256 ? kRecentPairs / 16 : kRecentPairs),
        labels_(graph.size()),
        seen_(graph.size()) {
    for (int terminal : graph.terminals) note_profit(terminal);
  }

  Bounds between(int u, int v) {
    uint64_t pair = uint64_t(std::min(u, v)) << 32 | std::max(u, v);
    Recent& recent = recent_[(pair * 0x9e3779b97f4a7c15 >> 40) & (recent_.size() - 1)];
    if (recent.pair != pair) {
      Bounds one = in_ball(u, v), other = in_ball(v, u);
      W plain = special_.between(u, v, std::min(one.plain, other.plain));
      recent = {pair, {plain, std::min({plain, one.implied, other.implied})}};
    }
    return recent.bounds;
  }

 private:
  static constexpr int kMostSlots = 1 << 20;  // beyond these, balls are forgotten and found again
  static constexpr int kRecentPairs = 1 << 14;
  static constexpr int kLinksPerSlot = 3;  // limits the search around a hub

  struct Profit {
    W amount = 0;
    int edge = -1;
  };
  struct Recent {
    uint64_t pair = ~uint64_t(0);
    Bounds bounds;
  };
  struct Label {
    Bounds longest, stretch;  // over the whole walk, and at its end
    int last_edge;
  };

  void note_profit(int terminal) {
    W first = kEndless<W>, second = kEndless<W>;
    Link shortest{};
    for (Link link : graph_[terminal]) {
      W length = graph_.length(link.arc);
      second = std::min(second, std::max(first, length));
      if (length < first) shortest = link;
      first = std::min(first, length);
    }
    if (first < second && second - first > profits_[shortest.head].amount)
      profits_[shortest.head] = {second - first, shortest.edge()};
  }

  // Where v is in a ball, or else the free slot for it.
  size_t slot_of(size_t ball, int v) const {
    for (size_t i = uint32_t(v) * 0x9e3779b1u >> 16;; ++i)
      if (size_t slot = ball * slots_ + (i & (slots_ - 1)); keys_[slot] == v || keys_[slot] < 0) return slot;
  }

  Bounds in_ball(int centre, int v) {
    size_t ball = unsigned(centre) % unsigned(owners_.size());
    if (std::exchange(owners_[ball], centre) != centre) fill(ball, centre);
    size_t slot = slot_of(ball, v);
    return keys_[slot] == v ? values_[slot] : Bounds{};
  }

  Label extended(Label label, int v, Link link) const {
    Profit profit = profits_[v];
    if (graph_.is_terminal[v])
      label.stretch = {0, 0};
    else if (profit.edge != link.edge() && profit.edge != label.last_edge)
      label.stretch.implied -= std::min(label.stretch.implied, profit.amount);
    label.stretch.plain += graph_.length(link.arc);
    label.stretch.implied += graph_.length(link.arc);
    label.longest.plain = std::max(label.longest.plain, label.stretch.plain);
    label.longest.implied = std::max(label.longest.implied, label.stretch.implied);
    label.last_edge = link.edge();
    return label;
  }

  // Dijkstra's algorithm. A settled label never changes, so each walk is a simple path.
  void fill(size_t ball, int centre) {
    seen_.clear();
    seen_.add(centre);
    reached_.assign(1, centre);
    heap_.clear();
    heap_.push({0, centre});
    labels_[centre] = {{0, 0}, {0, 0}, -1};
    size_t most = slots_ * 3 / 4;
    for (int work = kLinksPerSlot * slots_; !heap_.empty() && work > 0 && reached_.size() < most;) {
      auto [longest, v] = heap_.top();
      heap_.pop();
      if (longest != labels_[v].longest.implied) continue;
      for (Link link : graph_[v]) {
        if (--work < 0) break;
        bool is_new = !seen_.has(link.head);
        if (is_new ? reached_.size() == most : labels_[link.head].longest.implied <= longest) continue;
        Label label = extended(labels_[v], v, link);
        if (!is_new && labels_[link.head].longest.implied <= label.longest.implied) continue;
        if (seen_.insert(link.head)) reached_.push_back(link.head);
        labels_[link.head] = label;
        const std::pair<W, int> entry{label.longest.implied, link.head};
        heap_.push(entry);
      }
    }
    std::fill_n(keys_.begin() + ball * slots_, slots_, -1);
    for (int v : reached_) {
      size_t slot = slot_of(ball, v);
      keys_[slot] = v;
      values_[slot] = labels_[v].longest;
    }
  }

  const Instance<W>& graph_;
  const SpecialDistance<W>& special_;
  int slots_;  // in each ball's hash table
  vector<Profit> profits_;
  vector<int> owners_, keys_;
  vector<Bounds> values_;
  vector<Recent> recent_;

  vector<Label> labels_;
  Marks seen_;
  vector<int> reached_;
  MinQueue<W> heap_;
};

}  // namespace steiner
