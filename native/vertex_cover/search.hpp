// A search for a heavy independent set that runs in slices, so that Python can schedule it.
#pragma once

#include <memory>

#include "require.hpp"

// What holds for every independent set that is heavier than the record.
template <class W>
struct Probes {
  Flags is_possible;      // whether it may have this vertex
  vector<int> conflicts;  // pairs that it cannot have, back to back
  W bound;
};

template <class W>
class Search {
 public:
  Flags best;    // weighs at least the record, once the search has beaten what it was told
  W bound = -1;  // on every independent set; negative while there is none
  bool out_of_memory = false;
  virtual ~Search() = default;
  W record() const { return record_; }
  int64_t work() const { return work_; }

  // Gives up the open subtree nearest to the root, as a search of its own. Null if there is none to spare.
  // From then on, each one's bound holds only for the part of the tree that it has.
  virtual std::unique_ptr<Search> split() { return nullptr; }

  // For a search that has not run, and will not.
  virtual Probes<W> probe(W, bool, int64_t, const Stop&) {
    throw BrokenAssumption("only a cover search is probed");
  }

  // Looks for a set heavier than `known`. True once none is left to find.
  virtual bool run(W known, int64_t work, const Stop& stop) {
    record_ = std::max(record_, known);
    for (work += work_; !finished_ && !out_of_memory && work_ < work && !stop.requested();)
      finished_ = !step();
    if (finished_) bound = record_;
    publish();
    return finished_;
  }

 protected:
  virtual bool step() = 0;   // false when the tree is exhausted
  virtual void publish() {}  // for a search that cannot afford to write `best` at every improvement
  W record_ = 0;
  int64_t work_ = 0;  // in units of very roughly ten nanoseconds

 private:
  bool finished_ = false;
};
