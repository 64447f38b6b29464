"""The witness of a long path: its feedback vertices in order, and the ends of the tree paths between them."""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import combinations, pairwise

import numpy as np

from compactilp.problems.longest_path.instance import PathInstance
from compactilp.problems.longest_path.length_protocol import LengthScheme, has_length_protocol
from compactilp.solving.scheme import Scheme
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, exact_sum, magnitude, mask_of, plain
from compactilp.structures.forest import Forest
from compactilp.structures.graph import Graph, pair_keys
from compactilp.support.errors import InputError
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Condition, Value
from compactilp.witness.language.witness import Witness

Segment = tuple[Value, Value, Value, Value]  # its two ends, its top, and the end of the top's subtree

_SHORT_PATH = 32  # vertices, which a search guesses more quickly than the ends of tree paths

NO_DIRECTED_PROTOCOL = (
    "a directed path has no model by feedback vertices, since paths in an acyclic digraph can cross in many "
    "ways; the model by length needs a count of vertices and at most one fixed end, and 'standard' takes any"
)


class _Tables:
    """The feedback vertices, the forest that they leave, and the verifier's tables on it."""

    def __init__(self, instance: PathInstance) -> None:
        self._instance, size = instance, instance.graph.size
        # A witness names positions in the forest, which must not depend on the order of the input's edges.
        order = np.argsort(pair_keys(*instance.graph.edges.T))
        edges, lengths = instance.graph.edges[order], instance.graph.lengths.values[order]
        self.longest = exact_sum(np.sort(np.maximum(lengths, 0))[::-1][: max(size - 1, 0)])
        self.feedback = instance.feedback.tolist()
        self.number_of = {hub: number for number, hub in enumerate(self.feedback)}
        direct = mask_of(self.feedback, size)[edges].all(axis=1)
        middles = size + 2 + np.arange(direct.sum())
        self.middles = {
            frozenset(ends): middle
            for ends, middle in zip(edges[direct].tolist(), middles.tolist(), strict=True)
        }
        fixed = instance.source, instance.target
        leaves = [(end, size + place) for place, end in enumerate(fixed) if end is not None]
        halves = [np.column_stack([edges[direct, side], middles]) for side in (0, 1)]
        edges = np.concatenate([edges[~direct], *halves, np.reshape(leaves, (-1, 2))]).astype(np.int32)
        lengths = np.concatenate(
            [lengths[~direct], lengths[direct], np.zeros(len(middles) + len(leaves), np.int64)]
        )
        self.none = size + 2 + len(middles)
        self._index(edges, lengths)

    def _index(self, edges: Integers, lengths: Integers) -> None:
        at_hub = mask_of(self.feedback, self.none)[edges]
        inner = ~at_hub.any(axis=1)
        forest = self.forest = Forest.depth_first(Adjacency.from_edges(self.none, edges[inner]))
        up = np.zeros(self.none, lengths.dtype)
        up[forest.positions[edges[inner]].max(axis=1)] = lengths[inner]
        self._depths = plain(forest.totals_from_root(up))
        self._ends, self._vertices = plain(forest.ends), plain(forest.vertices)
        spokes = np.where(at_hub[~inner, :1], edges[~inner], edges[~inner, ::-1])
        self._spokes = {
            (self.number_of[hub], int(forest.positions[end])): length
            for (hub, end), length in zip(spokes.tolist(), lengths[~inner].tolist(), strict=True)
        }
        if self.none > 1:
            forest.common_ancestor(0, 1)  # builds its table now, and not in the first check
        places, hubs = self.none + 1, len(self.feedback) + 1
        steps, paths = (0, magnitude(lengths)), [(0, exact_sum(up)), (0, self.none), (0, self.none)]
        self.segment = Table.computed(
            self._tree_path, [places] * 2, 3, "the table of tree paths", bounds=paths
        )
        self.start = Table.computed(lambda at: self._can_end(at, self._instance.source, 0), [places], 0)
        edge_table = partial(Table.computed, name="the table of edges", bounds=steps)
        self.enter = edge_table(lambda at, hub: self._step(hub, at, False), [places, hubs])
        self.enter_first = edge_table(lambda at, hub: self._step(hub, at, True), [places, hubs])
        self.leave = edge_table(self._step_out, [hubs, places])

    def _tree_path(self, first: int, last: int) -> tuple[int, int, int] | None:
        if self.none in (first, last):
            return (0, first, first) if first == last else None
        top, depths = self.forest.common_ancestor(first, last), self._depths
        if top < 0 or self._vertices[top] in self.number_of:
            return None
        return depths[first] + depths[last] - 2 * depths[top], top, self._ends[top]

    def _can_end(self, at: int, fixed: int | None, leaf: int) -> bool:
        size = self._instance.graph.size
        if fixed is not None:
            return at < self.none and self._vertices[at] == size + leaf
        return at == self.none or self._vertices[at] < size

    def _step(self, hub: int, at: int, is_first: bool) -> int | None:
        """From a segment's end to the next hub."""
        if hub == len(self.feedback):
            has_ended = at == self.none and not is_first
            return 0 if has_ended or self._can_end(at, self._instance.target, 1) else None
        return 0 if at == self.none and is_first else self._spokes.get((hub, at))

    def _step_out(self, hub: int, at: int) -> int | None:
        if at == self.none:
            return 0 if hub == len(self.feedback) or self._instance.target is None else None
        return self._spokes.get((hub, at))


