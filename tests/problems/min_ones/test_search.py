"""Min Ones: each rule, each route, and changes that cannot move the optimum."""

import random
from itertools import combinations

import numpy as np
import pytest
from cases import assert_solves, case, instance_of, seeds

import compactilp as ci
from compactilp import _native
from compactilp.problems.min_ones import reduce, search
from compactilp.problems.min_ones.check import check_assignment
from compactilp.problems.min_ones.protocol import most_rows
from compactilp.search.routes import experiment


def random_clauses(rng, variables, count, lengths=(3,), signs=(1, 1, -1)):
    """With repeated literals, and clauses that have a variable both ways."""
    return [
        [rng.choice(signs) * rng.randint(1, variables) for _ in range(rng.choice(lengths))]
        for _ in range(count)
    ]


def solutions_of(clauses):
    choices = np.arange(2**clauses.variables)[:, None] >> np.arange(clauses.variables) & 1 == 1
    holds = np.ones(len(choices), np.bool_)
    for literals in np.split(clauses.literals, clauses.starts[1:])[:-1]:
        holds &= (choices[:, np.abs(literals) - 1] == (literals > 0)).any(axis=1)
    return choices[holds]


def optimum(clauses):
    return min(solutions_of(clauses).sum(axis=1).tolist(), default=None)


def assert_optimum(problem, best, **options):
    result = problem.solve(**options)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if best is not None:
        assert problem.solve(at_most=best, **options).objective == best
        assert problem.solve(at_most=best - 1, **options).status == "infeasible"
        assert problem.solve(at_most=2 * best, **options).bound <= best


@pytest.mark.parametrize("rule", [None, reduce.propagate_units, reduce.drop_unreachable])
def test_each_rule_is_safe(rule):
    shrunk = 0
    for rng in map(random.Random, seeds(150)):
        clauses = instance_of(ci.MinOnes(random_clauses(rng, 7, rng.randint(1, 14), (1, 2, 2, 3), (1, -1))))
        kernel = reduce.tidy(clauses) if rule is None else reduce.tidy(clauses).then(rule)
        shrunk += len(kernel.instance) < len(clauses if rule is None else reduce.tidy(clauses).instance)
        for found in solutions_of(kernel.instance):
            assert (
                check_assignment(clauses, kernel.lift(found)).exact_objective == kernel.offset + found.sum()
            )
        best = optimum(kernel.instance)
        assert optimum(clauses) == (None if best is None else kernel.offset + best)
    assert shrunk


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize(("route", "other"), [("lazy-clauses", "standard"), ("standard", "lazy-clauses")])
def test_each_exact_route_alone(route, other, heuristics):
    with experiment([other, "hitting-set", "unit-propagation"], heuristics=heuristics) as taken:
        for seed in seeds(8 if route == "lazy-clauses" else 3):
            rng = random.Random(seed)
            problem = ci.MinOnes(random_clauses(rng, 14, rng.randint(30, 90)))
            assert_optimum(problem, optimum(instance_of(problem)))
            assert_solves(case("min_ones", seed, 3))
    assert route in taken


@pytest.mark.parametrize("signs", [[1], [1, 1, -1]])
def test_formulas_with_units_and_repeated_literals(signs):
    for rng in map(random.Random, seeds(60)):
        problem = ci.MinOnes(random_clauses(rng, 8, rng.randint(1, 25), (1, 2, 3, 4), signs))
        assert_optimum(problem, optimum(instance_of(problem)))


def test_a_walk_finds_a_minimal_assignment_where_greedy_is_stuck():
    for rng in map(random.Random, seeds(5)):
        instance = reduce.tidy(
            instance_of(ci.MinOnes(random_clauses(rng, 1000, 3000, signs=(1, -1))))
        ).instance
        assert search.first_assignment(instance) is None
        found = reduce.indexed(instance).walk(10**7, 0, _native.Stop())
        assert check_assignment(instance, found).reason is None
        for variable in np.flatnonzero(found):
            assert check_assignment(instance, found & (np.arange(len(found)) != variable)).reason


def test_changes_that_cannot_move_the_optimum():
    with experiment() as taken:
        for rng in map(random.Random, seeds(3)):
            clauses = random_clauses(rng, 120, 150)
            best = ci.MinOnes(clauses).solve("standard").objective
            assert ci.MinOnes(clauses).solve(threads=2).objective == best
            # Repeats, a tautology, weaker copies, a variable that is false, and a stray piece.
            untidy = [[*clause, clause[0], 121] for clause in clauses] + [[-121], [5, -5], [-122, 123]]
            untidy += [[*clause, rng.randint(1, 120)] for clause in rng.sample(clauses, 40)]
            numbers = [0, *rng.sample(range(1, 300), 123)]
            renamed = [[numbers[v] if v > 0 else -numbers[-v] for v in clause] for clause in untidy]
            assert_optimum(ci.MinOnes(rng.sample(renamed, len(renamed))), best)
    assert {"unit-propagation", "lazy-clauses"} <= taken


def test_a_long_chain_of_implications_is_propagated():
    chain = [[-variable, variable - 1] for variable in range(2, 20_001)]
    result = ci.MinOnes([*chain, [20_000]]).solve()
    assert (result.status, result.objective, result.method) == ("optimal", 20_000, "reductions")
    assert ci.MinOnes([*chain, [20_000], [-1]]).solve().status == "infeasible"


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("signs", [[1], [1, 1, -1]])
def test_reduced_models_of_formulas_that_are_not_emptied(signs, heuristics):
    left = 0
    for rng in map(random.Random, seeds(2)):
        problem = ci.MinOnes(random_clauses(rng, 30, 110, signs=signs))
        best = problem.solve().objective
        with experiment(heuristics=heuristics) as taken:
            model = problem.model("compact", reduce=True, at_most=best)
            assert_optimum(problem, best, method="compact", reduce=True)
        assert model.rows <= most_rows(best, 3) and not taken & {"lazy-clauses", "branching", "standard"}
        left += problem.model("standard", reduce=True).columns > 1
    assert left


def test_a_solution_just_past_the_limit_does_not_raise_k():
    """Of seven variables, every three have a true one. The relaxation proves only 3, and the optimum is 5."""
    problem = ci.MinOnes([list(triple) for triple in combinations(range(1, 8), 3)])
    model = problem.model("compact", reduce=True, at_most=4)
    assert model.parameter == 4 and model.rows <= most_rows(4, 3)
    assert problem.solve("compact", reduce=True, at_most=4).status == "infeasible"


@pytest.mark.parametrize("literals", [[1, 0], [1, 3], [1, 1], [2, -2]])
def test_a_formula_checks_what_it_assumes(literals):
    with pytest.raises(ci.CompactILPError):
        _native.Formula(_native.Rows(np.array([0, 2]), np.array(literals, np.int32)), 2)


def test_a_point_must_have_every_variable():
    with pytest.raises(ci.CompactILPError):
        reduce.indexed(instance_of(ci.MinOnes([[1, 2]]))).violated_clauses(np.zeros(1), 0.5)
