// An assignment for a formula on which the greedy one is stuck, by WalkSAT.
//
// It starts with every variable false, and flips a variable of a false clause: one that makes the fewest
// other clauses false or, now and then, any. At the end it takes back each true variable that is not needed.
#pragma once

#include "formula.hpp"

class Walk {
 public:
  Walk(Formula::Sides sides, uint64_t seed)
      : sides_(sides),
        is_true_(sides.plain_in.n),
        counts_(sides.plain.n),
        places_(sides.plain.n),
        random_{seed} {
    for (int clause = 0; clause < sides.plain.n; ++clause)
      if ((counts_[clause] = sides.negated[clause].size()) == 0) list(clause);
  }

  // Nothing if a clause is still false after so much work, which counts the occurrences looked at.
  std::optional<Flags> run(int64_t work, const Stop& stop) {
    while (!false_.empty()) {
      const int variable = choose(false_[random_.below(false_.size())]);
      if (variable < 0 || work_ > work || stop.requested()) return std::nullopt;
      flip(variable);
    }
    for (bool has_changed = true; has_changed && work_ < 2 * work;) {
      has_changed = false;
      for (int variable = 0; variable < int(is_true_.size()) && !stop.requested(); ++variable) {
        ++work_;
        if (!is_true_[variable]) continue;
        flip(variable);
        if (false_.empty())
          has_changed = true;
        else
          flip(variable);
      }
    }
    return is_true_;
  }

 private:
  static constexpr int kNoisePercent = 50;

  Span satisfied_by(int variable) const {
    return (is_true_[variable] ? sides_.plain_in : sides_.negated_in)[variable];
  }

  int breaks(int variable) {
    Span clauses = satisfied_by(variable);
    work_ += 1 + clauses.size();
    return std::count_if(clauses.begin(), clauses.end(), [&](int clause) { return counts_[clause] == 1; });
  }

  // Ties go to a variable that becomes false, and then to one that many clauses want. -1 if there is none.
  int choose(int clause) {
    Span negated = sides_.negated[clause];
    Span plain = sides_.plain[clause];
    int best = -1;
    std::pair<int, int> least{INT32_MAX, 0};
    for (Span side : {negated, plain})
      for (int variable : side) {
        std::pair key{breaks(variable), is_true_[variable] ? INT32_MIN : -sides_.plain_in[variable].size()};
        if (key >= least) continue;
        least = key;
        best = variable;
      }
    if (best < 0 || least.first == 0 || random_.below(100) >= kNoisePercent) return best;
    const int place = random_.below(negated.size() + plain.size());
    return place < negated.size() ? negated.first[place] : plain.first[place - negated.size()];
  }

  void flip(int variable) {
    for (int clause : satisfied_by(variable))
      if (--counts_[clause] == 0) list(clause);
    is_true_[variable] ^= 1;
    for (int clause : satisfied_by(variable))
      if (counts_[clause]++ == 0) unlist(clause);
    work_ += sides_.plain_in[variable].size() + sides_.negated_in[variable].size();
  }

  void list(int clause) {
    places_[clause] = false_.size();
    false_.push_back(clause);
  }

  void unlist(int clause) {
    places_[false_.back()] = places_[clause];
    false_[places_[clause]] = false_.back();
    false_.pop_back();
  }

  Formula::Sides sides_;
  Flags is_true_;
  vector<int> counts_;  // of each clause's true literals
  vector<int> false_;   // clauses
  vector<int> places_;  // of the clauses in `false_`
  Random random_;
  int64_t work_ = 0;
};
