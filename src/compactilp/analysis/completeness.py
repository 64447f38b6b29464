"""Carries any verifier to each of the three complete problems, and their solutions back."""

import numpy as np

from compactilp.ilp.blocks import DEFAULT_SIZE_LIMIT
from compactilp.problems.halting.from_set_cover import machine_for_cover
from compactilp.problems.halting.problem import NDTMHalting
from compactilp.problems.integer_program.problem import IntegerProgram
from compactilp.problems.set_cover.problem import SetCover
from compactilp.solving.model import statement_of
from compactilp.solving.problem import posed_of
from compactilp.solving.protocol import Protocol
from compactilp.solving.reduction import Reduction
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.witness.lowerings.system import Budget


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
    rows, sets = statement_of(compiled.model).program.rows, compiled.model.columns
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
        posed_of(cover.problem).task().instance, cover.at_most, Budget(size_limit or DEFAULT_SIZE_LIMIT)
    )
    return Reduction(NDTMHalting(built.machine), built.steps, lambda run: cover.lift(built.sets_of(run)))


REDUCTIONS = {"ilp": _to_program, "set-cover": _to_set_cover, "ndtm-halting": _to_halting}
