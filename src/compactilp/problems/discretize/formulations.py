"""The textbook ILP for discretization."""

import numpy as np

from compactilp.ilp.blocks import Blocks, require_size
from compactilp.ilp.program import Rows, Sense
from compactilp.ilp.statement import Statement
from compactilp.solving.definition import Formulation
from compactilp.structures.arrays import running_totals, stretches
from compactilp.structures.points import Gaps, Points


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
    blocks.columns(int(firsts[-1]), 1)
    columns = stretches((firsts[:-1, None] + lows).T.ravel(), (highs - lows).T.ravel())
    blocks.add(Rows.of((highs - lows).sum(axis=0), columns, 1, Sense.AT_LEAST, 1))
    return Formulation(
        Statement(blocks.program().within(limit)),
        lambda point: [np.flatnonzero(part > 0.5) + 1 for part in np.split(point, firsts[1:-1])],
    )
