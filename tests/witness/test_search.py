"""The direct search, against plain Python over all witnesses."""

import itertools
import random

import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, seeds
from joins import RandomJoin
from programs import RandomProgram

import compactilp as ci
from compactilp.witness.search.narrowing import RelationCache
from compactilp.witness.search.schedule import Effort, Schedule

# With these, small searches get as far as prices, probes, races and late listing.
EFFORTS = {
    "usual": Effort(),
    "hasty": Effort(
        first_work=8, work_of_planning=8, work_per_row=0, slice=8, first_probe=0, turn_per_probe=1
    ),
    "raced": Effort(first_work=8, work_per_row=0, slice=8, work_of_race=-(10**9), clear_gain=0.5),
    "late lists": Effort(
        first_work=50,
        work_of_planning=50,
        work_per_row=0,
        slice=50,
        first_probe=0,
        first_calls=0,
        work_per_call=3,
    ),
    "no lists": Effort(first_calls=0, work_per_call=10**30),
}


def assert_agrees(program, effort, threads):
    problem, best = program.problem(), program.best()
    circuit, costs, bounds = problem.protocol()._traced.circuit, [], []
    sign = -1 if circuit.maximises else 1

    def on_witness(witness):
        costs.append(sign * problem.verify(witness).exact_objective)

    for _ in Schedule(circuit, threads, on_witness, bounds.append, effort).turns():
        pass
    if best is None:
        assert (costs, bounds[-1]) == ([], None)
    else:
        assert costs[-1] == sign * best == bounds[-1] == max(bounds)
    return best is not None


