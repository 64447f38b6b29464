// Takes one candidate at a time: gives its variables their values, runs its level's operations, and charges
// the bounds with its rows.
#pragma once
#include <array>
#include <stdexcept>

#include "sieve.hpp"

namespace witness {

// An estimate of a form that is at most `scale` times the objective on every solution.
struct Track {
  const Estimate* estimate;
  Number scale;
};

// A computed table's latest answers, each in the slot of its keys' hash.
class CallCache {
 public:
  explicit CallCache(const Computed& table)
      : table_(table), stride_(1 + table.key_count + table.width), slots_(stride_ * kSlots) {}

  // The fields, or null if there is no such row. Counts a call of the function in `calls`.
  const Number* fields(const Number* keys, int64_t& calls) {
    uint64_t hash = 0;
    for (int i = 0; i < table_.key_count; ++i) hash = mix(hash + keys[i] + 1);
    Number* state = &slots_[hash % kSlots * stride_];
    Number* kept = state + 1;
    Number* found = kept + table_.key_count;
    if (*state == kEmpty || !std::equal(kept, found, keys)) {
      *state = table_.call(keys, found) ? kPresent : kAbsent;
      std::copy_n(keys, table_.key_count, kept);
      ++calls;
    }
    return *state == kPresent ? found : nullptr;
  }

 private:
  enum State { kEmpty, kPresent, kAbsent };
  static constexpr size_t kSlots = 1 << 17;
  Computed table_;
  size_t stride_;
  vector<Number> slots_;
};

class Executor {
 public:
  static constexpr int kMostTracks = 4;

  // For bounds that every better solution obeys.
  void narrow(const vector<Number>& lows, const vector<Number>& highs) {
    require_size(lows.size(), plan_.lows.size());
    require_size(highs.size(), plan_.lows.size());
    for (size_t v = 0; v < lows.size(); ++v) {
      plan_.lows[v] = std::max(plan_.lows[v], lows[v]);
      plan_.highs[v] = std::min(plan_.highs[v], highs[v]);
    }
    refresh();
  }

 protected:
  using Bounds = std::array<Number, kMostTracks>;

  Executor(Plan plan, vector<Track> tracks)
      : plan_(std::move(plan)), tracks_(std::move(tracks)), values_(plan_.lows), sieve_(plan_) {
    for (const Computed& table : plan_.tables) caches_.emplace_back(table);
    for (size_t v = 0; v < values_.size(); ++v)
      plan_.is_open.push_back(plan_.lows[v] == -kInfinite || plan_.highs[v] == kInfinite);
    refresh();
    for (size_t t = 0; t < tracks_.size(); ++t) bounds_[t] = tracks_[t].estimate->floor();
  }

  void refresh() {
    for (vector<Generator>& level : plan_.levels)
      for (Generator& generator : level) refresh(generator);
    Number cutoff = plan_.highs[plan_.objective];
    for (size_t t = 0; t < tracks_.size(); ++t)
      limits_[t] = !tracks_[t].scale ? 0 : cutoff == kInfinite ? kInfinite / 2 : tracks_[t].scale * cutoff;
  }

  bool is_within_limits(const Bounds& bounds) const {
    for (size_t t = 0; t < tracks_.size(); ++t)
      if (bounds[t] > limits_[t]) return false;
    return true;
  }

  // The values that the generator's variable can still take.
  std::pair<Number, Number> interval(const Generator& generator) const {
    Number low = plan_.lows[generator.variable], high = plan_.highs[generator.variable];
    for (const Window& limit : generator.limits) {
      Number known = limit.known.at(values_.data()), weight = limit.weight;  // which is positive
      if (limit.least != -kInfinite)
        low = std::max(low, weight == 1 ? limit.least - known : ceil_divide(limit.least - known, weight));
      if (limit.most != kInfinite)
        high = std::min(high, weight == 1 ? limit.most - known : floor_divide(limit.most - known, weight));
    }
    return {low, high};
  }

  Positions rows_with(const Index& index, const vector<Form>& keys) const {
    return index.find([&](int i) { return keys[i].at(values_.data()); });
  }

