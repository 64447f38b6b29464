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
  // Of the child, by the shared variables and then the limited one. One dense variable needs no index.
  const Index* index = nullptr;
  vector<int> shared;
  int limiter = -1;  // a variable of the parent; with the offset, it limits the index's ordering column
  Number offset = 0;
  bool is_lower = true;
};

struct Atom {
  int rows;
  vector<Column> columns;
  vector<int> variables;
  Link link;

  bool has(int variable) const { return std::count(variables.begin(), variables.end(), variable); }

  const Column& column_of(int variable) const {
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
    LargeVector<Number> scratch;
    for (int a = int(atoms_.size()) - 1; a >= 0 && floor_ < kInfinite && !stop.requested(); --a) {
      bool is_kept =
          atoms_[a].rows <= std::min<int64_t>(room, has_costly_total(a) ? kMostKeptRows : kFewRows);
      send_message(a, lows, highs, is_kept, scratch);
      room -= is_kept ? atoms_[a].rows : 0;
    }
  }

  Number floor() const { return floor_; }

  bool suits(const vector<Atom>& atoms, size_t variables) const {
    auto is_same = [](const Atom& a, const Atom& b) {
      return a.rows == b.rows && a.variables == b.variables;
    };
    return variables == loose_.size() &&
           std::equal(atoms.begin(), atoms.end(), atoms_.begin(), atoms_.end(), is_same);
  }

  // Of a variable that is in no atom.
  Number excess_of_value(int variable, Number value) const {
    return loose_[variable] ? loose_[variable] * (value - best_values_[variable]) : 0;
  }

  bool needs_bisection(int a) const { return nodes_[a].address == kPosition; }

  // The row's variables, and its link's limiter, are among the `values`.
  Number excess_of_row(int a, int row, const Number* values) const {
    const Node& node = nodes_[a];
    Number total = node.totals.empty() ? total_of(a, row) : node.totals[row];
    if (total == kInfinite) return kInfinite;
    Number least = message(node, [&](size_t i) { return values[node.fitted_by[i]]; });
    return least == kInfinite ? kInfinite : total - least;
  }

 private:
  static constexpr int kFewRows = 1 << 15, kMostKeptRows = 1 << 20;

  struct Part {
    const Number* column;
    Number weight;
  };

  // What a node's messages are numbered by.
  enum Address { kNothing, kValue, kBucket, kPosition };

  struct Node {
    const Link* link;
    Address address;
    Number lowest = 0;  // of kValue
    vector<Part> parts;
    vector<int> children;
    vector<int> fitted_by;            // the shared variables, and then the limiter
    vector<const Number*> in_parent;  // their columns
    LargeVector<Number> totals, messages;
  };

  // Each variable's weight goes to the first atom that has it.
  void share_out(int a) {
    const Atom& atom = atoms_[a];
    const Link& link = atom.link;
    Node& node = nodes_[a];
    for (size_t i = 0; i < atom.variables.size(); ++i)
      if (Number weight = std::exchange(loose_[atom.variables[i]], 0))
        node.parts.push_back({atom.columns[i].values, weight});
    node.link = &link;
    node.address = link.parent < 0           ? kNothing
                   : !link.index             ? kValue
                   : link.index->is_direct() ? kBucket
                                             : kPosition;
    if (link.parent < 0) return;
    nodes_[link.parent].children.push_back(a);
    node.fitted_by = link.shared;
    if (link.limiter >= 0) node.fitted_by.push_back(link.limiter);
    for (int variable : node.fitted_by)
      node.in_parent.push_back(atoms_[link.parent].column_of(variable).values);
  }

  // Fresh memory is slow, so a large table's totals are kept only if that spares more than one array access.
  bool has_costly_total(int a) const {
    const vector<int>& children = nodes_[a].children;
    return children.size() > 1 || (!children.empty() && nodes_[children[0]].address != kValue);
  }

  static Number at_value(const Node& node, Number value) {
    uint64_t place = uint64_t(value) - uint64_t(node.lowest);
    return place < node.messages.size() ? node.messages[place] : kInfinite;
  }

  template <class Key>
  static Number message(const Node& node, Key key) {
    if (node.address == kValue) return at_value(node, key(0));
    if (node.address == kNothing) return node.messages[0];
    const Link& link = *node.link;
    if (node.address == kBucket) {
      int bucket = link.index->bucket(key);
      return bucket < 0 ? kInfinite : node.messages[bucket];
    }
    Positions fitting = link.index->find(key);
    if (link.limiter >= 0) {
      Number limit = key(link.shared.size()) + link.offset;
      fitting =
          link.index->between(fitting, link.is_lower ? limit : -kInfinite, link.is_lower ? kInfinite : limit);
    }
    return fitting.empty() ? kInfinite : node.messages[link.is_lower ? fitting.first : fitting.last - 1];
  }

  static Number plus(Number total, Number least) {
    return total == kInfinite || least == kInfinite ? kInfinite : total + least;
  }

  static Number message_to(const Node& child, int row) {
    return message(child, [&](int i) { return child.in_parent[i][row]; });
  }

