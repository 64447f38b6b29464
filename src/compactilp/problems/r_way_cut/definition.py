"""The problem as a value."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.pictures.graphs import draw_graph
from compactilp.problems.r_way_cut.check import check_cut, parts_without
from compactilp.problems.r_way_cut.formulations import standard
from compactilp.problems.r_way_cut.instance import Splitting
from compactilp.problems.r_way_cut.protocol import SplittingScheme
from compactilp.problems.r_way_cut.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective
from compactilp.solving.solutions import EDGE_LIST, parse_edges, through
from compactilp.structures.arrays import Integers
from compactilp.support.errors import InputError


def parts_of(instance: Splitting, solution: Any) -> list[list[Hashable]]:
    graph = instance.graph
    if isinstance(edges := parse_edges(graph, solution), Verdict):
        raise InputError(str(edges.reason))
    parts = parts_without(graph, edges)
    order = np.argsort(parts, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(parts[order])) + 1)
    return [graph.labels_of(part) for part in members if len(part)]


def _too_few_vertices(instance: Splitting) -> str | None:
    size, parts = instance.graph.size, instance.parts
    return f"the graph has {size:,} vertices, too few for {parts:,} parts" if size < parts else None


def _draw(instance: Splitting, answer: Integers, axes: Any) -> str:
    graph = instance.graph
    return draw_graph(axes, graph, pairs=graph.edges[answer], parts=parts_without(graph, answer))


DEFINITION: Definition[Splitting, Integers] = Definition(
    name="r-way-cut",
    solution=replace(
        through(EDGE_LIST), more_members=lambda instance, edges: {"parts": parts_of(instance, edges)}
    ),
    objective=lambda instance: Objective.of(instance.graph.lengths),
    check=check_cut,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_too_few_vertices,
    draw=_draw,
    prepare=SplittingScheme,
)
