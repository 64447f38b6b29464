"""Problems, protocols and errors can be copied, and sent to other processes."""

import copy
import multiprocessing
import pickle
import threading
import warnings

import openpyxl
import pytest
from cases import EVERY_MAKER, case

import compactilp as ci
from compactilp.search.incumbent import InvalidSolution
from compactilp.support.errors import TooLarge

COPIES = pytest.mark.parametrize("copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])


@COPIES
@pytest.mark.parametrize("name", EVERY_MAKER)
def test_a_copy_solves_as_the_original(name, copied):
    for seed in range(3):
        made = case(name, seed, 2)
        limit = {} if made.limit is None else made.within(made.limit)
        before = copied(made.problem)
        result = made.problem.solve(**limit)
        for twin in before, copied(made.problem):
            again = twin.solve(**limit)
            assert type(twin) is type(made.problem)
            assert (again.status, again.solution) == (result.status, copied(result).solution)


@COPIES
@pytest.mark.parametrize(
    "name", sorted(set(EVERY_MAKER) - {"vertex_cover", "independent_set", "directed_path"})
)
def test_a_copied_protocol_accepts_the_same_witness(name, copied):
    made = next(made for seed in range(20) if (made := case(name, seed, 1)).best is not None)
    protocol = made.problem.protocol(**made.within(made.best))
    witness = protocol.witness_of(made.problem.solve(**made.within(made.best)).solution)
    assert copied(protocol).check(witness) == protocol.check(witness)
    assert copied(protocol).solution_of(witness) == protocol.solution_of(witness)


@COPIES
def test_a_copy_holds_a_files_content(copied, write):
    path = write("a b\nb c\n")
    twin = copied(ci.VertexCover(path))
    path.unlink()
    assert twin.solve().solution == ["b"] and "3 vertices" in str(twin.solve())


def squares(count):
    return ci.Table([number * number for number in range(count)])


def two_squares(w, table):
    a, b = w.guesses("sides", 2, 1, 9)
    w.require(table[a] + table[b] == 65)
    w.minimise(a)


@COPIES
def test_a_verifier_is_copied_if_its_functions_are(copied):
    kind = ci.Verifier(squares, two_squares, "two squares")
    problem = kind(10)
    problem.solve()
    for twin in copied(kind)(10), copied(problem):
        assert (twin.solve().problem, twin.solve().solution) == ("two squares", {"sides": [1, 8]})


def subclasses(kind):
    return {kind}.union(*map(subclasses, kind.__subclasses__()))


@COPIES
def test_every_error_is_copied(copied):
    assert InvalidSolution in subclasses(ci.CompactILPError)
    for kind in subclasses(ci.CompactILPError) | subclasses(ci.CompactILPWarning):
        error = TooLarge("about", 10**30, 5) if kind is TooLarge else kind("the cause")
        assert (type(copied(error)), str(copied(error))) == (kind, str(error))


def test_a_refusal_leaves_a_pool_working():
    problem = ci.SteinerTree([(0, 1), (1, 2)], [0, 2])
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        with pytest.raises(ci.InputError, match="nonzeros"):
            pool.apply_async(problem.solve, ["standard"], {"size_limit": 1}).get()
        assert pool.apply_async(problem.solve).get().objective == 2


def test_reading_workbooks_in_threads_leaves_the_warnings_alone(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in ("a", "b"), ("b", "c"):
        book.active.append(row)
    book.save(path := tmp_path / "edges.xlsx")
    load, all_inside, may_leave = openpyxl.load_workbook, threading.Barrier(3), threading.Event()

    def slow_load(*arguments, **options):
        all_inside.wait()
        may_leave.wait()
        return load(*arguments, **options)

    monkeypatch.setattr(openpyxl, "load_workbook", slow_load)
    with warnings.catch_warnings(record=True, action="always") as caught:
        filters = list(warnings.filters)
        readers = [threading.Thread(target=ci.VertexCover(path).verify, args=[["b"]]) for _ in range(2)]
        for reader in readers:
            reader.start()
        all_inside.wait()
        warnings.warn("the caller's own", stacklevel=1)
        may_leave.set()
        for reader in readers:
            reader.join()
        assert warnings.filters == filters
    assert "the caller's own" in [str(warning.message) for warning in caught]
