// Several threads on one search tree, by work sharing: a thread that sees another idle hands it the subtree
// nearest to the root. The members' subtrees are disjoint and together hold all that is left of the tree, so
// the search is over when every member is, and its bound is the greatest of theirs.
#pragma once

#include <condition_variable>
#include <mutex>

#include "parallel.hpp"
#include "search.hpp"

template <class W>
class Team : public Search<W> {
  using Member = std::unique_ptr<Search<W>>;

 public:
  Team(Member first, int threads) : threads_(threads) { waiting_.push_back(std::move(first)); }

  // Each thread does about `work`.
  bool run(W known, int64_t work, const Stop& stop) override {
    this->record_ = std::max(this->record_, known);
    work_left_ = work * threads_;
    on_each_thread(threads_, [&](int) { take_part(stop); });
    if (this->out_of_memory) return false;  // a member may be lost, and its subtree with it
    auto has_no_bound = [](const Member& member) { return member->bound < 0; };
    if (std::any_of(waiting_.begin(), waiting_.end(), has_no_bound)) return false;
    this->bound = this->record_;
    for (const Member& member : waiting_) this->bound = std::max(this->bound, member->bound);
    return waiting_.empty();
  }

 private:
  static constexpr int64_t kTurn = 20'000;  // work between two looks at what the others have found or need

  bool step() override { return false; }  // its members take the steps

  void take_part(const Stop& stop) {
    try {
      take_turns(stop);
    } catch (...) {  // out of memory: the others must not wait for this thread
      std::lock_guard lock(mutex_);
      this->out_of_memory = true;
      changed_.notify_all();
      throw;
    }
  }

  void take_turns(const Stop& stop) {
    auto is_over = [&] { return work_left_ <= 0 || this->out_of_memory || stop.requested(); };
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [&] { return !waiting_.empty() || busy_ == 0 || is_over(); });
      if (waiting_.empty() || is_over()) return;
      Member member = std::move(waiting_.back());
      waiting_.pop_back();
      ++busy_;
      bool is_finished = false;
      while (!is_finished && !is_over()) {
        is_finished = take_turn(*member, lock, stop);
        if (is_finished || busy_ + int(waiting_.size()) >= threads_) continue;
        if (Member share = member->split()) {
          waiting_.push_back(std::move(share));
          changed_.notify_one();
        }
      }
      if (!is_finished) waiting_.push_back(std::move(member));
      --busy_;
      changed_.notify_all();
    }
  }

  bool take_turn(Search<W>& member, std::unique_lock<std::mutex>& lock, const Stop& stop) {
    const W known = this->record_;
    const int64_t before = member.work();
    lock.unlock();
    const bool is_finished = member.run(known, kTurn, stop);
    lock.lock();
    work_left_ -= member.work() - before;
    this->out_of_memory |= member.out_of_memory;
    if (member.record() > this->record_) {
      this->record_ = member.record();
      this->best = member.best;
    }
    return is_finished;
  }

  const int threads_;
  std::mutex mutex_;  // guards all below, the record and the best set
  std::condition_variable changed_;
  vector<Member> waiting_;
  int busy_ = 0;
  int64_t work_left_ = 0;
};
