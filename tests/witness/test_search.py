"""The direct search, against plain Python over all witnesses."""

import itertools
import math
import random
from contextlib import contextmanager

import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, seeds
from joins import RandomJoin
from programs import RandomProgram

import compactilp as ci
from compactilp import _native
from compactilp.search.incumbent import Incumbent, Root
from compactilp.search.routes import experiment
from compactilp.solving import direct
from compactilp.support import memory
from compactilp.support.stopping import Stopped, obey, stop_flag
from compactilp.witness.search import narrowing, schedule
from compactilp.witness.search.attempt import Attempt
from compactilp.witness.search.interpreter import RowsByKey
from compactilp.witness.search.narrowing import RelationCache
from compactilp.witness.search.plan import Plan
from compactilp.witness.search.relation import Relation
from compactilp.witness.search.schedule import Schedule

# With these constants, small searches get as far as multipliers, probes and late listing.
HASTY = {"_FIRST_ROUND": 8, "_PLANNING": 8, "_WORK_PER_ROW": 0, "_SLICE": 8, "_FIRST_PROBE": 0}
EFFORTS = {
    "usual": {},
    "hasty": HASTY | {"_ROUND_PER_PROBES": 1},
    "late lists": HASTY | {"_FIRST_ROUND": 50, "_SLICE": 50, "_FIRST_CALLS": 0, "_WORK_PER_CALL": 3},
    "no lists": {"_FIRST_CALLS": 0, "_WORK_PER_CALL": 10**30},
}


@contextmanager
def with_effort(name):
    with pytest.MonkeyPatch.context() as patch:
        for constant, value in EFFORTS[name].items():
            patch.setattr(schedule, constant, value)
        yield


def circuit_of(problem):
    return problem.protocol()._traced.circuit


def first_plan(problem):
    return Schedule(circuit_of(problem), Incumbent(), 1).first_plan


def assert_agrees(program, effort, threads):
    problem, best = program.problem(), program.best()
    circuit = circuit_of(problem)
    sign = -1 if circuit.maximises else 1
    root = Root(lambda witness: int(sign * problem.verify(witness).exact_objective))
    with with_effort(effort):
        for _ in Schedule(circuit, root, threads).turns():
            pass
    if best is None:
        assert (root.best, root.bound) == (None, math.inf)
    else:
        assert root.best.value == sign * best == root.bound
    return best is not None


