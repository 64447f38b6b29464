"""The one place where a solver's bound, or its word that a program is infeasible, is let in."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from compactilp.ilp.back_ends.messages import Death, Report
from compactilp.ilp.back_ends.runner import Errand, Runner
from compactilp.ilp.program import Floats, Program
from compactilp.ilp.scaling import HUGE, as_floats
from compactilp.ilp.smallness import size_of
from compactilp.structures.arrays import magnitude
from compactilp.support.errors import CompactILPWarning, SolverDied, warn

_WHOLE_DOUBT = Fraction(1, 2)  # a bound is lowered by this much before it is rounded up to a whole number
# A mixed program's bound is lowered by this share of the objective's terms. They can be far larger than its
# value, as when a column is counted from a far bound.
_MIXED_DOUBT = 2.0**-42
_HINT_SECONDS, _HINT_SECONDS_PER_NODE = 10, 0.02  # ample; past them the solver is taken to be stuck


class Listener(NamedTuple):
    """Points are passed on unchecked. A bound is on `cost @ x`, and is infinite if there is no point."""

    on_point: Callable[[Floats], object]
    on_bound: Callable[[int | float], None]


class Oracle:
    def __init__(self, runner: Runner, is_exact: bool) -> None:
        self.runner, self._is_exact = runner, is_exact
        self.has_believed_floats = False

    def believes(self, program: Program) -> bool:
        if self._computes_in_integers(program):
            return program.fits_cp_sat()
        return not self._is_exact and size_of(program).is_small

    def ask(
        self, program: Program, listener: Listener, start: Floats | None = None, most_nodes: int | None = None
    ) -> Report:
        """Its bounds are passed on only if it is believed on this program."""
        if max(map(magnitude, (program.cost, program.rows.values, program.rows.sides))) > HUGE:
            return Report(final=True, failure="the model has numbers that no solver can hold")
        is_believed, terms = self.believes(program), 0.0

        def pass_on(news: Report) -> None:
            nonlocal terms
            if news.point is not None:
                if not program.is_whole:
                    terms = float(np.abs(as_floats(program.cost) * news.point).sum())
                listener.on_point(news.point)
            if is_believed and news.bound is not None and news.bound != -math.inf and not news.is_doubtful:
                self.has_believed_floats |= not self._computes_in_integers(program)
                listener.on_bound(_whole_bound(program, news.bound, terms))

        seconds = math.inf
        if most_nodes is not None and not is_believed:
            seconds = (_HINT_SECONDS + _HINT_SECONDS_PER_NODE * most_nodes) * (
                1 + len(program.rows.values) / 10**5
            )
        may_hang = not is_believed and not size_of(program).is_small
        final = self.runner.run(Errand(program, start, most_nodes, seconds, may_hang), pass_on)
        if final.failure and is_believed and final.death is not Death.HALTED:
            kind = SolverDied if final.death is Death.CRASHED else CompactILPWarning
            warn(f"{final.failure}; the result is the best found until then", kind)
        return final

    def _computes_in_integers(self, program: Program) -> bool:
        return self.runner.back_end_for(program) == "cpsat"


def _whole_bound(program: Program, bound: float, terms: float) -> int | float:
    if bound == math.inf:
        return bound
    if not program.is_whole:
        return math.floor(bound - _MIXED_DOUBT * max(abs(bound), terms))
    return math.ceil(Fraction(bound) - _WHOLE_DOUBT)
