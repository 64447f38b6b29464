"""The public class, and the definition behind it."""

import numbers
from typing import Any

import numpy as np

from compactilp.formats.iterables import is_collection
from compactilp.formats.machines import machine_source
from compactilp.problems.halting.check import Steps, check_run
from compactilp.problems.halting.protocol import RunScheme
from compactilp.problems.halting.reduce import without_detours
from compactilp.problems.halting.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective
from compactilp.structures.machine import Machine
from compactilp.support.errors import shown


def _unreachable_halt(instance: Machine) -> str | None:
    is_entered = np.isin(np.append(instance.column("next_state"), instance.start), list(instance.halting))
    return None if is_entered.any() else "no transition leads to a halting state"


def _parse(instance: Machine, solution: Any) -> Steps | Verdict:
    if not is_collection(solution):
        return Verdict(f"expected a list of the transitions' numbers, found {shown(solution)}")
    steps = list(solution)
    for number in steps:
        if not isinstance(number, numbers.Integral) or not 0 <= int(number) < len(instance.transitions):
            return Verdict(f"there is no transition {shown(number)}")
    return [int(number) for number in steps]


DEFINITION: Definition[Machine, Steps] = Definition(
    name="ndtm-halting",
    solution=SolutionKind("transitions", lambda machine, steps: steps, _parse),
    objective=lambda machine: Objective(),
    check=check_run,
    methods={"auto": by_search(search), **by_verifier()},
    obstacle=_unreachable_halt,
    counts=lambda machine: {"states": len(machine.states), "transitions": len(machine.transitions)},
    reduce=without_detours,
    prepare=RunScheme,
)


class NDTMHalting(CompiledProblem[list[int]]):
    """The fewest steps in which a nondeterministic Turing machine can halt, on a tape of zeros.

    A solution lists the transitions taken, by their numbers from 0. Whether a machine halts at all cannot be
    decided, so give `solve` a limit on the steps or on the time.

    Parameters
    ----------
    machine
        The path of a JSON file, or a mapping, with `start`, `halt` (a list of states) and `transitions`. Each
        of those is [state, bit read, next state, bit written, "L", "R" or "S" to stay].

    Notes
    -----
    `auto` searches the configurations breadth first, so its first halting run is a shortest. Its cost is
    exponential in the steps at worst.

    References
    ----------
    M. Włodarczyk, Designing Compact ILPs via Fast Witness Verification, IPEC 2025.

    Examples
    --------
    >>> steps = [["a", 0, "a", 1, "R"], ["a", 0, "b", 0, "L"], ["b", 1, "done", 1, "S"]]
    >>> NDTMHalting({"start": "a", "halt": ["done"], "transitions": steps}).solve().solution
    [0, 1, 2]
    """

    def __init__(self, machine: Any) -> None:
        super().__init__(Posed(DEFINITION, machine_source(machine)))
