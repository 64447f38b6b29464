"""The presolve of a circuit, against brute force and without a solver, and then the models that it gives."""

import itertools
import random
from itertools import combinations, pairwise

import numpy as np
import pytest
from cases import seeds
from joins import RandomJoin
from programs import RandomProgram

import compactilp as ci
from compactilp.search.routes import experiment
from compactilp.witness.circuit import Guess, Lookup
from compactilp.witness.evaluator import Evaluator
from compactilp.witness.presolve import presolve
from compactilp.witness.presolve.presolve import propagated, reduced

SMALL_JOINS = {2: (3, 16), 3: (3, 7), 4: (3, 4), 5: (3, 3)}
ROOM = 10**7


def random_problems(count):
    for seed in seeds(count):
        yield RandomJoin(seed, shapes=SMALL_JOINS).problem()
        yield RandomProgram(seed).problem()
        if seed % 4 == 0:
            yield RandomJoin(seed, 3**45, SMALL_JOINS).problem()
            yield RandomProgram(seed, factors=(10**7 + 1, -(3**40), 1)).problem()


def circuit_of(problem):
    return problem.protocol()._traced.circuit


def costs_of(presolved):
    """Of each accepted witness whose guesses are in their domains."""
    circuit, evaluator = presolved.circuit, Evaluator(presolved.circuit)
    (guess,) = (step for step in circuit.steps if isinstance(step, Guess))
    pairs = zip(guess.variables, guess.ranges, strict=True)
    axes = [[int(value) for value in presolved.domains.get(variable, span)] for variable, span in pairs]
    found = {numbers: evaluator.run({"x": numbers}) for numbers in itertools.product(*axes)}
    return {
        numbers: circuit.cost.at(values) for numbers, values in found.items() if not isinstance(values, str)
    }


def test_propagation_keeps_every_witness_and_a_reduction_a_best_one():
    shrunk = 0
    for problem in random_problems(30):
        circuit = circuit_of(problem)
        every = costs_of(presolve.Presolved(circuit, {}))
        assert costs_of(propagated(circuit, ROOM)) == every
        best = min(every.values(), default=None)
        for heuristics, known in (True, None), (False, best), (False, None if best is None else best + 2):
            with experiment(heuristics=heuristics):
                kept = costs_of(reduced(circuit, known, ROOM))
            assert kept.items() <= every.items() and min(kept.values(), default=None) == best
            if not heuristics and best is not None:
                assert {numbers for numbers, cost in every.items() if cost <= known} <= kept.keys()
                shrunk += len(kept) < len(every)
    assert shrunk > 20


@pytest.mark.parametrize("work", [0, 2**14, 2**17, 2**20])
def test_a_reduction_may_run_out_of_work_at_any_step(work, monkeypatch):
    monkeypatch.setattr(presolve, "_REDUCING_WORK", work)
    monkeypatch.setattr(presolve, "_WIDTHS", (1, 2))
    for problem in random_problems(6):
        circuit = circuit_of(problem)
        every, kept = costs_of(presolve.Presolved(circuit, {})), costs_of(reduced(circuit, None, ROOM))
        assert kept.items() <= every.items()
        assert min(kept.values(), default=None) == min(every.values(), default=None)


@pytest.mark.parametrize(
    ("method", "heuristics"), [("compact", True), ("compact", False), ("witness", False), ("set-cover", True)]
)
def test_a_reduced_model_has_the_optimum_and_no_more_rows(method, heuristics):
    for seed in seeds(10):
        programs = [RandomJoin(seed, shapes=SMALL_JOINS), RandomProgram(seed)]
        for made in [RandomProgram(seed, 1)] if method == "set-cover" else programs:
            problem, best = made.problem(), made.best()
            with experiment(heuristics=heuristics):
                result, model = problem.solve(method, reduce=True), problem.model(method, reduce=True)
            assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
            if method == "compact":
                assert model.rows <= max(1, problem.model(method).rows) and model.upper_bounds == 0


def test_a_reduced_model_decides_a_limit():
    for seed in seeds(12):
        made = RandomJoin(seed, shapes=SMALL_JOINS)
        if (best := made.best()) is not None and made.goal != 6:
            problem, (name, sign) = made.problem(), ("at_least", -1) if made.maximises else ("at_most", 1)
            for slack in 0, 3:
                result = problem.solve("compact", reduce=True, **{name: best + sign * slack})
                assert 0 <= sign * (result.objective - best) <= slack
                assert result.bound is None or sign * result.bound <= sign * best
            assert problem.solve("compact", reduce=True, **{name: best - sign}).status == "infeasible"


