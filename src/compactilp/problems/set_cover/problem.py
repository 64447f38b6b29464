"""The public classes."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.errors import shown
from compactilp.formats.families.source import family_source
from compactilp.ilp.solver import fits_a_row
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.run import Run
from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.formulations import direct_model
from compactilp.problems.set_cover.protocol import CoverScheme
from compactilp.problems.set_cover.search import search
from compactilp.problems.solutions import parse_labels
from compactilp.result import Verdict
from compactilp.structures.arrays import Integers, first_true, mask_of
from compactilp.structures.family import Family


class _Covering(CompiledProblem[Family, Integers]):
    """The two problems differ only in what they call things."""

    _lowered = ("witness", "set-cover")
    _models = ("compact", *_lowered, "standard")
    _left_out: str
    _impossible: str

    def _unit(self, instance: Family) -> Fraction:
        return instance.costs.unit

    def _limit_fits_a_row(self, instance: Family) -> bool:
        return fits_a_row(instance.costs.values)

    def _obstacle(self, instance: Family) -> str | None:
        bare = first_true(~mask_of(instance.items, len(instance.elements)))
        return None if bare is None else self._impossible.format(shown(instance.elements[bare]))

    def _prepare(self, instance: Family) -> CoverScheme:
        return CoverScheme(instance)

    def _search(self, instance: Family, run: Run[Integers]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Family, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Integers]:
        return direct_model(instance, limit, is_compact=method == "compact")

    def _check(self, instance: Family, answer: Integers) -> Verdict:
        return check_sets(instance, answer, self._left_out)

    def _present(self, instance: Family, answer: Integers) -> list[Hashable]:
        return instance.names.of(np.unique(answer))

    def _parse(self, instance: Family, solution: Any) -> Integers | Verdict:
        return parse_labels(instance.names, solution, self._key, f"there is no {self._key[:-1]}")


class SetCover(_Covering):
    """Sets of least total cost that together hold every element.

    A solution is a list of the sets' names.

    Parameters
    ----------
    sets
        A mapping from names to collections of elements, a list of collections (named 0, 1 and so on), or the
        path of an OR-Library, PACE or JSON file.
    weight
        A mapping from names to costs, a sequence in the order of the sets, or None to count sets. The
        default takes a file's own costs.
    universe
        The elements, if some are in no set. By default, those of the sets.
    format
        The file's format, if it is not to be recognised from its content.

    Examples
    --------
    >>> result = SetCover({"a": [1, 2], "b": [2, 3], "c": [1, 2, 3]}, {"a": 1, "b": 1, "c": 3}).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 ['a', 'b']
    """

    _name, _key = "set-cover", "sets"
    _left_out, _impossible = "the element {} is not covered", "the element {} is in no set"

    def __init__(
        self,
        sets: Any,
        weight: Any = "weight",
        *,
        universe: Iterable[Hashable] | None = None,
        format: str | None = None,
    ) -> None:
        super().__init__(family_source(sets, weight, universe, format, hitting=False))


class HittingSet(_Covering):
    """Elements of least total cost that include one of every set.

    A solution is a list of elements.

    Parameters
    ----------
    sets, universe, format
        As for `SetCover`.
    weight
        A mapping from elements to costs, a sequence in the order of `universe`, or None to count elements.

    Examples
    --------
    >>> HittingSet([["a", "b"], ["b", "c"]]).solve().solution
    ['b']
    """

    _name, _key = "hitting-set", "elements"
    _left_out, _impossible = "the set {} is not hit", "the set {} is empty"

    def __init__(
        self,
        sets: Any,
        weight: Any = "weight",
        *,
        universe: Iterable[Hashable] | None = None,
        format: str | None = None,
    ) -> None:
        super().__init__(family_source(sets, weight, universe, format, hitting=True))
