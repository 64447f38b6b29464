// A Steiner tree instance as the kernels see it. It has no loop, and may have parallel edges and lengths of
// 0.
#pragma once

#include <array>

#include "common.hpp"
#include "queues.hpp"

namespace steiner {

template <class W>
constexpr W kEndless = W(1) << (8 * sizeof(W) - 4);

struct Link {
  int head, arc;  // arc 2e runs from edge e's first end to its second, and arc 2e + 1 back
  int edge() const { return arc >> 1; }
};

template <class W>
struct Instance {
  vector<int> ends;
  vector<W> lengths;
  Flags is_terminal;
  vector<int> terminals, starts;
  vector<Link> links;

  Instance(vector<int> ends_, vector<W> lengths_, Flags terminal)
      : ends(std::move(ends_)), lengths(std::move(lengths_)), is_terminal(std::move(terminal)) {
    starts.resize(size() + 1);
    links.resize(ends.size());
    for (int end : ends) ++starts[end];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (int arc = int(ends.size()) - 1; arc >= 0; --arc) links[--starts[ends[arc]]] = {ends[arc ^ 1], arc};
    for (int v = 0; v < size(); ++v)
      if (is_terminal[v]) terminals.push_back(v);
  }

  struct Links {
    const Link *first, *last;
    const Link* begin() const { return first; }
    const Link* end() const { return last; }
  };
  int size() const { return is_terminal.size(); }
  int edge_count() const { return lengths.size(); }
  int tail(int arc) const { return ends[arc]; }
  int head(int arc) const { return ends[arc ^ 1]; }
  W length(int arc) const { return lengths[arc >> 1]; }
  int degree(int v) const { return starts[v + 1] - starts[v]; }
  Links operator[](int v) const { return {links.data() + starts[v], links.data() + starts[v + 1]}; }
};

enum class Ending { kComplete, kOutOfWork, kOutOfMemory };  // of an exact search

template <class W>
struct Tree {
  W length = kEndless<W>;  // until one is found
  vector<int> edges;
  bool exists() const { return length < kEndless<W>; }
};

}  // namespace steiner
