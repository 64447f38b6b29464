// A row-weighting local search for set cover. It takes a family in which every element has a covering set,
// and gives the cheapest cover that it has met.
//
// It keeps a choice of sets that is cheaper than the best cover. A step adds a set for a random uncovered
// element, drops sets until the choice is cheap enough again, and raises the weights of the uncovered
// elements. For example, if element 7 has been uncovered for ten steps, it weighs 11. A set that covers only
// 7 is then preferred to one of the same cost that covers ten elements of weight 1.
#pragma once

#include <tuple>

#include "covering.hpp"

class RowWeighting {
 public:
  RowWeighting(const Covering& family, uint64_t seed)
      : family_(family),
        random_{seed},
        counts_(family.elements()),
        chosen_xor_(family.elements()),
        uncovered_(family.elements()),
        weights_(family.elements(), 1),
        scores_(family.sets()),
        last_moves_(family.sets(), -kTabuSteps - 1) {
    std::iota(uncovered_.begin(), uncovered_.end(), 0);
    places_ = uncovered_;
    for (int set = 0; set < family.sets(); ++set) scores_[set] = family.members[set].size();
  }

  // It ends at a cover that costs at most `target`, or once it has a cover and has done `most_work`.
  vector<int> run(int64_t target, int64_t most_work, const Stop& stop) {
    vector<int> best;
    int64_t best_cost = INT64_MAX;
    for (; (work_ < most_work || best.empty()) && best_cost > target && !stop.requested(); ++step_) {
      if (uncovered_.empty()) {
        if (cost_ < best_cost) {
          best = chosen_;
          best_cost = cost_;
        }
        if (chosen_.empty()) break;
        drop_least_useful(kNoSet);
        continue;
      }
      const int added = add_most_useful(uncovered_[random_.below(uncovered_.size())]);
      while (cost_ >= best_cost && !chosen_.empty()) drop_least_useful(added);
      if (!best.empty()) raise_weights();
    }
    return best;
  }

 private:
  static constexpr int kNoSet = -1;
  static constexpr int kTabuSteps = 3;       // a dropped set waits this long, unless all candidates do
  static constexpr int kMostCompared = 200;  // of the chosen sets, to find one to drop
  static constexpr int kMemberWork = 4;      // a score's update counts 1
  static constexpr int kComparisonWork = 6;

  double usefulness(int set) const { return scores_[set] / (family_.costs[set] + 1e-9); }

  // Ties go to the set that has not moved for longest, here and in dropping.
  int add_most_useful(int element) {
    auto key = [&](int set) {
      return std::tuple(step_ - last_moves_[set] > kTabuSteps, usefulness(set), -last_moves_[set]);
    };
    auto is_before = [&](int a, int b) { return key(a) < key(b); };
    const Span candidates = family_.covering_sets[element];
    const int set = *std::max_element(candidates.begin(), candidates.end(), is_before);
    work_ += kComparisonWork * candidates.size();
    chosen_.push_back(set);
    move(set, +1);
    return set;
  }

  void drop_least_useful(int spared) {
    auto key = [&](int set) { return std::tuple(set == spared, usefulness(set), last_moves_[set]); };
    auto is_before = [&](int a, int b) { return key(a) < key(b); };
    const int count = std::min<int>(chosen_.size(), kMostCompared);
    const auto first = chosen_.begin() + random_.below(chosen_.size() - count + 1);
    const auto least = std::min_element(first, first + count, is_before);
    work_ += kComparisonWork * count;
    move(*least, -1);
    *least = chosen_.back();
    chosen_.pop_back();
  }

  // Adds the set if `sign` is +1, and drops it if -1. Its own score stays: its gain becomes its loss.
  void move(int set, int sign) {
    cost_ += sign * family_.costs[set];
    last_moves_[set] = step_;
    work_ += kMemberWork * family_.members[set].size();
    for (int element : family_.members[set]) {
      const int other_count = counts_[element] - (sign < 0);
      const int other_xor = chosen_xor_[element] ^ (sign < 0 ? set : 0);
      const int64_t change = sign * weights_[element];
      counts_[element] += sign;
      chosen_xor_[element] ^= set;
      if (other_count == 1) scores_[other_xor] -= change;
      if (other_count > 0) continue;
      for (int other : family_.covering_sets[element]) scores_[other] -= change;
      scores_[set] += change;
      work_ += family_.covering_sets[element].size();
      if (sign > 0)
        mark_covered(element);
      else
        mark_uncovered(element);
    }
  }

  void mark_covered(int element) {
    const int last = uncovered_.back();
    places_[last] = places_[element];
    uncovered_[places_[last]] = last;
    uncovered_.pop_back();
  }

  void mark_uncovered(int element) {
    places_[element] = uncovered_.size();
    uncovered_.push_back(element);
  }

  void raise_weights() {
    for (int element : uncovered_) {
      ++weights_[element];
      for (int set : family_.covering_sets[element]) ++scores_[set];
      work_ += family_.covering_sets[element].size();
    }
  }

  const Covering& family_;
  Random random_;
  vector<int> chosen_;
  vector<int> counts_;      // of each element's chosen sets
  vector<int> chosen_xor_;  // of their numbers, which names the set if there is just one
  vector<int> uncovered_;
  vector<int> places_;  // of the elements in `uncovered_`
  vector<int64_t> weights_;
  vector<int64_t> scores_;  // the weight that a set would newly cover, or that it alone covers if chosen
  vector<int64_t> last_moves_;
  int64_t cost_ = 0;
  int64_t step_ = 0;
  int64_t work_ = 0;
};
