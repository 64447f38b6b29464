"""The textbook ILP for discretization, and its essential rows alone as a compact model of a kernel."""

import numpy as np

from compactilp.ilp.blocks import Blocks, require_size
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.problems.discretize.pairs import as_gaps, essential_pairs, separating_family
from compactilp.problems.discretize.protocol import most_rows
from compactilp.problems.set_cover.formulations import covering_program
from compactilp.problems.set_cover.reduce import drop_implied_elements
from compactilp.problems.set_cover.search import cutoff_with_ties
from compactilp.solving.definition import Formulation, Kernel
from compactilp.structures.arrays import running_totals, stretches
from compactilp.structures.points import Gaps, Points

_ROW, _COLUMN = "two points of different classes are separated", "whether a threshold is chosen"


def standard(points: Points, limit: int | None, size_limit: int | None) -> Formulation[Gaps]:
    """A column for each gap between values, and a row for each two points of different classes."""
    points = points.take(
        np.unique(points.places() * len(points.labels) + points.classes, return_index=True)[1]
    )
    sizes = np.bincount(points.classes).astype(object)
    require_size(int(sizes.sum() ** 2 - (sizes**2).sum()), size_limit)
    pairs = np.argwhere(points.classes[:, None] < points.classes)
    lows, highs = np.sort(points.ranks[:, pairs].astype(np.int64), axis=2).transpose(2, 0, 1)
    blocks = Blocks(int((highs - lows).sum()), size_limit)
    firsts = running_totals(np.array([max(len(values) - 1, 0) for values in points.values]))
    blocks.columns(int(firsts[-1]), 1, meaning=_COLUMN)
    columns = stretches((firsts[:-1, None] + lows).T.ravel(), (highs - lows).T.ravel())
    blocks.add(Rows.of((highs - lows).sum(axis=0), columns, 1, Sense.AT_LEAST, 1), meaning=_ROW)
    return Formulation(
        Statement(blocks.program().within(limit)),
        lambda point: [np.flatnonzero(part > 0.5) + 1 for part in np.split(point, firsts[1:-1])],
    )


def strong_model(kernel: Kernel[Points, Gaps]) -> Formulation[Gaps] | None:
    """The set cover of the kernel's essential pairs, if it has no more rows than the verifier's could."""
    points, whole = kernel.instance, kernel.whole.instance
    try:
        family, thresholds = separating_family(points, essential_pairs(points))
    except MemoryError:
        return None
    cover = drop_implied_elements(family)
    program = covering_program(cover.instance, np.inf, (_ROW, _COLUMN)).within(kernel.limit)
    k = int(min(cutoff_with_ties(kernel.incumbent), len(thresholds)))
    if len(program.rows) > most_rows(k, len(np.unique(whole.classes))):
        return None
    require_size(len(program.rows.values), kernel.size_limit)
    columns = thresholds[cover.lift(np.arange(len(program.cost)))]
    labels = [f"{points.features[feature]}_{gap}" for feature, gap in columns.tolist()]
    return Formulation(
        Statement(program, k, labels=lambda: labels), lambda point: as_gaps(points, columns[point > 0.5])
    )
