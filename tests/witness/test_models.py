"""What is said of a model: its size before it is built, its legend, and its relaxation."""

import copy
import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from cases import MAKERS, case, seeds
from programs import RandomProgram
from scipy.optimize import milp

import compactilp as ci
from compactilp.solving import compiled
from compactilp.witness.evaluator import Evaluator
from compactilp.witness.language.witness import trace
from compactilp.witness.lowerings.compiler import lower
from compactilp.witness.lowerings.size import forecast


def circuits():
    for seed in seeds(25):
        yield RandomProgram(seed).problem().protocol()._traced.circuit
    for name in MAKERS:
        made = case(name, 1, 2)
        yield made.problem.protocol(**({} if made.limit is None else made.within(made.limit)))._traced.circuit


@pytest.mark.parametrize("method", ["compact", "witness"])
def test_the_forecast_holds_and_the_legend_covers_the_model(method):
    sure = 0
    for circuit in circuits():
        program, said = lower(circuit, method, None).program, forecast(circuit, method)
        sizes = len(program.rows), len(program.cost), len(program.rows.values)
        for size, (number, kind) in zip(sizes, said[:3], strict=True):
            assert kind == "about" or (size == number if kind == "exactly" else size <= number)
        sure += said.rows.kind != "about"
        for legend, size in (program.row_legend, sizes[0]), (program.column_legend, sizes[1]):
            assert sum(count for count, _ in legend) == size and all(meaning for _, meaning in legend)
    assert sure > 15 or method == "witness"


def test_the_forecast_calls_no_function_and_gives_the_degree():
    def never(*keys):
        raise AssertionError

    table = ci.Table.computed(never, [10**6] * 4, name="the scores", bounds=(0, 9))
    said = forecast(trace(lambda w: w.minimise(table[tuple(w.guesses("x", 4, 0, 10**6 - 1))])), "compact")
    assert (said.rows, said.columns, said.degree) == ((1, "exactly"), (10**24, "at most"), 4)
    assert said.cause == "the scores, which is computed from 4 keys"


def round_trip(w, lengths):
    trip = w.guesses("trip", 4, 0, 4)
    w.all_different(trip, "a town is visited twice")
    w.minimise(sum(lengths[trip[place - 1], trip[place]] for place in range(4)))


@pytest.mark.parametrize("method", ["compact", "witness", "set-cover"])
def test_the_legend_has_the_verifiers_own_words(method):
    lengths = ci.Table({(a, b): a + b for a in range(5) for b in range(5)}, "the map")
    program = lower(trace(lambda w: round_trip(w, lengths)), method, None).program
    assert "the row of the map at trip[0], trip[1]" in [meaning for _, meaning in program.column_legend]
    assert any("a town is visited twice" in meaning for _, meaning in program.row_legend)
    assert sum(count for count, _ in program.row_legend) == len(program.rows)


def test_circuits_tables_and_evaluators_pickle():
    stored, dense, computed = (
        ci.Table({(1, 2): 5, (2, 1): 10**30}),
        ci.Table([7, 8, 9]),
        ci.Table.computed(abs, [3]),
    )
    empty = ci.Table.of_rows([])

    def verify(w):
        a, b = w.guesses("x", 2, 0, 2)
        w.minimise(stored[a, b] + dense[a] + computed[b] + stored.has(b, a) + empty.has(a))

    circuit = trace(verify)
    for twin in copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing)):
        assert twin(stored)[2, 1] == 10**30
        for evaluator in twin(Evaluator(circuit)), Evaluator(twin(circuit)):
            assert circuit.cost.at(evaluator.run({"x": [1, 2]})) == 5 + 8 + 2 + 1
            assert evaluator.run({"x": [0, 0]}) == "a table has no such row"


def relaxation(model):
    arrays = model.to_scipy()
    return milp(**(arrays | {"integrality": 0})).fun + model.offset


def test_potentials_make_the_relaxation_of_a_chain_exact():
    for seed in range(5):
        costs = np.random.default_rng(seed).integers(0, 100, (4, 12, 12))

        def verify(w, tables):
            stops = pairwise(w.guesses("stops", 5, 0, 11))
            w.minimise(sum(table[pair] for table, pair in zip(tables, stops, strict=True)))

        problem = ci.Verifier(lambda costs: list(map(ci.Table, costs)), verify)(costs)
        assert relaxation(problem.model("compact")) == pytest.approx(problem.solve("search").objective)


