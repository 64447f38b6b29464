"""The linear relaxation of multiway cut, and the regions around the terminals that it shows to be safe."""

from dataclasses import dataclass, replace

import numpy as np

from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Floats, Rows, Sense
from compactilp.ilp.simplex import Ending
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, mask_of
from compactilp.structures.network import Network, Paths

FREE, FORCED = -1, -2
_ONE = 2**30  # a length of 1, for shortest paths in integers
_TOLERANCE = 1e-6
_TOO_SHORT = _ONE * (1 - 1e-3)  # a path below this length becomes a row
_MOST_PATHS = 2000  # that are tried in one round


@dataclass(frozen=True)
class Regions:
    """Some best cut has every `FORCED` vertex, and none that a terminal owns."""

    owners: Indices  # for each vertex: a terminal's place in their list, FREE or FORCED
    borders: Indices  # for a free vertex beside a region, that region's terminal; else FREE
    bound: int  # no cut is lighter

    @staticmethod
    def around(edges: Indices, owners: Indices) -> "Regions":
        """A vertex beside two regions is in every cut that avoids them."""
        tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
        leaving = (owners[tails] >= 0) & (owners[heads] == FREE)
        tails, heads, borders = tails[leaving], heads[leaving], np.full(len(owners), FREE, np.int32)
        borders[heads] = owners[tails]
        shared = heads[borders[heads] != owners[tails]]
        owners = owners.copy()
        owners[shared], borders[shared] = FORCED, FREE
        return Regions(owners, borders, 0)

    def twice_cost(self, weights: Integers) -> int:
        return exact_sum(weights[self.borders >= 0]) + 2 * exact_sum(weights[self.owners == FORCED])

    def normalised(self, edges: Indices, terminals: Indices, deleted: Mask) -> Mask:
        """A cut that respects the regions and is no heavier, from any cut: see `safe_regions`."""
        parts = component_labels(len(deleted), edges[~deleted[edges].any(axis=1)])
        cut_off = (self.borders >= 0) & (parts != np.append(parts[terminals], -1)[self.borders])
        kept: Mask = (deleted & (self.owners < 0)) | (self.owners == FORCED) | cut_off
        return kept


def safe_regions(network: Network, weights: Integers, terminals: Indices) -> Regions:
    """Grows each terminal by the vertices at distance 0 in an optimum of the relaxation.

    Giving 1/2 to each vertex beside one region, and 1 to each beside two, is then optimal too (Garg, Vazirani
    and Yannakakis), which is checked here in exact arithmetic. So an optimal packing of paths between the
    terminals fills those vertices, and each of its paths crosses them only to leave and to enter a region.
    Take any cut, drop its vertices inside the regions, and add the border vertices that it cuts off from
    their own terminal. Each added vertex has all its paths hit inside a region, so the cut is no heavier.
    Afterwards each terminal with an edge has a border vertex of its own: at most twice the bound remain.
    """
    lengths, twice_bound = PathRelaxation(network, weights, terminals).solve()
    owners = np.full(network.size, FREE, np.int32)
    owners[terminals] = np.arange(len(terminals))
    parts = component_labels(network.size, network.ends[(lengths <= _TOLERANCE)[network.ends].all(axis=1)])
    owner_of_part = np.full(network.size, FREE, np.int32)
    owner_of_part[parts[terminals]] = owners[terminals]
    grown = Regions.around(network.ends, owner_of_part[parts])
    are_apart = (grown.owners[terminals] == owners[terminals]).all()
    is_sound = are_apart and grown.twice_cost(weights) == twice_bound
    return replace(grown if is_sound else Regions.around(network.ends, owners), bound=-(-twice_bound // 2))


class PathRelaxation:
    """Lengths on the vertices, of least total weight, that make every path between terminals at least 1 long.

    Paths become rows only once they are found too short, so the program grows with the cut, not the graph.
    """

    def __init__(self, network: Network, weights: Integers, terminals: Indices) -> None:
        self._network, self._terminals = network, terminals
        self._program = GrowingProgram(2 * weights)
        self._is_terminal = mask_of(terminals, network.size)

    def solve(self) -> tuple[Floats, int]:
        """The lengths, and a whole number that twice the optimum is not below."""
        lengths = np.zeros(self._network.size)
        while paths := self._short_paths(lengths):
            self._program.add(Rows.sums(paths, Sense.AT_LEAST, 1))
            if self._program.solve() != Ending.OPTIMAL:
                break
            lengths = self._program.spread(self._program.solution()[0])
        duals = self._program.exact_duals(self._program.solution()[1])
        return lengths, int(max(0, duals.bound(self._program.lower, self._program.upper)))

    def _short_paths(self, lengths: Floats) -> list[list[int]]:
        """Paths that are too short, and that share no vertex but terminals."""
        ends = self._network.ends
        halves = np.rint(np.maximum(lengths, 0) * _ONE / 2).astype(np.int64)
        costs = halves[ends].sum(axis=1) + 1  # so that fewer vertices are preferred
        nearest = self._network.shortest_paths(costs, self._terminals)
        origins = nearest.origins[ends]
        totals = nearest.distances[ends].sum(axis=1) + costs
        bridges = np.flatnonzero((origins[:, 0] != origins[:, 1]) & (totals < _TOO_SHORT))
        return self._disjoint(nearest, bridges[np.argsort(totals[bridges], kind="stable")])

    def _disjoint(self, nearest: Paths, bridges: Integers) -> list[list[int]]:
        ends, used, paths = self._network.ends, np.zeros(self._network.size, np.bool_), []
        for pair in ends[bridges[:_MOST_PATHS]].tolist():
            vertices = np.unique(
                [*pair, *ends[nearest.edges_to(pair[0]) + nearest.edges_to(pair[1])].ravel()]
            )
            inner = vertices[~self._is_terminal[vertices]]
            if not used[inner].any():
                used[inner] = True
                paths.append(inner.tolist())
        return paths
