"""Lagrangian prices of the elements (Beasley, 1990), which `native/set_cover/lagrangian.hpp` finds.

Any prices give a bound. So where the sets are very many, the steps are taken on a core of those with low
reduced costs, and only their result is measured on all (Caprara, Fischetti and Toth, 1999).
"""

import numpy as np

from compactilp import _native
from compactilp.ilp.program import Floats
from compactilp.problems.set_cover.reduce import Kernel
from compactilp.structures.arrays import Integers, Mask, magnitude
from compactilp.structures.family import Family
from compactilp.support.stopping import check_stop, stop_flag

_SUM_BITS = 61
_CORE_ROUNDS = 6
_CORE_GROWTH = 30  # holders of each element, in a round
_CLOSE_ENOUGH = 0.999  # of the core's bound


def price_scale(family: Family) -> int:
    """The finest power of two at which sums of prices fit 64 bits, or 0 if the costs leave no room."""
    costs = family.costs.values
    bits = _SUM_BITS - ((magnitude(costs) + 1) * (len(family.items) + len(family.elements))).bit_length()
    return 0 if bits < 0 or costs.dtype == object else 1 << bits


def cheapest_holders(family: Family, reduced_costs: Integers, count: int) -> Mask:
    """For each element, so many of its holders."""
    is_cheap: Mask = _native.cheapest_holders(family, reduced_costs, count, stop_flag())
    check_stop()
    return is_cheap


def priced(family: Family, room: int, steps: int, on_core: bool) -> _native.CoverPrices:
    """The bound and the reduced costs are times the `price_scale`. It ends early at a bound of `room`."""
    scale = price_scale(family)

    def ascend(part: Family, prices: Floats, steps: int) -> _native.CoverPrices:
        dual = _native.cover_prices(part, prices, room, scale, steps, stop_flag())
        check_stop()
        return dual

    if not on_core:
        return ascend(family, _least_shares(family), steps)
    best = whole = ascend(family, _least_shares(family), 1)
    in_core = np.zeros(len(family.sets), np.bool_)
    for _ in range(_CORE_ROUNDS):
        in_core |= cheapest_holders(family, whole.reduced, _CORE_GROWTH)
        core = ascend(Kernel.of(family).part(in_core).family, whole.prices, steps)
        whole = ascend(family, core.prices, 1)
        best = max(best, whole, key=lambda dual: dual.bound)
        if best.bound >= _CLOSE_ENOUGH * core.bound:
            break
    return best


def _least_shares(family: Family) -> Floats:
    """Each set spreads its cost over its elements, and each element takes the least that it is offered."""
    sizes = np.diff(family.starts)
    prices = np.full(len(family.elements), np.inf)
    np.minimum.at(prices, family.items, np.repeat(family.costs.values / sizes, sizes))
    return prices
