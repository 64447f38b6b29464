"""The public class, and the definition behind it."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from compactilp.formats.points.source import points_source
from compactilp.pictures.points import draw_points
from compactilp.problems.discretize.check import check_thresholds
from compactilp.problems.discretize.formulations import standard, strong_model
from compactilp.problems.discretize.protocol import GridScheme
from compactilp.problems.discretize.reduce import preprocess
from compactilp.problems.discretize.search import search
from compactilp.problems.discretize.thresholds import parse_thresholds, present_thresholds
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Value
from compactilp.solving.run import Objective
from compactilp.structures.points import Gaps, Points, mixed_points
from compactilp.support.errors import warn


def _conflict(instance: Points) -> str | None:
    delegates, strays = mixed_points(instance.places(), instance.classes)
    if len(strays) == 0:
        return None
    rows = instance.describe(delegates[strays[0]], strays[0])
    return f"{rows} are the same point; --drop-conflicts leaves such out"


DEFINITION: Definition[Points, Gaps] = Definition(
    name="discretize",
    solution=SolutionKind("thresholds", present_thresholds, parse_thresholds),
    objective=lambda points: Objective(),
    check=check_thresholds,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_conflict,
    draw=lambda points, gaps, axes: draw_points(axes, points, present_thresholds(points, gaps)),
    reduce=preprocess,
    strong_model=strong_model,
    counts=lambda points: {"points": len(points.classes), "values": sum(map(len, points.values))},
    prepare=GridScheme,
)


class Discretization(CompiledProblem[dict[Any, list[Value]]]):
    """The fewest thresholds on the features that leave only one class in each cell of their grid.

    A solution maps each feature to its thresholds, which lie strictly between its values.

    Parameters
    ----------
    data
        The path of a CSV file, a data frame, a mapping of columns, or an array with a row for each point.
        Rows with an empty cell in a used column are left out, with a warning.
    label
        The classes, or their column: by name or by number from 1. By default the last column.
    features
        The columns to cut, by name or by number from 1. By default all the others.
    drop_conflicts
        Whether to leave out equal points of different classes, which no threshold can separate.

    Notes
    -----
    `auto` is exact, and exponential at worst. It solves a set cover on a growing sample of the pairs of
    points. Values are compared exactly.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

    Examples
    --------
    >>> data = {"x": [1, 2, 1, 2], "y": [1, 1, 4, 4], "colour": ["red", "blue", "blue", "red"]}
    >>> result = Discretization(data, "colour").solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 {'x': [1.5], 'y': [2.5]}
    """

    def __init__(
        self,
        data: Any,
        label: Any = None,
        features: Sequence[Hashable] | None = None,
        *,
        drop_conflicts: bool = False,
    ) -> None:
        source = points_source(data, label, features)
        super().__init__(Posed(DEFINITION, source.then(_without_conflicts) if drop_conflicts else source))


def _without_conflicts(points: Points) -> Points:
    places = points.places()
    in_conflict = np.isin(places, places[mixed_points(places, points.classes)[1]])
    if in_conflict.any():
        warn(f"{in_conflict.sum():,} rows are left out, as equal points with different labels")
    return points.take(np.flatnonzero(~in_conflict))
