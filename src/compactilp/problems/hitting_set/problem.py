"""The public class, and the definition behind it."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from compactilp.formats.families.source import family_source
from compactilp.problems.set_cover.problem import covering
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Labels

DEFINITION = covering(
    "hitting-set",
    "element",
    "the set {} is not hit",
    "the set {} is empty",
    ("a set is hit", "whether an element is chosen"),
)


class HittingSet(CompiledProblem[Labels]):
    """Elements of least total cost that include one of every set.

    A solution is a list of elements. If it has few, the search runs on a sample of the sets, and the rest
    cost a few passes.

    Parameters
    ----------
    sets
        A mapping from names to collections of elements, a list of collections (named 0, 1 and so on), or the
        path of an OR-Library, PACE or JSON file.
    weight
        A mapping from elements to costs, a sequence in the order of `universe`, or None to count elements.
    universe
        The elements, if some are in no set. By default, those of the sets.
    orient
        "rows" or "columns": `sets` is a 0/1 matrix (an array, sparse matrix, data frame or CSV file), and
        these are its sets.
    format
        The file's format, if it is not to be recognised from its content.
    columns
        Of a table with a set and one of its elements to a row: those two, and perhaps the cost.

    Notes
    -----
    `auto` is exact, and exponential at worst. It is the search of `SetCover`, with sets and elements
    swapped.

    References
    ----------
    Clarkson, 1995, for the sampling.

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
