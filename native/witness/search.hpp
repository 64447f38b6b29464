// Depth-first branch and bound along a plan, which can pause and go on.
//
// A level takes its candidates from whichever of its generators has the fewest, as a worst-case optimal join
// does (Ngo, Porat, Re and Rudra, 2012). It runs the level's operations on each, and descends into the
// survivors in the order of their bounds. Only a failed constraint or a bound past its limit drops a
// candidate.
#pragma once
#include "executor.hpp"

namespace witness {

class Search : public Executor {
 public:
  // It takes one of `shares` parts of the tree. Candidates are ordered by the first track.
  Search(Plan plan, vector<Track> tracks, int share, int shares)
      : Executor(std::move(plan), std::move(tracks)),
        share_(share),
        shares_(shares),
        frames_(plan_.levels.size()) {
    if (is_within_limits(bounds_)) descend();
  }

  // Says whether the search has ended.
  bool run(int64_t work, const Stop& stop) {
    for (int64_t end = work_ + work; depth_ >= 0 && work_ < end && !stop.requested();) {
      Frame& frame = frames_[depth_];
      if (is_hopeless(frame)) {
        --depth_;
      } else if (!frame.candidates.empty() && frame.candidates.front().bound <= limits_[0]) {
        std::pop_heap(frame.candidates.begin(), frame.candidates.end());
        Number item = frame.candidates.back().item;
        frame.candidates.pop_back();
        if (accepts(frame, item, true)) descend();
      } else if (frame.first <= frame.last) {
        gather(frame, stop);
      } else {
        --depth_;
      }
    }
    return depth_ < 0;
  }

  // The least value of the first track in what is left.
  Number bound() const {
    Number least = kInfinite;
    for (int level = 0; level <= depth_; ++level) {
      const Frame& frame = frames_[level];
      if (frame.first <= frame.last) least = std::min(least, frame.bounds[0]);
      if (!frame.candidates.empty()) least = std::min(least, frame.candidates.front().bound);
    }
    return least;
  }

  // The values of the best solution since the last call, or none.
  vector<Number> take_best() { return std::exchange(best_, {}); }

 private:
  // A level gathers its candidates in batches, so that a long range costs no memory.
  static constexpr int64_t kFirstBatchOfRange = 1 << 15, kLargestBatch = 1 << 22;
  static constexpr int kWorkOfDescent = 8, kFewestSifted = 12, kRestAfterVainSifting = 16;

  struct Candidate {
    Number bound, item;
    bool operator<(const Candidate& other) const {  // the heap's top is the least
      return bound != other.bound ? bound > other.bound : item > other.item;
    }
  };

  struct Frame {
    const Generator* generator;
    Number first, last;  // the positions, values or places that are not gathered yet, both ends included
    int64_t batch;
    Bounds bounds;  // before this level's choice
    vector<Candidate> candidates;
    int64_t unsifted = 0;  // the candidates to take one by one, after a batch that the sieve did not thin
  };

  bool is_hopeless(const Frame& frame) const {
    Number least = (depth_ > plan_.objective_level ? values_ : plan_.lows)[plan_.objective];
    return least > plan_.highs[plan_.objective] || !is_within_limits(frame.bounds);
  }

  void descend() {
    Frame& frame = frames_[++depth_];
    frame.generator = nullptr;
    for (const Generator& generator : plan_.levels[depth_]) {
      auto [first, last] = items_of(generator);
      if (!frame.generator || last - first < frame.last - frame.first) {
        frame.generator = &generator;
        frame.first = first;
        frame.last = last;
      }
      work_ += kWorkOfDescent;
    }
    frame.batch = frame.generator->kind == Generator::kRange ? kFirstBatchOfRange : kLargestBatch;
    frame.bounds = bounds_;
    frame.candidates.clear();
  }

  // Whether the next level has any row, which is cheaper to ask now than after sorting.
  bool has_sequel() const {
    const Generator& next = plan_.levels[depth_ + 1].front();
    return next.kind != Generator::kRows || !rows_with(*next.index, next.forms).empty();
  }

  void gather(Frame& frame, const Stop& stop) {
    const Generator& generator = *frame.generator;
    frame.candidates.clear();
    if (generator.kind == Generator::kRange) {
      auto [low, high] = interval(generator);
      frame.first = std::max(frame.first, low);
      frame.last = std::min(frame.last, high);
    }
    bool has_improved = false;  // the range may then be shorter
    int64_t end = work_ + frame.batch;
    while (frame.first <= frame.last && work_ < end && !has_improved && !stop.requested()) {
      if (generator.kind != Generator::kOneOf && frame.last - frame.first >= kFewestSifted &&
          --frame.unsifted < 0)
        has_improved = consider_batch(frame);
      else
        has_improved = consider(frame, generator.descends ? frame.last-- : frame.first++);
    }
    std::make_heap(frame.candidates.begin(), frame.candidates.end());
    frame.batch = std::min(2 * frame.batch, kLargestBatch);
  }

  // Keeps the item as a candidate, or on the last level as a solution. Says whether it is a better solution.
  bool consider(Frame& frame, Number item) {
    if (!accepts(frame, item) || (shares_ > 1 && depth_ == plan_.split_level && !is_mine())) return false;
    if (depth_ + 1 == int(frames_.size())) return keep_solution();
    if (has_sequel()) frame.candidates.push_back({bounds_[0], item});
    return false;
  }

  bool consider_batch(Frame& frame) {
    const Generator& generator = *frame.generator;
    int count = int(std::min<Number>(Sieve::kLanes, frame.last - frame.first + 1));
    Number first = generator.descends ? frame.last - count + 1 : frame.first;
    if (generator.descends)
      frame.last -= count;
    else
      frame.first += count;
    if (sieve_.sift(plan_, generator, first, count, values_.data()) && depth_ + 1 < int(frames_.size())) {
      const Generator& next = plan_.levels[depth_ + 1].front();
      if (next.kind == Generator::kRows) sieve_.require_rows(*next.index, next.forms);
    }
    count_sifting(count);
    int left = sieve_.count();
    frame.unsifted = 2 * left > count ? kRestAfterVainSifting * count : 0;
    bool has_improved = false;
    for (int i = 0; i < left; ++i)
      has_improved |= consider(frame, sieve_.item(generator.descends ? left - 1 - i : i));
    return has_improved;
  }

  // Shares go by the values, since two searches may reach a node by different generators.
  bool is_mine() const {
    uint64_t hash = 0;
    for (int variable : plan_.split_variables) hash = mix(hash + values_[variable] + 1);
    return int(hash % shares_) == share_;
  }

  bool keep_solution() {
    if (values_[plan_.objective] > plan_.highs[plan_.objective]) return false;
    best_ = values_;
    plan_.highs[plan_.objective] = values_[plan_.objective] - 1;
    refresh();
    return true;
  }

  bool accepts(const Frame& frame, Number item, bool is_descending = false) {
    return Executor::accepts(frame.bounds, *frame.generator, item, is_descending);
  }

  int share_, shares_, depth_ = -1;
  vector<Frame> frames_;
  vector<Number> best_;
};

}  // namespace witness