  Number total_of(int a, int row) const {
    Number total = 0;
    for (const Part& part : nodes_[a].parts) total += part.weight * part.column[row];
    for (int child : nodes_[a].children) total = plus(total, message_to(nodes_[child], row));
    return total;
  }

  // As `total_of`, for a block of rows. A row outside the variables' bounds is infinite.
  void fill_totals(int a, int first, int count, const vector<Number>& lows, const vector<Number>& highs,
                   Number* totals) const {
    const Atom& atom = atoms_[a];
    uint64_t sums[kBlock] = {}, outside[kBlock] = {};  // unsigned, as a row outside the bounds may overflow
    for (const auto [column, weight] : nodes_[a].parts)
      for (int i = 0; i < count; ++i) sums[i] += uint64_t(weight) * uint64_t(column[first + i]);
    for (size_t c = 0; c < atom.columns.size(); ++c) {
      Number low = lows[atom.variables[c]], high = highs[atom.variables[c]];
      if (low <= atom.columns[c].low && atom.columns[c].high <= high) continue;
      const Number* column = atom.columns[c].values + first;
      for (int i = 0; i < count; ++i) outside[i] |= (column[i] - low) | (high - column[i]);  // in the sign
    }
    for (int i = 0; i < count; ++i) totals[i] = Number(outside[i]) < 0 ? kInfinite : Number(sums[i]);
    for (int child : nodes_[a].children) add_messages(nodes_[child], first, count, totals);
  }

  static void add_messages(const Node& child, int first, int count, Number* totals) {
    if (child.address == kValue) {
      const Number* keys = child.in_parent[0] + first;
      for (int i = 0; i < count; ++i) totals[i] = plus(totals[i], at_value(child, keys[i]));
    } else if (child.link->limiter >= 0) {
      add_limited_messages(child, first, count, totals);
    } else {
      for (int i = 0; i < count; ++i)
        if (totals[i] != kInfinite) totals[i] = plus(totals[i], message_to(child, first + i));
    }
  }

  // The fitting rows lie to one side of a cut in their group.
  static void add_limited_messages(const Node& child, int first, int count, Number* totals) {
    const Link& link = *child.link;
    Positions groups[kBlock];
    Number limits[kBlock];
    int cuts[kBlock];
    for (int i = 0; i < count; ++i) {
      if (totals[i] != kInfinite)
        groups[i] = link.index->find([&](int k) { return child.in_parent[k][first + i]; });
      limits[i] = child.in_parent.back()[first + i] + link.offset + !link.is_lower;
    }
    link.index->first_at_least(groups, limits, count, cuts);
    for (int i = 0; i < count; ++i) {
      bool has_fitting = link.is_lower ? cuts[i] < groups[i].last : cuts[i] > groups[i].first;
      totals[i] = has_fitting ? plus(totals[i], child.messages[cuts[i] - !link.is_lower]) : kInfinite;
    }
  }

  // Works out the totals, and from them the least one for each address.
  void send_message(int a, const vector<Number>& lows, const vector<Number>& highs, bool keeps_totals,
                    LargeVector<Number>& scratch) {
    const Atom& atom = atoms_[a];
    Node& node = nodes_[a];
    const Column* keys = node.address == kValue ? &atom.column_of(atom.link.shared[0]) : nullptr;
    if (keys) node.lowest = keys->low;
    node.messages.assign(keys ? keys->high - keys->low + 1 : 1, kInfinite);
    if (keeps_totals) node.totals.resize(atom.rows);
    if (!keeps_totals && atom.link.index) scratch.resize(atom.rows);
    Number* all_totals = keeps_totals ? node.totals.data() : atom.link.index ? scratch.data() : nullptr;
    Number block[kBlock];
    Number* messages = node.messages.data();
    for (int first = 0; first < atom.rows; first += kBlock) {
      int count = std::min(kBlock, atom.rows - first);
      Number* totals = all_totals ? all_totals + first : block;
      fill_totals(a, first, count, lows, highs, totals);
      if (node.address == kNothing)
        messages[0] = std::min(messages[0], *std::min_element(totals, totals + count));
      if (keys) keys->require_extent(first, count);
      for (int i = 0; keys && i < count; ++i) {
        Number& least = messages[keys->values[first + i] - keys->low];
        least = std::min(least, totals[i]);
      }
    }
    if (node.address == kNothing) floor_ = plus(floor_, messages[0]);
    if (atom.link.index) send_by_index(node, all_totals, atom.rows);
  }

  // One least total for each bucket of a direct index, and otherwise a running one for each position.
  static void send_by_index(Node& node, const Number* totals, int rows) {
    const Link& link = *node.link;
    const Index& index = *link.index;
    LargeVector<Number>& messages = node.messages;
    messages.resize(index.is_direct() ? index.bucket_count() : rows);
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
        least = std::min(least, totals[index.row(p)]);
        messages[p] = least;
      }
    }
  }

  vector<Atom> atoms_;
  vector<Node> nodes_;
  vector<Number> loose_, best_values_;  // the weights that no atom took, and where they count least
  Number floor_;
};

}  // namespace witness
