"""The preprocessing behind `reduce=True`, in polynomial time.

It takes a tidy instance, and gives a smaller one that has the best path found and, if there is a longer one,
a longest. Rules and bounds first leave a list of *walks* of which such a path can be made. The last bound is
the tour's linear relaxation, whose reduced costs are checked in integers. The kernel is the union of the
walks, with one edge for each stretch in which no path branches or ends.

For example, the relaxation proves at most 103, and rounding finds 100. A piece whose reduced cost is 3 or
more is then in no path above 100, so its walk is left out.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise

import numpy as np

from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Floats
from compactilp.ilp.simplex import Ending
from compactilp.problems.longest_path.chains import Skeleton, junctions_of
from compactilp.problems.longest_path.directed import OnwardPaths
from compactilp.problems.longest_path.directed_tours import DirectedTour
from compactilp.problems.longest_path.feedback_protocol import scheme_for
from compactilp.problems.longest_path.instance import NONE, Path, PathInstance, Tailed, offer_if_of_use
from compactilp.problems.longest_path.length_protocol import has_length_protocol
from compactilp.problems.longest_path.reduce import (
    Contracted,
    as_digraph,
    deep_path,
    settle_without_edges,
    with_free_ends,
    with_short_chains,
    without_pendant_trees,
)
from compactilp.problems.longest_path.spokes import Spokes, busy_feedback_vertices
from compactilp.problems.longest_path.tours import LEAST_VIOLATION, Tour
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.search.routes import Role, takes
from compactilp.search.values import Value
from compactilp.structures.arrays import Integers, Mask, indices_of, mask_of
from compactilp.structures.weights import Weights, fitted
from compactilp.support.memory import OverBudget

SAMPLED_SPOKES = 8  # of each feedback vertex, among which a first long path is looked for
MOST_WORK, MOST_SOLVES = 10**8, 1000  # of the simplex on one relaxation: each is about a second or two


@dataclass
class _Walks:
    walks: list[Path] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)  # the vertices at which the path may end


def preprocess(
    instance: PathInstance, incumbent: Incumbent[Integers]
) -> Reduced[PathInstance, Integers, Integers] | None:
    settle_without_edges(instance, incumbent)
    if incumbent.is_settled:
        return None
    try:
        useful = (_directed_walks if instance.graph.is_directed else _undirected_walks)(instance, incumbent)
    except OverBudget:
        return Reduced(instance)
    if not incumbent.is_settled and not useful.ends:  # no path within the cutoff can end anywhere
        incumbent.close()
    if incumbent.is_settled:
        return None
    limit = incumbent.limit
    if limit is None and incumbent.best is not None:
        useful.walks.append(best := incumbent.best.answer.tolist())
        useful.ends += best[0], best[-1]
    counts_vertices = has_length_protocol(instance) and scheme_for(instance).for_limit(limit).decides_only
    return replace(_union(instance, useful, counts_vertices), cutoff=math.inf if limit is None else limit)


def _union(
    instance: PathInstance, useful: _Walks, counts_vertices: bool
) -> Reduced[PathInstance, Integers, Integers]:
    """The model by length counts the kernel's vertices, so for that nothing is contracted."""
    graph = instance.graph
    steps = np.array([step for walk in useful.walks for step in pairwise(walk)], np.int32).reshape(-1, 2)
    order, places, _ = graph.edges_between(*steps.T)
    chosen = np.unique(order[places])
    edges = graph.edges[chosen]
    # With these kept, the kernel's parameter is no greater than the input's.
    is_feedback = mask_of([] if graph.is_directed or counts_vertices else instance.feedback, graph.size)
    is_needed = junctions_of(graph.size, edges, graph.is_directed) | is_feedback | counts_vertices
    is_kept = is_needed & mask_of(edges, graph.size)
    is_kept[useful.ends + instance.fixed_ends] = True
    short = Contracted.of(edges, graph.lengths.values[chosen], is_kept, graph.is_directed)
    lengths = Weights(fitted(short.lengths), graph.lengths.unit)
    smaller = graph.of(graph.labels_of(short.vertices), short.edges, edge_weights=lengths)
    source, target = (
        None if end is None else int(np.searchsorted(short.vertices, end))
        for end in (instance.source, instance.target)
    )
    kernel = PathInstance(
        replace(smaller, is_directed=graph.is_directed),
        int(counts_vertices),
        source,
        target,
        instance.parameter,
        None if counts_vertices else indices_of(is_feedback[short.vertices]),
    )
    return Reduced(kernel, lambda path: np.array(short.lift(path.tolist())), kernel.bonus - instance.bonus)


def _undirected_walks(instance: PathInstance, whole: Incumbent[Integers]) -> _Walks:
    if takes("depth-first", Role.HEURISTIC):
        whole.offer(deep_path(instance))
    free = with_free_ends(instance)
    graph, incumbent = free.instance, whole.through(free)
    core = without_pendant_trees(graph, incumbent)
    if not incumbent.is_settled and (feedback := busy_feedback_vertices(core.instance)):
        spokes = Spokes.of(core.instance, feedback, seed=0)
        edges = np.flatnonzero(~core.instance.is_taken)[spokes.edges]
        incumbent.through(core).prove(-spokes.bound)
        if takes("best-spokes", Role.HEURISTIC):
            sample = graph.without(edges[spokes.ranks >= SAMPLED_SPOKES])
            _walks_of_pieces(sample, incumbent.beside(-math.inf))  # only for the paths that it offers
        graph = graph.without(edges[-spokes.bounds > incumbent.cutoff])
    return _walks_of_pieces(graph, incumbent)