def random_weights(size, degree, seed):
    rng, weights = random.Random(seed), {}
    for _ in range(size * degree // 2):
        one = rng.randrange(size)
        other = (one + rng.randint(1, 40)) % size
        weights[one, other] = weights[other, one] = rng.randint(1, 500)
    return weights


def lightest_path(w, edges):
    path = w.guesses("path", 6, 0, 2999)
    w.all_different(path)
    w.minimise(sum(edges[pair] for pair in pairwise(path)))


def lightest_cycle(w, edges):
    cycle = w.guesses("cycle", 5, 0, 2999)
    w.all_different(cycle)
    w.minimise(sum(edges[cycle[place - 1], cycle[place]] for place in range(5)))


def heaviest_triangle(w, edges):
    corners = w.guesses("corners", 3, 0, 2999)
    w.require((corners[0] < corners[1]) & (corners[1] < corners[2]))
    w.maximise(sum(edges[pair] for pair in combinations(corners, 2)))


def widest_path(w, edges):
    path = w.guesses("path", 4, 0, 2999)
    w.all_different(path)
    narrowest = edges[path[0], path[1]]
    for pair in pairwise(path[1:]):
        narrowest = w.select(edges[pair] < narrowest, edges[pair], narrowest)
    w.maximise(narrowest)


@pytest.mark.parametrize("verify", [lightest_path, lightest_cycle, heaviest_triangle, widest_path])
def test_a_large_table_leaves_a_small_model(verify):
    problem = ci.Verifier(ci.Table, verify)(random_weights(3000, 8, 1))
    model, again = (problem.model("compact", reduce=True) for _ in range(2))
    assert model.columns < 500 and model.max_coefficient <= 1000
    assert (model.to_scipy()["constraints"].A != again.to_scipy()["constraints"].A).nnz == 0
    result = problem.solve("compact", reduce=True)
    assert (result.status, result.objective) == ("optimal", problem.solve("search").objective)


def test_a_budget_gets_a_multiplier():
    rng = np.random.default_rng(1)
    prices = rng.integers(10, 900, (4, 3000))
    ratings = (100 * np.sqrt(prices)).astype(int) + rng.integers(0, 600, prices.shape)
    tables = [
        ci.Table(list(zip(*pair, strict=True)))
        for pair in zip(prices.tolist(), ratings.tolist(), strict=True)
    ]

    def verify(w, _):
        rows = [table[item] for table, item in zip(tables, w.guesses("items", 4, 0, 2999), strict=True)]
        w.require(sum(price for price, _ in rows) <= 1000)
        w.maximise(sum(rating for _, rating in rows))

    problem = ci.Verifier(lambda: None, verify)()
    assert problem.model("compact", reduce=True).columns < 200
    assert problem.solve("compact", reduce=True).objective == problem.solve("search").objective


def test_a_huge_computed_table_is_listed_only_where_its_keys_can_still_be():
    size, calls = 10**6, []

    def gap(one, other):
        calls.append(one)
        return abs(one - 2 * other)

    def verify(w, _):
        one, other = w.guesses("pair", 2, 0, size - 1)
        w.require(ci.Table.of_rows([5, 70_001, 900_000]).has(one))
        w.require(ci.Table.of_rows([11, 35_002, 800_000]).has(other))
        w.minimise(ci.Table.computed(gap, [size, size])[one, other])

    problem = ci.Verifier(lambda: None, verify)()
    with pytest.raises(ci.InputError, match="nonzeros"):
        problem.model("compact")
    assert problem.solve("compact", reduce=True).objective == 3
    assert len(calls) < 100
    kept = reduced(circuit_of(problem), None, ROOM).circuit
    assert [len(step.table.all_rows) for step in kept.steps if isinstance(step, Lookup)] == [1, 1, 1]


def chain_with_a_budget(rng, cost, price):
    """The circuit, and the cost of each accepted witness."""
    keys = list(itertools.product(range(4), repeat=2))
    rows = [{pair: (cost(), price()) for pair in keys} for _ in range(3)]
    totals = {
        stops: [
            sum(own[pair][field] for own, pair in zip(rows, pairwise(stops), strict=True)) for field in (0, 1)
        ]
        for stops in itertools.product(range(4), repeat=4)
    }
    budget = sorted(price for _, price in totals.values())[rng.randrange(100)]

    def verify(w, _):
        stops = pairwise(w.guesses("x", 4, 0, 3))
        found = [ci.Table(own)[pair] for own, pair in zip(rows, stops, strict=True)]
        w.require(sum(price for _, price in found) <= budget)
        w.minimise(sum(cost for cost, _ in found))

    accepted = {stops: cost for stops, (cost, price) in totals.items() if price <= budget}
    return circuit_of(ci.Verifier(lambda: None, verify)()), accepted


def test_the_bounds_keep_every_tie_at_any_magnitudes():
    scales = 1, 2**20, 2**41, 2**53, 2**60, -(2**62), 10**33, -(10**400)
    for seed in seeds(40):
        rng = random.Random(seed)

        def numbers(rng=rng):
            own = rng.sample(scales, rng.randint(1, 3))
            return lambda: rng.choice(own) * rng.randrange(3) + rng.randrange(3)

        circuit, every = chain_with_a_budget(rng, numbers(), numbers())
        for known in sorted(set(every.values()))[:2]:
            with experiment(heuristics=False):
                kept = costs_of(reduced(circuit, known, ROOM))
            assert {each for each in every.items() if each[1] <= known} <= kept.items() <= every.items()
        assert min(costs_of(reduced(circuit, None, ROOM)).values()) == min(every.values())


@pytest.mark.parametrize(
    "offset", [0, 2**53, -(10**400)], ids=["small", "past a float's digits", "past its range"]
)
def test_the_bounds_tell_huge_costs_apart_by_one(offset):
    rng = random.Random(1)
    circuit, every = chain_with_a_budget(rng, lambda: offset + rng.randrange(50), lambda: 0)
    best = min(every.values())
    with experiment(heuristics=False):
        assert set(costs_of(reduced(circuit, best, ROOM)).values()) == {best}
        assert not costs_of(reduced(circuit, best - 1, ROOM))
