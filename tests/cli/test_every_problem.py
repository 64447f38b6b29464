"""The three verbs on each problem's example."""

import json
from pathlib import Path

import pytest

import compactilp as ci
from compactilp.cli.commands import run
from compactilp.problems.catalogue import CATALOGUE

EXAMPLES = Path(__file__).parents[2] / "examples"
# The words after the verb, and the solution and objective in format 1. Later releases must accept these.
SAVED = {
    "vertex-cover junctions.dimacs": ({"vertices": [1, 3, 4, 5, 8]}, 21.5),
    "independent-set junctions.dimacs": ({"vertices": [2, 6, 7]}, 18.5),
    "connected-vertex-cover roads.csv": ({"vertices": ["Farm", "Cross", "School", "Church"]}, 4),
    "steiner-tree roads.csv --terminals Mill,Dock,Inn": (
        {
            "edges": [
                ["Mill", "Cross"],
                ["Cross", "Dock"],
                ["Cross", "School"],
                ["School", "Church"],
                ["Church", "Inn"],
            ]
        },
        8.5,
    ),
    "steiner-tree roads.csv --terminals Mill,Dock --directed": (
        {"edges": [["Mill", "Cross"], ["Cross", "Dock"]]},
        4.5,
    ),
    "prize-collecting-tree roads.csv --prizes customers.csv --root Mill": (
        {
            "edges": [["Mill", "Cross"], ["Cross", "Dock"], ["Cross", "School"]],
            "vertices": ["Mill", "Dock", "Cross", "School"],
        },
        8,
    ),
    "multiway-cut roads.csv --terminals Mill,Inn": ({"vertices": ["Church"]}, 1),
    "multiway-cut roads.csv --terminals Mill,Inn --edges": ({"edges": [["Church", "Inn"]]}, 1),
    "r-way-cut roads.csv --parts 2": (
        {
            "edges": [["Church", "Inn"]],
            "parts": [["Mill", "Farm", "Dock", "Cross", "School", "Church"], ["Inn"]],
        },
        1,
    ),
    "longest-path roads.csv": ({"vertices": ["Inn", "Church", "Dock", "Farm", "Mill", "Cross", "School"]}, 7),
    "string-partition genes.fa": ({"blocks": [[0, 5, 5], [5, 0, 5]]}, 2),
    "discretize fruit.csv": ({"thresholds": {"width": [1.5], "height": [2.5]}}, 2),
    "set-cover shifts.json": ({"sets": ["middle", "all"]}, 6.5),
    "hitting-set teams.hgr": ({"elements": [2, 4]}, 2),
    "ilp coins.lp": (
        {"values": {"small": 0, "medium": 6, "large": 10309278350515463915}},
        10309278350515463921,
    ),
    "min-ones rules.cnf": ({"true": [2, 3]}, 2),
    "ndtm-halting machine.json": ({"transitions": [0, 1, 2]}, 3),
}


def spoilt(case, solution):
    if case.startswith("independent-set"):
        return [*solution, 1]
    if case.startswith("longest-path"):
        return [solution[-1], *solution[:-1]]
    if case.startswith("ilp"):
        return solution | {"small": 1}
    return solution[1:] if isinstance(solution, list) else dict(list(solution.items())[:-1])


@pytest.fixture
def command(capsys):
    def command(verb, case, *more):
        name, file, *options = case.split()
        options = [str(EXAMPLES / word) if word.endswith(".csv") else word for word in options]
        return run([verb, name, str(EXAMPLES / file), *options, *map(str, more)]), capsys.readouterr().out

    return command


def test_every_problem_has_an_example():
    assert {case.split()[0] for case in SAVED} == set(CATALOGUE)


@pytest.mark.parametrize("case", SAVED)
def test_a_saved_solution_is_verified_and_a_spoilt_one_rejected(case, command, tmp_path):
    path = tmp_path / "solution.json"
    assert command("solve", case, "-o", path)[0] == 0
    result = json.loads(path.read_text())
    assert (result["status"], result["verified"]) == ("optimal", True)
    assert command("verify", case, "--solution", path)[0] == 0
    solution, objective = SAVED[case]
    assert result["objective"] == objective and result["solution"].keys() == solution.keys()
    key, value = next(iter(solution.items()))
    path.write_text(json.dumps({"format": 1, "objective": objective, "solution": {key: value}}))
    assert command("verify", case, "--solution", path)[0] == 0
    # With no objective in the file, only the problem's own check can reject it.
    path.write_text(json.dumps({"format": 1, "solution": {key: spoilt(case, value)}}))
    assert command("verify", case, "--solution", path)[0] == 1


@pytest.mark.parametrize(
    "case", [case for case in SAVED if not case.startswith(("vertex-cover", "independent"))]
)
def test_the_compact_model_has_no_upper_bounds(case, command, tmp_path):
    limit = "--at-least" if case.startswith("longest-path") else "--at-most"
    code, out = command("model", case, limit, 3, "--json", "-o", tmp_path / "model.mps")
    assert code == 0 and json.loads(out)["upper_bounds"] == 0 and (tmp_path / "model.mps").exists()


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        ("multiway-cut roads.csv --terminals Mill,Farm", "the terminals 'Mill' and 'Farm' are adjacent"),
        ("r-way-cut roads.csv --parts 8", "the graph has 7 vertices, too few for 8 parts"),
    ],
)
def test_a_plain_obstacle_is_named(case, reason, command):
    code, out = command("solve", case, "--json")
    assert (code, json.loads(out)["status"], json.loads(out)["reason"]) == (0, "infeasible", reason)


def test_a_result_that_python_saved_is_verified(command, write):
    result = ci.ConnectedVertexCover(EXAMPLES / "roads.csv").solve()
    assert (
        command(
            "verify", "connected-vertex-cover roads.csv", "--solution", write(json.dumps(result.to_dict()))
        )[0]
        == 0
    )


def test_a_lower_limit_is_an_answer(command):
    assert command("solve", "longest-path roads.csv --at-least 3")[0] == 0
    assert command("solve", "longest-path roads.csv --at-most 3")[0] == 2
