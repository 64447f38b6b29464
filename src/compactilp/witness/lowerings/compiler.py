"""The lowerings by name: from a circuit to a program, with the ways between its points and the witnesses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compactilp.ilp.blocks import DEFAULT_SIZE_LIMIT, require_size
from compactilp.ilp.program import Floats, Program, Rows, Sense
from compactilp.structures.arrays import Integers
from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Guessed
from compactilp.witness.lowerings.assembly import Layout
from compactilp.witness.lowerings.compact import CompactLowering
from compactilp.witness.lowerings.constraints import ConstraintLowering
from compactilp.witness.lowerings.cover import ChoiceSystem, PairwiseLowering, as_set_cover
from compactilp.witness.lowerings.digits import DigitSystem
from compactilp.witness.lowerings.lowering import Lowering
from compactilp.witness.lowerings.one_hot import OneHotLowering
from compactilp.witness.lowerings.size import Budget, estimate_nonzeros
from compactilp.witness.lowerings.system import System


@dataclass(frozen=True)
class Lowered:
    program: Program
    lowering: Lowering
    layout: Layout

    def witness_at(self, point: Floats | Integers) -> Guessed:
        """Unchecked: a solver's point may be off."""
        return self.lowering.witness_at(self.layout.setting_at(point))

    def point_of(self, variables: Sequence[int]) -> Integers:
        """From the values of the circuit's variables at an accepted witness."""
        return self.layout.point_of(self.lowering.system.setting_for(variables))


def lower(circuit: Circuit, method: str, size_limit: int | None, back_end: str | None = None) -> Lowered:
    """The model for a back end, which may be split into digits; or without one, the model to export."""
    require_size(estimate_nonzeros(circuit), size_limit)
    limit = size_limit or DEFAULT_SIZE_LIMIT
    if method == "set-cover":
        return _set_cover(circuit, Budget(limit))
    if method == "witness" and back_end == "cpsat":
        native = ConstraintLowering(circuit, System(Budget(limit), bounds_are_rows=False))
        lowered = _assembled(native)
        program = native.with_constraints(lowered.program, lowered.layout)
        if program.fits_cp_sat():
            return replace(lowered, program=program)
    # An exported one-hot model is split too: unlike the compact one, it makes no promise about its rows.
    system = System if back_end is None and method == "compact" else DigitSystem
    if method == "compact":
        return _assembled(CompactLowering(circuit, system(Budget(limit), bounds_are_rows=True)))
    return _assembled(OneHotLowering(circuit, system(Budget(limit), bounds_are_rows=False)))


def _assembled(lowering: Lowering) -> Lowered:
    layout = Layout(lowering.system)
    if layout.columns == 0:  # a solver may call such a model optimal at 0, whatever its rows and offset
        lowering.system.choice(1, lambda setting: 0)
        layout = Layout(lowering.system)
    program = replace(layout.program(lowering.cost), has_carries=lowering.system.has_carries)
    return Lowered(program, lowering, layout)


def _set_cover(circuit: Circuit, budget: Budget) -> Lowered:
    """The last row limits the number of sets, and the others are the elements."""
    system = ChoiceSystem(budget)
    lowering = PairwiseLowering(circuit, system)
    cover = as_set_cover(system)
    ones = np.ones(cover.layout.columns, np.int64)
    rows = cover.elements + Rows.dense(ones, Sense.AT_MOST, cover.size)
    costs, unbounded = cover.layout.costs(lowering.cost), np.full(len(ones), np.inf)
    program = Program(costs, unbounded, ones == 1, rows, lowering.cost.constant, ones.astype(np.float64))
    return Lowered(program, lowering, cover.layout)
