"""The search and the preprocessing, on machines of hundreds of transitions."""

import random

import pytest
from cases import seeds

import compactilp as ci
from compactilp.support import memory

STEPS = 7


def random_machine(rng):
    """A planted run halts, and others may halt sooner."""
    rules = [
        [state, bit, rng.randrange(60), rng.randrange(2), rng.choice("LRS")]
        for state in range(60)
        for bit in (0, 0, 1, 1)
    ]
    run = [0, *rng.sample(range(1, 60), STEPS - 1), "halt"]
    return rules + [[run[step], 0, run[step + 1], 1, "R"] for step in range(STEPS)]


def problem_of(rules, start=0):
    return ci.NDTMHalting({"start": start, "halt": ["halt"], "transitions": rules})


def fewest_steps(rules):
    layer = {(0, 0, frozenset())}
    for steps in range(STEPS + 1):
        if any(state == "halt" for state, _, _ in layer):
            return steps
        layer = {
            (after, head + "LSR".index(move) - 1, ones | {head} if write else ones - {head})
            for state, head, ones in layer
            for before, read, after, write, move in rules
            if (before, read) == (state, head in ones)
        }
    raise AssertionError("the planted run halts")


def test_changes_that_cannot_move_the_optimum():
    for rng in map(random.Random, seeds(8)):
        best = fewest_steps(rules := random_machine(rng))
        twin = [*rules, *rng.sample(rules, 30), ["halt", 0, 0, 0, "R"], ["stray", 0, "halt", 0, "S"]]
        twin += [[state, 0, state, 0, "S"] for state in range(60)]
        mirrored = {"L": "R", "R": "L", "S": "S"}
        twin = [[*rule[:4], mirrored[rule[4]]] for rule in rng.sample(twin, len(twin))]
        result = problem_of(twin).solve(threads=2)
        assert (result.status, result.objective, result.method) == ("optimal", best, "search")
        assert problem_of(twin).solve(at_most=best - 1).status == "infeasible"


def test_a_reduced_model_keeps_a_shortest_run():
    for rng in map(random.Random, seeds(2)):
        problem = problem_of(rules := random_machine(rng))
        best = fewest_steps(rules)
        assert (
            best <= problem.model(reduce=True, at_most=best).size()["left"]["transitions"] < len(rules) // 2
        )
        assert problem.solve("witness", reduce=True, at_most=best).objective == best
        assert problem.solve("witness", reduce=True, at_most=best - 1).status == "infeasible"


def test_preprocessing_sees_that_no_halting_state_is_reached():
    endless = problem_of([[0, 0, 0, 1, "R"], ["stray", 0, "halt", 0, "S"]])
    assert endless.solve("compact", reduce=True).status == "infeasible"


def test_the_search_keeps_to_its_memory(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 10**6)
    writer = problem_of([[0, 0, 0, 0, "R"], [0, 0, 0, 1, "R"], [0, 1, "halt", 1, "S"]])
    with pytest.warns(ci.CompactILPWarning, match="configurations"):
        result = writer.solve()
    assert result.status == "unknown" and 8 < result.bound < 14
