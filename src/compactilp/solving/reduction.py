"""A verifier, carried to one of the complete problems."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from compactilp.solving.problem import Problem
from compactilp.support.errors import InputError
from compactilp.witness.evaluator import Guessed


@dataclass(frozen=True)
class Reduction:
    """`problem.solve(at_most=at_most)` finds a solution exactly if the verifier accepts some witness."""

    problem: Problem
    at_most: int | None
    _witness_of: Callable[[Any], Guessed]

    def lift(self, solution: Any) -> Guessed:
        """An accepted witness, from a solution of `problem` within `at_most`.

        Parameters
        ----------
        solution
            In the form that `solve` gives.

        Returns
        -------
        dict
            The guesses, by name.

        Raises
        ------
        InputError
            If it is no solution, or is above `at_most`.
        """
        verdict = self.problem.verify(solution)
        if verdict.exact_objective is None:
            raise InputError(f"this is no solution: {verdict.reason}")
        if self.at_most is not None and verdict.exact_objective > self.at_most:
            raise InputError(f"this solution's objective is above {self.at_most}")
        return self._witness_of(solution)
