"""The lowerings by name: from a circuit to a program, with the ways between its points and the witnesses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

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
from compactilp.witness.lowerings.size import compact_rows, estimate_nonzeros
from compactilp.witness.lowerings.strong import StrongLowering
from compactilp.witness.lowerings.sums import Column
from compactilp.witness.lowerings.system import Budget, System
from compactilp.witness.presolve.presolve import Presolved, propagated, reduced


@dataclass(frozen=True)
class Lowered:
    program: Program
    lowering: Lowering
    layout: Layout
    known: Guessed | None  # an accepted witness that the reduction has found

    def witness_at(self, point: Floats | Integers) -> Guessed:
        """Unchecked: a solver's point may be off."""
        return self.lowering.witness_at(self.layout.setting_at(point))

    def point_of(self, variables: Sequence[int]) -> Integers:
        """From the values of the circuit's variables at an accepted witness."""
        return self.layout.point_of(self.lowering.system.setting_for(variables))


class Reducing(NamedTuple):
    """Asks for a model that keeps only a best witness for sure, or any one if the circuit has no cost."""

    known_cost: int | None  # some accepted witness costs no more
    most_rows: int | None  # of a compact model, if not those of the plain one


def lower(
    circuit: Circuit,
    method: str,
    size_limit: int | None,
    back_end: str | None = None,
    reducing: Reducing | None = None,
) -> Lowered:
    """The model for a back end, which may be split into digits; or without one, the model to export."""
    limit = size_limit or DEFAULT_SIZE_LIMIT
    if reducing is None:
        require_size(estimate_nonzeros(circuit), size_limit)
        presolved = propagated(circuit, limit)
    else:
        presolved = reduced(circuit, reducing.known_cost, limit)
        require_size(estimate_nonzeros(presolved.circuit), size_limit)
    if method == "set-cover":
        return _set_cover(presolved, Budget(limit))
    if method == "witness" and back_end == "cpsat":
        native = ConstraintLowering(presolved, System(Budget(limit), bounds_are_rows=False))
        lowered = _assembled(native, presolved)
        program = native.with_constraints(lowered.program, lowered.layout)
        if program.fits_cp_sat():
            return replace(lowered, program=program)
    if method == "witness":
        # It makes no promise about its rows, so even an exported one is split into digits.
        one_hot = OneHotLowering(presolved, DigitSystem(Budget(limit), bounds_are_rows=False))
        return _assembled(one_hot, presolved)

    def system() -> System:
        return (System if back_end is None else DigitSystem)(Budget(limit), bounds_are_rows=True)

    if reducing is not None:
        most_rows = reducing.most_rows or compact_rows(circuit)
        strong = StrongLowering(presolved, system(), most_rows)
        lowered = _assembled(strong, presolved)
        if back_end is not None or len(lowered.program.rows) <= most_rows:
            return lowered
    return _assembled(CompactLowering(presolved, system()), presolved)


def _assembled(lowering: Lowering, presolved: Presolved) -> Lowered:
    # A solver may call a model without columns optimal at 0, whatever its rows and offset.
    system = lowering.system
    with system.about("a column that stands for nothing"):
        if not system.unknowns:
            system.choice(1, lambda setting: 0)
        elif Layout(system).columns == 0:
            system.unknowns.append(Column(0, lambda setting: 0, system.meaning))
    layout = Layout(system)
    return Lowered(layout.program(lowering.cost), lowering, layout, presolved.known)


def _set_cover(presolved: Presolved, budget: Budget) -> Lowered:
    """The last row limits the number of sets, and the others are the elements."""
    system = ChoiceSystem(budget)
    lowering = PairwiseLowering(presolved, system)
    cover = as_set_cover(system)
    ones = np.ones(cover.layout.columns, np.int64)
    program = Program(
        cover.layout.costs(lowering.cost),
        np.full(len(ones), np.inf),
        ones == 1,
        cover.elements + Rows.dense(ones, Sense.AT_MOST, cover.size),
        lowering.cost.constant,
        ones.astype(np.float64),
        row_legend=(*cover.legend, (1, "the cover has no more sets than there are choices")),
        column_legend=cover.layout.legend(),
    )
    return Lowered(program, lowering, cover.layout, presolved.known)
