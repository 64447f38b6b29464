"""The branching of `arborescence.py` on an undirected kernel, or on many small parts of one."""

from typing import NamedTuple

from compactilp import _native
from compactilp.problems.steiner_tree.arborescence import PROOF_ALONE, STEPS_PER_MICROSECOND, Branching
from compactilp.problems.steiner_tree.reduce import Kernel
from compactilp.problems.steiner_tree.subproblem import WIDE_GAP, Subproblem
from compactilp.structures.arrays import Indices, Integers
from compactilp.support.memory import Claim, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

FEW_TERMINALS = 48  # up to here the subset program is worth its turns
_STEPS = 50  # of a turn; after each the branching must show that it gets on
_PATIENCE = 3  # it goes on while it looks set to end within so many turns
_HOPELESS_PROGRESS = 1e-4  # with less after a turn, it gets no other
_PART_WORK_PER_EDGE = 40  # microseconds


def branching_on(problem: Subproblem) -> Branching[Integers]:
    kernel = problem.kernel

    def edges_of(_: int, arcs: Integers) -> Integers:
        return arcs % kernel.edge_count

    arcs = kernel.as_arborescence(problem.plan.root)
    return Branching(arcs, problem.incumbent, edges_of, problem.seed(), problem.threads, PROOF_ALONE)


def branch(problem: Subproblem, branching: Branching[Integers], work: float) -> bool:
    """One turn, or as much of it as looks useful. True if it is worth another."""
    before = branching.progress
    # The estimate is rough. It is not asked where dual ascent is strong and the other methods are slow.
    is_suited = problem.kernel.is_dense and problem.gap < WIDE_GAP and problem.terminal_count <= FEW_TERMINALS
    for steps in range(1, _STEPS + 1):
        if branching.run(work / _STEPS):
            problem.enter("dual-ascent")
            problem.incumbent.close()
            return False
        progress_per_turn = (branching.progress - before) / steps * _STEPS
        if not is_suited and progress_per_turn * _PATIENCE < 1 - before:
            break
        problem.enter("dual-ascent")
    return branching.progress >= _HOPELESS_PROGRESS


class Part(NamedTuple):
    """Some edges of a kernel, as an instance with the terminals that they touch. It has at least one."""

    edges: Indices
    more_terminals: tuple[int, ...] = ()
    is_bridged: bool = False  # two more terminals are joined at no cost


def best_trees(kernel: Kernel, parts: list[Part], seed: int, threads: int = 1) -> list[Indices | None]:
    """In the kernel's edges. None for each that is not proved best with a little work for each edge."""
    if not parts:  # the call would copy the whole kernel
        return []
    steps, room = _PART_WORK_PER_EDGE * STEPS_PER_MICROSECOND, int(PROOF_ALONE.memory_share * free_bytes())
    with Claim("the open nodes of branch and bound", room):
        trees = _native.small_trees(
            kernel, parts, steps, PROOF_ALONE, room // threads, seed, threads, stop_flag()
        )
    check_stop()
    return trees
