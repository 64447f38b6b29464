"""Lagrangian branch and bound on the candidate blocks; `native/strings/branching.hpp` has the model."""

import math

import numpy as np

from compactilp import _native
from compactilp.problems.run import Run
from compactilp.problems.string_partition.candidates import Candidates
from compactilp.problems.string_partition.greedy import most_used_first
from compactilp.stopping import check_stop, stop_flag
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import StringPair

_MOST_ROUNDED_LETTERS = 20_000


def search_blocks(pair: StringPair, found: Candidates, most: int, run: Run[Integers]) -> None:
    """Raises the bound past `most`, or meets it. The candidates hold a best partition within that."""
    size, kinds = len(pair.x), int(found.kinds.max(initial=-1)) + 1
    starts = found.starts + size * found.in_y
    places, ends = np.unique(
        np.concatenate([starts, starts + found.lengths, [0, 2 * size]]), return_inverse=True
    )
    order = np.argsort(starts, kind="stable")
    arcs = np.column_stack([*ends[:-2].reshape(2, -1), found.kinds, 1 - 2 * found.in_y, found.lengths])[
        order
    ].astype(np.int32)
    steps = min(3000, 100 + 10**9 // (1 + len(arcs)))
    bound, prices, usage = _native.price_blocks(arcs, len(places), kinds, most, steps, stop_flag())
    check_stop()
    run.tighten(min(most + 1, math.ceil(bound - 1e-6)))
    if size <= _MOST_ROUNDED_LETTERS:
        random = np.random.default_rng(run.seed)
        for noise in np.linspace(0, 0.3, min(30, 1 + 10**5 // (1 + len(arcs)))):
            values = (usage + noise * random.random(len(arcs)) * (usage > 0.01))[np.argsort(order)]
            run.offer(most_used_first(pair, found, values))
    # A limit that is just met lets the bound rule out the most.
    while not run.is_settled and (k := run.bound or 0) <= (
        most if run.limit is None else min(most, run.limit)
    ):
        chosen = np.sort(
            order[_native.branch_on_blocks(arcs, len(places), prices, k, stop_flag())]
        )  # by kind
        if len(chosen):
            in_x, in_y = (chosen[found.in_y[chosen] == side] for side in (0, 1))
            run.offer(np.column_stack([found.starts[in_x], found.starts[in_y], found.lengths[in_x]]))
            return
        check_stop()
        run.tighten(k + 1)
