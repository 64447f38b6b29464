"""The witness of a discretization of two features: the thresholds, as ranks."""

from itertools import pairwise, product

import numpy as np

from compactilp.problems.discretize.search import search_thresholds
from compactilp.search.incumbent import Root
from compactilp.solving.scheme import Scheme
from compactilp.structures.points import Gaps, Points, mixed_points
from compactilp.structures.rectangles import CornerSums
from compactilp.support.errors import InputError
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.witness import Witness


def most_rows(k: int, classes: int) -> int:
    return (classes + 2) * (k + 2) * (k + 3)


class GridScheme(Scheme[Gaps]):
    """Each axis has k lines, and a spare one lies past the last value. Four corners give a cell's counts.

    Only k lines are in use, so the cell after i lines of one axis and j of the other is empty if i + j > k.
    """

    def __init__(self, points: Points) -> None:
        if len(points.features) > 2:
            raise InputError(
                f"the verifier is for one or two features, not {len(points.features)}; use two, or auto"
            )
        self._points = points
        self._counts = [*(max(len(values), 1) for values in points.values), 1][:2]
        self.sizes = range(sum(self._counts) - 1)
        xs, ys = (*points.ranks, np.zeros_like(points.classes))[:2]
        kinds = np.unique(points.classes).tolist()
        self._classes = len(kinds)
        corners = [
            CornerSums(xs[points.classes == kind], ys[points.classes == kind], max(self._counts)).below
            for kind in kinds
        ]
        ranges = [count + 1 for count in self._counts]
        self._before = Table.computed(
            lambda x, y: [below(x, y) for below in corners],
            ranges,
            self._classes,
            bounds=(0, len(points.classes)),
        )

    def most_rows(self, k: int) -> int:
        return most_rows(k, self._classes)

    def ceiling(self) -> int:
        """By the search's polynomial routes, which mostly find the optimum. Greedy is often far from it."""
        points = self._points
        if len(mixed_points(points.places(), points.classes)[1]):
            return 0  # there is no solution
        alone: Root[Gaps] = Root(lambda gaps: sum(map(len, gaps)))
        alone.prove(0)
        search_thresholds(points, alone)
        return self.sizes[-1] if alone.best is None else alone.best.value

    def verify(self, w: Witness, k: int) -> None:
        axes, used = [], []
        for name, count in zip(("first", "second"), self._counts, strict=True):
            lines = w.guesses(name, k, 1, count)
            for line, following in pairwise(lines):
                w.require(line + (line < count) <= following, "an axis's lines must be in rising order")
            axes.append([0, *lines, count])
            used += [line < count for line in lines]
        # The lines in use come first on each axis, so this says that there are at most k of them.
        for one, other in zip(used[:k], reversed(used[k:]), strict=True):
            w.require(one + other <= 1, "there are too many lines")
        for i, j in product(range(k + 1), repeat=2):
            if i + j <= k and self._classes > 1:
                corners = [(a, b) for a, b in product((i, i + 1), (j, j + 1)) if a and b]
                rows = [((-1) ** (a - i + b - j), self._before[axes[0][a], axes[1][b]]) for a, b in corners]
                counts = [w.sum(sign * row[kind] for sign, row in rows) for kind in range(self._classes)]
                total = w.sum(counts)
                w.require(
                    w.any_of(total <= count for count in counts), f"the cell ({i}, {j}) holds two classes"
                )
        w.minimise(w.sum(used))

    def decode(self, witness: Guessed, k: int) -> Gaps:
        axes = zip((witness["first"], witness["second"]), self._counts, strict=True)
        return [np.array([line for line in lines if line < count], np.int64) for lines, count in axes][
            : len(self._points.features)
        ]

    def encode(self, answer: Gaps, k: int) -> Guessed | None:
        axes = [
            sorted({int(gap) for gap in gaps if 0 < gap < count})
            for gaps, count in zip([*answer, np.empty(0)], self._counts, strict=False)
        ]
        if sum(map(len, axes)) > k:
            return None
        first, second = (
            lines + [count] * (k - len(lines)) for lines, count in zip(axes, self._counts, strict=True)
        )
        return {"first": first, "second": second}
