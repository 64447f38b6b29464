// The dynamic program over subsets of the terminals (Dreyfus and Wagner, 1971), with only the states that a
// best tree could have. `subset_states.hpp` finds those of one set from its seeds. Here they are merged into
// the seeds of larger sets.
//
// The sets of one size do not depend on one another, so threads share them out. One thread merges at a time.
//
// For example, with the root r and the terminals a and b, the sets {a} and {b} spread from their terminals.
// Each vertex that both reach gets a seed of {a, b}. That set spreads to r, where its state is the tree.
#pragma once

#include <mutex>
#include <optional>
#include <unordered_map>

#include "subset_states.hpp"

namespace steiner {

template <class W, int Words>
class SubsetSearch {
  using Searcher = StateSearch<W, Words>;
  using Set = typename Searcher::Set;
  using Found = typename Searcher::Found;
  struct Hash {
    size_t operator()(const Set& set) const {
      return std::accumulate(set.begin(), set.end(), uint64_t(0),
                             [](uint64_t hash, uint64_t word) { return mix(hash ^ word); });
    }
  };
  using Layer = std::unordered_map<Set, vector<Seed<W>>, Hash>;

 public:
  SubsetSearch(const Instance<W>& graph, const DualAscent<W>& dual, W upper, const Stop& stop)
      : graph_(graph),
        slacks_(graph, dual, upper, stop),
        stop_(stop),
        count_(graph.terminals.size()),
        layers_(count_ + 1),
        hanging_(graph.size()),
        terminal_bits_(graph.size()),
        places_(graph.size()),
        seen_(graph.size()) {
    for (int i = 0; i < count_; ++i) {
      Set set{};
      set[i / 64] = uint64_t(1) << i % 64;
      if (graph.terminals[i] != dual.root) layers_[1][set].push_back({0, graph.terminals[i], {-1, -1}});
    }
  }

  // If it completes, `tree` is a best one, or else is empty because none is shorter than the upper bound.
  Ending run(int64_t most_work, int64_t most_bytes, int threads) {
    most_work_ = most_work;
    most_bytes_ = most_bytes;
    vector<Searcher> searchers(threads, Searcher(graph_, slacks_, steps_, stop_));
    for (Layer& layer : layers_) {
      vector<typename Layer::value_type*> entries;
      for (auto& entry : layer) entries.push_back(&entry);
      std::atomic<size_t> next{0};
      on_each_thread(std::clamp<size_t>(entries.size(), 1, threads),
                     [&](int thread) { settle(entries, next, searchers[thread]); });
      if (bytes_ > most_bytes) return Ending::kOutOfMemory;  // and so some merges were left out
      if (next < entries.size() || stop_.requested()) return Ending::kOutOfWork;
      steps_.insert(steps_.end(), new_steps_.begin(), new_steps_.end());
      new_steps_.clear();
      bytes_ -= layer.size() * kEntryBytes;
      layer = {};
    }
    if (top_) each_edge(steps_, steps_[*top_], [&](int e) { tree.push_back(e); });
    return Ending::kComplete;
  }

  vector<int> tree;

 private:
  static constexpr int kEntryBytes = sizeof(Set) + 80;
  static constexpr int kHashingWork = 24, kSeedWork = 3;  // beside 1 for following a link
  static constexpr size_t kMostUnmerged = 16;             // sets, before a thread waits for its turn to merge

  struct Hanging {     // a state, as its vertex keeps it
    W excess, length;  // the excess is the length less the shares of its terminals, and adds up in a merge
    int step, set_number;
  };
  struct Settled {
    Set set;
    int partner;              // the last set that it was merged with
    vector<Seed<W>>* target;  // the seeds of their union
  };

  // Every set that is taken is also merged, unless memory runs out.
  void settle(const vector<typename Layer::value_type*>& entries, std::atomic<size_t>& next,
              Searcher& searcher) {
    vector<Found> unmerged;
    int64_t freed_bytes = 0;
    for (bool is_over = false; !is_over;) {
      size_t index = is_spent_ || stop_.requested() ? entries.size() : next++;
      is_over = index >= entries.size();
      if (!is_over) {
        vector<Seed<W>> seeds = std::move(entries[index]->second);
        unmerged.push_back(searcher.run(entries[index]->first, seeds));
        freed_bytes += seeds.capacity() * sizeof(Seed<W>);
      }
      std::unique_lock lock(mutex_, std::try_to_lock);
      if (!lock && (is_over || unmerged.size() >= kMostUnmerged)) lock.lock();
      if (!lock) continue;
      if (bytes_ <= most_bytes_) bytes_ -= std::exchange(freed_bytes, 0);  // an excess must stay to be seen
      for (const Found& found : unmerged) merge(found);
      unmerged.clear();
      if (work_ > most_work_ || bytes_ > most_bytes_) is_spent_ = true;
    }
  }

