import ast
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import compactilp as ci
from compactilp.solving.methods import by_search
from compactilp.solving.problem import Problem, posed_of
from compactilp.support.files import write_whole

SOURCE = Path(ci.__file__).parent


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"solver": "magic"},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": "soon"},
        {"threads": 0},
        {"seed": 1.5},
        {"at_least": 1},
        {"at_most": float("nan")},
    ],
)
def test_a_bad_option_is_an_input_error(options):
    with pytest.raises(ci.InputError):
        ci.VertexCover([(0, 1)]).solve(**options)


@pytest.mark.parametrize(
    ("cover", "bound", "message"), [([], 0, "failed its check"), ([0], 2, "a bound passed")]
)
def test_a_wrong_solution_or_bound_is_never_returned(cover, bound, message):
    def search(instance, run):
        run.incumbent.offer(np.isin([0, 1], cover))
        run.incumbent.prove(bound)

    posed = posed_of(ci.VertexCover([(0, 1)]))
    definition = replace(posed.definition, methods={"auto": by_search(search)})
    with pytest.raises(ci.CompactILPError, match=message):
        Problem(replace(posed, definition=definition)).solve()


def test_a_failed_write_leaves_the_old_file(write):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    path = write("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(path, pieces())
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_tiny_solve_loads_no_heavy_library():
    code = (
        "import sys, compactilp as ci, compactilp.cli.main; ci.VertexCover([(0, 1)]).solve(progress=True);"
        "print({'scipy', 'highspy', 'rich', 'networkx', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    "check", sorted(SOURCE.glob("problems/*/check.py")), ids=lambda path: path.parent.name
)
def test_problem_folders_look_alike_and_checks_stand_alone(check):
    assert check.with_name("problem.py").exists()
    modules = [
        node.module for node in ast.walk(ast.parse(check.read_text())) if isinstance(node, ast.ImportFrom)
    ]
    assert all(
        name.endswith((".check", ".instance", ".solutions")) for name in modules if ".problems." in name
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: ci.SetCover([[1]], "cost"),
        lambda: ci.IntegerProgram([1], names=5),
        lambda: ci.Discretization([[1, 2]], features=1.5),
    ],
)
def test_a_bad_argument_is_an_input_error(make):
    with pytest.raises(ci.InputError):
        make()


def test_a_solution_may_be_an_iterator():
    protocol = ci.SetCover({"a": [1]}).protocol()
    assert protocol.solution_of(protocol.witness_of(iter("a"))) == ["a"]