  std::pair<Number, Number> items_of(const Generator& generator) const {
    if (generator.kind == Generator::kRange) return interval(generator);
    if (generator.kind == Generator::kOneOf) return {0, Number(generator.forms.size()) - 1};
    Positions rows = rows_with(*generator.index, generator.forms);
    if (generator.variable >= 0 && !rows.empty()) {
      auto [low, high] = interval(generator);
      rows = generator.index->between(rows, low, high);
    }
    return {rows.first, rows.last - 1};
  }

  // With the bounds as they were before this level's choice.
  bool accepts(const Bounds& before, const Generator& generator, Number item, bool is_descending = false) {
    bounds_ = before;
    deferred_.clear();
    return takes(generator, item, is_descending) && charge_deferred();
  }

  void count_sifting(int count) { work_ += 1 + (count + sieve_.take_steps()) / kStepsPerWork; }

  Plan plan_;
  vector<Track> tracks_;
  vector<Number> values_;
  Sieve sieve_;
  Bounds bounds_{}, limits_{};
  int64_t work_ = 0;  // in operations

 private:
  static constexpr int64_t kWorkOfCall = 100, kStepsPerWork = 4;

  struct Row {
    int atom, row;
  };

  static Number floor_divide(Number a, Number b) { return a / b - (a % b != 0 && (a < 0) != (b < 0)); }
  static Number ceil_divide(Number a, Number b) { return -floor_divide(-a, b); }

  void refresh(Generator& generator) {
    for (Window& limit : generator.limits) limit.refresh(plan_.lows, plan_.highs);
    for (Operation& operation : generator.operations) {
      operation.window.refresh(plan_.lows, plan_.highs);
      for (Generator& ahead : operation.ahead) refresh(ahead);
    }
    work_ += generator.operations.size();
  }

  // Makes a level's choice and runs its operations.
  bool takes(const Generator& generator, Number item, bool is_descending = false) {
    work_ += 2;
    if (generator.kind == Generator::kRows) {
      if (!take_row(generator.atom, generator.index->row(item), generator.targets)) return false;
    } else if (generator.kind == Generator::kRange) {
      if (!assign(generator.targets[0], item)) return false;
    } else {
      Number value = generator.forms[item].at(values_.data());
      for (int earlier = 0; earlier < item; ++earlier)
        if (generator.forms[earlier].at(values_.data()) == value) return false;
      if (!assign(generator.targets[0], value)) return false;
    }
    for (const Operation& operation : generator.operations) {
      // A look-ahead comes last. It is costly, so it waits until the search descends into the candidate.
      if (operation.kind == Operation::kLookAhead && !is_descending) break;
      ++work_;
      if (!passes(operation)) return false;
    }
    return true;
  }

  bool assign(const Target& target, Number number) {
    int variable = target.variable;
    Number value = target.sign * (number - target.offset);
    if (!target.is_new) return values_[variable] == value;
    if (value < plan_.lows[variable] || value > plan_.highs[variable]) return false;
    if (plan_.is_open[variable] && std::abs(value) > plan_.most_open)
      throw std::overflow_error("a value is too large");
    values_[variable] = value;
    return true;
  }

  bool charge(size_t track, Number excess) {
    if (excess == kInfinite) return false;
    bounds_[track] += excess;
    return bounds_[track] <= limits_[track];
  }

  bool take_row(int a, int row, const vector<Target>& targets) {
    const Atom& atom = plan_.atoms[a];
    for (size_t i = 0; i < targets.size(); ++i) {
      int variable = targets[i].variable;
      Number value = atom.columns[i].values[row];
      if (!targets[i].is_new && value != values_[variable]) return false;
      if (value < plan_.lows[variable] || value > plan_.highs[variable]) return false;
      values_[variable] = value;
    }
    if (!charged_tracks_) return true;
    if (!tracks_[0].estimate->needs_bisection(a)) return charge_row({a, row});
    deferred_.push_back({a, row});  // a cheaper operation may yet reject it
    return true;
  }

  bool charge_row(Row taken) {
    for (size_t t = 0; t < tracks_.size(); ++t)
      if (!charge(t, tracks_[t].estimate->excess_of_row(taken.atom, taken.row, values_.data()))) return false;
    return true;
  }

  bool charge_deferred() {
    for (; !deferred_.empty(); deferred_.pop_back())
      if (!charge_row(deferred_.back())) return false;
    return true;
  }

