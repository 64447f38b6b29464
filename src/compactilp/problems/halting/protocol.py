"""The witness of a halting machine: its run."""

from compactilp.problems.halting.check import Steps
from compactilp.solving.scheme import Scheme
from compactilp.structures.machine import Machine
from compactilp.support.errors import InputError
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.values import Operand
from compactilp.witness.language.witness import Witness

_HALTED = -1


class RunScheme(Scheme[Steps]):
    """All halting states become one, in which two more transitions let the machine wait, on a 0 or on a 1."""

    sizes = range(2**62)

    def __init__(self, machine: Machine) -> None:
        self._machine, self._count = machine, len(machine.transitions)
        self._transition = Table.computed(self._row, [self._count + 2], 6, "the table of transitions")

    def _row(self, number: int) -> tuple[int, ...] | None:
        if number >= self._count:
            return _HALTED, number - self._count, _HALTED, number - self._count, 0, 0
        state, read, after, write, move = self._machine.transition(number)
        return None if state in self._machine.halting else (state, read, self._merged(after), write, move, 1)

    def _merged(self, state: int) -> int:
        return _HALTED if state in self._machine.halting else state

    def most_rows(self, k: int) -> int:
        return 5 * k * k + 2

    def size_for(self, limit: int | None) -> int:
        if limit is None:
            raise InputError(
                "a run can be of any length, so the verifier needs a limit on its steps (at most)"
            )
        return max(limit, 0)

    def verify(self, w: Witness, k: int) -> None:
        state: Operand = self._merged(self._machine.start)
        head: Operand = 0
        written: list[tuple[Operand, Operand]] = []
        taken = []
        for step, number in enumerate(w.guesses("transitions", k, 0, self._count + 1)):
            before, read, after, write, move, is_taken = self._transition[number]
            bit: Operand = 0
            for cell, earlier in written:
                bit = w.select(cell == head, earlier, bit)
            w.require((before == state) & (read == bit), f"the transition of step {step} does not apply")
            written.append((head, write))
            state, head = after, head + move
            taken.append(is_taken)
        w.require(state == _HALTED, "the machine does not halt")
        w.minimise(w.sum(taken))

    def decode(self, witness: Guessed, k: int) -> Steps:
        return [number for number in witness["transitions"] if number < self._count]

    def encode(self, answer: Steps, k: int) -> Guessed | None:
        tape, head = {}, 0
        for transition in map(self._machine.transition, answer):
            tape[head], head = transition.write, head + transition.move
        waiting = self._count + tape.get(head, 0)
        return None if len(answer) > k else {"transitions": answer + [waiting] * (k - len(answer))}
