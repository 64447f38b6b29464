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
from compactilp.ilp.smallness import SMALL_OBJECTIVE, size_of
from compactilp.structures.arrays import magnitude
from compactilp.support.errors import CompactILPWarning, SolverDied, warn

_WHOLE_DOUBT = Fraction(1, 2)  # a bound is lowered by this much before it is rounded up to a whole number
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
        is_believed = self.believes(program)
        # The size of the objective's terms. Where they can cancel, only a point shows how large they are.
        terms = math.inf if (program.cost < 0).any() and (program.cost > 0).any() else 0.0

        def pass_on(news: Report) -> None:
            nonlocal terms
            if news.point is not None:
                if not program.is_whole:
                    terms = float(np.abs(as_floats(program.cost) * news.point).sum())
                listener.on_point(news.point)
            if not is_believed or news.bound is None or news.is_doubtful:
                return
            if (bound := _whole_bound(program, news.bound, terms)) != -math.inf:
                self.has_believed_floats |= not self._computes_in_integers(program)
                listener.on_bound(bound)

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
    """A solver tells apart no more than `SMALL_OBJECTIVE` steps of the objective's terms.

    A whole program that is believed has no more. A mixed one has no least step, so its bound loses one.
    """
    if abs(bound) == math.inf:
        return bound
    if program.is_whole:
        return math.ceil(Fraction(bound) - _WHOLE_DOUBT)
    step = max(abs(bound), terms) / SMALL_OBJECTIVE
    return -math.inf if step == math.inf else math.floor(bound - step)