  void merge(const Found& found) {
    work_ += found.work;
    if (found.states.empty() || bytes_ > most_bytes_) return;
    int first_step = steps_.size() + new_steps_.size();
    for (Step step : found.steps)
      new_steps_.push_back({step.follows_arc() ? first_step + step.one : step.one, step.other});
    settled_.push_back({found.set, -1, nullptr});
    bytes_ += 2 * (sizeof(Settled) + found.steps.size() * sizeof(Step));
    for (auto [length, v, step] : found.states) {
      if (bytes_ > most_bytes_ || stop_.requested()) return;
      if (int(found.terminals.size()) < count_ - 1)
        merge_at(v, found.terminals, {length, length, first_step + step, int(settled_.size()) - 1});
      else if (v == slacks_.dual.root)
        top_ = first_step + step;
    }
  }

  // Merges a new state at v with each earlier one there that shares no terminal with it.
  void merge_at(int v, const vector<int>& terminals, Hanging own) {
    for (int i : terminals) own.excess -= slacks_.shares_at(v)[i];
    W room = slacks_.at(v) - own.excess;
    vector<Hanging>& states = hanging_[v];
    vector<uint64_t>& bits = terminal_bits_[v];
    for (size_t first = 0; first < states.size(); first += 64) {
      uint64_t clashing = states.size() - first < 64 ? ~uint64_t(0) << (states.size() - first) : 0;
      for (int i : terminals) clashing |= bits[first / 64 * count_ + i];
      work_ += 1 + terminals.size() / 4;
      for (uint64_t free = ~clashing; free; free &= free - 1) {
        const Hanging& other = states[first + __builtin_ctzll(free)];
        ++work_;
        if (other.excess < room)
          add_seed(target_with(other.set_number), {own.length + other.length, v, {own.step, other.step}});
      }
    }
    bits.resize((states.size() / 64 + 1) * count_);
    for (int i : terminals) bits[states.size() / 64 * count_ + i] |= uint64_t(1) << states.size() % 64;
    states.push_back(own);
    bytes_ += 3 * (sizeof(Hanging) + count_ / 8) / 2;
  }

  // The seeds of the newest set's union with a settled one. Remembering them spares a hash at every vertex.
  vector<Seed<W>>& target_with(int number) {
    Settled& other = settled_[number];
    if (other.partner != int(settled_.size())) {
      Set both = settled_.back().set;
      int size = 0;
      for (int word = 0; word < Words; ++word) size += __builtin_popcountll(both[word] |= other.set[word]);
      other.partner = settled_.size();
      other.target = &layers_[size][both];
      work_ += kHashingWork;
      bytes_ += other.target->empty() * kEntryBytes;
    }
    return *other.target;
  }

  // A long list becomes a table with the best seed at each vertex.
  void add_seed(vector<Seed<W>>& seeds, Seed<W> seed) {
    work_ += kSeedWork;
    if (int(seeds.size()) == graph_.size()) {
      if (seed.length < seeds[seed.vertex].length) seeds[seed.vertex] = seed;
      return;
    }
    bytes_ -= seeds.capacity() * sizeof(Seed<W>);
    if (seeds.size() == seeds.capacity() && seeds.size() >= 8) keep_best_seeds(seeds);
    seeds.push_back(seed);
    if (2 * int(seeds.size()) >= graph_.size()) {
      vector<Seed<W>> table(graph_.size(), {kEndless<W>, 0, {}});
      for (const Seed<W>& listed : seeds)
        if (listed.length < table[listed.vertex].length) table[listed.vertex] = listed;
      seeds = std::move(table);
    }
    bytes_ += seeds.capacity() * sizeof(Seed<W>);
  }

  void keep_best_seeds(vector<Seed<W>>& seeds) {
    size_t kept = 0;
    seen_.clear();
    for (Seed<W> seed : seeds) {
      int& place = places_[seed.vertex];
      if (seen_.insert(seed.vertex))
        seeds[place = kept++] = seed;
      else if (seed.length < seeds[place].length)
        seeds[place] = seed;
    }
    seeds.resize(kept);
    seeds.reserve(2 * kept);
  }

  const Instance<W>& graph_;
  const Slacks<W> slacks_;
  const Stop& stop_;
  int count_;
  int64_t most_work_ = 0, most_bytes_ = 0;
  vector<Step> steps_;  // of the earlier layers; it stays put while threads read it
  std::atomic<bool> is_spent_{false};

  alignas(64) std::mutex mutex_;  // guards all below
  int64_t work_ = 0, bytes_ = 0;
  vector<Layer> layers_;             // by the size of the set
  vector<vector<Hanging>> hanging_;  // the states at each vertex
  // For each vertex, each 64 of its states and each terminal: which of those states hold the terminal.
  vector<vector<uint64_t>> terminal_bits_;
  vector<Step> new_steps_;
  vector<Settled> settled_;
  std::optional<int> top_;  // the step that joins all terminals
  vector<int> places_;
  Marks seen_;
};

}  // namespace steiner