class FeedbackScheme(Scheme[Integers]):
    """The path is segment 0, hub 0, segment 1 and so on to segment k, each segment a path in the forest.

    The witness calls the path's feedback vertices its `hubs`. The word has no other meaning in this problem.

    An edge between two hubs gets a vertex in its middle, and a fixed end gets a leaf. So a segment is empty
    only before the path starts or after it ends. That is the position `none`, and hub k is no hub.
    """

    def __init__(self, instance: PathInstance) -> None:
        if instance.graph.is_directed:
            raise InputError(NO_DIRECTED_PROTOCOL)
        self._instance = instance

    def __reduce__(self) -> tuple[object, ...]:
        return FeedbackScheme, (self._instance,)  # a copy makes its tables again

    @cached_property
    def _tables(self) -> _Tables:
        """Made at its first use, since a short path is often decided without a feedback vertex set."""
        return _Tables(self._instance)

    @cached_property
    def sizes(self) -> range:  # type: ignore[override]
        k = len(self._instance.feedback)
        return range(k, k + 1)

    def for_limit(self, limit: int | None, is_search: bool = False) -> Scheme[Integers]:
        """Unless the caller has chosen, the parameter is the one that gives fewer rows, or a short search."""
        instance = self._instance
        if limit is None or instance.parameter is not None or not has_length_protocol(instance):
            return self
        rows = LengthScheme.most_rows(-limit)
        is_by_length = (
            (is_search and -limit <= _SHORT_PATH)
            or rows <= self.most_rows(_least_feedback(instance.graph))
            or rows <= self.most_rows(self.sizes[0])
        )
        return LengthScheme(instance, -limit) if is_by_length else self

    @staticmethod
    def most_rows(k: int) -> int:
        return 5 * k * k + 22 * k + 7 - (5, 6, 3, 2, 0)[min(k, 4)]  # a few hubs take some rows less

    def verify(self, w: Witness, k: int) -> None:
        tables = self._tables
        hubs = w.guesses("hubs", k, 0, k)
        firsts, lasts = (w.guesses(name, k + 1, 0, tables.none) for name in ("firsts", "lasts"))
        rows = [tables.segment[ends] for ends in zip(firsts, lasts, strict=True)]
        lengths = [length for length, _, _ in rows]
        w.require(tables.start.has(firsts[0]), "the path cannot start there")
        for place, (last, hub) in enumerate(zip(lasts, [*hubs, k], strict=True)):
            lengths.append((tables.enter if place else tables.enter_first)[last, hub])
        lengths += [tables.leave[hub, first] for hub, first in zip(hubs, firsts[1:], strict=True)]
        for number in range(k if k >= 2 else 0):
            w.require(w.sum(hub == number for hub in hubs) <= 1, "a hub is used twice")
        segments = [
            (first, last, top, end) for first, last, (_, top, end) in zip(firsts, lasts, rows, strict=True)
        ]
        _require_disjoint(w, segments)
        if k >= 2:  # always true, but without it the relaxation lets every segment be the longest
            w.require(w.sum(lengths) <= tables.longest, "no path is this long")
        w.maximise(self._instance.bonus + w.sum(lengths))

    def decode(self, witness: Guessed, k: int) -> Integers:
        tables = self._tables
        instance, path = self._instance, []
        for first, last, hub in zip(witness["firsts"], witness["lasts"], [*witness["hubs"], k], strict=True):
            if first != tables.none:
                path += tables.forest.vertices[tables.forest.path(first, last)].tolist()
            path += tables.feedback[hub : hub + 1]
        path = [vertex for vertex in path if vertex < instance.graph.size]
        return np.array(path or instance.fixed_ends[:1] or range(min(instance.graph.size, 1)), np.int64)

    def encode(self, answer: Integers, k: int) -> Guessed:
        tables = self._tables
        instance, size = self._instance, self._instance.graph.size
        path = (
            [size] * (instance.source is not None)
            + answer.tolist()
            + [size + 1] * (instance.target is not None)
        )
        places = [place for place, vertex in enumerate(path) if vertex in tables.number_of]
        segments = []
        for before, after in pairwise([-1, *places, len(path)]):
            inner = path[before + 1 : after]
            if not inner and before >= 0 and after < len(path):
                inner = [tables.middles[frozenset((path[before], path[after]))]]
            segments.append(
                tables.forest.positions[[inner[0], inner[-1]]].tolist() if inner else [tables.none] * 2
            )
        firsts, lasts = zip(*segments, *[[tables.none] * 2] * (k - len(places)), strict=True)
        hubs = [tables.number_of[path[place]] for place in places] + [k] * (k - len(places))
        return {"hubs": hubs, "firsts": list(firsts), "lasts": list(lasts)}


def scheme_for(instance: PathInstance) -> Scheme[Integers]:
    is_directed = instance.graph.is_directed
    is_by_length = instance.parameter == "length" or (is_directed and has_length_protocol(instance))
    return LengthScheme(instance, 1) if is_by_length else FeedbackScheme(instance)


def _least_feedback(graph: Graph) -> int:
    """A quick bound. A forest has fewer edges than vertices, and a vertex takes only its own edges away."""
    return max(0, len(graph.edges) - graph.size) // int(np.bincount(graph.edges.ravel()).max(initial=1))


def _require_disjoint(w: Witness, segments: Sequence[Segment]) -> None:
    """Two tree paths meet exactly if the later top, in preorder, has an end of the other below it."""

    def avoids(earlier: Segment, later: Segment) -> Condition:
        _, _, top, end = later
        return (earlier[2] <= top) & w.all_of((vertex < top) | (vertex >= end) for vertex in earlier[:2])

    for (i, one), (j, other) in combinations(enumerate(segments), 2):
        w.require(avoids(one, other) | avoids(other, one), f"segments {i} and {j} meet")
