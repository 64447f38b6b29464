from fractions import Fraction

import gurobipy
import highspy
import pyscipopt
import pytest
from cases import MAKERS, case, models_of, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import MODELS, instances

import compactilp as ci

pytestmark = pytest.mark.filterwarnings("ignore:.*write .lp")  # that warning is about CBC and GLPK


def solved_by_highs_alone(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # HiGHS keeps one count for all the tests in this thread
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("method", [*MODELS, "compact-kernel"])
@settings(max_examples=30)
@given(data=st.data())
def test_an_exported_model_has_the_same_answers(method, suffix, tmp_path_factory, data):
    weights = [(1, 1)] if method == "compact-kernel" else [(0, 3), (1, 200)]
    instance = data.draw(instances(most=12, loops=True, weights=weights))
    problem = ci.VertexCover(instance.edges, [weight / 4 for weight in instance.weights])
    optimum, path = Fraction(instance.least_cover(), 4), tmp_path_factory.mktemp("model") / f"model{suffix}"
    for limit in None, optimum, optimum - Fraction(1, 4):
        model = problem.model(method, at_most=limit)
        model.write(path)
        highs = solved_by_highs_alone(path)
        assert (highs.getNumRow(), highs.getNumCol(), highs.getNumNz()) == (
            model.rows or suffix == ".lp",  # GLPK needs a row and a column in that format
            model.columns + (suffix == ".lp" and (model.offset != 0 or not model.columns)),
            model.nonzeros,
        )
        if model.columns and limit is None:
            assert highs.getObjectiveValue() == pytest.approx(optimum, abs=1e-4)
        elif model.columns:
            assert (highs.getModelStatus() == highspy.HighsModelStatus.kOptimal) == (limit == optimum)


def by_highs(path):
    highs = solved_by_highs_alone(path)
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def by_gurobi(path):
    with (
        gurobipy.Env(params={"OutputFlag": 0}) as environment,
        gurobipy.read(str(path), environment) as model,
    ):
        model.setParam("MIPGap", 0)
        model.optimize()
        return model.ObjVal if model.Status == gurobipy.GRB.OPTIMAL else None


def by_compactilp(path):
    return ci.IntegerProgram(path).solve("standard").objective


def exports_of(made):
    """Each model that is small enough for every solver, with its optimum, or None if it is infeasible."""
    for method in models_of(made.problem):
        asked = [({}, made.best)] * (made.limit is None and method == "standard") + [(made.too_good(), None)]
        for limit, optimum in asked + [(made.within(made.best), 0)] * (made.best is not None):
            model = made.problem.model(method, **limit)
            if 0 < model.columns <= 300 and model.rows <= 300:
                yield model, optimum


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", MAKERS)
def test_every_solver_reads_every_kind_of_export_alike(name, suffix, tmp_path):
    exports = [export for seed in seeds(2) for export in exports_of(case(name, seed, 1))]
    for model, optimum in exports:
        model.write(tmp_path / f"model{suffix}")
        for solve in by_highs, by_scip, by_gurobi:
            assert solve(tmp_path / f"model{suffix}") == pytest.approx(optimum, abs=1e-5), solve.__name__
    assert exports


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("solve", [by_highs, by_scip, by_gurobi, by_compactilp])
@pytest.mark.parametrize(("maximise", "optimum"), [(False, -10.5), (True, 9.5)])
@pytest.mark.parametrize("method", ["standard", "compact", "witness"])
def test_a_constant_in_the_objective_is_read(method, maximise, optimum, solve, suffix, tmp_path):
    problem = ci.IntegerProgram(
        [1.5, -2], A_ub=[[1, 1]], b_ub=[6], lower=[-3, -1], upper=[5, 3], maximise=maximise
    )
    model = problem.model(method)
    model.write(tmp_path / f"model{suffix}")
    assert model.offset != 0 and solve(tmp_path / f"model{suffix}") == pytest.approx(optimum)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("labels", [["a b", "e1", "x+y<=3", "Łódź", "a\nEnd", ("t", 1)], [1, "1", "z" * 500]])
@pytest.mark.filterwarnings("ignore:.*look alike")
def test_any_label_makes_a_safe_name(suffix, labels, tmp_path):
    model = ci.VertexCover([(labels[0], other) for other in labels[1:]]).model("standard")
    model.write(tmp_path / f"model{suffix}")
    highs = solved_by_highs_alone(tmp_path / f"model{suffix}")
    assert highs.getLp().col_names_ == model.column_names
    assert highs.getObjectiveValue() == 1


def test_long_rows_are_wrapped_and_long_numbers_are_not_rounded(tmp_path):
    weights = [2**62 + 1, *[Fraction(1, 1024)] * 500]
    ci.VertexCover([(0, leaf) for leaf in range(1, 501)], weights).model().write(tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text()
    assert f"{2**62 + 1} x_0 + 0.0009765625 x_1" in text
    assert max(map(len, text.splitlines())) < 255


@pytest.mark.parametrize(
    ("name", "cause"), [("model.txt", "must end in"), ("no/model.lp", "cannot be written")]
)
def test_a_bad_path_is_refused(name, cause, tmp_path):
    with pytest.raises(ci.InputError, match=cause):
        ci.VertexCover([(0, 1)]).model().write(tmp_path / name)
    assert not list(tmp_path.iterdir())
