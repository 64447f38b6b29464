"""Exports go to each solver, and its own solution file comes back through `lift`."""

import json
import shutil
import subprocess
import warnings

import gurobipy
import highspy
import pyscipopt
import pytest

import compactilp as ci
from compactilp.cli.commands import run

TOWNS = ["Las Vegas", "Århus", "Bath", "Cork", "Derry", "Essen", "Faro"]
RING = [(TOWNS[place], TOWNS[(place + step) % 7]) for place in range(7) for step in (1, 2)]
COSTS = dict(zip(TOWNS, [2.5, 3, 4, 1.25, 2, 6, 1], strict=True))
COVER = 9.75  # all but Bath and Essen
WIDE = "Maximize\n 2 a + 3 c + 7\nSubject To\n a <= 7654321987\n 3 c <= 1\nGeneral\n a\nEnd\n"


def by_highs(style):
    def solve(model, point):
        highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        assert highs.readModel(str(model)) != highspy.HighsStatus.kError
        highs.run()
        highs.writeSolution(str(point), style)

    return solve


def by_scip(model, point):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.optimize()
    scip.writeBestSol(str(point))


def by_gurobi(suffix):
    def solve(model, point):
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(model), env) as gurobi:
            gurobi.optimize()
            if not gurobi.SolCount and suffix == ".sol":
                pytest.skip("Gurobi writes no such file without a solution")
            gurobi.write(f"{point}{suffix}")
        shutil.move(f"{point}{suffix}", point)

    return solve


def by_program(program, words_for):
    def solve(model, point):
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")
        subprocess.run([program, *words_for(model, point)], check=True, capture_output=True)

    return solve


def by_glpk(flag):
    return by_program(
        "glpsol", lambda model, point: ["--lp" if model.suffix == ".lp" else "--freemps", model, flag, point]
    )


SOLVERS = {
    **{
        f"highs {name}": by_highs(style)
        for style, name in enumerate(["old", "raw", "table", "glpsol raw", "glpsol report", "sparse"], -1)
    },
    "scip": by_scip,
    "gurobi": by_gurobi(".sol"),
    "gurobi json": by_gurobi(".json"),
    "cbc": by_program("cbc", lambda model, point: [model, "solve", "solution", point]),
    "cbc with rows": by_program(
        "cbc", lambda model, point: [model, "solve", "printi", "all", "solution", point]
    ),
    "glpk raw": by_glpk("-w"),
    "glpk report": by_glpk("-o"),
}
FEW_DIGITS = ["highs table", "highs glpsol report", "cbc", "cbc with rows", "glpk report"]


@pytest.fixture(params=SOLVERS)
def through(request, tmp_path):
    def through(model, suffix=".lp"):
        model.write(path := tmp_path / f"model{suffix}")
        SOLVERS[request.param](path, point := tmp_path / "point")
        return model.lift(point)

    through.solver = request.param
    return through


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("method", ["standard", "compact"])
def test_the_round_trip(through, method, reduce, suffix):
    # The leaf gives a reduced model a constant.
    problem = ci.VertexCover([*RING, ("leaf", "stem")], COSTS | {"leaf": 9, "stem": 4})
    result = through(problem.model(method, reduce=reduce), suffix)
    assert result.objective == COVER + 4 and problem.verify(result.solution).objective == COVER + 4
    assert reduce or result.status == "feasible"


def test_a_maximum_with_a_constant(through):
    assert through(ci.IndependentSet(RING, COSTS).model("standard")).solution == ["Bath", "Essen"]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_without_rows_is_read(through, suffix):
    import networkx as nx

    assert through(ci.VertexCover(nx.empty_graph(3)).model("standard"), suffix).solution == []


def test_long_names(through):
    long = {town: town[0] * 60 + town[-1] * 60 for town in TOWNS if town.isascii()}
    edges = [(long.get(one, one), long.get(other, other)) for one, other in RING]
    assert through(ci.VertexCover(edges).model("standard")).objective == 5


@pytest.mark.parametrize("reduce", [False, True])
def test_a_file_without_a_solution_says_so(through, reduce):
    if through.solver == "scip":
        pytest.skip("its Python interface writes no file without a solution")
    with pytest.raises(ci.InputError, match=r"point.*holds no solution"):
        through(ci.VertexCover(RING, COSTS).model("standard", at_most=COVER - 1, reduce=reduce))


def test_lost_digits_are_named(through, write):
    model = ci.IntegerProgram(write(WIDE, "wide.lp")).model("standard")
    if through.solver in FEW_DIGITS:
        with warnings.catch_warnings(action="error"), pytest.raises((ci.InputError, Warning), match="digits"):
            through(model)
    else:
        assert through(model).solution["a"] == 7654321987


def test_lost_decimals_are_named(write):
    model = ci.IntegerProgram([1], A_eq=[[3]], b_eq=[10**6], integer=[False]).model("standard")
    with pytest.raises(ci.InputError, match="prints 8 digits"):
        model.lift(write("Optimal - objective value 333333.33333333\n0 x_x0 333333.33 0\n"))