@pytest.mark.parametrize("effort", EFFORTS)
def test_joins(effort):
    start = 10**6 * list(EFFORTS).index(effort)
    outcomes = [
        assert_agrees(RandomJoin(start + seed), EFFORTS[effort], 1 + seed % 3 // 2) for seed in seeds(70)
    ]
    assert min(outcomes.count(True), outcomes.count(False)) > 10


@pytest.mark.parametrize("effort", ["usual", "hasty", "no lists"])
def test_the_whole_language(effort):
    for seed in seeds(150):
        assert_agrees(RandomProgram(seed + 10**6 * len(effort)), EFFORTS[effort], 1 + seed % 2)


@pytest.mark.parametrize("unit", [2**35, 2**55, 2**61, 10**40])
def test_numbers_near_and_past_64_bits(unit):
    for seed in seeds(12):
        assert_agrees(RandomJoin(seed, unit), EFFORTS["no lists" if seed % 2 else "hasty"], 1)
        assert_agrees(RandomProgram(seed, factors=(unit + 1, -unit, 1)), EFFORTS["usual"], 1)


@pytest.mark.parametrize("name", MAKERS)
def test_the_built_in_verifiers(name):
    for seed in seeds(10):
        assert_solves(case(name, seed, 1), method="search")


def test_a_short_path_in_a_large_forest_is_guessed_by_its_vertices():
    edges = [(20 * tree + at, 20 * tree + at + 1) for tree in range(500) for at in range(11)]
    problem = ci.LongestPath(edges)
    assert problem.solve("search", at_least=12).objective == 12
    assert problem.solve("search", at_least=13).status == "infeasible"


class RandomCycle(RandomJoin):
    """Four or five guesses in a ring of look-ups, so that the plan can look ahead."""

    def __init__(self, seed):
        super().__init__(seed)
        self.count, self.size = self.rng.choice([(4, 9), (4, 9), (5, 6)])
        self.rows = [self._rows(keys) for keys in (1, 1, 2, 2, 3)]
        ring = [[(15, [0, place]), (15, [0, place + 1])] for place in range(self.count)]
        self.look_ups = [(self.rng.choice([2, 3]), keys) for keys in ring]
        self.weights, self.goal = self.rng.choices([1, 2, -1], k=self.count), self.rng.choice([2, 4])


def test_cycles():
    for seed in seeds(16):
        assert_agrees(RandomCycle(seed), EFFORTS["hasty"], 1 + seed % 2)


class LongListJoin(RandomJoin):
    """Few guesses with long ranges, whose candidates pass through the sieve."""

    def __init__(self, seed):
        super().__init__(seed, shapes={2: (14, 45), 3: (14, 16)})


@pytest.mark.parametrize("effort", ["usual", "hasty"])
def test_long_lists(effort):
    for seed in seeds(25):
        assert_agrees(LongListJoin(seed + 10**6 * len(effort)), EFFORTS[effort], 1 + seed % 2)


def test_the_best_rectangle_by_looking_ahead():
    def verify(w, sums):
        top, bottom, left, right = w.guesses("sides", 4, 0, 40)
        w.require((top < bottom) & (left < right))
        w.maximise(sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left])

    for seed in seeds(3):
        cells = np.random.default_rng(seed).integers(-9, 9, (40, 40))
        sums = np.pad(cells.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
        strips = (sums[bottom] - sums[top] for top, bottom in itertools.combinations(range(41), 2))
        best = max((strip[1:] - np.minimum.accumulate(strip)[:-1]).max() for strip in strips)
        assert ci.Verifier(ci.Table, verify)(sums).solve("search").objective == best


def tour(w, prepared):
    lengths, size, stops = prepared
    trip = w.guesses("trip", stops, 0, size - 1)
    w.all_different(trip)
    w.minimise(sum(lengths[trip[i - 1], trip[i]] for i in range(stops)))


Tour = ci.Verifier(lambda lengths, stops: (ci.Table(lengths, "the map"), len(lengths), stops), tour)


def test_a_result_is_exact_and_repeats():
    problem = Tour(np.random.default_rng(1).integers(1, 4, (9, 9)), 6)
    results = [problem.solve("search", threads=threads) for threads in (1, 1, 2, 2)]
    assert {(result.status, result.proof, result.objective) for result in results} == {
        ("optimal", "exact", 6)
    }
    assert results[0].solution == results[1].solution and results[2].solution == results[3].solution
    assert problem.solve("search", at_most=5).status == "infeasible"


def test_a_search_that_is_stopped_has_a_solution_and_a_bound():
    points = np.random.default_rng(2).integers(0, 1000, (40, 2))
    problem = Tour(np.abs(points[:, None] - points).sum(axis=2), 40)
    result = problem.solve("search", time_limit=4)
    assert result.status == "feasible" and 0 < result.bound < result.objective


def test_auto_hands_many_small_guesses_to_the_ilp():
    rng = random.Random(3)
    rows = [[rng.randint(1, 50) for _ in range(60)] for _ in range(9)]

    def verify(w, _):
        taken = w.guesses("taken", 60, 0, 1)
        for one, other in itertools.pairwise(rng.sample(taken, 60)):
            w.require(one + other <= 1)
        w.maximise(w.sum(worth * item for worth, item in zip(rows[0], taken, strict=True)))

    problem = ci.Verifier(lambda: None, verify)()
    result = problem.solve()
    assert (result.status, result.objective) == ("optimal", problem.solve("witness").objective)
    assert "witness" in result.method


def test_the_plan_names_indexes_and_whole_ranges():
    def verify(w, roads):
        a, b, c = w.guesses("towns", 3, 0, 999)
        spare = w.guess("spare", 0, 4999)
        w.require((spare == a + c) | (spare > 2 * b))
        w.minimise(roads[a, b] + roads[b, c])

    roads = ci.Table({(a, (7 * a + step) % 1000): step for a in range(1000) for step in (1, 2)}, "the roads")
    plan = ci.Verifier(lambda: roads, verify)().protocol().plan()
    assert "towns[2]: about 2 of the rows of the roads, indexed by towns[1]" in plan
    assert "spare: tried over its whole range of 5,000" in plan and "dynamic program" in plan


def test_a_listed_part_of_a_table_is_not_taken_for_all_of_it():
    table, cache = ci.Table.computed(lambda key: key, [10])._rows, RelationCache()
    assert cache.covering(table, (range(3),), 100).size == 3
    table.rows_in(table.domain)  # as the ILP does in its turn
    assert cache.stored(table).size == 10


def test_an_error_in_a_computed_table_reaches_the_caller():
    table = ci.Table.computed(lambda a, b: 1 // (a - 5), [10**6, 10**6])
    problem = ci.Verifier(lambda: None, lambda w, _: w.minimise(table[tuple(w.guesses("x", 2, 5, 10**5))]))()
    with pytest.raises(ZeroDivisionError):
        problem.solve("search")
