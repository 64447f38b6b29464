"""The public class."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import warn
from compactilp.formats.points.source import points_source
from compactilp.pictures.points import draw_points
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.discretize.check import check_thresholds
from compactilp.problems.discretize.formulations import standard
from compactilp.problems.discretize.protocol import GridScheme
from compactilp.problems.discretize.search import search
from compactilp.problems.discretize.thresholds import parse_thresholds, present_thresholds
from compactilp.problems.run import Run
from compactilp.problems.solutions import then
from compactilp.result import Verdict
from compactilp.structures.points import Gaps, Points, mixed_points


class Discretization(CompiledProblem[Points, Gaps]):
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

    Examples
    --------
    >>> data = {"x": [1, 2, 1, 2], "y": [1, 1, 4, 4], "colour": ["red", "blue", "blue", "red"]}
    >>> result = Discretization(data, "colour").solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 {'x': [1.5], 'y': [2.5]}
    """

    _name, _key = "discretize", "thresholds"

    def __init__(
        self,
        data: Any,
        label: Any = None,
        features: Sequence[Hashable] | None = None,
        *,
        drop_conflicts: bool = False,
    ) -> None:
        source = points_source(data, label, features)
        super().__init__(then(source, _without_conflicts) if drop_conflicts else source)

    def _unit(self, instance: Points) -> Fraction:
        return Fraction(1)

    def _obstacle(self, instance: Points) -> str | None:
        delegates, strays = mixed_points(instance.places(), instance.classes)
        if len(strays) == 0:
            return None
        rows = instance.describe(delegates[strays[0]], strays[0])
        return f"{rows} are the same point; --drop-conflicts leaves such out"

    def _prepare(self, instance: Points) -> GridScheme:
        return GridScheme(instance)

    def _limit_fits_a_row(self, instance: Points) -> bool:
        return True

    def _search(self, instance: Points, run: Run[Gaps]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Points, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Gaps]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Points, answer: Gaps) -> Verdict:
        return check_thresholds(instance, answer)

    def _present(self, instance: Points, answer: Gaps) -> dict[Hashable, list[Any]]:
        return present_thresholds(instance, answer)

    def _draw(self, instance: Points, answer: Gaps, axes: Any) -> str:
        return draw_points(axes, instance, present_thresholds(instance, answer))

    def _parse(self, instance: Points, solution: Any) -> Gaps | Verdict:
        return parse_thresholds(instance, solution)


def _without_conflicts(points: Points) -> Points:
    places = points.places()
    in_conflict = np.isin(places, places[mixed_points(places, points.classes)[1]])
    if in_conflict.any():
        warn(f"{in_conflict.sum():,} rows are left out, as equal points with different labels")
    return points.take(np.flatnonzero(~in_conflict))
