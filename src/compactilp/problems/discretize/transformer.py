"""The thresholds as a scikit-learn transformer."""

from bisect import bisect_left
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.problems.discretize.problem import Discretization
from compactilp.support.errors import CompactILPError, warn
from compactilp.support.exact import exact_fraction

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:
    raise ImportError("OptimalDiscretizer needs scikit-learn: pip install 'compactilp[sklearn]'") from None


class OptimalDiscretizer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Bins each feature by the fewest thresholds that separate the classes of the training data.

    After `fit`, `thresholds_` has a list for each feature, and `result_` is the `Result`. `transform` gives
    each value's bin, from 0.

    Parameters
    ----------
    time_limit
        After this many seconds, the best thresholds so far are used, with a warning.
    drop_conflicts
        Whether to leave out equal points of different classes. Otherwise they are an error.
    """

    def __init__(self, time_limit: float | None = 60, drop_conflicts: bool = False) -> None:
        self.time_limit, self.drop_conflicts = time_limit, drop_conflicts

    def fit(self, X: Any, y: Any) -> "OptimalDiscretizer":
        """Finds the thresholds, and returns this transformer.

        Parameters
        ----------
        X
            A row for each point, and a column for each feature.
        y
            The class of each point.
        """
        points, labels = validate_data(self, X, y)
        result = Discretization(points, labels, drop_conflicts=self.drop_conflicts).solve(
            time_limit=self.time_limit
        )
        if result.interrupted:
            raise KeyboardInterrupt
        if result.solution is None:
            raise CompactILPError(result.reason or "no thresholds were found within the time limit")
        if result.status != "optimal":
            warn(f"{result.objective} thresholds were found in time, and at least {result.bound} are needed")
        self.result_, self.thresholds_ = result, list(result.solution.values())
        return self

    def transform(self, X: Any) -> Any:
        """Each value's bin, from 0, in an array of the same shape.

        Parameters
        ----------
        X
            A row for each point, and a column for each feature.
        """
        check_is_fitted(self)
        points = validate_data(self, X, reset=False)
        return np.column_stack(
            [_bins(column, cuts) for column, cuts in zip(points.T, self.thresholds_, strict=True)]
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required, tags.transformer_tags.preserves_dtype = True, []
        return tags


def _bins(column: Any, thresholds: list[Any]) -> Any:
    """Each threshold is placed among the values exactly, as a gap may be too narrow for a float."""
    values, places = np.unique(
        column.astype(np.int8) if column.dtype == bool else column, return_inverse=True
    )
    cuts = [bisect_left(values, _exact(threshold), key=_exact) for threshold in thresholds]
    return np.searchsorted(cuts, places, "right")


def _exact(number: Any) -> Fraction:
    return exact_fraction(number)
