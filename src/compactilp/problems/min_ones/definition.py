"""The problem as a value."""

from typing import Any

import numpy as np

from compactilp.problems.min_ones.check import check_assignment
from compactilp.problems.min_ones.formulations import standard
from compactilp.problems.min_ones.protocol import PolynomialScheme
from compactilp.problems.min_ones.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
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


DEFINITION: Definition[Clauses, Mask] = Definition(
    name="min-ones",
    solution=SolutionKind("true", lambda clauses, is_true: (np.flatnonzero(is_true) + 1).tolist(), _parse),
    objective=lambda clauses: Objective(),
    check=check_assignment,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_empty_clause,
    prepare=PolynomialScheme,
)
