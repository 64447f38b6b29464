"""The public class, and the definition behind it."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from compactilp.formats.families.source import family_source
from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.formulations import SET_COVER, Legend, direct_model
from compactilp.problems.set_cover.protocol import CoverScheme
from compactilp.problems.set_cover.search import preprocess, search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective
from compactilp.solving.solutions import parse_labels
from compactilp.structures.arrays import Integers, first_true, mask_of
from compactilp.structures.family import Family
from compactilp.support.errors import shown


def covering(
    name: str, noun: str, left_out: str, impossible: str, legend: Legend
) -> Definition[Family, Integers]:
    """Set cover and hitting set differ only in what they call things. `noun` is what is chosen."""
    other = "element" if noun == "set" else "set"

    def obstacle(family: Family) -> str | None:
        bare = first_true(~mask_of(family.items, len(family.elements)))
        return None if bare is None else impossible.format(shown(family.elements[bare]))

    return Definition(
        name=name,
        solution=SolutionKind(
            f"{noun}s",
            lambda family, chosen: family.names.of(np.flatnonzero(mask_of(chosen, len(family.sets)))),
            lambda family, solution: parse_labels(family.names, solution, f"{noun}s", f"there is no {noun}"),
        ),
        objective=lambda family: Objective.of(family.costs),
        check=lambda family, chosen: check_sets(family, chosen, left_out),
        methods={
            "auto": by_search(search),
            "compact": by_model(
                lambda family, limit, _: direct_model(family, limit, legend, is_compact=True)
            ),
            **by_verifier("witness", "set-cover"),
            "standard": by_model(
                lambda family, limit, _: direct_model(family, limit, legend, is_compact=False)
            ),
        },
        obstacle=obstacle,
        reduce=preprocess,
        counts=lambda family: {f"{noun}s": len(family.sets), f"{other}s": len(family.elements)},
        prepare=CoverScheme,
    )


DEFINITION = covering(
    "set-cover", "set", "the element {} is not covered", "the element {} is in no set", SET_COVER
)


class SetCover(CompiledProblem[Labels]):
    """Sets of least total cost that together hold every element.

    A solution is a list of the sets' names. With a universe of m elements, up to about 20, it is found in
    at most 3^m steps and a few passes over the sets, however many they are.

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
    orient
        "rows" or "columns": `sets` is a 0/1 matrix (an array, sparse matrix, data frame or CSV file), and
        these are its sets.
    columns
        Of a table with a set and one of its elements to a row: those two, and perhaps the cost.
    format
        The file's format, if it is not to be recognised from its content.

    Notes
    -----
    `auto` is exact, and exponential at worst. Beyond a small universe, it uses reductions and Lagrangian
    branch and bound.

    References
    ----------
    Caprara, Fischetti and Toth, 1999, for the Lagrangian bounds.

    Examples
    --------
    >>> result = SetCover({"a": [1, 2], "b": [2, 3], "c": [1, 2, 3]}, {"a": 1, "b": 1, "c": 3}).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 2 ['a', 'b']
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
        source = family_source(sets, weight, universe, format, orient, columns, hitting=False)
        super().__init__(Posed(DEFINITION, source))
