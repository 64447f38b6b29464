"""Inputs that are valid or nearly so, but extreme in one respect."""

import json
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import compactilp as ci
from compactilp.cli.commands import run
from compactilp.support.exact import DECIMAL

COUNT = 3000
PATH = np.arange(COUNT)[:, None] + [0, 1]


def as_array(weights, write):
    return ci.LongestPath(PATH, np.array(weights), directed=True)


def as_list(weights, write):
    return ci.LongestPath(PATH, weights, directed=True)


def as_file(weights, write):
    rows = "".join(f"{tail},{head},{weight!r}\n" for (tail, head), weight in zip(PATH, weights, strict=True))
    return ci.LongestPath(write(f"source,target,weight\n{rows}", "path.csv"), "weight", directed=True)


@pytest.mark.parametrize("given", [as_array, as_list, as_file])
def test_the_limit_on_a_total_counts_every_weight_and_not_only_the_distinct(given, write):
    fitting = given([1e-14, *[1e15] * (COUNT - 1)], write).solve()
    assert (fitting.status, fitting.exact_objective) == (
        "optimal",
        (COUNT - 1) * 10**15 + Fraction(1, 10**14),
    )
    with pytest.raises(ci.InputError, match="more than 33 digits"):
        given([1e-16, *[9e16] * (COUNT - 1)], write).solve()


@pytest.mark.parametrize("kind", [np.array, list])
def test_infinite_weights_count_towards_the_total(kind):
    def tree(infinite):
        weights = kind([1e-15, 1e16, *[np.inf] * infinite])
        return ci.SteinerTree([(0, 1), (1, 2), *[(0, 2)] * infinite], [0, 2], weights)

    assert tree(50).solve().exact_objective == 10**16 + Fraction(1, 10**15)
    with pytest.raises(ci.InputError, match="more than 33 digits"):
        tree(COUNT).solve()


def test_a_long_word_that_starts_like_a_number(write):
    word = "7" * 10**6 + "z"  # backtracking over it would outlast the tests' timeout
    assert not DECIMAL.fullmatch(word)
    assert ci.VertexCover(write(f"{word[-30_000:]},b\nb,c\n", "long.csv")).solve().solution == ["b"]


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_defaults_are_not_copied_to_every_record(kind, write):
    defaults = {f"unused{number}": "text" for number in range(500)} | {"Weight": 5}
    nodes = "".join(f'<node id="v{number}"/>' for number in range(COUNT))
    edge = '<edge source="v7" target="v8"/>'
    if kind == "graphml":
        keys = (
            f'<key id="{name}" for="node"><default>{value}</default></key>'
            for name, value in defaults.items()
        )
        text = f"<graphml>{''.join(keys)}<graph>{nodes}{edge}</graph></graphml>"
    else:
        keys = (
            f'<attribute id="{name}"><default>{value}</default></attribute>'
            for name, value in defaults.items()
        )
        declared = f'<attributes class="node">{"".join(keys)}</attributes>'
        text = f"<gexf><graph>{declared}<nodes>{nodes}</nodes><edges>{edge}</edges></graph></gexf>"
    problem = ci.VertexCover(write(text))
    tracemalloc.start()
    try:
        assert problem.verify(["v7"]).objective == 5
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20  # the copies alone would take 40 MB
    finally:
        tracemalloc.stop()


def test_objectives_past_any_float_and_past_pythons_limit_on_digits(write, capsys):
    fraction = write(
        "Minimize\n 1e320 x + 0.25 y\nSubject To\n x >= 1\n y >= 1\nGeneral\n x y\nEnd\n", "one.lp"
    )
    result = ci.IntegerProgram(fraction).solve()
    assert (result.objective, result.exact_objective) == (10**320, 10**320 + Fraction(1, 4))
    assert f"1{'0' * 320}.25" in str(result)

    rows = "".join(f" x{step + 1} - 1e390 x{step} >= 0\n" for step in range(12))
    names = " ".join(f"x{step}" for step in range(13))
    whole = str(write(f"Minimize\n x12\nSubject To\n{rows} x0 >= 1\nGeneral\n {names}\nEnd\n", "other.lp"))
    assert run(["solve", "ilp", whole]) == 0 and f"1{'0' * 4680} (verified)" in capsys.readouterr().out
    assert run(["solve", "ilp", whole, "--json"]) == 0
    assert json.loads(capsys.readouterr().out, parse_int=str)["objective"] == f"1{'0' * 4680}"


def test_a_files_name_sends_no_escape_code_to_the_terminal(write):
    with pytest.raises(ci.InputError, match=r"red\\x1b\[31m") as refusal:
        ci.VertexCover(write("a,b\nc\n", "red\x1b[31m.csv")).solve()
    with pytest.warns(ci.CompactILPWarning) as caught:
        ci.VertexCover(write("source,target,cost\na,b,2.5\n", "red\x1b[31m.graph.csv")).solve()
        ci.SteinerTree(write("# Directed\n1 2\n", "red\x1b[31m.txt"), [1, 2]).solve()
    assert not any("\x1b" in str(said) for said in (refusal.value, *(each.message for each in caught)))
