// The search for a best arborescence, on any number of threads and in turns of any length. It takes an
// `Instance` and an upper bound, and hands better trees and bounds to the callbacks of its `team`.
//
// One worker reduces the input and bounds the root. The others meanwhile look for trees, and later take
// subtrees from whoever has some to spare.
#pragma once

#include "parallel.hpp"
#include "require.hpp"
#include "worker.hpp"

namespace arborescence {

enum class Outcome { kProved, kPaused, kGivenUp };

template <class W>
class Search {
 public:
  Search(Instance<W> graph, W upper, Schedule schedule, uint64_t seed, int threads, const Stop& stop)
      : team(graph, upper, threads), kernel_(std::move(graph)), threads_(threads), stop_(stop) {
    schedule.most_bytes /= threads;
    workers_.reserve(threads);
    workers_.emplace_back(kernel_, team, schedule, seed, stop);
  }

  // Until some worker has done so much work. It gives up at a stop, or where it would pass its memory limit.
  Outcome run(int64_t work) {
    if (!std::exchange(has_begun_, true)) {
      workers_[0].prepare(kernel_);
      for (int number = 1; number < threads_ && !has_ended(); ++number)
        workers_.push_back(workers_[0].colleague(number));
    }
    team.is_paused = false;
    on_each_thread(workers_.size(), [&](int number) { run(workers_[number], work); });
    return team.is_proved ? Outcome::kProved : has_ended() ? Outcome::kGivenUp : Outcome::kPaused;
  }

  // In place of `run`. The instance's bundles are those of `bundles`.
  std::optional<Instance<W>> reduced_root() {
    require(!std::exchange(has_begun_, true), "a search is reduced only before it runs");
    workers_[0].prepare(kernel_);
    return workers_[0].reduced_root();
  }

  const Bundles& bundles() const { return workers_[0].bundles(); }

  // An estimate of the share of the search that is done.
  double progress() const {
    double open = team.share_of_donations();
    for (const auto& worker : workers_) open += worker.open_share();
    return 1 - open;
  }

  Team<W> team;

 private:
  bool has_ended() const { return team.ended.requested() || stop_.requested(); }

  void run(Worker<W>& worker, int64_t work) {
    try {
      worker.run(work);
    } catch (...) {
      team.ended.flag = true;
      throw;
    }
  }

  Instance<W> kernel_;  // reduced without a bound, so that it keeps the trees that a local search passes
  vector<Worker<W>> workers_;
  int threads_;
  const Stop& stop_;
  bool has_begun_ = false;
};

}  // namespace arborescence
