"""The `auto` method. It takes a graph without loops, and gives trees and bounds to the run's incumbent.

An undirected graph goes through two tables of routes. Those of `SHRINKING` run once each, in order, and may
replace the kernel. Those of `FINISHING` then take turns on the kernel that is left, since none of them suits
every kernel. A directed graph goes to `arborescence.py`.

For example, three terminals on a map end at `centroids`, and a thousand mostly end in `rounds`. A hypercube
hardly shrinks, so branching, the subset program and the cut ILP take turns of 4 s, 16 s and so on.

`docs/architecture.md` shows how to add a route.
"""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count

from compactilp.ilp.growing import STEPS_PER_MICROSECOND
from compactilp.problems.steiner_tree import rounds
from compactilp.problems.steiner_tree.arborescence import Arborescence, Branching, paths_from
from compactilp.problems.steiner_tree.arc_cuts import ArcCuts
from compactilp.problems.steiner_tree.branching import FEW_TERMINALS, branch, branching_on
from compactilp.problems.steiner_tree.improving import improve, improve_endlessly
from compactilp.problems.steiner_tree.reduce import NO_EDGES, Kernel
from compactilp.problems.steiner_tree.subproblem import (
    CENTRAL_ASCENTS,
    FIRST_PASSES,
    WIDE_GAP,
    Ending,
    Subproblem,
)
from compactilp.search.incumbent import Incumbent
from compactilp.search.routes import SECOND, Role, Route, Turns, take_turns, takes
from compactilp.solving.run import Run
from compactilp.solving.solutions import terminals_of
from compactilp.structures.arrays import Integers, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown
from compactilp.support.helping import helped_by
from compactilp.support.memory import OverBudget

FIRST_TURN = 4 * SECOND
_TURN_GROWTH = 4  # the subset program starts afresh in each turn, and so repeats only a third of its work
_IMPROVING_SHARE = 0.15  # the exact routes find trees too
_QUICK_ILP_EDGES = 2000
_SPARSE_BRANCHING_EDGES = 1500  # on a larger map, the gaps of distant parts multiply the nodes


def search(graph: Graph, run: Run[Integers]) -> None:
    if graph.is_directed:
        _search_directed(graph, run)
    else:
        run.enter("reductions")
        solve(Subproblem(Kernel.of(graph), run.incumbent, run.seed, run.threads, run.enter))


def solve(problem: Subproblem) -> None:
    take_turns(SHRINKING, problem, problem.whole, problem.enter)
    take_turns(FINISHING, problem, problem.incumbent, problem.enter)


def _search_directed(graph: Graph, run: Run[Integers]) -> None:
    terminals, incumbent = terminals_of(graph), run.incumbent
    if len(terminals) < 2:
        incumbent.offer(NO_EDGES)
        return
    run.enter("dual-ascent")
    Branching(Arborescence.of(graph), incumbent, lambda _, arcs: arcs, run.seed, run.threads).run()
    if incumbent.best is None:
        distances = paths_from(int(terminals[0]), graph.size, graph.edges).distances
        if (apart := first_true(distances[terminals] < 0)) is not None:
            root, other = graph.labels_of(terminals[[0, apart]])
            run.refute(f"no path leads from the root {shown(root)} to the terminal {shown(other)}")
    incumbent.close()


def _join_regions(problem: Subproblem, _: object) -> None:
    problem.join_regions()


def _search_nearby(problem: Subproblem, _: object) -> None:
    problem.search_centroids(rounds.EARLY_WORK_PER_EDGE * problem.kernel.edge_count)


def _narrow(problem: Subproblem, _: object) -> None:
    rounds.narrow(problem)
    if takes("early-subsets"):
        problem.search_subsets(rounds.EARLY_WORK_PER_EDGE * problem.kernel.edge_count, ascends_first=True)