def cplex(*solutions):
    def one(objective, names):
        variables = "".join(f'<variable name="x_{name}" value="1"/>' for name in names)
        status = 'solutionStatusString="integer feasible solution" primalFeasible="0"'  # as CPLEX 22 has it
        header = f'<header objectiveValue="{objective}" {status} writeLevel="3"/>'
        return f"<CPLEXSolution>{header}<variables>{variables}</variables></CPLEXSolution>"

    return f"<CPLEXSolutions>{''.join(one(*solution) for solution in solutions)}</CPLEXSolutions>"


@pytest.fixture
def model():
    return ci.VertexCover([("a", "b"), ("b", "c")]).model("standard")


@pytest.mark.parametrize(
    "content",
    [
        cplex((2, "ac"), (1, "b")),
        '<CPLEXSolution><variables><variable index="1" value="0.9999999"/></variables></CPLEXSolution>',
        "solution status: optimal solution found\nobjective value: 1\nx_b 1 \t(obj:1)\n",
        "Stopped on time - objective value 1.0\n**    1 x_b  1  1\n",
        "\ufeffx_b 1\r\n",
        '{"x_b": 1}',
        "[0, 1, 0]",
    ],
)
def test_files_by_hand(model, content, write):
    assert model.lift(write(content)).solution == ["b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x_a 1\nx_z 1\n", "line 2: the model has no column 'x_z': it is a point of another model"),
        ("x_a 0.5\nx_b 0.5\nx_c 0.5\n", "line 1: the column 'x_a' is 0.5, but must be whole"),
        ("x_b 2\n", "line 1: the column 'x_b' is 2, which is outside its bounds"),
        ("x_b 1\nx_b 0\n", "line 2: the column 'x_b' has two values"),
        ("x_a 1\n", "breaks the row r1"),
        ("x_b nan\n", "line 1: for the column 'x_b', 'nan' is not a finite number"),
        ("objective value: 7\nx_b 1\n", "states the objective 7, but its point has 1"),
        ("# Solution for model m\nx_a 0\nx_b 1\n", "2 values, for 3 columns: it is cut short"),
        (
            "Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 1\n# Columns 3\nx_b 1\n",
            "cut short",
        ),
        ("no solution available\n", "holds no solution"),
        (
            "Stopped on time (no integer solution - continuous used) - objective value 1\n1 x_b 1 1\n",
            "holds no solution",
        ),
        ("", "holds no solution"),
        ("# nothing\n", "holds no solution"),
        ("NAME model\nROWS\n", "line 1: for the column 'NAME'"),
        ("<graphml/>", "not <CPLEXSolution>"),
        ('{"SolutionInfo": 3}', "expected Gurobi's"),
        ("[0, 1, 0, 0]", "the model has only 3 columns"),
        ("[0, 1, 0, 1]", "the model has only 3 columns"),
        ("x_b 1e400\n", "outside its bounds"),
        ("Optimal - objective value", "line 1: for the objective"),
        (
            "Problem: p\nStatus: OPTIMAL\nObjective: o = 1 (MINimum)\nNo. Column name\n---\n1",
            "line 6: expected a column's name and value",
        ),
        (
            '<CPLEXSolution><header solutionStatusString="infeasible" primalFeasible="0"/></CPLEXSolution>',
            "holds no solution",
        ),
        ('{"SolutionInfo": {"ObjVal": 1, "SolCount": Infinity}}', "expected Gurobi's"),
    ],
)
def test_a_bad_point_is_named(model, content, message, write):
    with pytest.raises(ci.InputError, match=message):
        model.lift(write(content))


@pytest.mark.parametrize("point", [None, 3, [0, 1], [[0, 1, 0]], ["a", "b", "c"], {"b": 1}])
def test_a_bad_object_is_refused(model, point):
    with pytest.raises(ci.InputError):
        model.lift(point)


def test_a_solvers_word_proves_nothing(model, write):
    result = model.lift(write("Optimal - objective value 2\n0 x_a 1 1\n2 x_c 1 1\n"))
    assert (result.status, result.objective) == ("feasible", 2)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (ci.IndependentSet(RING), "CBC ignores and GLPK refuses"),
        (ci.VertexCover([("a" * 170, "b")]), "CBC crashes"),
    ],
)
def test_what_mps_cannot_say_to_all_is_warned_of(problem, message, tmp_path):
    with pytest.warns(ci.CompactILPWarning, match=message):
        problem.model("standard").write(tmp_path / "model.mps")
    problem.model("standard").write(tmp_path / "model.lp")


def test_the_command_saves_what_verify_reads(write, tmp_path, capsys):
    words = ["vertex-cover", str(write("a b\nb c\n"))]
    point, saved = str(write("x_b 1\n", "point")), str(tmp_path / "saved.json")
    assert run(["lift", *words, "--method", "standard", "--point", point, "--json", "-o", saved]) == 0
    assert json.loads(capsys.readouterr().out)["solution"] == {"vertices": ["b"]}
    assert run(["verify", *words, "--solution", saved]) == 0
    assert run(["lift", *words, "--method", "standard", "--point", point, "-o", point]) == 2
