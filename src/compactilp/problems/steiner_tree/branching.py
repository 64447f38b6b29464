"""Branch and bound on dual ascent for an undirected kernel, whose edges become arcs both ways."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compactilp import _native
from compactilp.problems.steiner_tree.arborescence import Arborescence, Effort, Outcome
from compactilp.problems.steiner_tree.kernel import Kernel
from compactilp.structures.arrays import Indices, Integers, exact_sum
from compactilp.support.memory import MOST_BYTES
from compactilp.support.stopping import check_stop, stop_flag

_PROOF_ALONE = Effort(root_patience=2, subset_bias=0, uses_heuristics=False, most_bytes=MOST_BYTES // 4)


class Branching:
    """It goes on where its last turn ended. Each node is reduced by its own ascent."""

    def __init__(self, kernel: Kernel, root: int, seed: int, threads: int = 1) -> None:
        arcs, costs = np.concatenate([kernel.ends, kernel.ends[:, ::-1]]), np.tile(kernel.lengths, 2)
        prizes = np.zeros(len(kernel.is_terminal), costs.dtype)
        problem = Arborescence(arcs, costs, prizes, kernel.is_terminal, root)
        self._kernel, self._longest = kernel, exact_sum(kernel.lengths)
        self._search = _native.ArborescenceSearch(
            problem, self._longest + 1, _PROOF_ALONE, seed, threads, stop_flag()
        )

    @property
    def progress(self) -> float:
        """An estimate of the share of the search that is done."""
        return self._search.progress

    def run(
        self,
        work: int,
        on_tree: Callable[[Integers], object],
        upper: int | None = None,
        on_bound: Callable[[int], object] = lambda bound: None,
    ) -> Outcome:
        """Each tree is shorter than the last, and than `upper`. The bounds hold for such trees."""
        kernel = self._kernel

        def pass_tree(top: int, arcs: Indices) -> None:
            on_tree(arcs % kernel.edge_count)

        length = self._longest + 1 if upper is None else min(upper - kernel.offset, self._longest + 1)
        outcome = self._search.run(length, work, pass_tree, lambda bound: on_bound(kernel.offset + bound))
        check_stop()
        return outcome


class Part(NamedTuple):
    """Some edges of a kernel, as an instance with the terminals that they touch. It has at least one."""

    edges: Indices
    more_terminals: tuple[int, ...] = ()
    is_bridged: bool = False  # two more terminals are joined at no cost


def best_trees(
    kernel: Kernel, parts: list[Part], work_per_edge: int, seed: int, threads: int = 1
) -> list[Indices | None]:
    """In the kernel's edges. None for each that is not proved best with so much work."""
    if not parts:  # the call would copy the whole kernel
        return []
    trees = _native.small_trees(kernel, parts, work_per_edge, _PROOF_ALONE, seed, threads, stop_flag())
    check_stop()
    return trees
