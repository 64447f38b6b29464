"""The public class."""

from fractions import Fraction
from typing import Any

import numpy as np

from compactilp.formats.cnf import clause_source
from compactilp.problems.base import Formulation
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.min_ones.check import check_assignment
from compactilp.problems.min_ones.formulations import standard
from compactilp.problems.min_ones.protocol import PolynomialScheme
from compactilp.problems.min_ones.search import search
from compactilp.problems.run import Run
from compactilp.problems.solutions import parse_labels
from compactilp.result import Verdict
from compactilp.structures.arrays import Mask, first_true, mask_of
from compactilp.structures.clauses import Clauses
from compactilp.structures.labels import Labels


class MinOnes(CompiledProblem[Clauses, Mask]):
    """An assignment with the fewest true variables that satisfies every clause.

    A solution is a list of the true variables.

    Parameters
    ----------
    clauses
        The path of a DIMACS CNF file, or a list of clauses: each a list of variables from 1, negative if
        negated.

    Examples
    --------
    >>> MinOnes([[1, 2], [-1, 3], [-1, 4], [-2, 3]]).solve().solution
    [2, 3]
    """

    _name, _key = "min-ones", "true"

    def __init__(self, clauses: Any) -> None:
        super().__init__(clause_source(clauses))

    def _unit(self, instance: Clauses) -> Fraction:
        return Fraction(1)

    def _obstacle(self, instance: Clauses) -> str | None:
        empty = first_true(np.diff(instance.starts) == 0)
        return None if empty is None else f"clause {empty + 1} is empty"

    def _prepare(self, instance: Clauses) -> PolynomialScheme:
        return PolynomialScheme(instance)

    def _limit_fits_a_row(self, instance: Clauses) -> bool:
        return True

    def _search(self, instance: Clauses, run: Run[Mask]) -> None:
        search(instance, run)

    def _formulate(
        self, instance: Clauses, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Mask]:
        return standard(instance, limit, size_limit)

    def _check(self, instance: Clauses, answer: Mask) -> Verdict:
        return check_assignment(instance, answer)

    def _present(self, instance: Clauses, answer: Mask) -> list[int]:
        true: list[int] = (np.flatnonzero(answer) + 1).tolist()
        return true

    def _parse(self, instance: Clauses, solution: Any) -> Mask | Verdict:
        true = parse_labels(
            Labels(range(1, instance.variables + 1)), solution, "variables", "there is no variable"
        )
        return true if isinstance(true, Verdict) else mask_of(true, instance.variables)
