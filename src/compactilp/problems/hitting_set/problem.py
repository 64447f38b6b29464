"""The public class."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from compactilp.formats.families.source import family_source
from compactilp.problems.hitting_set.definition import DEFINITION
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem


class HittingSet(CompiledProblem):
    """Elements of least total cost that include one of every set.

    A solution is a list of elements.

    Parameters
    ----------
    sets, universe, orient, format, columns
        As for `SetCover`.
    weight
        A mapping from elements to costs, a sequence in the order of `universe`, or None to count elements.

    Examples
    --------
    >>> HittingSet([["a", "b"], ["b", "c"]]).solve().solution
    ['b']
    """

    def __init__(
        self,
        sets: Any,
        weight: Any = "weight",
        *,
        universe: Iterable[Hashable] | None = None,
        orient: str | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        source = family_source(sets, weight, universe, format, orient, columns, hitting=True)
        super().__init__(Posed(DEFINITION, source))
