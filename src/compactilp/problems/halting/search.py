"""The shortest halting run, by a breadth-first search of the machine's configurations. It is the only route.

Layer t has the configurations that t steps reach first. For example, a machine that writes 1 and moves right
goes from (start, 0, 0) to (next, 0, 1). A layer in which none halts proves that every run is longer.
"""

import numpy as np

from compactilp.problems.halting.check import Steps
from compactilp.solving.run import Run
from compactilp.structures.arrays import plain, running_totals
from compactilp.structures.machine import Machine
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop

# The state, then the bits from the head rightwards and from beside it leftwards, each nearest bit lowest.
Configuration = tuple[int, int, int]

_ENTRY_BYTES = 330  # of a configuration with a short tape, in the dictionary and the frontier
_BITS_PER_BYTE = 7  # of a long Python integer


class _Options(dict[int, tuple[tuple[int, ...], ...]]):
    """For twice a state plus a bit: each transition's number, next state, written bit and move.

    A short run meets few states, so they are listed only as they are asked for.
    """

    def __init__(self, machine: Machine) -> None:
        keys = 2 * machine.column("state").astype(np.int64) + machine.column("read")
        columns = [machine.column(field) for field in ("next_state", "write", "move")]
        self._rows = np.column_stack([np.arange(len(keys)), *columns])[np.argsort(keys, kind="stable")]
        self._starts = plain(running_totals(np.bincount(keys, minlength=2 * len(machine.states))))

    def __missing__(self, key: int) -> tuple[tuple[int, ...], ...]:
        self[key] = tuple(map(tuple, self._rows[self._starts[key] : self._starts[key + 1]].tolist()))
        return self[key]


def search(machine: Machine, run: Run[Steps]) -> None:
    run.enter("search")
    options = _Options(machine)
    frontier: list[Configuration] = [(machine.start, 0, 0)]
    reached: dict[Configuration, int | None] = {frontier[0]: None}  # by which transition
    incumbent, memory = run.incumbent, Claim("the machine's configurations")
    steps = used = claimed = 0
    while frontier:
        incumbent.prove(steps)
        if halted := next((each for each in frontier if each[0] in machine.halting), None):
            incumbent.offer(_steps_to(halted, reached, machine))
        if incumbent.is_settled:
            return
        following = []
        for state, right, left in frontier:
            check_stop()
            for number, next_state, write, move in options[2 * state + (right & 1)]:
                if (moved := _moved(next_state, right & ~1 | write, left, move)) not in reached:
                    reached[moved] = number
                    following.append(moved)
                    used += _ENTRY_BYTES + (right.bit_length() + left.bit_length()) // _BITS_PER_BYTE
            if used > claimed:
                memory.resize(claimed := used + used // 64)  # a little ahead, so that it seldom asks
        frontier, steps = following, steps + 1
    run.refute("every run gets stuck or repeats itself")


def _moved(state: int, right: int, left: int, move: int) -> Configuration:
    if move == 0:
        return state, right, left
    return (
        (state, right >> 1, left << 1 | right & 1) if move > 0 else (state, right << 1 | left & 1, left >> 1)
    )


def _steps_to(
    configuration: Configuration, reached: dict[Configuration, int | None], machine: Machine
) -> Steps:
    """Undoes one transition after another."""
    steps = []
    while (number := reached[configuration]) is not None:
        transition = machine.transition(number)
        state, right, left = _moved(transition.state, *configuration[1:], -transition.move)
        configuration = state, right & ~1 | transition.read, left
        steps.append(number)
    return steps[::-1]
