"""A kernel whose assumption is broken raises an internal error, and gives no answer."""

from dataclasses import replace

import numpy as np
import pytest
from steiner_instances import unit_kernel

from compactilp import _native
from compactilp.problems.steiner_tree.arborescence import Arborescence, Branching
from compactilp.problems.steiner_tree.ascents import Plan
from compactilp.problems.steiner_tree.branching import Part, best_trees
from compactilp.problems.steiner_tree.reduce import Evidence, ExtensionLimits
from compactilp.search.incumbent import Incumbent
from compactilp.support.errors import CompactILPError

SQUARE, STOP, PLAN = unit_kernel([(0, 1), (1, 2), (2, 3), (3, 0)], [0, 2]), _native.Stop(), Plan(0, 0)
VORONOI = _native.steiner_voronoi_tree(SQUARE, STOP)
EVIDENCE = Evidence(9, 0, np.zeros(8, np.int64), 1, np.zeros(4, np.bool_), np.zeros(4, np.bool_))
LIMITS = ExtensionLimits(1, 1, 4)


def indices(*numbers):
    return np.array(numbers, np.int32)


ENTRY_POINTS = {
    "reduce": lambda kernel: _native.steiner_reduce(kernel, 7, 1, STOP),
    "extend": lambda kernel: _native.steiner_extend(kernel, EVIDENCE, LIMITS, 0, 7, 1, STOP),
    "blocks": _native.steiner_blocks,
    "sides": lambda kernel: _native.steiner_sides(kernel, 9, 0, 1, STOP),
    "voronoi": lambda kernel: _native.steiner_voronoi_tree(kernel, STOP),
    "grown": lambda kernel: _native.steiner_grown_tree(kernel, np.ones(4), 1, 0, STOP),
    "annealed": lambda kernel: _native.steiner_annealed_tree(kernel, 9, 0, STOP),
    "ascent": lambda kernel: _native.steiner_ascent(kernel, PLAN, 9, 1, 1, STOP),
    "distances": lambda kernel: _native.steiner_distances(kernel, 9, STOP),
    "cuts": lambda kernel: _native.steiner_cuts(kernel, PLAN, STOP),
    "subsets": lambda kernel: _native.steiner_subsets(kernel, PLAN, 9, 999, 9999, 1, STOP),
    "centroids": lambda kernel: _native.steiner_centroids(kernel, VORONOI, 9, 999, 9999, 1, STOP),
}
BROKEN_KERNELS = {
    "loop": {"ends": indices((0, 1), (1, 2), (2, 2), (3, 0))},
    "in range": {"ends": indices((0, 1), (1, 2), (2, 4), (3, 0))},
    "negative": {"lengths": np.array([1, 1, -1, 1])},
    "fits": {"lengths": np.full(4, 2**55)},
    "matching sizes": {"lengths": np.ones(3, np.int64)},
    "two terminals": {"is_terminal": np.array([True, False, False, False])},
}


@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_every_entry_point_checks_its_kernel(name):
    ENTRY_POINTS[name](SQUARE)
    for assumption, changes in BROKEN_KERNELS.items():
        with pytest.raises(CompactILPError, match=assumption):
            ENTRY_POINTS[name](replace(SQUARE, **changes))


def branching(**changes):
    problem = Arborescence(SQUARE.ends, SQUARE.lengths, SQUARE.lengths, SQUARE.is_terminal, 0)
    return Branching(replace(problem, **changes), Incumbent(), print)


@pytest.mark.parametrize(
    ("assumption", "call"),
    [
        ("root is a terminal", lambda: _native.steiner_cuts(SQUARE, Plan(1, 0), STOP)),
        ("in range", lambda: _native.steiner_cuts(SQUARE, Plan(0, 0, indices(4)), STOP)),
        ("upper bound", lambda: _native.steiner_ascent(SQUARE, PLAN, 2**62, 1, 1, STOP)),
        ("matching sizes", lambda: _native.steiner_grown_tree(SQUARE, np.ones(3), 1, 0, STOP)),
        (
            "power of 2",
            lambda: _native.steiner_extend(SQUARE, EVIDENCE, ExtensionLimits(1, 1, 3), 0, 0, 1, STOP),
        ),
        (
            "reduced cost",
            lambda: _native.steiner_extend(
                SQUARE, EVIDENCE._replace(reduced_costs=np.full(8, 2)), LIMITS, 0, 0, 1, STOP
            ),
        ),
        (
            "in range",
            lambda: _native.steiner_centroids(
                SQUARE, VORONOI._replace(span_ends=indices(0, 2)), 9, 9, 9, 1, STOP
            ),
        ),
        (
            "has a terminal",
            lambda: best_trees(replace(SQUARE, is_terminal=np.zeros(4, np.bool_)), [Part(indices(0))], 0),
        ),
        ("in range", lambda: best_trees(SQUARE, [Part(indices(4))], 0)),
        ("two ends", lambda: best_trees(SQUARE, [Part(indices(0), (0,), True)], 0)),
        ("root is required", lambda: branching(root=1)),
        ("no vertex is required", lambda: branching(root=None)),
        ("has a reverse", lambda: branching(root=None, is_required=np.zeros(4, np.bool_))),
        ("negative", lambda: branching(prizes=np.array([0, 0, -1, 9]))),
        ("one type", lambda: branching(prizes=np.ones(4, object))),
        ("in range", lambda: branching(arcs=SQUARE.ends + np.int32(1))),
    ],
)
def test_the_other_arguments_are_checked(assumption, call):
    with pytest.raises(CompactILPError, match=assumption):
        call()
