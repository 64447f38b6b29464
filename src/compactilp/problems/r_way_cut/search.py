"""The `auto` method. Cuts in different blocks add their pieces independently, so they share the work."""

import numpy as np

from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.pieces import Merged, lightest_split
from compactilp.solving.run import Run
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, exact_sum, running_totals
from compactilp.structures.blocks import BlockTree
from compactilp.structures.graph import number_densely, weighted_degrees
from compactilp.support.errors import warn
from compactilp.support.stopping import check_stop


def search(instance: Splitting, run: Run[Integers]) -> None:
    run.enter("blocks")
    graph, weights = instance.graph, instance.graph.lengths.values
    paid = np.flatnonzero((weights > 0) & (graph.edges[:, 0] != graph.edges[:, 1]))
    components = component_labels(graph.size, graph.edges[paid])
    need = instance.parts - int(components.max(initial=-1)) - 1
    is_free = components[graph.edges[:, 0]] != components[graph.edges[:, 1]]

    def offer(cut: Integers) -> None:
        """Edges of no weight go too, but only where they join two parts."""
        parts = component_labels(graph.size, np.delete(graph.edges[paid], cut, axis=0))[graph.edges]
        run.offer(np.flatnonzero(parts[:, 0] != parts[:, 1]))

    if need <= 0:
        run.offer(
            np.flatnonzero(is_free)
            if instance.parts > component_labels(graph.size, graph.edges).max(initial=-1) + 1
            else paid[:0]
        )
        return
    ends, weights = graph.edges[paid], weights[paid]
    offer(_lightest_vertices(ends, weights, components, need))
    shares = _Shares(graph.size, ends, weights, need)
    while not run.is_settled:
        bound, chosen = shares.cheapest()
        assert run.cutoff is not None
        run.tighten_within_cutoff(bound)
        if run.is_settled:
            return
        run.enter("light-parts")
        is_complete = all(shares.refine(entry, chosen, run.cutoff + 1) for entry in chosen)
        if (cut := shares.cut_of(chosen)) is not None:
            offer(cut)
        check_stop()
        if not is_complete:
            warn("the search stops where it would pass its memory limit")
            return


def _lightest_vertices(ends: Integers, weights: Integers, components: Integers, need: int) -> Integers:
    """The edges at the vertices of least degree. Each component keeps its heaviest vertex."""
    order = np.argsort(weighted_degrees(len(components), ends, weights), kind="stable")
    heaviest = np.zeros(len(components), np.int64)
    heaviest[components[order]] = order
    return np.flatnonzero(np.isin(ends, order[heaviest[components[order]] != order][:need]).any(axis=1))


class _Shares:
    """An entry stands for one block giving some number of new pieces. It has a bound, and perhaps a cut.

    The cheapest choice of entries by their bounds is refined, until its bounds are the weights of its cuts.
    An entry's first bound is the sum of its block's smallest attachments: in the order of the scan, each new
    piece has a first vertex, all of whose edges to earlier vertices are cut.
    """

    def __init__(self, size: int, ends: Integers, weights: Integers, need: int) -> None:
        self._need, self._weights = need, weights
        tree = BlockTree.of(size, ends)
        # Each block gets a copy of its top vertex, so that the blocks are the components of one graph.
        is_top = ends == tree.tops[tree.of_edge][:, None]
        self._ends = np.where(is_top, size + tree.of_edge[:, None], ends).astype(np.int32)
        self._edges = np.argsort(tree.of_edge, kind="stable")
        self._starts = running_totals(np.bincount(tree.of_edge))
        blocks = np.zeros(size + len(tree.tops), np.int64)
        blocks[self._ends] = tree.of_edge[:, None]
        attachments = Merged(len(blocks), self._ends, weights, blocks).scan(exact_sum(weights))[0]
        order = np.flatnonzero(attachments > 0)
        order = order[np.argsort(attachments[order], kind="stable")]
        order = order[np.argsort(blocks[order], kind="stable")]
        firsts, totals = np.searchsorted(blocks[order], blocks[order]), running_totals(attachments[order])
        gains = np.arange(len(order)) - firsts + 1
        useful = gains <= need
        self._blocks, self._gains = blocks[order][useful], gains[useful]
        self._bounds = (totals[1:] - totals[firsts])[useful]
        self._cuts: dict[int, Integers] = {}
        self._proved: set[int] = set()

    def cheapest(self) -> tuple[int, list[int]]:
        """A knapsack. For each gain only the cheapest `need` blocks matter, as no choice has more."""
        need, order = self._need, np.argsort(self._bounds, kind="stable")
        order = order[np.argsort(self._gains[order], kind="stable")]
        entries = np.sort(
            order[np.arange(len(order)) - np.searchsorted(self._gains[order], self._gains[order]) < need]
        )
        is_alone = np.bincount(self._blocks)[self._blocks[entries]] == 1
        singles = entries[is_alone][np.argsort(self._bounds[entries[is_alone]], kind="stable")]
        costs = np.full(need + 1, exact_sum(self._weights) + 1, self._bounds.dtype)
        costs[: len(singles) + 1] = running_totals(self._bounds[singles])
        groups = np.split(entries[~is_alone], np.flatnonzero(np.diff(self._blocks[entries[~is_alone]])) + 1)
        history = []
        for group in groups:
            check_stop()
            before, costs = costs, costs.copy()
            history.append(before)
            for entry in group.tolist():
                gain = self._gains[entry]
                costs[gain:] = np.minimum(costs[gain:], before[:-gain] + self._bounds[entry])
        bound, left, chosen = int(costs[need]), need, []
        for group, before in zip(groups[::-1], history[::-1], strict=True):
            if costs[left] != before[left]:
                fitting = group[self._gains[group] <= left]
                chosen.append(
                    int(fitting[(before[left - self._gains[fitting]] + self._bounds[fitting]).argmin()])
                )
                left -= self._gains[chosen[-1]]
            costs = before
        return bound, chosen + singles[:left].tolist()

    def refine(self, entry: int, chosen: list[int], upper: int) -> bool:
        """Finds the entry's cut, or shows that the choice reaches `upper`. False if it was cut short."""
        room = upper - exact_sum(self._bounds[chosen])
        if entry in self._proved or room <= 0:
            return True
        block = self._blocks[entry]
        edges = self._edges[self._starts[block] : self._starts[block + 1]]
        vertices, ends = number_densely(self._ends[edges])
        parts: Integers | None
        if len(vertices) == self._gains[entry] + 1:
            parts, is_complete = np.arange(len(vertices)), True
        else:
            attempt = lightest_split(
                Merged.of(len(vertices), ends, self._weights[edges]),
                int(self._gains[entry]) + 1,
                int(self._bounds[entry]) + room,
            )
            parts, is_complete = attempt.parts, attempt.is_complete
        if parts is not None:
            self._cuts[entry] = edges[parts[ends[:, 0]] != parts[ends[:, 1]]]
        if is_complete:
            self._bounds[entry] = (
                self._bounds[entry] + room if parts is None else exact_sum(self._weights[self._cuts[entry]])
            )
            self._proved |= set() if parts is None else {entry}
        return is_complete

    def cut_of(self, chosen: list[int]) -> Integers | None:
        return (
            np.concatenate([self._cuts[entry] for entry in chosen])
            if set(chosen) <= set(self._cuts)
            else None
        )
