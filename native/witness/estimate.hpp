// A lower bound on a linear form over a join, by a dynamic program on a forest of its atoms.
//
// A row's total is its own part of the form, plus the message of each child atom: the least total among the
// child's rows that fit it. The floor is the sum of the roots' least totals. A row's excess is its total less
// its own atom's message, so it is never negative, and on any solution the form equals the floor plus the
// excesses. The forest ignores some constraints, which can only lower a message. With none ignored this is
// Yannakakis's algorithm (1981) over the min-plus semiring, and the floor is the optimum.
#pragma once
#include "index.hpp"

namespace witness {

// Which of a child's rows fit its parent: they agree on `shared`, and may have to obey an inequality.
struct Link {
  int parent = -1;
  const Index* index = nullptr;  // of the child, by the shared variables and then the limited one
  vector<int> shared;
  int limiter = -1;  // a variable of the parent; with the offset, it limits the index's ordering column
  Number offset = 0;
  bool is_lower = true;
};

struct Atom {
  int rows;
  vector<const Number*> columns;
  vector<int> variables;
  Link link;

  const Number* column_of(int variable) const {
    return columns[std::find(variables.begin(), variables.end(), variable) - variables.begin()];
  }
};

class Estimate {
 public:
  // Parents come before their children. Totals that do not fit in `room` are worked out again when needed.
  Estimate(vector<Atom> atoms, vector<Number> weights, Number constant, const vector<Number>& lows,
           const vector<Number>& highs, int64_t room, const Stop& stop)
      : atoms_(std::move(atoms)), nodes_(atoms_.size()), loose_(std::move(weights)), floor_(constant) {
    for (size_t a = 0; a < atoms_.size(); ++a) share_out(a);
    for (size_t v = 0; v < loose_.size(); ++v) {
      best_values_.push_back(loose_[v] > 0 ? lows[v] : highs[v]);
      floor_ += loose_[v] * best_values_[v];
    }
    vector<Number> totals;
    for (int a = int(atoms_.size()) - 1; a >= 0 && floor_ < kInfinite && !stop.requested(); --a) {
      fill_totals(a, lows, highs, totals);
      send_message(a, totals);
      if (atoms_[a].rows <= std::min<int64_t>(room, kMostKeptRows))
        room -= atoms_[a].rows, nodes_[a].totals.swap(totals);
    }
  }

  Number floor() const { return floor_; }

  // Of a variable that is in no atom.
  Number excess_of_value(int variable, Number value) const {
    return loose_[variable] ? loose_[variable] * (value - best_values_[variable]) : 0;
  }

  // The row's variables, and its link's limiter, are among the `values`.
  Number excess_of_row(int a, int row, const Number* values) const {
    Number total = nodes_[a].totals.empty() ? total_of(a, row) : nodes_[a].totals[row];
    if (total == kInfinite) return kInfinite;
    const Link& link = atoms_[a].link;
    Number least =
        message(a, [&](size_t i) { return values[i < link.shared.size() ? link.shared[i] : link.limiter]; });
    return least == kInfinite ? kInfinite : total - least;
  }

 private:
  static constexpr int kBlock = 1024, kMostKeptRows = 1 << 20;

  struct Part {
    const Number* column;
    Number weight;
  };

  struct Node {
    vector<Part> parts;
    vector<int> children;
    vector<const Number*> in_parent;  // the columns of the shared variables, and then of the limiter
    vector<Number> totals, messages;
  };

  // Each variable's weight goes to the first atom that has it.
  void share_out(int a) {
    const Atom& atom = atoms_[a];
    for (size_t i = 0; i < atom.variables.size(); ++i)
      if (Number weight = std::exchange(loose_[atom.variables[i]], 0))
        nodes_[a].parts.push_back({atom.columns[i], weight});
    if (atom.link.parent < 0) return;
    const Atom& parent = atoms_[atom.link.parent];
    nodes_[atom.link.parent].children.push_back(a);
    for (int variable : atom.link.shared) nodes_[a].in_parent.push_back(parent.column_of(variable));
    if (atom.link.limiter >= 0) nodes_[a].in_parent.push_back(parent.column_of(atom.link.limiter));
  }

  template <class Key>
  Number message(int a, Key key) const {
    const Link& link = atoms_[a].link;
    const vector<Number>& messages = nodes_[a].messages;
    if (link.parent < 0) return messages[0];
    if (link.index->is_direct()) {
      int bucket = link.index->bucket(key);
      return bucket < 0 ? kInfinite : messages[bucket];
    }
    Positions fitting = link.index->find(key);
    if (link.limiter >= 0) {
      Number limit = key(link.shared.size()) + link.offset;
      fitting =
          link.index->between(fitting, link.is_lower ? limit : -kInfinite, link.is_lower ? kInfinite : limit);
    }
    return fitting.empty() ? kInfinite : messages[link.is_lower ? fitting.first : fitting.last - 1];
  }