@pytest.mark.parametrize("effort", EFFORTS)
def test_joins(effort):
    start = 10**6 * list(EFFORTS).index(effort)
    outcomes = [assert_agrees(RandomJoin(start + seed), effort, 1 + seed % 3 // 2) for seed in seeds(70)]
    assert min(outcomes.count(True), outcomes.count(False)) > 10


@pytest.mark.parametrize("effort", ["usual", "hasty", "no lists"])
def test_the_whole_language(effort):
    for seed in seeds(150):
        assert_agrees(RandomProgram(seed + 10**6 * len(effort)), effort, 1 + seed % 2)


@pytest.mark.parametrize("unit", [2**35, 2**55, 2**61, 10**40])
def test_numbers_near_and_past_64_bits(unit):
    for seed in seeds(12):
        assert_agrees(RandomJoin(seed, unit), "no lists" if seed % 2 else "hasty", 1)
        assert_agrees(RandomProgram(seed, factors=(unit + 1, -unit, 1)), "usual", 1)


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
    """Four or five guesses in a ring of look-ups, which no forest covers."""

    def __init__(self, seed):
        super().__init__(seed)
        self.count, self.size = self.rng.choice([(4, 9), (4, 9), (5, 6)])
        self.rows = [self._rows(keys) for keys in (1, 1, 2, 2, 3)]
        ring = [[(15, [0, place]), (15, [0, place + 1])] for place in range(self.count)]
        self.look_ups = [(self.rng.choice([2, 3]), keys) for keys in ring]
        self.weights, self.goal = self.rng.choices([1, 2, -1], k=self.count), self.rng.choice([2, 4])


def test_cycles():
    with experiment() as taken:
        for seed in seeds(8):
            assert_agrees(RandomCycle(seed), "hasty", 1 + seed % 2)
    assert taken >= {"replanning", "narrowing-again", "probing"}


@pytest.mark.parametrize("constant", ["_MOST_AIDED", "_MOST_COPIED"])
def test_joins_that_are_too_large_for_aids(constant, monkeypatch):
    monkeypatch.setattr(narrowing, constant, -1)
    for seed in seeds(25):
        assert_agrees(RandomJoin(seed), "hasty", 1)


def test_only_few_rows_are_sorted_for_a_tighter_bound(monkeypatch):
    flights = ci.Table({(a, b): (a * b % 7, a * b % 7 + 2) for a in range(9) for b in range(9)})

    def verify(w, _):
        a, b, c = w.guesses("towns", 3, 0, 8)
        (leaves, lands), (leaves_again, arrives) = flights[a, b], flights[b, c]
        w.require(lands < leaves_again)
        w.minimise(arrives - leaves)

    query, ordering = first_plan(ci.Verifier(lambda: None, verify)())

    def first_bound():
        attempt = Attempt(query, ordering._replace(is_thorough=True))
        attempt.start(threads=1)
        return attempt.bound()

    assert first_bound() == 5
    monkeypatch.setattr(narrowing, "_MOST_AIDED", query.rows - 1)
    assert first_bound() < 5


class LongListJoin(RandomJoin):
    """Few guesses with long ranges, whose candidates pass through the sieve."""

    def __init__(self, seed):
        super().__init__(seed, shapes={2: (14, 45), 3: (14, 16)})


@pytest.mark.parametrize("effort", ["usual", "hasty"])
def test_long_lists(effort):
    for seed in seeds(25):
        assert_agrees(LongListJoin(seed + 10**6 * len(effort)), effort, 1 + seed % 2)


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


def test_rings_whose_terms_nearly_cancel():
    with with_effort("hasty"), experiment() as taken:
        for seed in seeds(6):
            rng, size, stops = np.random.default_rng(seed), *[(24, 4), (13, 5)][seed % 2]
            heights = rng.integers(0, 1000, size)
            lengths = heights[None] - heights[:, None] + rng.integers(-20, 20, (size, size))
            trips = np.array(list(itertools.permutations(range(size), stops)))
            best = lengths[np.roll(trips, 1, axis=1), trips].sum(axis=1).min()
            assert Tour(lengths, stops).solve("search", threads=1 + seed // 4).objective == best
    assert "look-ahead" in taken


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
    result = problem.solve("search", time_limit=2)
    assert result.status == "feasible" and 0 < result.bound < result.objective


def packing(w, prepared):
    worths, order = prepared
    taken = w.guesses("taken", len(worths), 0, 1)
    for one, other in itertools.pairwise(order):
        w.require(taken[one] + taken[other] <= 1)
    w.maximise(w.sum(worth * item for worth, item in zip(worths, taken, strict=True)))


def packed(seed, unit=1):
    """An independent set in a path, with its optimum. Many small guesses in no useful order."""
    rng = random.Random(seed)
    worths, order = [rng.randint(1, 50) * unit + 1 for _ in range(60)], rng.sample(range(60), 60)
    without = best = 0
    for item in order:
        without, best = best, max(best, without + worths[item])
    return ci.Verifier(lambda: (worths, order), packing)(), best


def test_auto_hands_many_small_guesses_to_the_ilp_and_repeats():
    problem, best = packed(3)
    first, second = problem.solve(), problem.solve()
    assert (first.status, first.objective, first.method) == ("optimal", best, "search+witness")
    assert first.solution == second.solution


@pytest.mark.parametrize("unit, exact", [(1, False), (1, True), (10**12, False)])
def test_the_ilp_alone_is_restarted_until_it_ends(unit, exact, monkeypatch):
    monkeypatch.setattr(direct, "_FIRST_TURN", 1)
    problem, best = packed(4, unit)
    with experiment(off=["search"]):
        result = problem.solve(exact=exact)
        assert (result.status, result.objective, result.method) == ("optimal", best, "witness")
        assert problem.solve(at_least=best + 1, exact=exact).status == "infeasible"


def test_an_ilp_that_does_not_fit_is_left_out(monkeypatch):
    monkeypatch.setattr(direct, "_BYTES_PER_NODE", memory.MOST_BYTES)
    with experiment(off=["search"]), pytest.warns(ci.CompactILPWarning, match="the ILP's search"):
        result = packed(3)[0].solve()
    assert (result.status, result.solution) == ("unknown", None)


def test_a_brief_search_does_not_estimate_the_ilp(monkeypatch):
    monkeypatch.delattr(direct._Round, "nonzeros")
    result = ci.Verifier(lambda: None, lambda w, _: w.maximise(w.guess("x", 0, 5)))().solve()
    assert (result.objective, result.method) == (5, "search")


def test_the_first_attempt_goes_on_if_no_other_fits(monkeypatch):
    def refuse(*_):
        refusals.append(True)
        raise MemoryError

    refusals = []
    monkeypatch.setattr(Schedule, "_thorough", refuse)
    for seed in seeds(8):
        assert_agrees(RandomCycle(seed), "hasty", 1)
    assert refusals


def test_the_ilp_goes_on_if_the_search_does_not_fit(monkeypatch):
    monkeypatch.setattr(schedule, "narrowed", lambda *_: memory.Claim("a copy", 2 * memory.MOST_BYTES))
    problem, best = packed(3)
    result = problem.solve()
    assert (result.status, result.objective) == ("optimal", best)


def assignment(w, prepared):
    costs, size, scale = prepared
    a, b, c = w.guesses("picks", 3, 0, size - 1)
    w.all_different([a, b, c])
    w.minimise(scale * (costs[a, b] + costs[b, c] + costs[c, a]))


def three_ring(rows, size, scale=1):
    return ci.Verifier(lambda: (ci.Table(rows), size, scale), assignment)()


def test_changes_that_cannot_move_the_optimum():
    """Loops, stray rows, new labels and order, a scale past 64 bits, two threads, and no spare memory."""
    for rng in map(random.Random, seeds(3)):
        rows = {tuple(rng.sample(range(120), 2)): rng.randint(0, 99) for _ in range(900)}
        rings = ((a, b, c) for a, b in rows for c in range(120) if (b, c) in rows and (c, a) in rows)
        best = min(rows[a, b] + rows[b, c] + rows[c, a] for a, b, c in rings)
        labels = rng.sample(range(400), 400)
        untidy = [
            *rows.items(),
            *(((v, v), 0) for v in range(400)),
            *(((v, v + 1), 0) for v in range(120, 399)),
        ]
        untidy = {(labels[a], labels[b]): cost for (a, b), cost in rng.sample(untidy, len(untidy))}
        assert three_ring(rows, 120).solve().objective == best
        assert three_ring(untidy, 400).solve(threads=2).objective == best
        assert three_ring(untidy, 400, 2**70).solve("search").exact_objective == best * 2**70
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(memory, "MOST_BYTES", 0)
            assert three_ring(untidy, 400).solve("search").objective == best


def test_a_wide_objective_over_few_witnesses_lists_no_table():
    allowed = ci.Table.of_rows([3, 11, 1999])

    def verify(w, _):
        one, other = w.guesses("pair", 2, 0, 1999)
        w.require(allowed.has(one) & allowed.has(other))
        w.minimise(2**64 * one + abs(one - other))

    problem = ci.Verifier(lambda: None, verify)()
    assert first_plan(problem)[0].rows == 6
    result = problem.solve()
    assert (result.status, result.exact_objective) == ("optimal", 3 * 2**64)


def test_an_index_of_long_numbers_heeds_the_stop_flag_and_the_memory_budget():
    relation = Relation([np.arange(1000).astype(object) << 70], 1000)
    assert RowsByKey(relation, (0,), 1)[(5 << 70,)] == [(5 << 70,)]
    with memory.Claim("all but a little", memory.free_bytes() - 10**5), pytest.raises(MemoryError):
        RowsByKey(relation, (0,), 1)
    usual, raised = stop_flag(), _native.Stop()
    raised.request()
    obey(raised)
    try:
        with pytest.raises(Stopped):
            RowsByKey(relation, (0,), 1)
    finally:
        obey(usual)


@pytest.mark.parametrize(
    "extent, rows, keys", [((0, 3), 5, 1), ((1, 4), 5, 1), ((0, 4), 6, 1), ((0, 4), 5, 2)]
)
def test_an_index_checks_its_columns(extent, rows, keys):
    with pytest.raises(ci.CompactILPError):
        _native.RowIndex([np.arange(5)], [extent], rows, keys)


@pytest.mark.parametrize(
    "damage",
    [
        lambda plan: setattr(plan, "objective", len(plan.lows)),
        lambda plan: setattr(plan, "highs", [2**60] * len(plan.highs)),
        lambda plan: setattr(plan.levels[-1][0], "atom", len(plan.forest)),
        lambda plan: setattr(plan.levels[2][0], "index", plan.levels[1][0].index),
        lambda plan: plan.forest.reverse(),
    ],
)
def test_a_search_checks_its_plan(damage):
    plan = Plan(*first_plan(Tour(np.arange(81).reshape(9, 9), 4)), Relation.index)
    _native.JoinSearch(plan, [], 0, 1)
    damage(plan)
    with pytest.raises(ci.CompactILPError):
        _native.JoinSearch(plan, [], 0, 1)


def test_the_worked_example():
    roads = ci.Table({(0, 1): 4, (1, 2): 5, (1, 3): 2, (3, 0): 1})

    def verify(w, _):
        a, b, c = w.guesses("towns", 3, 0, 9)
        w.require(a < c)
        w.minimise(roads[a, b] + roads[b, c])

    problem = ci.Verifier(lambda: None, verify)()
    attempt = Attempt(*first_plan(problem))
    assert (attempt.narrowed.bounds.highs[0], attempt.narrowed.bounds.lows[2]) == (2, 1)
    attempt.start(threads=1)
    assert attempt.bound() == 6
    assert "indexed by towns[1] and a range of towns[2]" in problem.protocol().plan()
    assert problem.solve().solution == {"towns": [0, 1, 3]}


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
