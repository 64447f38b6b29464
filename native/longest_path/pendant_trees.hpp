// Takes the leaves off a simple graph until none is left, in linear time.
//
// A path enters a pendant tree only to end there. So the rest needs only each vertex's *tail*, the longest
// way down from it, and the best path that has no edge outside such trees.
#pragma once

#include "common.hpp"

template <class W>
struct PendantTrees {
  vector<W> tails;
  vector<int> onward;  // the next vertex on the tail, or -1
  Flags is_taken;      // by edge
  // The best path turns at `top`. From there it goes down through `one`, and through `other` unless that is
  // -1.
  W value = -1;
  int top = -1, one = -1, other = -1;
};

// A path that ends at v gains `tails[v]`.
template <class W>
PendantTrees<W> pendant_trees(const int* ends, const vector<W>& lengths, vector<W> tails, const Stop& stop) {
  int size = tails.size();
  PendantTrees<W> trees{std::move(tails), vector<int>(size, -1), Flags(lengths.size())};
  vector<int> degrees(size), last_edges(size);  // the exclusive or of a vertex's edges is a leaf's one edge
  for (size_t end = 0; end < 2 * lengths.size(); ++end) {
    ++degrees[ends[end]];
    last_edges[ends[end]] ^= end / 2;
  }
  for (int start = 0; start < size && !stop.requested(); ++start) {
    for (int leaf = start; degrees[leaf] == 1;) {
      size_t edge = last_edges[leaf];
      int parent = ends[2 * edge] ^ ends[2 * edge + 1] ^ leaf;
      W tail = trees.tails[leaf] + lengths[edge];
      if (tail + trees.tails[parent] > trees.value) {
        trees.value = tail + trees.tails[parent];
        trees.top = parent;
        trees.one = leaf;
        trees.other = trees.onward[parent];
      }
      if (tail > trees.tails[parent]) {
        trees.tails[parent] = tail;
        trees.onward[parent] = leaf;
      }
      trees.is_taken[edge] = 1;
      degrees[leaf] = 0;
      --degrees[parent];
      last_edges[parent] ^= edge;
      leaf = parent;
    }
  }
  return trees;
}
