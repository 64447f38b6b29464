"""Each problem's `verify` accepts exactly what brute force does."""

import pytest
from cases import EVERY_MAKER, case, seeds

from compactilp.problems.catalogue import CATALOGUE

ORDERED = ("longest_path", "directed_path", "ndtm_halting")


def key_of(name, solution):
    if isinstance(solution, dict):
        return repr(solution)
    if name in ORDERED:
        return tuple(solution)
    return tuple(sorted(tuple(item) if isinstance(item, list | tuple) else item for item in solution))


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_verify_accepts_exactly_the_solutions(name):
    outcomes = set()
    for seed in seeds(25):
        made, values = case(name, seed, 1), {}
        for value, solution in made.solutions:  # parallel edges give one solution several values
            values.setdefault(key_of(name, solution), []).append(value)
        for candidate in made.candidates:
            verdict, expected = made.problem.verify(candidate), values.get(key_of(name, candidate))
            assert verdict.exact_objective == (expected and min(expected)), (seed, candidate, verdict)
            outcomes.add(bool(verdict))
    assert outcomes == {True, False}


def test_every_problem_has_cases():
    assert {type(case(name, 0, 1).problem) for name in EVERY_MAKER} == {
        entry.kind for entry in CATALOGUE.values()
    }
