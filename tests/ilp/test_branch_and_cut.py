"""Branch and cut on covering rows that it must ask for: in-out separation, and turns."""

import itertools

import numpy as np
import pytest
from cases import seeds

from compactilp.ilp.branch_and_cut import BranchAndCut
from compactilp.ilp.program import Rows, Sense
from compactilp.search.incumbent import Incumbent

COLUMNS = 10


class HiddenCover(BranchAndCut):
    """Shows only the row that a point breaks most."""

    def __init__(self, seed, inside):
        rng = np.random.default_rng(seed)
        self.cost = rng.integers(seed % 2, 6, COLUMNS)
        self.matrix = np.array([rng.permutation(COLUMNS) < rng.integers(2, 5) for _ in range(25)], np.int64)
        self.asked = []
        super().__init__(self.cost, Rows.sums([], Sense.AT_LEAST, 1), 0, inside, incumbent=Incumbent())

    def optimum(self):
        points = np.array(list(itertools.product((0, 1), repeat=COLUMNS)))
        return (points[(points @ self.matrix.T).min(axis=1) >= 1] @ self.cost).min()

    def violated(self, point):
        self.asked.append(point)
        totals = self.matrix @ point
        broken = [np.flatnonzero(self.matrix[totals.argmin()]).tolist()] if totals.min() < 1 - 1e-6 else []
        return Rows.sums(broken, Sense.AT_LEAST, 1)

    def round(self, point, is_solution):
        if is_solution:
            assert (self.matrix @ point).min() >= 1
            self.incumbent.offer(point, int(self.cost @ np.rint(point)))


INSIDES = {
    "none": None,
    "inside": np.ones(COLUMNS),
    "on a face": np.full(COLUMNS, 0.5),
    "outside": np.zeros(COLUMNS),
}


@pytest.mark.parametrize("inside", INSIDES)
def test_no_inside_point_changes_the_optimum(inside):
    for seed in seeds(8):
        search = HiddenCover(seed, INSIDES[inside])
        assert search.run()
        assert search.incumbent.best.value == search.incumbent.bound == search.optimum()


def test_rows_are_first_sought_on_the_way_to_the_inside():
    plain, in_out = HiddenCover(1, None), HiddenCover(1, np.ones(COLUMNS))
    assert plain.run() and in_out.run()
    assert not plain.asked[0].any()  # with no row yet, the relaxation takes nothing
    assert ((in_out.asked[0] > 0) & (in_out.asked[0] < 1)).all()


def test_the_inside_moves_towards_a_point_until_a_row_is_broken():
    search = HiddenCover(1, np.full(COLUMNS, 10.0))
    assert search.run()
    first, second = search.asked[:2]
    assert (search.matrix @ first).min() >= 1 > (search.matrix @ second).min()
    assert ((first > second) & (second > 0)).all()


@pytest.mark.parametrize("limit", ["most_nodes", "most_work"])
def test_it_goes_on_where_its_turn_ended(limit):
    pauses = 0
    for seed in seeds(8):
        search = HiddenCover(seed, None)
        for turn in itertools.count(1):
            if search.run(**{limit: turn**2}):
                break
            assert not search.has_given_up
            pauses += 1
        assert search.incumbent.best.value == search.incumbent.bound == search.optimum()
    assert pauses > 0


def test_a_node_that_an_error_has_lost_is_not_taken_for_closed():
    search = HiddenCover(1, None)
    violated = search.violated

    def failing(point):
        search.violated = violated
        raise MemoryError

    search.violated = failing
    with pytest.raises(MemoryError):
        search.run()
    assert not search.run() and search.has_given_up and search.incumbent.bound <= search.optimum()
