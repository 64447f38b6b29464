"""Carries any verifier to each of the three complete problems, and their solutions back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from compactilp.errors import InputError
from compactilp.ilp.blocks import DEFAULT_SIZE_LIMIT
from compactilp.problems.base import Problem
from compactilp.problems.halting.from_set_cover import machine_for_cover
from compactilp.problems.halting.problem import NDTMHalting
from compactilp.problems.integer_program.problem import IntegerProgram
from compactilp.problems.protocol import Protocol
from compactilp.problems.set_cover.problem import SetCover
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.witness.evaluator import Guessed
from compactilp.witness.size import Budget


@dataclass(frozen=True)
class Reduction:
    """`problem.solve(at_most=at_most)` finds a solution exactly if the verifier accepts some witness."""

    problem: Problem[Any, Any]
    at_most: int | None
    _witness_of: Callable[[Any], Guessed]

    def lift(self, solution: Any) -> Guessed:
        """An accepted witness, from a solution of `problem` within `at_most`."""
        verdict = self.problem.verify(solution)
        if verdict.exact_objective is None:
            raise InputError(f"this is no solution: {verdict.reason}")
        if self.at_most is not None and verdict.exact_objective > self.at_most:
            raise InputError(f"this solution's objective is above {self.at_most}")
        return self._witness_of(solution)


def _to_program(protocol: Protocol, size_limit: int | None) -> Reduction:
    compiled = protocol.compile("compact", size_limit=size_limit)
    names = compiled.model.column_names
    return Reduction(
        IntegerProgram(compiled.model),
        None,
        lambda values: compiled.witness_at([values.get(name, 0) for name in names]),
    )


def _to_set_cover(protocol: Protocol, size_limit: int | None) -> Reduction:
    compiled = protocol.compile("set-cover", size_limit=size_limit)
    rows, sets = compiled.model._program.rows, compiled.model.columns
    entries = rows.starts[-2]  # the last row is the limit on the number of sets
    family = Family.of(
        range(sets), range(len(rows) - 1), rows.columns[:entries], rows.owners()[:entries], Weights.ones(sets)
    )
    return Reduction(
        SetCover(family),
        int(rows.sides[-1]),
        lambda chosen: compiled.witness_at(np.isin(range(sets), list(chosen)) * 1),
    )


def _to_halting(protocol: Protocol, size_limit: int | None) -> Reduction:
    cover = _to_set_cover(protocol, size_limit)
    assert cover.at_most is not None
    built = machine_for_cover(
        cover.problem._instance(), cover.at_most, Budget(size_limit or DEFAULT_SIZE_LIMIT)
    )
    return Reduction(NDTMHalting(built.machine), built.steps, lambda run: cover.lift(built.sets_of(run)))


REDUCTIONS = {"ilp": _to_program, "set-cover": _to_set_cover, "ndtm-halting": _to_halting}
