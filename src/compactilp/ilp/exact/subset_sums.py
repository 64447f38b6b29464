"""Equations over a few dozen 0/1 columns, by meeting in the middle. `subset_sums.hpp` has the loop.

A random combination of the equations, modulo a random prime, keeps every solution and few other points. It
spreads the sums evenly whatever digits the entries share.

For example, 44 columns take two lists of 2^22 sums. Each is made a piece at a time from two lists of 2^11
(Schroeppel and Shamir, 1981).
"""

import numpy as np

from compactilp import _native
from compactilp.ilp.exact.enumeration import offer_cheapest
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import claim_doubling
from compactilp.search.routes import Turns
from compactilp.support.memory import Claim
from compactilp.support.stopping import check_stop, stop_flag

MOST_COLUMNS = 62
_STEPS, _STEP_WORK = 300_000, 0.01


def meet_in_the_middle(relaxation: Relaxation) -> Turns:
    from flint import fmpz

    subproblem = relaxation.narrowed()
    if subproblem is None or not subproblem.program.is_binary or subproblem.program.width > MOST_COLUMNS:
        return
    width, equations, random = (
        subproblem.program.width,
        subproblem.program.equations,
        np.random.default_rng(0),
    )
    while not fmpz(prime := int(random.integers(2**60, 2**61))).is_prime():
        pass
    factors = random.integers(1, prime, len(equations)).astype(object)
    numbers = (factors @ equations.matrix(width).astype(object) % prime).astype(np.uint64)
    sums = _native.SubsetSums(numbers, int(factors @ equations.sides.astype(object)) % prime, prime)
    memory = Claim("the lists of subset sums")
    while not sums.is_done and not sums.has_overflowed:
        claim_doubling(memory, sums.bytes)
        subsets = sums.run(_STEPS, stop_flag())
        points = subsets[:, None] >> np.arange(width, dtype=np.uint64) & np.uint64(1)
        offer_cheapest(subproblem, points.astype(np.int64))
        check_stop()
        yield _STEPS * _STEP_WORK + points.size / 10
    if sums.is_done:
        subproblem.incumbent.close()
