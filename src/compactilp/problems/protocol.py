"""A prepared verifier as users see it: to check witnesses, and to carry into other problems."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.ilp.model import Model
from compactilp.problems.arguments import checked_size_limit, require_choice
from compactilp.problems.base import Formulation, Problem
from compactilp.problems.scheme import Scheme
from compactilp.result import Verdict
from compactilp.structures.arrays import Integers, integer_array
from compactilp.witness.compiler import LOWERINGS, Lowered, lower
from compactilp.witness.evaluator import Evaluator, Guessed

if TYPE_CHECKING:
    from compactilp.problems.completeness import Reduction


class Protocol:
    """A problem's verifier, after `prepare`, at one value of its parameter. A problem's `protocol` makes it.

    A witness is a dictionary with a number, or a list of numbers, for each name that the verifier guesses.
    """

    def __init__(
        self,
        problem: Problem[Any, Any],
        scheme: Scheme[Any],
        k: int,
        limit: int | None,
        size_limit: int | None,
    ) -> None:
        self._problem, self._scheme, self._k, self._limit = problem, scheme, k, limit
        self._unit = problem._unit(problem._instance())
        circuit = scheme.traced(k, size_limit)
        self._circuit = circuit if limit is None else circuit.within(limit)
        self._run = Evaluator(self._circuit).run

    @property
    def parameter(self) -> int:
        return self._k

    def check(self, witness: Any) -> Verdict:
        """Runs the verifier on plain integers. A rejection's reason is the requirement that failed."""
        values = self._run(witness)
        if isinstance(values, str):
            return Verdict(values)
        return Verdict(None, self._unit * self._circuit.cost.at(values))

    def witness_of(self, solution: Any) -> Guessed:
        """An accepted witness whose objective is no worse than the solution's."""
        witness = self._scheme.encode(self._problem._accepted(solution)[0], self._k)
        if witness is None:
            raise InputError(f"this solution has no witness of the size k = {self._k}")
        self._values(witness)
        return witness

    def solution_of(self, witness: Any) -> Any:
        """A solution whose objective is no worse than the accepted witness's."""
        self._values(witness)
        plain = {name: np.asarray(given, object).tolist() for name, given in witness.items()}
        return self._problem._present(self._problem._instance(), self._scheme.decode(plain, self._k))

    def compile(self, method: str = "compact", *, size_limit: int | None = None) -> "Compiled":
        """Lowers the verifier to an ILP. With a limit, the objective is a row."""
        require_choice("lowering", method, LOWERINGS)
        circuit = self._circuit if self._limit is None else self._circuit.without_cost()
        return Compiled(self, lower(circuit, method, checked_size_limit(size_limit)))

    def reduce_to(self, problem: str, *, size_limit: int | None = None) -> "Reduction":
        """An instance of `ilp`, `set-cover` or `ndtm-halting` that is solvable if and only if this is."""
        from compactilp.problems.completeness import REDUCTIONS  # those problems have protocols themselves

        require_choice("complete problem", problem, tuple(REDUCTIONS))
        reduce: Callable[[Protocol, int | None], Reduction] = REDUCTIONS[problem]
        return reduce(self, size_limit)

    def _values(self, witness: Any) -> tuple[int, ...]:
        values = self._run(witness)
        if isinstance(values, str):
            raise InputError(f"the witness is rejected: {values}")
        return values

    def _formulation(self, method: str, size_limit: int | None) -> Formulation[Any]:
        compiled = self.compile(method, size_limit=size_limit)
        return Formulation(
            compiled.model, lambda point: self._scheme.decode(compiled.witness_at(point), self._k)
        )


@dataclass(frozen=True, repr=False, eq=False)
class Compiled:
    """A lowered verifier: its model, and the ways between the model's points and the witnesses."""

    _protocol: Protocol
    _lowered: Lowered

    @cached_property
    def model(self) -> Model:
        return Model(self._lowered.program, self._protocol.parameter, self._protocol._unit)

    def point_of(self, witness: Any) -> Integers:
        """A feasible point of the model, from an accepted witness."""
        return self._lowered.point_of(self._protocol._values(witness))

    def witness_at(self, point: Any) -> Guessed:
        """An accepted witness, from a solver's point. The point is rounded, then checked exactly."""
        try:
            whole = integer_array([round(number) for number in np.asarray(point, object).tolist()])
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a point is a sequence of finite numbers, not {shown(point)}") from None
        if len(whole) != self.model.columns:
            raise InputError(f"the point has {len(whole):,} numbers, for {self.model.columns:,} columns")
        if not self._lowered.program.admits(whole):
            raise InputError("the point, once rounded, is not feasible")
        witness = self._lowered.witness_at(whole)
        self._protocol._values(witness)
        return witness
