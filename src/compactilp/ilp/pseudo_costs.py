"""Reliability branching: a column is tried until its gains per unit are known, and judged by those after."""

import numpy as np

from compactilp.ilp.growing import GrowingProgram
from compactilp.ilp.program import Floats
from compactilp.structures.arrays import Integers

_TRIAL_STEPS = 30
_TRIALS = 6  # of columns whose effect is not known yet, at each branching
_RELIABLE = 2  # trials make a column's gains known
_LEAST_RATE, _LEAST_GAIN, _MOST_GAIN = 1e-3, 1e-4, 1e30


class PseudoCosts:
    def __init__(self, program: GrowingProgram) -> None:
        self._program = program
        self._rates = np.zeros(
            (2, len(program.cost))
        )  # summed, from moving a column down and from moving it up
        self._counts = np.zeros((2, len(program.cost)))

    def choose(
        self, places: Integers, values: Floats, estimate: float, gap: float, priorities: Floats | float
    ) -> tuple[int, Floats]:
        """Which of the places gains the most by its two branches together, and their gains."""
        program = self._program
        columns, floors = program.columns[places], np.floor(values)
        moves = np.array([values - floors, floors + 1 - values])
        counts = self._counts[:, columns]
        all_counts = np.maximum(1, self._counts.sum(axis=1, keepdims=True))
        average = self._rates.sum(axis=1, keepdims=True) / all_counts + _LEAST_RATE
        gains = moves * np.where(counts > 0, self._rates[:, columns] / np.maximum(1, counts), average)
        weights = np.broadcast_to(priorities, len(program.cost))[columns]

        order = np.argsort(-_scores(gains, weights), kind="stable")[: 3 * _TRIALS]
        if len(unknown := order[counts.min(axis=0)[order] < _RELIABLE][:_TRIALS]):
            reached = program.trials(places[unknown].tolist(), floors[unknown].tolist(), _TRIAL_STEPS)
            most = gap if gap < np.inf else 2 * (abs(estimate) + 1)
            gains[:, unknown] = np.clip(reached - estimate, 0, min(max(0, most), _MOST_GAIN))
            self._rates[:, columns[unknown]] += gains[:, unknown] / moves[:, unknown]
            self._counts[:, columns[unknown]] += 1
        best = int(_scores(gains, weights).argmax())
        return best, gains[:, best]


def _scores(gains: Floats, weights: Floats) -> Floats:
    scores: Floats = (gains + _LEAST_GAIN).prod(axis=0) * weights
    return scores
