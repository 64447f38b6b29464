"""Improves a partition by freeing some of its blocks, and cutting their letters up again."""

from dataclasses import replace

import numpy as np

from compactilp.problems.run import Run
from compactilp.problems.string_partition.network import BlockNetwork
from compactilp.stopping import check_stop
from compactilp.structures.arrays import Integers, mask_of, running_totals, stretches

_TRY_WORK = 5 * 10**5


class Repair:
    def __init__(self, network: BlockNetwork, run: Run[Integers]) -> None:
        self._network, self._run, self._random = network, run, np.random.default_rng(run.seed)
        self._freed = 35.0  # follows what a try can settle

    def improve(self, patience: float) -> None:
        """Goes on until so much work has brought nothing."""
        run, idle = self._run, 0.0
        while idle < patience and run.best is not None and not run.is_settled:
            check_stop()
            before = run.best.value
            idle += self._try(run.best.answer)
            idle *= run.best.value == before

    def _try(self, blocks: Integers) -> float:
        # Short blocks are the likeliest to be wrong.
        order = np.argsort(self._random.exponential(size=len(blocks)) * blocks[:, 2])
        loose, kept = np.split(blocks[order], [round(self._freed)])
        in_x, in_y = (np.sort(stretches(loose[:, side], loose[:, 2])) for side in (0, 1))
        part = self._part(in_x, in_y)
        # As many blocks in another arrangement are progress too.
        if (
            found := part.search(len(loose) - (self._random.random() < 0.3), _TRY_WORK, len(loose))
        ) is not None:
            lifted = np.column_stack([in_x[found[:, 0]], in_y[found[:, 1]], found[:, 2]])
            self._run.offer(np.concatenate([kept, lifted]))
        self._freed = max(5, min(len(blocks), self._freed * (1.02 if part.work < _TRY_WORK else 0.95)))
        return part.work + 10**5 + len(self._network.found.kinds)

    def _part(self, in_x: Integers, in_y: Integers) -> BlockNetwork:
        """The strings of these letters alone, with the candidates that lie among them."""
        pair, found = self._network.pair, self._network.found
        free_before = running_totals(mask_of(np.append(in_x, len(pair.x) + in_y), 2 * len(pair.x)))
        starts = found.starts + len(pair.x) * found.in_y
        inside = np.flatnonzero(free_before[starts + found.lengths] - free_before[starts] == found.lengths)
        moved = replace(found, starts=free_before[starts] - len(in_x) * found.in_y)
        part = BlockNetwork(replace(pair, x=pair.x[in_x], y=pair.y[in_y]), moved.taken(inside))
        part.prices = self._network.prices[np.unique(found.kinds[inside])]
        return part
