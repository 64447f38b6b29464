"""The public class, and the definition behind it."""

from typing import Any

import numpy as np

from compactilp.formats.cnf import clause_source
from compactilp.problems.min_ones.check import check_assignment
from compactilp.problems.min_ones.formulations import clause_model
from compactilp.problems.min_ones.protocol import PolynomialScheme, most_rows
from compactilp.problems.min_ones.reduce import tidy
from compactilp.problems.min_ones.search import preprocess, search
from compactilp.problems.set_cover.search import cutoff_with_ties
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, Formulation, Kernel, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective
from compactilp.solving.solutions import parse_labels
from compactilp.structures.arrays import Mask, first_true, mask_of
from compactilp.structures.clauses import Clauses
from compactilp.structures.labels import Labels


def _empty_clause(instance: Clauses) -> str | None:
    empty = first_true(np.diff(instance.starts) == 0)
    return None if empty is None else f"clause {empty + 1} is empty"


def _parse(instance: Clauses, solution: Any) -> Mask | Verdict:
    true = parse_labels(
        Labels(range(1, instance.variables + 1)), solution, "variables", "there is no variable"
    )
    return true if isinstance(true, Verdict) else mask_of(true, instance.variables)


def _strong_model(kernel: Kernel[Clauses, Mask]) -> Formulation[Mask] | None:
    """The kernel's textbook model, if it has no more rows than the verifier's could."""
    whole, clauses = kernel.whole.instance, kernel.instance
    k = int(min(cutoff_with_ties(kernel.incumbent), whole.variables))
    fits = len(clauses) + (kernel.limit is not None) <= most_rows(k, whole.longest)
    return clause_model(clauses, kernel.limit, k) if fits else None


DEFINITION: Definition[Clauses, Mask] = Definition(
    name="min-ones",
    solution=SolutionKind("true", lambda clauses, is_true: (np.flatnonzero(is_true) + 1).tolist(), _parse),
    objective=lambda clauses: Objective(),
    check=check_assignment,
    methods={
        "auto": by_search(search),
        **by_verifier(),
        "standard": by_model(lambda clauses, limit, _: clause_model(clauses, limit)),
    },
    obstacle=_empty_clause,
    tidy=tidy,
    reduce=preprocess,
    strong_model=_strong_model,
    counts=lambda clauses: {"variables": clauses.variables, "clauses": len(clauses)},
    prepare=PolynomialScheme,
)


class MinOnes(CompiledProblem[list[int]]):
    """An assignment with the fewest true variables that satisfies every clause.

    A solution is a list of the true variables.

    Parameters
    ----------
    clauses
        The path of a DIMACS CNF file, or a list of clauses: each a list of variables from 1, negative if
        negated.

    Notes
    -----
    `auto` is exact, and exponential at worst. A formula without a negation is solved as a hitting set.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

    Examples
    --------
    >>> MinOnes([[1, 2], [-1, 3], [-1, 4], [-2, 3]]).solve().solution
    [2, 3]
    """

    def __init__(self, clauses: Any) -> None:
        super().__init__(Posed(DEFINITION, clause_source(clauses)))