  bool passes(const Operation& operation) {
    const Number* values = values_.data();
    const vector<Form>& forms = operation.forms;
    switch (operation.kind) {
      case Operation::kCheck: {
        Number sum = operation.window.known.at(values);
        return operation.window.least <= sum && sum <= operation.window.most;
      }
      case Operation::kDiffer:
        return forms[0].at(values) != 0;
      case Operation::kSolve: {
        Number product = forms[0].at(values), weight = operation.weight;
        if (weight == 1) return assign(operation.targets[0], product);
        return product % weight == 0 && assign(operation.targets[0], product / weight);
      }
      case Operation::kDecide:
        return assign(operation.targets[0], operation.formula.holds(values));
      case Operation::kChoose:
        return assign(operation.targets[0], forms[forms[0].at(values) ? 1 : 2].at(values));
      case Operation::kProbe: {
        work_ += 2;
        Positions rows = rows_with(*operation.index, forms);
        return !rows.empty() &&
               take_row(operation.subject, operation.index->row(rows.first), operation.targets);
      }
      case Operation::kMember:
        return assign(operation.targets[0], !rows_with(*operation.index, forms).empty());
      case Operation::kCall:
        return charge_deferred() && call(operation);
      case Operation::kMatch:
        return match(operation);
      case Operation::kLookAhead:
        return charge_deferred() && look_ahead(operation);
      case Operation::kCharge:
        for (size_t t = 0; t < charged_tracks_; ++t)
          if (!charge(t, tracks_[t].estimate->excess_of_value(operation.subject, values[operation.subject])))
            return false;
    }
    return true;
  }

  // The target becomes the least value of the form over a later level's candidates, as far as they are known.
  bool look_ahead(const Operation& operation) {
    const Generator& generator = operation.ahead[0];
    Number least = kInfinite;
    size_t tracks = std::exchange(charged_tracks_, 0);
    const Form& part = operation.forms[0];
    for (auto [first, last] = items_of(generator); first <= last; first += Sieve::kLanes) {
      int count = int(std::min<Number>(Sieve::kLanes, last - first + 1));
      if (generator.kind != Generator::kOneOf &&
          sieve_.sift(plan_, generator, first, count, values_.data())) {
        least = std::min(least, sieve_.least(part));
        count_sifting(count);
        continue;
      }
      for (Number item = first; item < first + count; ++item)
        if (takes(generator, item)) least = std::min(least, part.at(values_.data()));
    }
    charged_tracks_ = tracks;
    values_[operation.targets[0].variable] = least;
    return least != kInfinite;
  }

  void evaluate(const vector<Form>& forms) {
    scratch_.clear();
    for (const Form& form : forms) scratch_.push_back(form.at(values_.data()));
    work_ += forms.size();
  }

  bool call(const Operation& operation) {
    evaluate(operation.forms);
    int64_t calls = 0;
    const Number* fields = caches_[operation.subject].fields(scratch_.data(), calls);
    work_ += calls * kWorkOfCall;
    if (operation.asks) return assign(operation.targets[0], fields != nullptr);
    for (size_t i = 0; fields && i < operation.targets.size(); ++i)
      if (!assign(operation.targets[i], fields[i])) return false;
    return fields != nullptr;
  }

  // Each known tuple on the left needs its own twin on the right, or one of the `spare` unknown ones.
  bool match(const Operation& operation) {
    evaluate(operation.forms);
    int width = operation.width, unmatched = 0;
    Number* right = scratch_.data() + operation.left_count * width;
    Number* end = scratch_.data() + scratch_.size();
    for (const Number* left = scratch_.data(); left != right; left += width) {
      Number* twin = right;
      while (twin != end && !std::equal(left, left + width, twin)) twin += width;
      if (twin == end) {
        ++unmatched;
        continue;
      }
      end -= width;
      if (end != twin) std::copy_n(end, width, twin);
    }
    return unmatched <= operation.spare;
  }

  vector<Number> scratch_;
  vector<Row> deferred_;  // taken for this candidate, and not yet charged
  vector<CallCache> caches_;
  size_t charged_tracks_ = tracks_.size();  // none while it looks ahead
};

}  // namespace witness
