"""A program as the solvers that compute in floating point take it."""

import math

import numpy as np

from compactilp.ilp.messages import Report
from compactilp.ilp.program import Floats, Program


class FloatProgram:
    def __init__(self, program: Program) -> None:
        rows = program.rows
        # A power of two brings the costs into the range that solvers handle, and rounds nothing.
        self.scale = 2.0 ** -max(0, int(np.abs(program.cost).max()).bit_length() - 30)
        self.cost = program.cost.astype(np.float64) * self.scale
        self.values, (self.least, self.most) = rows.values.astype(np.float64), rows.limits()
        if not program.is_whole and program.row_scales is not None:  # tolerances are meant for the given rows
            scales = program.row_scales.astype(np.float64)
            self.values = self.values / scales[rows.owners()]
            self.least, self.most = self.least / scales, self.most / scales
        # A column may be this far from whole; times the largest coefficient, that must stay well below 1.
        slack = min(1e-6, max(1e-9, 0.01 / max(1, rows.max_coefficient())))
        self.tolerance = slack if program.is_whole else 1e-8
        self.gap = (0.25 if program.is_whole else 1e-7) * self.scale
        self.is_bounded = bool(((program.cost >= 0) | np.isfinite(program.box())).all())
        self._bound = -math.inf

    def improves(self, bound: float) -> bool:
        """Whether a solver's bound is news."""
        if is_news := self._bound < bound < 1e20:
            self._bound = bound
        return is_news

    def report(self, point: Floats | None, bound: float | None, final: bool = False) -> Report:
        """Solvers write infinity as 1e20 or more."""
        return Report(
            point, bound / self.scale if bound is not None and abs(bound) < 1e20 else None, final=final
        )
