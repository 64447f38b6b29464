"""A subgraph that grows by paths between the terminals, until its lightest cut is one of the whole graph."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from compactilp import _native
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.problems.multiway_cut.reduce import (
    Smaller,
    vertex_form,
    without_chains,
    without_lone_vertices,
)
from compactilp.search.reduced import Reduced
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Indices, Integers, Mask, indices_of, mask_of
from compactilp.structures.network import Network
from compactilp.structures.weights import Weights
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

_USUAL_COST = 2  # to a path, of an item of median weight
_GREATEST_COST = 85
_REUSE_FACTOR = 3  # for an item that is in the subgraph; the product must fit a byte
_SAMPLE = 10_000  # weights, for their median
_SEARCHES_PER_LEAK = 2

# Before branch and cut starts again, the subgraph grows by a factor, as far as the two limits allow.
_GROWTH_PER_RESTART = 2
_EDGES_SEARCHED_PER_RESTART = 10**7
MOST_SEARCHES = 50


class Subgraph:
    """An item is what a cut deletes: an edge, or else a vertex. Those of no weight are always deleted.

    A path is worth as much as its lightest item, and only where it is new. So the search for paths charges
    more for light items, and for those that the subgraph has already.
    """

    def __init__(self, instance: Separation, threads: int) -> None:
        graph = instance.graph
        self._instance, self._threads = instance, threads
        self._terminals = terminals_of(graph)
        network = Network.of(graph.size, graph.edges)
        self._finder = _native.PathFinder(network, self._terminals, instance.cuts_edges)
        self._has_edge = np.zeros(len(graph.edges), np.bool_)
        self._is_free = instance.weights.values == 0
        self._first_costs = _costs(instance.weights.values)
        if not (instance.cuts_edges or instance.deletes_terminals):
            self._is_free[self._terminals] = False
        self._first_costs[self._is_free] = 0
        self._costs = self._first_costs.copy()
        self.edge_count = 0

    def grow_around(self, cut: Mask, quota: int) -> bool:
        """Adds paths that avoid the cut: up to about `quota` for each terminal and search. False if none."""
        if not self._grow(cut, quota, min(self._threads, _SEARCHES_PER_LEAK)):
            return False
        for _ in range(self._threads, _SEARCHES_PER_LEAK):
            self._grow(cut, quota, 1)
        return True

    def thicken(self, quota: int) -> None:
        """Branch and cut is dear to start again, and slow on a subgraph that is only just enough."""
        graph = self._instance.graph
        searches = min(_EDGES_SEARCHED_PER_RESTART // len(graph.edges), MOST_SEARCHES)
        enough = _GROWTH_PER_RESTART * self.edge_count
        for done in range(0, searches, self._threads):
            before = self.edge_count
            self._grow(np.zeros_like(self._is_free), quota, min(self._threads, searches - done))
            if not before < self.edge_count < enough:
                break
        # The edges between its junctions make it better connected, and leave its long paths plain.
        is_junction = np.bincount(graph.edges[self._has_edge].ravel(), minlength=graph.size) > 2
        self._add(indices_of(is_junction[graph.edges[:, 0]] & is_junction[graph.edges[:, 1]]))

    def _grow(self, cut: Mask, quota: int, searches: int) -> bool:
        """Each search has a thread. All but the first have noise in their costs, to go elsewhere."""
        costs = self._costs * ~cut

        def paths(salt: int) -> Indices:
            found: Indices = self._finder.joining_paths(costs, self._has_edge, quota, salt, stop_flag())
            return found

        salts = [0, *range(self.edge_count + 1, self.edge_count + searches)]
        edges = np.concatenate(side_by_side(paths, salts, searches))
        check_stop()
        self._add(edges)
        return len(edges) > 0

    def _add(self, edges: Indices) -> None:
        items = edges if self._instance.cuts_edges else self._instance.graph.edges[edges]
        self._costs[items] = _REUSE_FACTOR * self._first_costs[items]
        self._has_edge[edges] = True
        self.edge_count = int(np.count_nonzero(self._has_edge))

    def shortened(self) -> Smaller:
        """The subgraph with its paths shortened. A cut lifts to the whole graph's items."""
        whole, edges = self._instance, np.flatnonzero(self._has_edge)
        lengths = Weights(whole.weights.values[edges]) if whole.cuts_edges else None
        graph = replace(whole.graph, labels=range(whole.graph.size), edges=whole.graph.edges[edges])
        graph, vertices = without_lone_vertices(replace(graph, edge_weights=lengths))
        part, items = replace(whole, graph=graph), edges if whole.cuts_edges else vertices
        outer: Reduced[Separation, Mask, Mask] = Reduced(
            part, lambda cut: mask_of(items[cut], len(self._is_free)) | self._is_free
        )
        return outer.then(vertex_form).then(without_chains)


def _costs(weights: Integers) -> NDArray[np.uint8]:
    """They fall with the square of the weight."""
    sizes = np.maximum(weights.astype(np.float32), 1)
    median = np.median(sizes[:: 1 + len(sizes) // _SAMPLE])
    lightness = np.minimum(median / sizes, _GREATEST_COST)
    costs: NDArray[np.float32] = np.clip(np.rint(_USUAL_COST * lightness**2), 1, _GREATEST_COST)
    return costs.astype(np.uint8)
