import gzip
import json
import subprocess
import sys
from decimal import Decimal

import pytest

from compactilp.cli.commands import run

PATH = "p edge 3 2\nn 1 0.1\nn 2 5\nn 3 0.2\ne 1 2\ne 2 3\n"
# As release 0.1.0 saved it. Every later release must accept it.
SAVED = (
    '{"format": 1, "problem": "vertex-cover", "status": "optimal", "objective": 0.3, "bound": 0.3, '
    '"solution": {"vertices": [1, 3]}, "verified": true, "method": "greedy", "seconds": 0.002}'
)


@pytest.fixture
def command(capsys, write):
    def command(verb, *arguments, graph=PATH):
        start = [verb] if verb == "generate" else [verb, "vertex-cover", write(graph)]
        return run([str(word) for word in (*start, *arguments)]), *capsys.readouterr()

    return command


def test_solve_prints_the_documented_json(command):
    code, out, err = command("solve", "--json")
    result = json.loads(out)
    assert (code, err) == (0, "")
    assert result | {"method": "greedy", "seconds": 0.002} == json.loads(SAVED) | {"proof": "exact"}


def test_solve_prints_a_summary_by_default(command):
    lines = [line.split() for line in command("solve")[1].splitlines()]
    assert lines[:2] == [["status", "optimal"], ["objective", "0.3", "(verified)"]]
    assert lines[-1] == ["vertices", "2:", "1,", "3"]


def test_json_keeps_every_digit(command):
    out = command("solve", "--json", graph="p edge 2 2\nn 1 1e20\nn 2 0.001\ne 1 1\ne 2 2\n")[1]
    assert json.loads(out, parse_float=Decimal)["objective"] == Decimal("100000000000000000000.001")


@pytest.mark.parametrize("method", ["auto", "compact"])
@pytest.mark.parametrize(("limit", "statuses"), [("0.29", ["infeasible"]), ("0.3", ["optimal", "feasible"])])
def test_either_answer_to_a_limit_exits_0(command, method, limit, statuses):
    code, out, _ = command("solve", "--json", "--method", method, "--at-most", limit)
    assert code == 0
    assert json.loads(out)["status"] in statuses


def test_options_for_weights(command, write):
    assert json.loads(command("solve", "--json", "--unweighted")[1])["objective"] == 1
    assert json.loads(command("solve", "--json", "--weights", write("9\n4\n9\n", "w"))[1])["objective"] == 4


def test_verify_reads_what_solve_saves(command, tmp_path):
    assert command("solve", "-o", tmp_path / "saved.json")[0] == 0
    assert command("verify", "--solution", tmp_path / "saved.json")[:2] == (
        0,
        "verified: a solution with objective 0.3\n",
    )


@pytest.mark.parametrize(
    ("saved", "code", "message"),
    [
        (SAVED, 0, "verified"),
        ('{"vertices": ["2"]}', 0, "objective 5"),
        (SAVED.replace("[1, 3]", "[1]"), 1, "between 2 and 3 is not covered"),
        (SAVED.replace("[1, 3]", "[1, 3, 9]"), 1, "no vertex 9"),
        (SAVED.replace("[1, 3]", "[true, 3]"), 1, "no vertex True"),
        (SAVED.replace('"objective": 0.3', '"objective": 0.2'), 1, "not what the file claims"),
        (SAVED.replace('{"vertices": [1, 3]}', "null"), 1, "no solution"),
        (SAVED.replace('"format": 1', '"format": 2'), 2, "format 2"),
        (SAVED.replace("vertex-cover", "set-cover"), 2, "set-cover"),
        (SAVED[:-9], 2, "line 1"),
        ("[" * 100_000, 2, "nested more than 100 deep"),
    ],
    ids=range(11),
)
def test_verify(command, write, saved, code, message):
    exit_code, out, err = command("verify", "--solution", write(saved, "saved.json"))
    assert exit_code == code
    assert message in (err if code == 2 else out)


def test_model_prints_the_same_counts_as_solve(command, tmp_path):
    code, out, _ = command("model", "--json", "-o", tmp_path / "model.lp")
    expected = {"rows": 1, "columns": 3, "integer_columns": 1, "nonzeros": 3, "max_coefficient": 2}
    assert (code, json.loads(out)) == (0, expected | {"upper_bounds": 3, "parameter": 1})
    assert json.loads(command("solve", "--json", "--method", "compact")[1])["model"] == json.loads(out)
    assert "r0: + 2 x_2 + 1 x_1 + 1 x_3 >= 2" in (tmp_path / "model.lp").read_text()


def test_a_cover_is_given_inline_or_in_a_file(command, write):
    for cover in "1, 3", f"@{write('1 3', 'cover')}":
        assert json.loads(command("model", "--json", "--cover", cover)[1])["rows"] == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "--at-least", "1"],
        ["solve", "--at-most", "many"],
        ["solve", "--time-limit", "-1"],
        ["solve", "--method", "magic"],
        ["solve", "--format", "gml"],
        ["solve", "--weights", "no-such-file"],
        ["solve", "--weights", "w", "--unweighted"],
        ["solve", "-o", "no/such/folder.json"],
        ["model", "--cover", "1"],
        ["model", "-o", "model.txt"],
        ["verify"],
        ["generate", "planted", "--edge-chance", "2"],
        ["generate", "planted", "--weights", "5", "1"],
        ["generate", "planted", "-n", "1000000000000"],
    ],
    ids=" ".join,
)
def test_bad_usage_exits_2_with_a_message(command, arguments):
    code, out, err = command(*arguments)
    assert (code, out) == (2, "")
    assert "Error: " in err


def test_a_generated_graph_is_solved_from_compressed_standard_input(command, tmp_path):
    options = "planted", "-k", 8, "-n", 50, "--seed", 3
    text = command("generate", *options)[1]
    command("generate", *options, "-o", tmp_path / "graph")
    assert (tmp_path / "graph").read_text() == text
    piped = subprocess.run(
        [sys.executable, "-m", "compactilp", "solve", "vertex-cover", "-", "--json"],
        input=gzip.compress(text.encode()),
        capture_output=True,
        check=True,
    )
    baseline = json.loads(command("solve", "--json", "--method", "standard", graph=text)[1])
    assert json.loads(piped.stdout)["objective"] == baseline["objective"]
