"""The public class."""

import numbers
from fractions import Fraction
from typing import Any

from compactilp.errors import shown
from compactilp.formats.iterables import is_collection
from compactilp.formats.machines import machine_source
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.halting.check import Steps, check_run
from compactilp.problems.halting.protocol import RunScheme
from compactilp.problems.halting.search import search
from compactilp.problems.run import Run
from compactilp.result import Verdict
from compactilp.structures.machine import Machine
from compactilp.witness.compiler import LOWERINGS


class NDTMHalting(CompiledProblem[Machine, Steps]):
    """The fewest steps in which a nondeterministic Turing machine can halt, on a tape of zeros.

    A solution lists the transitions taken, by their numbers from 0. Whether a machine halts at all cannot be
    decided, so give `solve` a limit on the steps or on the time.

    Parameters
    ----------
    machine
        The path of a JSON file, or a mapping, with `start`, `halt` (a list of states) and `transitions`. Each
        of those is [state, bit read, next state, bit written, "L", "R" or "S" to stay].

    Examples
    --------
    >>> steps = [["a", 0, "a", 1, "R"], ["a", 0, "b", 0, "L"], ["b", 1, "done", 1, "S"]]
    >>> NDTMHalting({"start": "a", "halt": ["done"], "transitions": steps}).solve().solution
    [0, 1, 2]
    """

    _name, _key = "ndtm-halting", "transitions"
    _models = LOWERINGS

    def __init__(self, machine: Any) -> None:
        super().__init__(machine_source(machine))

    def _unit(self, instance: Machine) -> Fraction:
        return Fraction(1)

    def _obstacle(self, instance: Machine) -> str | None:
        entered = {instance.start, *(transition.next_state for transition in instance.transitions)}
        return None if entered & instance.halting else "no transition leads to a halting state"

    def _prepare(self, instance: Machine) -> RunScheme:
        return RunScheme(instance)

    def _search(self, instance: Machine, run: Run[Steps]) -> None:
        search(instance, run)

    def _check(self, instance: Machine, answer: Steps) -> Verdict:
        return check_run(instance, answer)

    def _present(self, instance: Machine, answer: Steps) -> Steps:
        return answer

    def _parse(self, instance: Machine, solution: Any) -> Steps | Verdict:
        if not is_collection(solution):
            return Verdict(f"expected a list of the transitions' numbers, found {shown(solution)}")
        steps = list(solution)
        for number in steps:
            if not isinstance(number, numbers.Integral) or not 0 <= int(number) < len(instance.transitions):
                return Verdict(f"there is no transition {shown(number)}")
        return [int(number) for number in steps]
