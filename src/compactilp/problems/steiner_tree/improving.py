"""The search for better trees: annealing or restarts, and then the best tree in the union of theirs.

It takes a subproblem and some microseconds of work, and leaves better trees in it. The kernel stays.
`annealing.hpp` and `local_search.hpp` have the algorithms.
"""

import math
from contextlib import suppress

from compactilp import _native
from compactilp.problems.steiner_tree.reduce import Kernel
from compactilp.problems.steiner_tree.rounds import recombine
from compactilp.problems.steiner_tree.subproblem import FIRST_PASSES, WIDE_GAP, Subproblem
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.routes import SECOND, Role, takes
from compactilp.structures.arrays import Integers
from compactilp.support.parallel import side_by_side
from compactilp.support.stopping import check_stop, stop_flag

_LOOKS_PER_MICROSECOND = 25  # at a link; so a first cooling takes a third of the work that it is given
_LEAST_LOOKS, _USUAL_LOOKS = 100, 3000  # of a first cooling, for each edge and for each second of work
_NEAR_DIVISOR = 4  # once annealing has matched the best tree, it may fall behind by this part of the gap
_RESTART_WORK_PER_VERTEX = 10
_LEAST_RESTARTS = 12
_RESTART_PASSES = 4


def improve(problem: Subproblem, work: int, may_restart: bool = True, is_thrifty: bool = True) -> bool:
    """Annealing if it keeps up, or else restarts, while trees get better. True if they did."""
    first, edges = problem.upper, problem.kernel.edge_count
    most_looks = min(_LOOKS_PER_MICROSECOND * work, _USUAL_LOOKS * edges * max(1, work // SECOND))

    def due(full: int) -> int:
        """Under a narrow gap, better trees get less work in proportion."""
        return int(full * min(1, problem.gap / WIDE_GAP)) if is_thrifty else full

    anneals = due(most_looks) >= _LEAST_LOOKS * edges and anneal(problem, due(most_looks))
    before = math.inf
    while (anneals or may_restart) and work and problem.upper < before and not problem.is_closed:
        before = problem.upper
        if anneals:  # one long cooling, or a short one on each thread
            anneal(problem, due(most_looks if problem.threads > 1 else 2 * most_looks))
        if anneals or restart(problem, due(work)):
            recombine(problem)
    return problem.upper < first


def improve_endlessly(
    kernel: Kernel, incumbent: Incumbent[Integers], work: int, seed: int, threads: int
) -> None:
    """For spare threads. It has trees of its own, which keeps it apart from those of the search."""
    own: Root[Integers] = Root(kernel.length_of, on_solution=lambda found: incumbent.offer(*found))
    own.tighten(incumbent.bound)
    problem = Subproblem(kernel, own, seed, threads)
    work = max(work, _LEAST_RESTARTS * _RESTART_WORK_PER_VERTEX * kernel.size)
    with suppress(MemoryError):  # which must not end the route that it helps
        while not problem.is_closed:
            check_stop()
            problem.grow_trees(1, FIRST_PASSES)
            improve(problem, work, is_thrifty=False)


def anneal(problem: Subproblem, looks: int) -> bool:
    """Coolings from new trees, one on each thread. True if annealing keeps up with the other methods."""
    if problem.is_closed or not takes("annealing", Role.HEURISTIC):
        return False
    kernel, seeds = problem.kernel, [problem.seed() for _ in range(problem.threads)]
    found = side_by_side(
        lambda seed: _native.steiner_annealed_tree(kernel, looks, seed, stop_flag()), seeds, problem.threads
    )
    trees = [tree for tree in found if tree is not None]
    for tree in trees:
        problem.keep(tree)
    check_stop()
    allowance = (problem.upper - problem.incumbent.bound) // _NEAR_DIVISOR if problem.anneals_well else 0
    keeps_up = any(kernel.length_of(tree) <= problem.upper + allowance for tree in trees)
    problem.anneals_well |= keeps_up
    return keeps_up


def restart(problem: Subproblem, work: int) -> bool:
    """Grows trees under perturbed lengths. False if the work does not pay for enough of them to recombine."""
    size = max(1, problem.kernel.size)
    restarts = min(work // (_RESTART_WORK_PER_VERTEX * size), max(_LEAST_RESTARTS, size))
    if restarts < _LEAST_RESTARTS or not takes("restarts", Role.HEURISTIC):
        return False
    problem.grow_trees(restarts, _RESTART_PASSES)
    return True
