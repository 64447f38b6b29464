"""`auto` and `standard` against brute force."""

import pytest
from cases import EVERY_MAKER, assert_solves, case, seeds


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_auto_agrees_with_brute_force(name):
    for seed in seeds(40):
        assert_solves(case(name, seed, 3))


@pytest.mark.parametrize("name", [name for name in EVERY_MAKER if name != "ndtm_halting"])
def test_standard_agrees_with_brute_force(name):
    for seed in seeds(12):
        assert_solves(case(name, seed, 2), method="standard")
