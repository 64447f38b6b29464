"""A verifier's circuit, and the way from what is found about it to a run."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

from compactilp.search.incumbent import Answer
from compactilp.solving.run import Run
from compactilp.solving.scheme import Scheme
from compactilp.support.errors import CompactILPError, InputError
from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Evaluator, Guessed

if TYPE_CHECKING:
    from compactilp.witness.lowerings.compiler import Lowered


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

    def lowered(self, lowering: str, size_limit: int | None) -> "Lowered":
        """To export. With a limit, the objective is a row."""
        from compactilp.witness.lowerings.compiler import lower

        return lower(
            self.circuit if self.limit is None else self.circuit.without_cost(), lowering, size_limit
        )

    def offer(self, witness: Guessed, run: Run[Answer]) -> None:
        if not isinstance(self.evaluator.run(witness), str):
            run.offer(self.scheme.decode(witness, self.k))

    def accept(self, witness: Guessed, run: Run[Answer]) -> None:
        """For a witness that is claimed exactly."""
        if isinstance(reason := self.evaluator.run(witness), str):
            raise CompactILPError(f"a witness failed its check, which is a bug: {reason}")
        run.offer(self.scheme.decode(witness, self.k))

    def tighten(self, bound: int | None, run: Run[Answer]) -> None:
        """For a bound on the witnesses that it accepts, or None if it accepts none.

        The solutions that it leaves out are past its limit, or need a larger parameter.
        """
        is_last = self.k == self.scheme.sizes[-1]
        outside = (
            None if self.limit is None else self.limit + 1,
            None if is_last else self.scheme.beyond(self.k),
        )
        if bounds := [each for each in (bound, *outside) if each is not None]:
            run.tighten(min(bounds))
        else:
            run.refute()
