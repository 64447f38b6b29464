"""Each problem's verifier and each of its lowerings, against brute force."""

import copy
import random

import highspy
import networkx as nx
import numpy as np
import pytest
from cases import MAKERS, assert_solves, case, seeds

import compactilp as ci

every_problem = pytest.mark.parametrize("name", MAKERS)


def protocol_of(made):
    return made.problem.protocol(**({} if made.limit is None else made.within(made.limit)))


def best_solutions(made):
    return [solution for value, solution in made.solutions if value == made.best][:2]


def corruptions(witness, rng):
    places = [(name, place) for name, numbers in witness.items() for place in range(len(numbers))]
    for _ in range(30 if places else 0):
        changed = copy.deepcopy(witness)
        for name, place in rng.choices(places, k=rng.choice([1, 1, 2, 3])):
            changed[name][place] = rng.choice(
                [changed[name][place] + rng.randint(-2, 2), rng.choice(witness[name])]
            )
        yield changed


@every_problem
def test_the_checker_accepts_best_solutions_and_no_false_witness(name):
    rejected = 0
    for seed in seeds(40):
        made, rng = case(name, seed, 3), random.Random(seed)
        problem, protocol, sign = made.problem, protocol_of(made), -1 if made.maximises else 1
        for solution in best_solutions(made):
            witness = protocol.witness_of(solution)
            assert protocol.check(witness).exact_objective == made.best
            for other in [witness, *corruptions(witness, rng)]:
                if verdict := protocol.check(other):
                    found = problem.verify(protocol.solution_of(other))
                    assert sign * made.best <= sign * found.exact_objective <= sign * verdict.exact_objective
                else:
                    rejected += 1
                    assert verdict.reason
    assert rejected > 100


@every_problem
def test_the_plain_check_agrees_with_brute_force(name):
    for seed in seeds(20):
        made, other = case(name, seed, 2), case(name, seed + 1, 2)
        sign = -1 if made.maximises else 1
        for value, solution in made.solutions[:20]:
            assert sign * made.best <= sign * made.problem.verify(solution).exact_objective <= sign * value
        for _, solution in other.solutions[:10]:
            if (verdict := made.problem.verify(solution)) and made.limit is None:
                assert sign * verdict.exact_objective >= sign * made.best


@every_problem
@pytest.mark.parametrize(
    ("method", "solver", "scale", "count"),
    [
        ("compact", "highs", 2, 10),
        ("witness", "highs", 2, 10),
        ("witness", "cpsat", 2, 20),
        ("set-cover", "cpsat", 1, 10),
    ],
)
def test_each_lowering_finds_the_optimum_and_nothing_better(name, method, solver, scale, count, one_worker):
    for seed in seeds(count):
        assert_solves(case(name, seed, scale), method=method, solver=solver)


@every_problem
@pytest.mark.parametrize(("method", "scale"), [("compact", 3), ("witness", 2), ("set-cover", 1)])
def test_a_witness_maps_to_a_feasible_point_and_back(name, method, scale):
    for seed in seeds(6):
        made = case(name, seed, scale)
        protocol = protocol_of(made)
        for solution in best_solutions(made)[:1]:
            compiled, witness = protocol.compile(method), protocol.witness_of(solution)
            point, arrays = compiled.point_of(witness), compiled.model.to_scipy()
            totals, rows = arrays["constraints"].A @ point, arrays["constraints"]
            assert (point >= 0).all() and (rows.lb <= totals).all() and (totals <= rows.ub).all()
            assert compiled.witness_at(point + 1e-7) == witness
            if made.limit is None:
                assert (-1 if made.maximises else 1) * arrays[
                    "c"
                ] @ point + compiled.model.offset == made.best
            if method != "witness":
                assert compiled.model.upper_bounds == 0
            if method == "set-cover":
                assert compiled.model.max_coefficient <= 1


