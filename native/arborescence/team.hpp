// What the threads of one search share: the best tree, the bound, and the nodes that they hand one another.
#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "instance.hpp"

namespace arborescence {

template <class W>
struct Node {
  Instance<W> graph;
  W bound = 0;
  double share = 1;        // of the whole search, if the two children of a node were always alike
  size_t bundle_mark = 0;  // no open node needs a later bundle once this one is on top
  int patience = 0;        // of the evaluation that it still needs, if any
};

// The best tree, in the input's terms.
struct Incumbent {
  int top = kNone;
  Flags has_vertex, has_arc;
};

template <class W>
class Team {
 public:
  struct Donation {
    Node<W> node;
    Bundles bundles;
  };

  // The first worker begins with the whole search.
  Team(const Instance<W>& input, W upper, int workers)
      : incumbent_{kNone, Flags(input.size()), Flags(input.arc_count())},
        upper_(upper),
        bounds_(workers, kIdle),
        wanted_(workers - 1) {
    ends_.reserve(2 * input.arcs.size());
    for (const auto& arc : input.arcs) ends_.insert(ends_.end(), {arc.tail, arc.head});
    bounds_[0] = 0;
  }

  std::function<void(int top, vector<int> arcs)> on_tree;
  std::function<void(W)> on_bound;  // on the trees below `upper`
  std::atomic<bool> is_paused{false}, is_proved{false};
  Stop ended;  // by the proof, for lack of memory, or by an error

  W upper() const {
    std::lock_guard lock(mutex_);
    return upper_;
  }

  Incumbent incumbent() const {
    std::lock_guard lock(mutex_);
    return incumbent_;
  }

  void lower_to(W upper) {
    std::lock_guard lock(mutex_);
    upper_ = std::min(upper_, upper);
  }

  void offer(W value, int top, vector<int> arcs) {
    std::lock_guard lock(mutex_);
    if (value >= upper_) return;
    upper_ = value;
    incumbent_ = {top, Flags(incumbent_.has_vertex.size()), Flags(incumbent_.has_arc.size())};
    incumbent_.has_vertex[top] = 1;
    for (int arc : arcs)
      incumbent_.has_arc[arc] = incumbent_.has_vertex[ends_[2 * arc]] =
          incumbent_.has_vertex[ends_[2 * arc + 1]] = 1;
    on_tree(top, std::move(arcs));
  }

  // For a bound on all the nodes that a worker has.
  void report(int worker, W bound) {
    std::lock_guard lock(mutex_);
    bounds_[worker] = std::min(bound, upper_);
    announce();
  }

  // For a proof that no tree is below `upper`, whatever nodes are open.
  void conclude() {
    std::lock_guard lock(mutex_);
    announce(upper_);
  }

  bool wants_donation() const { return wanted_ > 0; }

  void donate(Donation donation) {
    std::lock_guard lock(mutex_);
    donations_.push_back(std::move(donation));
    --wanted_;
  }

  // For a worker that has closed all of its nodes.
  std::optional<Donation> take(int worker) {
    std::lock_guard lock(mutex_);
    wanted_ += std::exchange(bounds_[worker], kIdle) != kIdle;
    if (donations_.empty()) {
      announce();
      return {};
    }
    Donation donation = std::move(donations_.back());
    donations_.pop_back();
    bounds_[worker] = donation.node.bound;
    return donation;
  }

  double share_of_donations() const {
    std::lock_guard lock(mutex_);
    double share = 0;
    for (const Donation& donation : donations_) share += donation.node.share;
    return share;
  }

 private:
  static constexpr W kIdle = kInfinite<W>;

  void announce() {
    W least = std::min(upper_, *std::min_element(bounds_.begin(), bounds_.end()));
    for (const Donation& donation : donations_) least = std::min(least, donation.node.bound);
    announce(least);
  }

  void announce(W bound) {
    if (bound > reported_) on_bound(reported_ = bound);
    if (bound < upper_) return;
    is_proved = true;
    ended.flag = true;
  }

  mutable std::mutex mutex_;
  vector<int> ends_;  // of the input's arcs
  Incumbent incumbent_;
  W upper_, reported_ = 0;
  vector<W> bounds_;  // by worker
  vector<Donation> donations_;
  std::atomic<int> wanted_;  // idle workers, less the donations that wait for them
};

}  // namespace arborescence