def _reduce(problem: Subproblem, _: object) -> None:
    problem.reduce(grows_tree=problem.kernel.edge_count > rounds.LARGE_GRAPH)
    for round_ in rounds.ROUNDS:
        rounds.repeat(problem, round_, solve)
        # The subset program needs a good tree. The cut ILP finds its own, but slowly on a large kernel.
        is_large = round_.is_last and problem.kernel.edge_count > _QUICK_ILP_EDGES
        has_improved = improve(problem, round_.improving_work, _has_few_terminals(problem) or is_large)
        if (
            round_.branching_work
            and problem.kernel.is_dense
            and not problem.is_closed
            and takes("early-branching")
        ):
            with suppress(OverBudget):
                branch(problem, branching_on(problem), round_.branching_work)
        if has_improved:
            rounds.repeat(problem, round_, solve)
        rounds.try_subsets(problem, round_, ascends_first=True)


def _has_few_terminals(problem: Subproblem) -> bool:
    return problem.terminal_count <= FEW_TERMINALS


def _turns() -> Iterator[int]:
    """A route that cuts its turn short still counts all of it, and so waits for the others."""
    return (FIRST_TURN * _TURN_GROWTH**number for number in count())


def _ascend(problem: Subproblem, _: object) -> None:
    problem.grow_trees(1, FIRST_PASSES)
    problem.ascend(CENTRAL_ASCENTS, FIRST_PASSES, centrally=_has_few_terminals(problem))


def _branch(problem: Subproblem, _: object) -> Turns:
    branching = branching_on(problem)
    for work in _turns():
        if not branch(problem, branching, work):
            return
        yield work


def _search_subsets(problem: Subproblem, _: object) -> Turns:
    for work in _turns():
        if problem.search_subsets(work) == Ending.OUT_OF_MEMORY:
            raise OverBudget("the subset program")
        yield work


def _cut(problem: Subproblem, incumbent: Incumbent[Integers]) -> Turns:
    cuts = ArcCuts(problem)
    for work in _turns():
        with ExitStack() as helpers:
            # An LP cannot be shared, so the other threads look for trees. That slows the ILP, which finds
            # its own. So the narrower the gap, the later they join.
            is_due = problem.threads > 1 and problem.gap * work >= WIDE_GAP * FIRST_TURN
            if is_due and takes("improving", Role.HEURISTIC):
                kernel, share = problem.favoured_kernel(), int(_IMPROVING_SHARE * work)
                job = partial(
                    improve_endlessly, kernel, incumbent, share, problem.seed(), problem.threads - 1
                )
                with suppress(MemoryError):
                    helpers.enter_context(helped_by([job], lambda: incumbent.is_settled))
            if cuts.run(most_work=work * STEPS_PER_MICROSECOND):
                incumbent.close()
        if cuts.has_given_up:
            return
        yield work


def _improve(problem: Subproblem, _: object) -> Turns:
    for work in _turns():
        improve(problem, int(_IMPROVING_SHARE * work))
        yield _IMPROVING_SHARE * work


SHRINKING: list[Route[Subproblem, Integers]] = [
    Route("regions", "a first tree, and a bound of half its length", _join_regions, method="reductions"),
    Route(
        "centroids",
        "a subset program that looks only near the terminals",
        _search_nearby,
        applies=rounds.suits_centroids,
        method="subsets",
    ),
    Route(
        "narrowing",
        "keeps the edges that dual ascents leave, and tries the subset program on those",
        _narrow,
        applies=lambda problem: problem.terminal_count <= rounds.HANDFUL,
        method="",
    ),
    Route("rounds", "trees, bounds and reductions of growing effort", _reduce, method="reductions"),
]

FINISHING: list[Route[Subproblem, Integers]] = [
    Route(
        "ascents",
        "a root, a bound and first cuts for the routes below",
        _ascend,
        applies=lambda problem: problem.ascents is None,
        method="",
    ),
    Route(
        "branching",
        "branch and bound on dual ascent, for as long as it looks set to end",
        _branch,
        applies=lambda problem: (
            problem.kernel.is_dense or problem.kernel.edge_count <= _SPARSE_BRANCHING_EDGES
        ),
        method="",  # `branch` names it once it gets on
    ),
    Route("subsets", "the subset program, pruned by the dual bound", _search_subsets, _has_few_terminals),
    Route("branch-and-cut", "the bidirected cut ILP", _cut),
    Route(
        "improving",
        "annealing or restarts, and the union of their trees",
        _improve,
        share=_IMPROVING_SHARE,
        role=Role.ENDLESS,
        method="",
    ),
]