@every_problem
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.filterwarnings("ignore:.*write .lp")
def test_the_exported_model_has_the_same_optimum(name, suffix, tmp_path):
    for seed in seeds(4):
        made, path = case(name, seed, 2), tmp_path / f"model{suffix}"
        model = made.problem.model("compact", **({} if made.limit is None else made.within(made.limit)))
        if model.columns == 0:  # a family without sets; HiGHS calls every such model optimal
            continue
        model.write(path)
        highs = highspy.Highs()
        for option in ("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0):
            highs.setOptionValue(*option)
        highs.readModel(str(path))
        highs.run()
        assert highs.modelStatusToString(highs.getModelStatus()) == (
            "Infeasible" if made.best is None else "Optimal"
        )
        if made.best is not None and made.limit is None:
            assert highs.getInfo().objective_function_value == pytest.approx(made.best, abs=1e-5)


def sized(name, n, k):
    """An instance of size n, the limit that makes k its parameter, and the documented number of rows."""
    rng = random.Random(n)
    if name == "string-partition":
        x = "".join(rng.choices("ACGT", k=n))
        return ci.StringPartition(x, x[n // 3 :] + x[: n // 3]), {"at_most": k}, 8 * k + 2
    if name == "discretize":
        points = [(rng.random(), rng.random()) for _ in range(n)]
        return ci.Discretization(points, [x < y for x, y in points]), {"at_most": k}, 4 * (k + 2) * (k + 3)
    if name == "ndtm-halting":
        steps = [
            [i // 4, i % 2, rng.randrange(n // 4 + 1), rng.randrange(2), rng.choice("LR")] for i in range(n)
        ]
        return (
            ci.NDTMHalting({"start": 0, "halt": [n // 4], "transitions": steps}),
            {"at_most": k},
            5 * k * k + 2,
        )
    if name == "set-cover":
        return (
            ci.SetCover([rng.sample(range(k), 1) for _ in range(n)], universe=range(k)),
            {"at_most": 5},
            k + 1,
        )
    if name == "ilp":
        rows = [rng.choices(range(1, 9), k=n) for _ in range(k)]
        return ci.IntegerProgram([1] * n, A_eq=rows, b_eq=[10**30] * k), {}, k
    graph = nx.Graph((vertex, rng.randrange(max(0, vertex - 5), vertex)) for vertex in range(1, n))
    if name == "longest-path":
        graph.add_edges_from((-hub, vertex) for hub in range(1, k + 1) for vertex in rng.sample(range(n), 12))
        return ci.LongestPath(graph, parameter="fvs"), {"at_least": 9}, 5 * k * k + 22 * k + 7
    if name == "steiner-tree":
        return ci.SteinerTree(graph, range(k)), {"at_most": n}, max(1, 16 * k - 31)
    if name == "r-way-cut":
        return ci.RWayCut(graph, k + 1), {"at_most": k}, 28 * k * k + 30 * k + 2
    graph.add_edges_from((-end, vertex) for end, vertex in enumerate(rng.sample(range(n), 2 * k), 1))
    graph.add_edges_from((vertex, (vertex + step) % n) for vertex in range(n) for step in (1, 2, 3))
    return ci.MultiwayCut(graph, range(-2 * k, 0)), {"at_most": k}, 4 * k**4 + 40 * k**2 + 30 * k + 3


@pytest.mark.parametrize(
    "name",
    [
        "steiner-tree",
        "string-partition",
        "longest-path",
        "discretize",
        "r-way-cut",
        "multiway-cut",
        "ilp",
        "set-cover",
        "ndtm-halting",
    ],
)
def test_the_rows_depend_on_k_alone(name):
    for k, sizes in (2, (20, 40)), (3, (30, 300 if name != "multiway-cut" else 50)), (6, (14, 18)):
        counts = set()
        for n in sizes:
            problem, limit, formula = sized(name, n, k)
            model = problem.model("compact", **limit)
            assert (model.parameter, model.upper_bounds) == (k, 0) and k - 1 <= model.rows <= formula
            counts.add(model.rows)
        assert len(counts) == 1


def test_a_model_that_is_too_large_is_refused_with_its_figure():
    problem = ci.SteinerTree(nx.path_graph(20_000), range(4))
    with pytest.raises(ci.InputError, match=r"about [0-9,]{13,} nonzeros.*--size-limit"):
        problem.model()
    assert problem.protocol().check(problem.protocol().witness_of([(0, 1), (1, 2), (2, 3)])).objective == 3
    small = ci.SteinerTree(nx.path_graph(30), range(4))
    with pytest.raises(ci.InputError, match="the limit is 1,000"):
        small.solve("compact", size_limit=1000)
    assert small.model(size_limit=10**6).nonzeros > 1000
    with pytest.raises(ci.InputError, match="rows at k = 5000"):
        ci.NDTMHalting({"start": 0, "halt": [], "transitions": []}).model(at_most=5000)


@pytest.mark.parametrize("method", ["compact", "witness"])
@pytest.mark.parametrize("solver", ["highs", "cpsat"])
@pytest.mark.parametrize("base", [10**9, 10**17, 10**28])
def test_weights_past_the_tolerances_are_split_into_digits(method, solver, base, one_worker):
    edges = [
        (0, 3, base + 2),
        (1, 3, base),
        (2, 3, base),
        (0, 1, base + base // 2),
        (1, 2, base + base // 2 + 1),
    ]
    problem, options = ci.SteinerTree(edges, [0, 1, 2]), {"method": method, "solver": solver}
    result = problem.solve(**options)
    assert (result.status, result.objective) == ("optimal", 3 * base + 1)
    assert problem.solve(**options, at_most=3 * base).status == "infeasible"


def test_a_solution_that_the_witness_has_no_room_for_is_refused():
    protocol = ci.StringPartition("abc", "abc").protocol(at_most=2)
    with pytest.raises(ci.InputError, match="no witness of the size k = 2"):
        protocol.witness_of([[0, 0, 1], [1, 1, 1], [2, 2, 1]])
    with pytest.raises(ci.InputError, match="no solution"):
        protocol.witness_of([[0, 0, 2]])
    compiled = protocol.compile()
    with pytest.raises(ci.InputError, match="not feasible"):
        compiled.witness_at(np.zeros(compiled.model.columns))
