"""Lagrangian bounds, and the searches that they guide. `native/set_cover/lagrangian.hpp` has an example.

Any duals give a bound. So where the sets are very many, the subgradient steps are taken on a core of those
with low reduced costs, and only their result is measured on all (Caprara, Fischetti and Toth, 1999).
"""

from dataclasses import dataclass, replace

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.search.routes import takes
from compactilp.search.values import Value
from compactilp.structures.arrays import SAFE_INTEGER, Integers, Mask, exact_sum, magnitude
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.memory import Claim, free_bytes
from compactilp.support.stopping import check_stop, stop_flag

_SUM_BITS = 61  # that the kernel's scaled sums may take
_ROUNDED_BITS = 54  # that they take once costs are rounded, which is the limit for 64-bit `Weights`
_CORE_ENTRIES, _CORE_SETS_PER_ELEMENT = 10**6, 50  # a family with this many of both gets a core
_CORE_ROUNDS = 6
_CORE_GROWTH = 30  # covering sets of each element, in a round
_CLOSE_ENOUGH = 0.999  # of the core's bound
_BRANCHING_STEPS = 10**10  # about ten seconds; it gives up early if it is not on course


@dataclass(frozen=True)
class Duals:
    """They are for the costs less their last `shift` bits. `reduced` and `total` are times the `scale`."""

    values: Floats
    reduced: Integers
    total: int
    scale: int
    shift: int

    @property
    def bound(self) -> int:
        return -(-self.total // self.scale) << self.shift

    def allowed_sets(self, cutoff: Value) -> Mask:
        """Fixing by reduced costs: a cover with a set costs at least the total plus its reduced cost."""
        if cutoff == np.inf:
            return np.ones(len(self.reduced), np.bool_)
        return self.reduced <= (int(cutoff) >> self.shift) * self.scale - self.total


def lagrangian_duals(given: Family, cutoff: Value, steps: int) -> Duals:
    """It ends early at a bound past the cutoff. Every element must have a covering set."""
    family, shift = _rounded(given)
    scale, upper = _scale(family), (_finite(given, cutoff) >> shift) + 1

    def ascend(part: Family, start: Floats, steps: int) -> Duals:
        total, values, reduced = _native.cover_duals(part, start, upper, scale, steps, stop_flag())
        check_stop()
        return Duals(values, reduced, total, scale, shift)

    is_wide = len(family.sets) >= _CORE_SETS_PER_ELEMENT * len(family.elements)
    if not (is_wide and len(family.items) >= _CORE_ENTRIES and takes("core")):
        return ascend(family, _first_duals(family), steps)
    best = whole = ascend(family, _first_duals(family), 1)
    in_core = np.zeros(len(family.sets), np.bool_)
    for _ in range(_CORE_ROUNDS):
        in_core |= best_covering_sets(family, whole, _CORE_GROWTH)
        core = ascend(family.part(in_core)[0], whole.values, steps)
        whole = ascend(family, core.values, 1)
        best = max(best, whole, key=lambda duals: duals.total)
        if best.total >= _CLOSE_ENOUGH * core.total:
            break
    return best


def best_covering_sets(family: Family, duals: Duals, count: int) -> Mask:
    """For each element, so many of its covering sets: those of least reduced cost."""
    is_best: Mask = _native.best_covering_sets(family, duals.reduced, count, stop_flag())
    check_stop()
    return is_best


def cover_locally(given: Family, target: Value, steps: int, seed: int) -> Integers:
    """By local search, which ends early at a cover within the target. Every element must be in some set."""
    family, shift = _rounded(given)
    target = min(int(max(-1, target)) >> shift, SAFE_INTEGER)
    cover: Integers = _native.cover_locally(family, target, steps, seed, stop_flag())
    check_stop()
    return cover


def cover_by_branching(given: Family, duals: Duals | None, cutoff: Value) -> tuple[Integers | None, bool]:
    """The best cover that it finds within the cutoff, and whether the search was complete."""
    family, shift = _rounded(given)
    start = _first_duals(family) if duals is None else duals.values
    costs, cutoff, most_bytes = given.costs.values.tolist(), _finite(given, cutoff), free_bytes()
    with Claim("the nodes of Lagrangian branching", most_bytes):
        cover, is_done = _native.cover_by_branching(
            family, costs, shift, cutoff, start, _scale(family), _BRANCHING_STEPS, most_bytes, stop_flag()
        )
    return cover, is_done


def _rounded(family: Family) -> tuple[Family, int]:
    """The kernels count in 64 bits, so long costs lose their last bits. A bound for those still holds."""
    if family.costs.values.dtype != object and _sum_bits(family) <= _SUM_BITS:
        return family, 0
    shift = max(0, _sum_bits(family) - _ROUNDED_BITS)
    return replace(family, costs=Weights((family.costs.values >> shift).astype(np.int64))), shift


def _sum_bits(family: Family) -> int:
    terms = len(family.items) + len(family.sets) + len(family.elements) + 1
    return ((magnitude(family.costs.values) + 1) * terms).bit_length()


def _scale(family: Family) -> int:
    return 1 << (_SUM_BITS - _sum_bits(family))


def _finite(family: Family, cutoff: Value) -> int:
    return int(max(-1, min(cutoff, exact_sum(family.costs.values))))


def _first_duals(family: Family) -> Floats:
    """Each set spreads its cost over its elements, and each element takes the least of its shares."""
    sizes = np.diff(family.starts)
    duals = np.full(len(family.elements), np.inf)
    np.minimum.at(duals, family.items, np.repeat(family.costs.values / np.maximum(sizes, 1), sizes))
    return duals
