"""A verifier's circuit, and the way from what is found about it to an incumbent."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

from compactilp.search.incumbent import Answer, Incumbent, Root
from compactilp.search.reduced import Reduced
from compactilp.search.values import Value
from compactilp.solving.scheme import Scheme
from compactilp.support.errors import CompactILPError, InputError
from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Evaluator, Guessed

if TYPE_CHECKING:
    from compactilp.witness.lowerings.compiler import Lowered, Reducing
    from compactilp.witness.search.schedule import Schedule


@dataclass(frozen=True)
class Traced(Generic[Answer]):
    """A scheme's circuit at one value of its parameter.

    With a limit, it accepts only witnesses within that.
    """

    scheme: Scheme[Answer]
    k: int
    limit: int | None
    circuit: Circuit

    @staticmethod
    def of(scheme: Scheme[Answer], k: int, limit: int | None, size_limit: int | None) -> "Traced[Answer]":
        circuit = scheme.traced(k, size_limit)
        return Traced(scheme, k, limit, circuit if limit is None else circuit.within(limit))

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.circuit)

    def values(self, witness: Any) -> tuple[int, ...]:
        """Of the circuit's variables, for a witness that must be accepted."""
        if isinstance(values := self.evaluator.run(witness), str):
            raise InputError(f"the witness is rejected: {values}")
        return values

    def reducing(self, known_cost: int | None) -> "Reducing":
        from compactilp.witness.lowerings.compiler import Reducing

        return Reducing(known_cost, self.scheme.most_rows(self.k) or None)

    def lowered(self, lowering: str, size_limit: int | None, reducing: "Reducing | None" = None) -> "Lowered":
        """To export. With a limit, the objective is a row."""
        from compactilp.witness.lowerings.compiler import lower

        circuit = self.circuit if self.limit is None else self.circuit.without_cost()
        return lower(circuit, lowering, size_limit, None, reducing)

    def schedule(self, incumbent: Incumbent[Answer], threads: int) -> "Schedule":
        """The search of the circuit, which passes what it finds to the incumbent."""
        from compactilp.witness.search.schedule import Schedule

        if not self.scheme.decides_only:
            witnesses = incumbent.beside(self._least_left_out).through(Reduced(None, self._decoded))
            return Schedule(self.circuit, witnesses, threads)
        # Any witness will do, so each has the value 0, and the only bound of use says that there is none.
        decision: Root[Guessed] = Root(
            lambda witness: 0,
            on_solution=lambda found: incumbent.offer(self._decoded(found.answer)),
            on_bound=lambda bound: self.prove(bound, incumbent) if bound == math.inf else None,
        )
        return Schedule(self.circuit.without_cost(), decision, threads)

    def offer(self, witness: Guessed, incumbent: Incumbent[Answer]) -> None:
        """For a solver's point, which may be off."""
        if not isinstance(self.evaluator.run(witness), str):
            incumbent.offer(self.scheme.decode(witness, self.k))

    def prove(self, bound: Value, incumbent: Incumbent[Answer]) -> None:
        """For a bound on the witnesses that it accepts, which is infinite if there are none."""
        incumbent.prove(min(bound, self._least_left_out))

    @property
    def _least_left_out(self) -> Value:
        """A bound on the solutions that are past the limit, or need a larger parameter."""
        past_limit = math.inf if self.limit is None else self.limit + 1
        is_last = self.k == self.scheme.sizes[-1]
        return past_limit if is_last else min(past_limit, self.scheme.beyond(self.k))

    def _decoded(self, witness: Guessed) -> Answer:
        if isinstance(reason := self.evaluator.run(witness), str):
            raise CompactILPError(f"a witness failed its check, which is a bug: {reason}")
        return self.scheme.decode(witness, self.k)
