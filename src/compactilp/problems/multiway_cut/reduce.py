"""Writes every variant as a cut by vertices other than terminals, and reduces that.

Each rule takes a `VertexForm` and gives a smaller one that keeps a best cut. For example, on the path
s - a - b - t, where a weighs 5 and b weighs 2, only b stays. It is then beside two terminals, so it is
deleted: nothing is left, and the offset is 2.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from compactilp import _native
from compactilp.problems.multiway_cut.instance import Separation
from compactilp.search.reduced import Reduced
from compactilp.search.routes import takes
from compactilp.solving.solutions import terminals_of
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.arrays import Indices, Integers, Mask, exact_sum, indices_of, mask_of, totals_by
from compactilp.structures.blocks import BlockTree
from compactilp.structures.graph import Graph, loopless, number_densely, weighted_degrees
from compactilp.structures.union_find import UnionFind
from compactilp.structures.weights import Weights
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

_FEW_NEIGHBOURS = 25  # a vertex with more is not tested for being simplicial
_LITTLE_GAIN = 0.98  # a pass that leaves this share of the vertices is the last
_MOST_EDGES = 300_000  # past these, a rule that goes vertex by vertex costs more than it saves

Smaller = Reduced["VertexForm", Mask, Mask]


@dataclass(frozen=True)
class VertexForm:
    """A cut marks vertices other than terminals. No edge has a terminal at both ends."""

    edges: Indices
    weights: Integers
    terminals: Indices

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def simple(self) -> Adjacency:
        return Adjacency.from_edges(self.size, self.edges)

    def weight_of(self, cut: Mask) -> int:
        return exact_sum(self.weights[cut])

    def edges_without(self, deleted: Mask) -> Indices:
        edges: Indices = self.edges[~deleted[self.edges].any(axis=1)]
        return edges

    def changed(self, owners: Integers, deleted: Mask | None = None) -> Smaller:
        """Deletes some vertices, merges each other one into its owner, and drops what no path can use."""
        size = self.size
        gone = np.zeros(size, np.bool_) if deleted is None else deleted
        edges = owners[self.edges_without(gone)].astype(np.int32)
        edges = _on_paths(size, Adjacency.from_edges(size, edges).edges(), self.terminals)
        is_kept = mask_of(edges.ravel(), size)
        kept, numbers = np.flatnonzero(is_kept), np.cumsum(is_kept, dtype=np.int32) - 1
        terminals = numbers[self.terminals[is_kept[self.terminals]]]
        smaller = VertexForm(numbers[edges], self.weights[kept], terminals)
        return Reduced(smaller, lambda cut: gone | mask_of(kept[cut], size), self.weight_of(gone))

    def isolation(self, terminal: int, deleted: Mask) -> tuple[Mask, Mask]:
        """The lightest vertices that cut a terminal off, as far from it as can be, and its side."""
        edges = self.edges_without(deleted)
        beyond = _native.beyond_furthest_cut(edges, self.weights, self.terminals, terminal, stop_flag())
        check_stop()
        # The flow enters vertex v at node 2v, and leaves it at node 2v + 1.
        enters_beyond, leaves_beyond = mask_of(beyond, 2 * self.size).reshape(-1, 2).T
        return leaves_beyond & ~enters_beyond, ~leaves_beyond & ~enters_beyond & ~deleted

    def has_two_sided_cut(self) -> bool:
        """Whether each vertex of some best cut borders two sides at most, as a deleted edge does.

        It does if a vertex with more than two neighbours can always be replaced by them. For that, one at
        most may be a terminal. The others must have two neighbours at most, and together be no heavier than
        it.
        """
        is_terminal = mask_of(self.terminals, self.size)
        is_junction = (self.simple.degrees() > 2) & ~is_terminal
        junctions = indices_of(is_junction)
        tails = np.repeat(junctions, self.simple.degrees()[junctions])
        heads = self.simple.rows_of(junctions)
        if is_junction[heads].any() or np.bincount(tails[is_terminal[heads]]).max(initial=0) > 1:
            return False
        around = totals_by(tails[~is_terminal[heads]], self.weights[heads[~is_terminal[heads]]], self.size)
        return bool((around <= self.weights).all())


def _on_paths(size: int, edges: Indices, terminals: Indices) -> Indices:
    """An edge is between terminals exactly if it shares a block with a new vertex joined to them all."""
    spokes = np.column_stack([terminals, np.full(len(terminals), size, np.int32)])
    blocks = BlockTree.of(size + 1, np.concatenate([edges, spokes])).of_edge
    kept: Indices = edges[np.isin(blocks[: len(edges)], blocks[len(edges) :])]
    return kept


def without_loops(instance: Separation) -> Reduced[Separation, Mask, Mask]:
    """A loop is on no path."""
    graph, kept = loopless(instance.graph)
    if kept is None or not instance.cuts_edges:
        return Reduced(instance if kept is None else replace(instance, graph=graph))
    return Reduced(replace(instance, graph=graph), lambda cut: mask_of(kept[cut], len(instance.graph.edges)))


def cut_without_loops(instance: Separation, cut: Mask) -> Mask:
    tails, heads = instance.graph.edges.T
    return cut[tails != heads] if instance.cuts_edges else cut


def vertex_form(instance: Separation) -> Smaller:
    """A new leaf is the terminal in place of one that may be deleted. An edge gets a vertex in its middle.

    For edges, each given vertex weighs more than all its edges, so deleting those in its place is better.
    """
    graph, terminals = instance.graph, terminals_of(instance.graph)
    size, values = graph.size, instance.weights.values
    if instance.cuts_edges:
        middles = np.repeat(size + np.arange(len(values), dtype=np.int32), 2)
        halves = np.column_stack([graph.edges.ravel(), middles])
        # The total is now three times as large. The kernels allow four times what `Weights` does.
        weights = np.concatenate([weighted_degrees(size, graph.edges, values) + 1, values])
        form = VertexForm(halves, weights, terminals)
        return Reduced(form, lambda cut: cut[size:] | cut[graph.edges].any(axis=1))
    if not instance.deletes_terminals:
        return Reduced(VertexForm(graph.edges, values, terminals))
    leaves = size + np.arange(len(terminals), dtype=np.int32)
    edges = np.concatenate([graph.edges, np.column_stack([terminals, leaves])])
    weights = np.append(values, np.zeros(len(leaves), values.dtype))
    return Reduced(VertexForm(edges, weights, leaves), lambda cut: cut[:size])


def in_vertex_form(instance: Separation, answer: Mask) -> Mask:
    if instance.cuts_edges:
        return np.append(np.zeros(instance.graph.size, np.bool_), answer)
    leaves = len(terminals_of(instance.graph)) if instance.deletes_terminals else 0
    return np.append(answer, np.zeros(leaves, np.bool_))


def without_needless_zeros(instance: Separation, answer: Mask) -> Mask:
    """Puts back each deleted item of no weight that would join no two terminals."""
    if not (instance.weights.values[answer] == 0).any():
        return answer
    whole, cut = vertex_form(instance), in_vertex_form(instance, answer)
    form, joined = whole.instance, UnionFind()
    parts = component_labels(form.size, form.edges_without(cut))
    with_terminal = set(parts[form.terminals].tolist())
    for vertex in np.flatnonzero(cut & (form.weights == 0)).tolist():
        check_stop()
        own, others = int(parts[vertex]), form.simple.neighbours(vertex)
        around = {joined.find(part) for part in [own, *parts[others[~cut[others]]].tolist()]}
        if len(sides := around & with_terminal) <= 1:
            for part in around:
                joined.join(part, own)
            cut[vertex] = False
            if sides:
                with_terminal.add(joined.find(own))
    return whole.lift(cut)


def kernel_of(form: VertexForm, threads: int = 1) -> Smaller:
    """Applies every rule until they gain little."""
    kernel: Smaller = Reduced(form)
    while True:
        before = kernel.instance.size
        kernel = kernel.then(without_forced)
        if takes("isolated-sides"):
            kernel = kernel.then(lambda left: with_isolated_sides(left, threads))
        kernel = kernel.then(without_chains)
        while len(kernel.instance.edges) <= _MOST_EDGES and takes("dominated-vertices"):
            size, kernel = kernel.instance.size, kernel.then(without_dominated)
            if kernel.instance.size >= _LITTLE_GAIN * size:
                break
        if kernel.instance.size >= _LITTLE_GAIN * before:
            return kernel


def without_forced(form: VertexForm) -> Smaller:
    """Deletes the vertices of no weight, which cost nothing, and those beside two terminals."""
    is_shared = np.bincount(form.simple.rows_of(form.terminals), minlength=form.size) > 1
    is_terminal = mask_of(form.terminals, form.size)
    return form.changed(np.arange(form.size), (is_shared | (form.weights == 0)) & ~is_terminal)


def with_isolated_sides(form: VertexForm, threads: int = 1) -> Smaller:
    """Merges each terminal with the side of a lightest isolating cut.

    Some best cut leaves a terminal all of that side: by submodularity, adding it to the terminal's own does
    not make its boundary heavier (Dahlhaus and others). The flows are independent. By posimodularity, a side
    is still that of a lightest isolating cut once it yields the earlier sides and their neighbours.
    """
    nothing = np.zeros(form.size, np.bool_)
    owners, is_taken = np.arange(form.size), nothing.copy()
    terminals = form.terminals.tolist()
    sides = side_by_side(
        lambda terminal: indices_of(form.isolation(terminal, nothing)[1]), terminals, threads
    )
    for terminal, side in zip(terminals, sides, strict=True):
        check_stop()
        side = side[~is_taken[side]]
        owners[side] = terminal
        is_taken[side] = True
        is_taken[form.simple.rows_of(side)] = True
    return form.changed(owners)


def without_chains(form: VertexForm) -> Smaller:
    """Of a path whose vertices have two neighbours each, a cut needs only the lightest."""
    is_link = (form.simple.degrees() == 2) & ~mask_of(form.terminals, form.size)
    chains = component_labels(form.size, form.edges_without(~is_link))
    lightest_first = np.argsort(form.weights, kind="stable")
    firsts = np.unique(chains[lightest_first], return_index=True)[1]
    return form.changed(lightest_first[firsts][chains])


def without_dominated(form: VertexForm) -> Smaller:
    """Merges a vertex into a neighbour, if some best cut does without it.

    That holds if it is simplicial: its neighbours are all adjacent, so no path needs it. It also holds if it
    has two neighbours and one of them is no heavier, as that one can be deleted in its place.
    """
    graph, weights, terminals = form.simple, form.weights.tolist(), set(form.terminals.tolist())
    owners, is_fixed = np.arange(form.size), mask_of(form.terminals, form.size)
    neighbours = cache(lambda vertex: {vertex, *graph.neighbours(vertex).tolist()})
    for vertex in np.flatnonzero((graph.degrees() <= _FEW_NEIGHBOURS) & ~is_fixed).tolist():
        check_stop()
        around = graph.neighbours(vertex).tolist()
        hosts = [host for host in around if owners[host] == host and host not in terminals]
        if is_fixed[vertex] or not hosts:
            continue
        if all(neighbours(other).issuperset(around) for other in around):
            owners[vertex], is_fixed[hosts[0]] = hosts[0], True
        elif len(around) == 2 and weights[host := min(hosts, key=weights.__getitem__)] <= weights[vertex]:
            owners[vertex], is_fixed[around] = host, True
    return form.changed(owners)


def without_lone_vertices(graph: Graph) -> tuple[Graph, Integers]:
    """Drops the vertices that have no edge and are no terminals. Also gives those that it keeps."""
    vertices, numbers = number_densely(np.append(graph.edges, terminals_of(graph)))
    ends, terminals = np.split(numbers.astype(np.int32), [graph.edges.size])
    weights = Weights(graph.weights.values[vertices], graph.weights.unit)
    part = Graph.of(graph.labels_of(vertices), ends, weights, edge_weights=graph.edge_weights)
    return replace(part, terminals=terminals), vertices


def as_separation(instance: Separation, kernel: Smaller) -> Reduced[Separation, Mask, Mask]:
    """A kernel of the instance's vertex form, as an instance that every method can model."""
    graph, left, unit = instance.graph, kernel.instance, instance.weights.unit
    is_deleted = kernel.lift(np.zeros(left.size, np.bool_))
    is_left = kernel.lift(np.ones(left.size, np.bool_)) & ~is_deleted
    if not instance.cuts_edges:
        labels = [*graph.labels, *((label, "leaf") for label in graph.labels_of(terminals_of(graph)))]
        small = Graph.of(
            [labels[v] for v in np.flatnonzero(is_left)], left.edges, Weights(left.weights, unit)
        )
        plain = Separation(
            replace(small, terminals=left.terminals), cuts_edges=False, deletes_terminals=False
        )
        return Reduced(plain, lambda cut: kernel.lift(cut)[: graph.size], kernel.offset)

    # A best cut of the kernel has only edges' middles. So each edge whose middle is gone can be contracted.
    is_cut, is_kept = is_deleted[graph.size :], is_left[graph.size :]
    groups = component_labels(graph.size, graph.edges[~is_cut & ~is_kept])
    ends = np.unique(groups, return_index=True)[1][groups].astype(np.int32)  # each group's first vertex
    kept = np.flatnonzero(is_kept & (ends[graph.edges[:, 0]] != ends[graph.edges[:, 1]]))
    lengths, terminals = Weights(instance.weights.values[kept], unit), ends[terminals_of(graph)]
    small = replace(graph, edges=ends[graph.edges[kept]], edge_weights=lengths, terminals=terminals)
    of_edges = replace(instance, graph=without_lone_vertices(small)[0])
    return Reduced(of_edges, lambda cut: is_cut | mask_of(kept[cut], len(is_cut)), kernel.offset)
