import numpy as np
import pytest

import compactilp as ci
from compactilp.witness.evaluator import Evaluator
from compactilp.witness.language.witness import trace


def problem_of(verify):
    return ci.Verifier(lambda: None, lambda w, _: verify(w, *w.guesses("x", 2, 0, 3)))()


@pytest.mark.parametrize(
    ("misuse", "advice"),
    [
        (lambda w, a, b: 1 if a == b else 0, "w.select"),
        (lambda w, a, b: a != b and a > 0, "w.require"),
        (lambda w, a, b: w.require(0 < a < 2), r"\(a < b\) & \(b < c\)"),
        (lambda w, a, b: w.require(a in [1, 2]), "'in'"),
        (lambda w, a, b: w.minimise(max(a, b)), "min, max"),
        (lambda w, a, b: w.require(a == 1 & b == 2), "parentheses"),
        (lambda w, a, b: w.require(a), "compare it"),
        (lambda w, a, b: [5, 6][a], r"Table\(numbers\)"),
        (lambda w, a, b: {1: 2}[a], "dictionary key"),
        (lambda w, a, b: a * b, "Table.computed"),
        (lambda w, a, b: a // 2, "Table.computed"),
        (lambda w, a, b: a + 0.5, "whole numbers"),
        (lambda w, a, b: (a, b) in ci.Table.of_rows([(1, 2)]), "table.has"),
        (lambda w, a, b: ci.Table.of_rows([(1, 2)])[a, b], "no fields"),
        (lambda w, a, b: ci.Table([1, 2])[a, b], "1 keys"),
        (lambda w, a, b: ci.Table({"a": 1}), "number the labels"),
        (lambda w, a, b: w.guess("x", 0, 1), "name of its own"),
        (lambda w, a, b: w.guess("y", 0, a), "bounds and count are fixed"),
        (lambda w, a, b: w.minimise(a) or w.maximise(b), "one objective"),
        (lambda w, a, b: a == b, "return nothing"),
    ],
)
def test_a_misuse_says_what_to_write(misuse, advice):
    with pytest.raises(ci.InputError, match=advice):
        problem_of(misuse)


def test_a_value_cannot_outlive_its_call():
    kept = []
    problem_of(lambda w, a, b: kept.append(a))
    with pytest.raises(ci.InputError, match="another call"):
        problem_of(lambda w, a, b: w.require(kept[0] == a))
    with pytest.raises(ci.InputError, match="only inside"):
        kept[0] + 1


@pytest.mark.parametrize(
    ("witness", "reason"),
    [
        ({"x": [1, 1]}, "they must differ"),
        ({"x": [3, 1]}, "the prices has no such row"),
        ({"x": [4, 1]}, "x[0] is 4, outside 0 to 3"),
        ({"x": [1]}, "a list of 2 whole numbers"),
        ({"x": [1, 2.0]}, "a list of 2 whole numbers"),
        ({"x": [1, 2], "y": 0}, "the keys ['x']"),
        ([1, 2], "a dictionary"),
    ],
)
def test_a_rejection_gives_the_failed_requirement(witness, reason):
    def verify(w, a, b):
        w.require(a != b, "they must differ")
        w.minimise(ci.Table([7, 8, 9], "the prices")[a])

    problem = problem_of(verify)
    assert reason in problem.verify(witness).reason
    assert problem.verify({"x": np.array([2, 0])}).objective == 9


def test_a_check_computes_only_the_rows_that_it_reads():
    asked = []
    table = ci.Table.computed(lambda a, b: asked.append((a, b)) or a * b, [10**9, 10**9])
    problem = ci.Verifier(lambda: table, lambda w, t: w.maximise(t[tuple(w.guesses("x", 2, 0, 10**9))]))()
    assert problem.verify({"x": [10**8, 7]}).objective == 7 * 10**8 and asked == [(10**8, 7)]
    with pytest.raises(ci.InputError, match="about 10\\^18 nonzeros"):
        problem.model()
    assert len(asked) == 1


@pytest.mark.parametrize("method", ["auto", "compact", "witness", "set-cover"])
def test_numpy_data_empty_tables_and_empty_ranges(method):
    def verify(w, a, b):
        w.require(np.int64(1) + a == b)
        w.maximise(np.int32(2) * ci.Table(np.arange(16).reshape(4, 4))[a, b])

    assert problem_of(verify).solve(method).solution == {"x": [2, 3]}
    assert (
        problem_of(lambda w, a, b: w.require(ci.Table.of_rows([]).has(a, b))).solve(method).status
        == "infeasible"
    )
    assert problem_of(lambda w, a, b: w.minimise(w.guess("y", 1, 0))).solve(method).status == "infeasible"


def test_a_missing_solver_says_what_to_install(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(ci.InputError, match=r"pip install 'compactilp\[ortools\]'"):
        problem_of(lambda w, a, b: None).solve(solver="cpsat")


def test_a_computed_table_may_read_another_at_a_constant_key():
    squares = ci.Table([0, 1, 4, 9])
    doubled = ci.Table.computed(lambda index: 2 * squares[index], [4])
    circuit = trace(lambda w: w.minimise(doubled[2] + doubled[w.guess("x", 1, 3)]))
    assert circuit.cost.at(Evaluator(circuit).run({"x": 1})) == 10
