import math
import random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from compactilp.ilp.simplex import Basis, Ending, Tableau, guessed_basis


def bounds(rng, count):
    lower = [rng.choice([-math.inf, 0, 0, -2, 1]) for _ in range(count)]
    upper = [rng.choice([math.inf, max(low, -1) + rng.randint(0, 5)]) for low in lower]
    return np.array(lower, object), np.array(upper, object)


@pytest.mark.parametrize("start", ["none", "guessed", "random"])
def test_the_exact_simplex_agrees_with_scipy_from_any_basis(start):
    endings = set()
    for rng in map(random.Random, range(200)):
        height, width = rng.randint(1, 4), rng.randint(1, 5)
        matrix = np.array([rng.choices(range(-2, 4), k=width) for _ in range(height)])
        cost, (lower, upper) = np.array(rng.choices(range(-2, 5), k=width)), bounds(rng, width + height)
        flags = [np.array(rng.sample([True] * height + [False] * width, height + width)) for _ in range(2)]
        basis = {"none": None, "guessed": guessed_basis(matrix, cost, lower, upper), "random": Basis(*flags)}[
            start
        ]
        tableau = Tableau(matrix, lower, upper, basis)
        endings.add(ending := tableau.minimise(cost))
        least, most = lower.astype(float), upper.astype(float)
        region = {
            "bounds": Bounds(least[:width], most[:width]),
            "constraints": LinearConstraint(matrix, least[width:], most[width:]),
        }
        assert (ending == Ending.INFEASIBLE) == (milp(0 * cost, **region).status == 2)
        assert (ending == Ending.OPTIMAL) == (expected := milp(cost, **region)).success
        if ending == Ending.OPTIMAL:
            values = np.append(tableau.vertex(), matrix @ tableau.vertex())
            assert (lower <= values).all() and (values <= upper).all()
            assert float(tableau.objective()) == pytest.approx(expected.fun)
            assert (
                tableau.duals().least(lower[:width], upper[:width]) == tableau.objective() * tableau.divisor
            )
    assert endings == {Ending.OPTIMAL, Ending.INFEASIBLE, Ending.UNBOUNDED}
