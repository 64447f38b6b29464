import pytest
from cases import seeds
from programs import RandomProgram

from compactilp.witness.lowerings import compact, lowering, one_hot


def test_the_evaluator_agrees_with_plain_python():
    accepted = 0
    for program in map(RandomProgram, range(600)):
        problem = program.problem()
        for numbers, objective in program.outcomes().items():
            assert problem.verify({"x": numbers}).objective == objective
            accepted += objective is not None
    assert accepted > 1000


def assert_agrees(program, method, solver):
    problem, best = program.problem(), program.best()
    result = problem.solve(method, solver=solver)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    compiled = problem.protocol().compile(method)
    for numbers in [numbers for numbers, objective in program.outcomes().items() if objective is not None][
        :8
    ]:
        assert compiled.witness_at(compiled.point_of({"x": numbers})) == {"x": list(numbers)}


@pytest.mark.parametrize(
    ("method", "solver"),
    [
        ("compact", "highs"),
        ("compact", "cpsat"),
        ("witness", "highs"),
        ("witness", "cpsat"),
        ("set-cover", "highs"),
    ],
)
def test_each_lowering_agrees(method, solver, one_worker):
    for seed in seeds(50):
        assert_agrees(RandomProgram(seed, 1 if method == "set-cover" else 2), method, solver)


@pytest.mark.parametrize("method", ["compact", "witness"])
def test_lowerings_agree_with_huge_numbers(method):
    for seed in seeds(30):
        assert_agrees(RandomProgram(seed, factors=(10**7 + 1, -(3**40), 1)), method, "highs")


@pytest.mark.parametrize("method", ["compact", "witness"])
def test_lowerings_agree_where_ranges_are_too_wide_for_options(method, monkeypatch):
    for module in lowering, compact, one_hot:
        monkeypatch.setattr(module, "MOST_OPTIONS", 1)
    for seed in seeds(30):
        assert_agrees(RandomProgram(seed), method, "highs")


@pytest.mark.parametrize(
    ("target", "solver"), [("ilp", "highs"), ("set-cover", "highs"), ("ndtm-halting", "highs")]
)
def test_a_verifier_is_carried_to_each_complete_problem_and_back(target, solver, one_worker):
    answers = []
    for seed in seeds(50):
        program = RandomProgram(seed, 0)
        protocol = program.problem().protocol()
        reduction = protocol.reduce_to(target)
        if (reduction.at_most or 0) > 4000:  # the machine of a larger cover takes too long to search
            continue
        result = reduction.problem.solve(at_most=reduction.at_most, solver=solver)
        answers.append(program.best() is not None)
        assert result.status in (("optimal", "feasible") if answers[-1] else ("infeasible",))
        assert not answers[-1] or protocol.check(reduction.lift(result.solution))
    assert min(answers.count(True), answers.count(False)) >= 10
