// The longest path by dynamic programming along an order of elimination, in time linear in the graph's size.
//
// It takes the pieces of a connected graph, and gives those of a best path. A table belongs to some pieces,
// and lists what they can do to the vertices that other pieces share. For example, eliminating b joins the
// tables of the pieces a-b and b-c. One state that is left for {a, c} says that a stretch links the two.
#pragma once

#include <array>
#include <unordered_map>

#include "common.hpp"

template <class W>
class Elimination {
 public:
  static constexpr int kMostSlots = 12;

  // A piece joins two vertices; or it ends the path at one, or at both. At most one of a group is used.
  struct Piece {
    int group, first, second, is_ending;  // `second` is -1 if there is none
  };

  Elimination(int size, const Stop& stop) : buckets_(size), ranks_(size), stop_(stop) {}

  // Gives the pieces of a best path, or none if that takes too much work. A group's pieces are consecutive.
  vector<int> run(Span order, const vector<Piece>& pieces, const vector<W>& gains, int required,
                  int64_t work) {
    work_ = work;
    for (int rank = 0; rank < order.size(); ++rank) ranks_[order.first[rank]] = rank;
    for (size_t first = 0, end; first < pieces.size(); first = end) {
      for (end = first; end < pieces.size() && pieces[end].group == pieces[first].group;) ++end;
      add_group(pieces, gains, first, end, int(first) == required);
    }
    tables_.push_back({{}, {{0, 0, -1, -1}}, -1, -1});
    const int nothing = tables_.size() - 1;
    int last = nothing;
    for (int v : order) {
      vector<int> waiting = std::move(buckets_[v]);
      if (waiting.size() == 1) waiting.push_back(nothing);
      auto is_larger = [&](int a, int b) { return tables_[a].states.size() > tables_[b].states.size(); };
      std::stable_sort(waiting.begin(), waiting.end(), is_larger);
      last = waiting.back();
      for (int place = int(waiting.size()) - 2; place >= 0; --place) {
        last = join(waiting[place], last, place == 0 ? v : -1);
        if (last < 0) return {};
      }
      file(last);
    }
    return pieces_of(last);
  }

 private:
  // A state has 4 bits for each slot: one of these, or kMate plus the slot at the other end of its stretch.
  enum Code { kUnused, kFull, kToEnd, kMate };
  static constexpr int kEndsShift = 4 * kMostSlots;  // then comes the number of the path's ends that it has
  static constexpr int kCombineWork = 20, kStateWork = 100;  // against 1 for looking at a pair of states
  struct State {
    uint64_t key;
    W gain;
    int left, right;  // the states that it joins; or its piece, or -1, on the left
  };
  struct Table {
    vector<int> vertices;
    vector<State> states;
    int left, right;
  };
  struct Unpacked {
    unsigned open = 0, full = 0, ends = 0;
    std::array<int8_t, kMostSlots> mates;  // of the open slots: a slot, or -1 for an end of the path
  };

  void file(int table) {
    const vector<int>& vertices = tables_[table].vertices;
    auto first = std::min_element(vertices.begin(), vertices.end(),
                                  [&](int a, int b) { return ranks_[a] < ranks_[b]; });
    if (first != vertices.end()) buckets_[*first].push_back(table);
  }

  void add_group(const vector<Piece>& pieces, const vector<W>& gains, int first, int end, bool is_required) {
    Table table{{}, {}, -1, -1};
    auto slot_of = [&](int v) {
      int slot = std::find(table.vertices.begin(), table.vertices.end(), v) - table.vertices.begin();
      if (slot == int(table.vertices.size())) table.vertices.push_back(v);
      return slot;
    };
    if (!is_required) table.states.push_back({0, 0, -1, -1});
    for (int i = first; i < end; ++i) {
      int a = slot_of(pieces[i].first), b = pieces[i].second < 0 ? -1 : slot_of(pieces[i].second);
      uint64_t key = !pieces[i].is_ending ? (kMate + b) << 4 * a | (kMate + a) << 4 * b
                     : a == b             ? kFull << 4 * a
                                          : kToEnd << 4 * a | (b < 0 ? 0 : kToEnd << 4 * b);
      table.states.push_back(
          {key | uint64_t(pieces[i].is_ending * (b < 0 ? 1 : 2)) << kEndsShift, gains[i], i, -1});
    }
    tables_.push_back(std::move(table));
    file(tables_.size() - 1);
  }