def test_a_selected_value_keeps_its_required_bounds():
    def verify(w, _):
        a, b, c = w.guesses("x", 3, 0, 500)
        w.require(a - b >= 2)
        w.minimise(w.select(c < 7, a - b, 5))

    assert relaxation(ci.Verifier(lambda: None, verify)().model("compact")) == pytest.approx(2)


def test_the_relaxation_of_a_cut_is_not_negative():
    problem = ci.RWayCut(nx.circular_ladder_graph(5), 2)
    assert 1 <= relaxation(problem.model("compact")) + 1e-6 <= 3 + 1e-5


@pytest.mark.parametrize("k", range(8))
def test_a_path_and_a_cut_keep_to_their_formulas(k):
    triangles = nx.Graph(
        [(-1, 0), *((3 * at + a, 3 * at + b) for at in range(k) for a, b in ((0, 1), (1, 2), (0, 2)))]
    )
    model = ci.LongestPath(triangles, parameter="fvs").model("compact", at_least=2)
    assert model.parameter == k and model.rows <= 5 * k * k + 22 * k + 7 - (5, 6, 3, 2, 0)[min(k, 4)]
    assert ci.RWayCut(nx.path_graph(9), k + 1).model("compact", at_most=k).rows <= 28 * k * k + 30 * k + 2


def test_propagation_leaves_few_columns_of_a_tight_verifier():
    points = np.random.default_rng(1).integers(0, 300, (100, 2))
    rings = nx.disjoint_union_all([nx.circulant_graph(30, [1, 7, 11])] * 3)
    rings.add_edges_from([(15, 30), (45, 60), (75, 0)])
    for problem, best in (
        (ci.Discretization(points, (points // 100).sum(axis=1) % 2), 4),
        (ci.RWayCut(rings, 3), 3),
    ):
        result = problem.solve("compact")
        assert (result.status, result.objective) == ("optimal", best) and result.model["columns"] < 500


@pytest.mark.parametrize("starts", [[1, 3, 5, 6], [0, 3, 3, 3], [3, 3, 6, 6]])
def test_a_cuts_protocol_takes_split_and_empty_stretches(starts):
    protocol = ci.RWayCut(nx.cycle_graph(6), 2).protocol(at_most=2)
    parts = [int(start >= 3) for start in starts]
    opener = max(place for place, start in enumerate(starts) if start == 3)
    parts[:opener] = [0] * opener
    witness = {"starts": starts, "parts": parts, "opens_its_part": [int(at == opener) for at in range(4)]}
    assert protocol.check(witness).objective == len(protocol.solution_of(witness)) == 2
    lowered = protocol.compile()
    assert lowered.witness_at(lowered.point_of(witness)) == witness


def weighted_problems(seed):
    rng, graph = np.random.default_rng(seed), nx.circular_ladder_graph(6)
    for attributes in (*graph.nodes.values(), *graph.edges.values()):
        attributes["weight"] = int(rng.integers(5, 10))
    return ci.RWayCut(graph, 3), ci.ConnectedVertexCover(graph), ci.MultiwayCut(graph, [0, 2, 10])


def test_a_quick_solution_is_valid_and_no_worse_than_it_says():
    for seed in seeds(5):
        for problem in weighted_problems(seed):
            task = problem._posed.task()
            found = task.tidy.instance.scheme.quick_solution()
            assert task.objective.value_of(task.check_tidy(found.answer)) <= found.value


def test_a_solve_whose_limited_rounds_find_nothing_still_has_a_solution(monkeypatch):
    monkeypatch.setattr(compiled, "solve_lowered", lambda *arguments, **options: None)
    for problem in weighted_problems(1)[:2]:
        result = problem.solve("compact")
        assert result.status == "feasible" and problem.verify(result.solution)
        assert result.bound <= problem.solve().objective <= result.objective


def test_a_paths_witness_does_not_depend_on_the_order_of_the_edges():
    edges = np.array(nx.gnm_random_graph(14, 20, seed=1).edges)
    path = ci.LongestPath(edges).solve().solution
    orders = [np.random.default_rng(seed).permutation(len(edges)) for seed in range(8)]
    witnesses = [ci.LongestPath(edges[order]).protocol().witness_of(path) for order in orders]
    assert all(witness == witnesses[0] for witness in witnesses)