  Number with_message(Number total, int child, int row) const {
    if (total == kInfinite) return kInfinite;
    Number least = message(child, [&](int i) { return nodes_[child].in_parent[i][row]; });
    return least == kInfinite ? kInfinite : total + least;
  }

  Number total_of(int a, int row) const {
    Number total = 0;
    for (const Part& part : nodes_[a].parts) total += part.weight * part.column[row];
    for (int child : nodes_[a].children) total = with_message(total, child, row);
    return total;
  }

  // As `total_of`, a column and a block of rows at a time. A row outside the variables' bounds is infinite.
  void fill_totals(int a, const vector<Number>& lows, const vector<Number>& highs,
                   vector<Number>& totals) const {
    const Atom& atom = atoms_[a];
    totals.resize(atom.rows);
    for (int first = 0; first < atom.rows; first += kBlock) {
      int count = std::min(kBlock, atom.rows - first);
      uint64_t sums[kBlock] = {}, outside[kBlock] = {};  // unsigned, as a row outside the bounds may overflow
      for (const auto [column, weight] : nodes_[a].parts)
        for (int i = 0; i < count; ++i) sums[i] += uint64_t(weight) * uint64_t(column[first + i]);
      for (size_t c = 0; c < atom.columns.size(); ++c) {
        const Number* column = atom.columns[c] + first;
        uint64_t low = lows[atom.variables[c]], high = highs[atom.variables[c]];
        for (int i = 0; i < count; ++i) outside[i] |= (column[i] - low) | (high - column[i]);  // in the sign
      }
      Number* block = totals.data() + first;
      for (int i = 0; i < count; ++i) block[i] = Number(outside[i]) < 0 ? kInfinite : Number(sums[i]);
      for (int child : nodes_[a].children) add_messages(child, first, count, block);
    }
  }

  void add_messages(int child, int first, int count, Number* block) const {
    const Link& link = atoms_[child].link;
    if (!link.index->is_direct() || link.shared.size() != 1) {
      for (int i = 0; i < count; ++i) block[i] = with_message(block[i], child, first + i);
      return;
    }
    // The usual link, by one dense variable, needs only an array.
    const Number *keys = nodes_[child].in_parent[0] + first, *messages = nodes_[child].messages.data();
    uint64_t low = link.index->lowest_key(), buckets = link.index->bucket_count();
    for (int i = 0; i < count; ++i) {
      Number least = keys[i] - low < buckets ? messages[keys[i] - low] : kInfinite;
      block[i] = least == kInfinite || block[i] == kInfinite ? kInfinite : block[i] + least;
    }
  }

  // One least total for each bucket of a direct index, and otherwise a running one for each position.
  void send_message(int a, const vector<Number>& totals) {
    const Link& link = atoms_[a].link;
    vector<Number>& messages = nodes_[a].messages;
    if (link.parent < 0) {
      Number least = totals.empty() ? kInfinite : *std::min_element(totals.begin(), totals.end());
      messages = {least};
      floor_ = least == kInfinite ? kInfinite : floor_ + least;
      return;
    }
    const Index& index = *link.index;
    messages.assign(index.is_direct() ? index.bucket_count() : totals.size(), kInfinite);
    if (index.is_direct() &&
        link.shared.size() == 1) {  // in the rows' own order, which is kinder to the cache
      const Number *keys = atoms_[a].column_of(link.shared[0]), low = index.lowest_key();
      for (int row = 0; row < atoms_[a].rows; ++row)
        if (totals[row] < messages[keys[row] - low]) messages[keys[row] - low] = totals[row];
      return;
    }
    for (int bucket = 0; bucket < index.bucket_count(); ++bucket) {
      auto [first, last] = index.positions(bucket);
      Number least = kInfinite;
      if (index.is_direct()) {
        for (int p = first; p < last; ++p) least = std::min(least, totals[index.row(p)]);
        messages[bucket] = least;
        continue;
      }
      int step = link.is_lower ? -1 : 1, start = link.is_lower ? last - 1 : first;
      for (int p = start; first <= p && p < last; p += step) {
        if (p != start && !index.same_keys(p, p - step)) least = kInfinite;
        messages[p] = least = std::min(least, totals[index.row(p)]);
      }
    }
  }

  vector<Atom> atoms_;
  vector<Node> nodes_;
  vector<Number> loose_, best_values_;  // the weights that no atom took, and where they count least
  Number floor_;
};

}  // namespace witness
