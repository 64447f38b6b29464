"""The preprocessing behind `reduce=True`: distances in the graph of states, which ignores the tape."""

import math

import numpy as np

from compactilp.problems.halting.check import Steps
from compactilp.search.incumbent import Incumbent
from compactilp.search.reduced import Reduced
from compactilp.structures.arrays import mask_of
from compactilp.structures.machine import Machine
from compactilp.structures.network import Network


def without_detours(machine: Machine, incumbent: Incumbent[Steps]) -> Reduced[Machine, Steps, Steps]:
    """Every run is a walk from the start to a halting state. Keeps what is on one within the limit."""
    size, halting = len(machine.states), sorted(machine.halting)
    kept = np.flatnonzero(~mask_of(halting, size)[machine.column("state")])
    arcs = np.column_stack([machine.column("state"), machine.column("next_state")])[kept]
    ones = np.ones(len(arcs), np.int64)
    from_start = Network.of_arcs(size, arcs).shortest_paths(ones, [machine.start]).distances
    to_halt = Network.of_arcs(size, arcs[:, ::-1]).shortest_paths(ones, halting).distances
    incumbent.prove(math.inf if to_halt[machine.start] < 0 else int(to_halt[machine.start]))
    before, after = from_start[arcs[:, 0]], to_halt[arcs[:, 1]]
    cutoff = math.inf if incumbent.limit is None else incumbent.limit
    is_useful = (before >= 0) & (after >= 0) & (before + 1 + after <= cutoff)
    kept, arcs = kept[is_useful], arcs[is_useful]
    states = np.unique(np.append(arcs, machine.start))
    table = machine.transitions[kept]
    table[:, [0, 2]] = np.searchsorted(states, arcs)  # the columns of the state and the next state
    numbers = {state: number for number, state in enumerate(states.tolist())}
    halts = frozenset(numbers[state] for state in halting if state in numbers)
    kernel = Machine([machine.states[state] for state in numbers], numbers[machine.start], halts, table)
    return Reduced(kernel, lambda steps: kept[steps].tolist(), cutoff=cutoff)
