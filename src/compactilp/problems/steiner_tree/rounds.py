"""Rounds of trees, dual bounds and reductions, which shrink a subproblem's kernel and often empty it.

A round grows some trees and runs some dual ascents. With those two bounds, the extended reductions delete
edges and vertices (Polzin and Vahdati Daneshmand, 2002; Rehfeldt and Koch, 2023). The round then splits off
the parts that hang on one vertex or two. It is repeated for as long as the kernel shrinks.

For example, the best tree so far has the length 100, and an ascent proves 97. An edge whose cheapest path
from the root to a terminal has a reduced cost of 3 is in no better tree, so it goes. An ascent on what is
left may then prove more.

Two steps search smaller instances. A block is solved by the search that the caller passes in. A union of
trees gets `search_roughly`, whose own rounds take no unions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from compactilp.problems.steiner_tree.ascents import ANY_WIDTH
from compactilp.problems.steiner_tree.branching import FEW_TERMINALS, Part, best_trees
from compactilp.problems.steiner_tree.reduce import (
    NO_EDGES,
    ExtensionLimits,
    Kernel,
    by_bounds,
    by_extension,
    by_rules,
    subgraph,
)
from compactilp.problems.steiner_tree.sides import block_of, by_blocks, by_sides
from compactilp.problems.steiner_tree.subproblem import FIRST_PASSES, Subproblem
from compactilp.search.routes import MILLISECOND, SECOND, Role, takes
from compactilp.structures.arrays import Indices, Integers
from compactilp.support.parallel import side_by_side

Search = Callable[[Subproblem], None]

HANDFUL = 16  # of terminals, up to which cheap searches come before the heavy reductions
CENTROID_TERMINALS = 12  # up to here the search begins near the terminals, without a bound
LARGE_GRAPH = 10**5  # edges
EARLY_WORK_PER_EDGE = 4  # of a subset program before the reductions: about what they would cost
_WORK_PER_EDGE = 400  # and after some
_HUB_FRONTIER = 0.25  # of the settled vertices; on a map, the frontier of a search is far smaller
_EDGES_PER_CUT_ARC = 64  # on a large graph, a first ascent stops short of the wider cuts that hubs make
_EDGES_PER_PROMISING = 64  # and a first good tree is sought among so few of the edges
_NARROWING = 0.7  # ascents alone go on while each leaves no more than this share of the edges
_TINY_EDGES, _TINY_WORK = 300, 6 * MILLISECOND  # a round on so few costs more than the subset program
_BLOCK_BRANCHING_EDGES = 300  # a block of no more is first tried by branching alone
_ROUGH_EDGES_PER_THREAD = 5000  # with fewer, the steps of a rough search are too short to share


@dataclass(frozen=True, kw_only=True)
class Round:
    trees: int
    ascents: int
    passes: int  # of local search, on each tree
    extension: ExtensionLimits
    least_gain: float  # the round is repeated if it takes this share of the edges
    recombines: bool = False  # it searches the union of its trees
    adds_tight_edges: bool = False  # to that union
    side_edges: tuple[int, ...] = ()  # it splits off sides of up to so many edges, in turn
    block_edges: float = 1500  # a larger block waits until the whole has a good tree
    is_last: bool = False
    # Microseconds of other methods, once the rounds of this kind have ended:
    improving_work: int = 0
    branching_work: int = 0  # on a dense kernel
    subset_work: int = 0


LIGHT = Round(
    trees=1,
    ascents=1,
    passes=2,
    extension=ExtensionLimits(depth=2, pieces=8, ball_size=16),
    least_gain=0.2,
    side_edges=(30,),
    subset_work=60 * MILLISECOND,
)
MEDIUM = Round(
    trees=2,
    ascents=2,
    passes=4,
    extension=ExtensionLimits(depth=5, pieces=30, ball_size=32),
    least_gain=0.15,
    recombines=True,
    side_edges=(30, 150),
    improving_work=400 * MILLISECOND,
    branching_work=4 * SECOND,
    subset_work=3 * SECOND,
)
DEEP = Round(
    trees=4,
    ascents=8,
    passes=6,
    extension=ExtensionLimits(depth=10, pieces=150, ball_size=64),
    least_gain=0.08,
    recombines=True,
    adds_tight_edges=True,
    side_edges=(30, 150, 600),
    block_edges=math.inf,
    is_last=True,
    improving_work=2 * SECOND,
)
ROUNDS = LIGHT, MEDIUM, DEEP
# With no exact method to follow, the extended reductions matter most, and are worth repeating for less.
POLYNOMIAL_ROUNDS = (
    replace(LIGHT, ascents=2, least_gain=0.4, recombines=True, adds_tight_edges=True),
    replace(MEDIUM, trees=1, passes=2, adds_tight_edges=True),
    replace(DEEP, trees=1, ascents=4, passes=2, least_gain=0.05),
)
_ROUGH_ROUNDS = (
    replace(LIGHT, side_edges=(), subset_work=0),
    replace(
        MEDIUM,
        recombines=False,
        side_edges=(),
        block_edges=math.inf,
        is_last=True,
        subset_work=40 * MILLISECOND,
    ),
)


def suits_centroids(problem: Subproblem) -> bool:
    """On a map the states near the terminals are few. Among hubs they are many, but bounds are good."""
    if problem.is_closed or problem.terminal_count > CENTROID_TERMINALS:
        return False
    voronoi = problem.join_regions()
    return (
        problem.kernel.edge_count <= LARGE_GRAPH or voronoi.widest_frontier <= _HUB_FRONTIER * voronoi.settled
    )


def narrow(problem: Subproblem, recombines: bool = True) -> None:
    """Keeps only the edges that dual ascents leave. With few terminals, that is cheaper than any round."""
    while not problem.is_closed:
        edges = problem.kernel.edge_count
        is_large = recombines and edges > LARGE_GRAPH
        passes, widest_cut = (0, edges // _EDGES_PER_CUT_ARC) if is_large else (FIRST_PASSES, ANY_WIDTH)
        problem.ascend(1, passes, widest_cut)
        if is_large and problem.ascents is not None:
            recombine(problem, problem.ascents.promising_edges(edges // _EDGES_PER_PROMISING))
        if problem.is_closed or problem.ascents is None:
            return
        evidence = problem.ascents.evidence(problem.upper - 1)
        if edges - evidence.is_dead.sum() > _NARROWING * edges:
            return
        problem.apply(partial(by_bounds, evidence=evidence))
        problem.apply(by_rules)


def repeat(problem: Subproblem, round_: Round, search_block: Search | None) -> None:
    # Threads make a round cheaper, but not the cut ILP that follows the last.
    least_gain = round_.least_gain / (problem.threads if round_.is_last else 1)
    while not problem.is_closed:
        edges = problem.kernel.edge_count
        if problem.terminal_count <= HANDFUL and edges <= _TINY_EDGES and takes("early-subsets"):
            problem.search_subsets(_TINY_WORK)
        problem.survey(round_.trees, round_.ascents, round_.passes)
        if problem.ascents is not None and round_.recombines:
            recombine(problem, problem.ascents.tight_edges() if round_.adds_tight_edges else NO_EDGES)
        if problem.ascents is not None and not problem.is_closed and takes("extension"):
            evidence = problem.ascents.evidence(problem.upper - 1)
            extend = partial(by_extension, evidence=evidence, limits=round_.extension, rules=problem.rules)
            problem.apply(partial(extend, seed=problem.seed(), threads=problem.threads))
        if search_block is not None and not problem.is_polynomial:
            _split(problem, round_, search_block)
        if edges - problem.kernel.edge_count < least_gain * edges:
            return


def try_subsets(problem: Subproblem, round_: Round, ascends_first: bool) -> None:
    most_terminals = HANDFUL if problem.kernel.is_dense else FEW_TERMINALS
    if round_.subset_work and problem.terminal_count <= most_terminals and takes("early-subsets"):
        problem.search_subsets(
            min(round_.subset_work, _WORK_PER_EDGE * problem.kernel.edge_count), ascends_first
        )


def _split(problem: Subproblem, round_: Round, search_block: Search) -> None:
    if takes("blocks"):
        solve = partial(_trees_in_blocks, problem, search_block)
        problem.apply(partial(by_blocks, most_edges=round_.block_edges, solve=solve))
    for most_edges in round_.side_edges if takes("sides") else ():
        problem.apply(partial(by_sides, most_edges=most_edges, seeds=problem.seed, threads=problem.threads))


def _trees_in_blocks(
    problem: Subproblem, search: Search, kernel: Kernel, blocks: list[Indices]
) -> list[Indices | None]:
    """For blocks by falling size. None for each tree that is not proved best."""
    small = [Part(edges) for edges in blocks if len(edges) <= _BLOCK_BRANCHING_EDGES]
    trees = [None] * (len(blocks) - len(small)) + best_trees(kernel, small, problem.seed(), problem.threads)
    jobs = [(place, problem.seed()) for place, tree in enumerate(trees) if tree is None]

    def solve(job: tuple[int, int]) -> None:
        place, seed = job
        block = Subproblem(block_of(kernel, blocks[place]), None, seed, max(1, problem.threads // len(jobs)))
        search(block)
        if block.is_closed and block.whole.best is not None:
            trees[place] = blocks[place][block.whole.best.answer]

    side_by_side(solve, jobs, problem.threads)
    return trees


def recombine(problem: Subproblem, more_edges: Integers = NO_EDGES) -> None:
    """The union of some good trees is sparse, so it reduces well, and it often holds a better tree."""
    if problem.trees and not problem.is_closed:
        search_among(problem, problem.kernel.union_of(more_edges, *problem.trees), problem.threads)


def search_among(problem: Subproblem, edges: Integers, threads: int) -> None:
    """Keeps a good tree among some edges, which is often the best of them."""
    if not takes("recombination", Role.HEURISTIC):
        return
    part = subgraph(problem.favoured_kernel(), edges)
    threads = min(threads, 1 + len(edges) // _ROUGH_EDGES_PER_THREAD)
    inner = Subproblem(part.instance, None, problem.seed(), threads, is_polynomial=problem.is_polynomial)
    search_roughly(inner)
    if inner.whole.best is not None:
        problem.keep(part.lift(inner.whole.best.answer))


def open_cheaply(problem: Subproblem, recombines: bool = True) -> None:
    """The steps that come before the rounds, for a search that has no table of routes."""
    if problem.is_closed:
        return
    problem.join_regions()
    if suits_centroids(problem):
        problem.search_centroids(EARLY_WORK_PER_EDGE * problem.kernel.edge_count)
    if problem.terminal_count <= HANDFUL:
        narrow(problem, recombines)
        problem.search_subsets(EARLY_WORK_PER_EDGE * problem.kernel.edge_count)
    problem.reduce(grows_tree=problem.kernel.edge_count > LARGE_GRAPH)


def search_roughly(problem: Subproblem) -> None:
    """The cheap steps of the whole search, for a sparse graph in which a good tree is all that is wanted."""
    open_cheaply(problem, recombines=False)
    for round_ in _ROUGH_ROUNDS:
        repeat(problem, round_, search_roughly)
        try_subsets(problem, round_, ascends_first=False)