def _walks_of_pieces(graph: Tailed, above: Incumbent[Path]) -> _Walks:
    reduced, useful = without_pendant_trees(graph, above), _Walks()
    core, incumbent = reduced.instance, above.through(reduced)
    if core.size == 0 or incumbent.is_settled:
        return useful
    skeleton = Skeleton.of(core)
    offer_if_of_use(incumbent, *skeleton.inside)
    is_usable = _Relaxation(Tour(skeleton, incumbent)).usable_columns()
    for piece in compress(skeleton.pieces, is_usable):
        for places in piece.walks:
            walk = core.vertices[places].tolist()
            if piece.is_ending:
                walk += core.tail_of(walk.pop())
                useful.ends.append(walk[-1])
            useful.walks.append(walk)
    return useful


def _directed_walks(instance: PathInstance, whole: Incumbent[Integers]) -> _Walks:
    directed = as_digraph(instance)
    graph, above = directed.instance, whole.through(directed)
    forward = OnwardPaths.of(graph)
    forward.report(graph, above)
    if above.is_settled:
        return _Walks()
    before = OnwardPaths.of(graph.reversed()).bounds[graph.arcs[:, 0]]
    after = forward.bounds[graph.arcs[:, 1]]
    is_kept = (before != NONE) & (after != NONE) & (-(before + graph.lengths + after) <= above.cutoff)
    short = with_short_chains(replace(graph, arcs=graph.arcs[is_kept], lengths=graph.lengths[is_kept]))
    # The tour's graph lacks arcs, so a bound on it holds only for the paths within the cutoff.
    tour = DirectedTour(short.instance, above.through(replace(short, cutoff=above.cutoff)))
    arcs = tour.arcs[_Relaxation(tour).usable_columns()[: len(tour.arcs)]]
    is_inner = (arcs < short.instance.size).all(axis=1)
    ends = [short.lift([end])[0] for end in arcs[~is_inner].min(axis=1).tolist()]
    return _Walks([short.lift(arc) for arc in arcs[is_inner].tolist()], ends)


class _Relaxation:
    """A tour's linear relaxation. It closes the columns that are 0 in every path within the cutoff."""

    def __init__(self, tour: Tour | DirectedTour) -> None:
        self._tour, self._incumbent, self._program = tour, tour.incumbent, GrowingProgram(tour.model.cost)
        self._program.add(tour.model.rows)
        self._lower, self._upper = self._program.lower, self._program.upper  # by the program's places
        self._solves = 0

    def usable_columns(self) -> Mask:
        point, is_tried = self._narrow(), np.zeros(len(self._lower), np.bool_)
        while self._may_go_on and takes("probing"):
            is_open = ~is_tried & (self._lower < self._upper) & (point < 1 - LEAST_VIOLATION)
            if not is_open.any():
                break
            place = int(np.where(is_open, point, -1).argmax())
            is_tried[place] = True
            self._probe(place)
            point = self._narrow()
        is_usable = np.full(len(self._tour.model.cost), not self._incumbent.is_settled)
        is_usable[self._program.columns[self._upper == 0]] = False
        return is_usable

    @property
    def _may_go_on(self) -> bool:
        return (
            not self._incumbent.is_settled and self._program.work < MOST_WORK and self._solves < MOST_SOLVES
        )

    def _narrow(self) -> Floats:
        """Fixes columns by their reduced costs."""
        bound, point = self._solve(self._lower)
        self._incumbent.tighten(bound)
        if bound <= (cutoff := self._incumbent.cutoff):
            duals = self._program.exact_duals(self._program.solution()[1])
            self._lower, self._upper = duals.narrowed(self._lower, self._upper, cutoff)
        return point

    def _probe(self, place: int) -> None:
        """Closes a column if the bound with it at 1 is past the cutoff. Nothing is searched below that."""
        is_forced = np.arange(len(self._lower)) == place
        if self._solve(self._lower | is_forced)[0] > self._incumbent.cutoff:
            self._upper = self._upper & ~is_forced

    def _solve(self, lower: Integers) -> tuple[Value, Floats]:
        """With cuts, and it rounds the last point. Any duals give a bound, so it may stop at any time."""
        program, tour = self._program, self._tour
        program.restrict(lower, self._upper)
        while True:
            self._solves += 1
            ending = program.solve(max(1, (MOST_WORK - program.work) // len(program.rows.values)))
            values, duals = program.solution()
            if ending == Ending.INFEASIBLE and program.is_refuted():
                return math.inf, values
            bound, point = program.exact_duals(duals).bound(lower, self._upper), program.spread(values)
            if ending != Ending.OPTIMAL or bound > self._incumbent.cutoff:
                return bound, values
            if not (rows := tour.violated(point)) or not self._may_go_on:
                tour.round(point, not rows and bool(np.allclose(point, np.rint(point))))
                return bound, values
            program.add(rows)