  vector<Unpacked> unpacked(const Table& table, const vector<int>& vertices) const {
    vector<int> slots;
    for (int v : table.vertices)
      slots.push_back(std::find(vertices.begin(), vertices.end(), v) - vertices.begin());
    vector<Unpacked> all(table.states.size());
    for (size_t i = 0; i < all.size(); ++i) {
      all[i].ends = table.states[i].key >> kEndsShift;
      for (size_t slot = 0; slot < slots.size(); ++slot) {
        int code = table.states[i].key >> 4 * slot & 15;
        if (code != kUnused) (code == kFull ? all[i].full : all[i].open) |= 1u << slots[slot];
        all[i].mates[slots[slot]] = code >= kMate ? slots[code - kMate] : -1;
      }
    }
    return all;
  }

  // Follows the stretches through the slots that both sides leave open. False if they close a cycle.
  static bool combine(const Unpacked& one, const Unpacked& other, uint64_t& key) {
    unsigned joints = one.open & other.open, left = joints;
    auto follow = [&](int slot, bool in_one) {
      for (;; in_one = !in_one) {
        slot = (in_one ? one : other).mates[slot];
        if (slot < 0 || !(left >> slot & 1)) return slot;
        left ^= 1u << slot;
      }
    };
    key = uint64_t(one.ends + other.ends) << kEndsShift;
    for (unsigned rest = one.full | other.full | joints; rest; rest &= rest - 1)
      key |= uint64_t(kFull) << 4 * __builtin_ctz(rest);
    for (unsigned rest = one.open ^ other.open; rest;) {
      int slot = __builtin_ctz(rest), mate = follow(slot, one.open >> slot & 1);
      key |= uint64_t(kMate + mate) << 4 * slot;  // kMate - 1 is kToEnd
      rest &= rest - 1;
      if (mate < 0) continue;
      key |= uint64_t(kMate + slot) << 4 * mate;
      rest ^= 1u << mate;
    }
    if (left == 0) return true;
    // What is left can only be the whole path, from one end to the other.
    int slot = __builtin_ctz(left);
    left &= left - 1;
    return follow(slot, true) < 0 && follow(slot, false) < 0 && left == 0 && one.open == other.open;
  }

  // The vertex `done`, unless it is -1, takes the last slot and is left out. Gives -1 if it is too much work.
  int join(int left, int right, int done) {
    vector<int> vertices;
    for (int table : {left, right})
      for (int v : tables_[table].vertices)
        if (v != done && std::find(vertices.begin(), vertices.end(), v) == vertices.end())
          vertices.push_back(v);
    Table joined{vertices, {}, left, right};
    if (done >= 0) vertices.push_back(done);
    work_ -= tables_[left].states.size() * tables_[right].states.size();
    if (vertices.size() > kMostSlots || work_ < 0) return -1;
    vector<Unpacked> ones = unpacked(tables_[left], vertices), others = unpacked(tables_[right], vertices);
    unsigned closing = done < 0 ? 0 : 1u << joined.vertices.size();
    std::unordered_map<uint64_t, int> places;
    for (int i = 0; i < int(ones.size()); ++i) {
      if (work_ < 0 || stop_.requested()) return -1;
      for (int j = 0; j < int(others.size()); ++j) {
        const Unpacked &one = ones[i], &other = others[j];
        unsigned clash = (one.full & (other.full | other.open)) | (one.open & other.full) |
                         ((one.open ^ other.open) & closing);
        if (clash || one.ends + other.ends > 2) continue;
        work_ -= kCombineWork;
        State state{0, tables_[left].states[i].gain + tables_[right].states[j].gain, i, j};
        if (!combine(one, other, state.key)) continue;
        if (done >= 0) state.key &= ~(uint64_t(15) << 4 * joined.vertices.size());
        auto [place, is_new] = places.try_emplace(state.key, joined.states.size());
        if (is_new) {
          joined.states.push_back(state);
          work_ -= kStateWork;
        }
        if (state.gain > joined.states[place->second].gain) joined.states[place->second] = state;
      }
    }
    tables_.push_back(std::move(joined));
    return tables_.size() - 1;
  }

  vector<int> pieces_of(int last) const {
    vector<int> chosen;
    vector<std::pair<int, int>> stack;
    for (size_t i = 0; i < tables_[last].states.size(); ++i)
      if (tables_[last].states[i].key >> kEndsShift == 2) stack.push_back({last, i});
    while (!stack.empty()) {
      const Table& table = tables_[stack.back().first];
      const State& state = table.states[stack.back().second];
      stack.pop_back();
      if (table.left >= 0) stack.insert(stack.end(), {{table.left, state.left}, {table.right, state.right}});
      if (table.left < 0 && state.left >= 0) chosen.push_back(state.left);
    }
    return chosen;
  }

  vector<Table> tables_;
  vector<vector<int>> buckets_;  // the tables that wait for each vertex's turn
  vector<int> ranks_;
  int64_t work_ = 0;
  const Stop& stop_;
};
