import itertools
import math
import random

import pytest
from cases import seeds

from compactilp.search.incumbent import Incumbent, InvalidSolution, Root
from compactilp.search.reduced import Reduced


def root(limit=None, **hooks):
    """A solution is its own value, and 13 is none."""
    return Root(lambda answer: "it is unlucky" if answer == 13 else answer, limit, **hooks)


def scaling(offset, step=1, cutoff=math.inf):
    return Reduced(None, lambda answer: offset + step * answer, offset, step, cutoff)


def test_a_root_keeps_the_best_checked_solution():
    seen = []
    top = root(on_solution=seen.append)
    for answer in 20, 30, 15:
        top.offer(answer)
    assert [found.value for found in seen] == [20, 15] and top.cutoff == 14
    assert not top.offer_if_valid(13) and top.best.value == 15
    with pytest.raises(InvalidSolution, match="unlucky"):
        top.offer(13)
    with pytest.raises(InvalidSolution, match="worse than its search said"):
        top.offer(12, 11)


def test_only_a_bound_within_the_cutoff_is_cut_down():
    top = root()
    top.offer(10)
    top.through(scaling(7)).tighten(5)
    assert top.bound == 10 and top.is_settled
    top.through(scaling(7)).prove(5)
    assert top.bound == 12


def test_closing_without_a_cutoff_proves_that_there_is_no_solution():
    top = root()
    top.through(scaling(10**400)).close()
    assert top.bound == math.inf and top.is_settled and top.gap == 0


def test_a_solution_whose_lift_has_failed_can_be_offered_again():
    failures = [MemoryError()]

    def lift(answer):
        if failures:
            raise failures.pop()
        return answer

    top = root()
    top.offer(10)
    kernel = top.through(Reduced(None, lift)).beside(math.inf)
    with pytest.raises(MemoryError):
        kernel.offer(7, 7)
    kernel.offer(7, 7)
    kernel.close()
    assert (top.best.value, top.bound) == (7, 7)


def test_a_solution_counts_even_while_its_twin_is_being_lifted():
    def lift(answer):
        if answer == "first":  # as another thread might, just now
            kernel.offer("second", 7)
            kernel.close()
        return 7

    top = root()
    top.offer(10)
    kernel = top.through(Reduced(None, lift))
    kernel.offer("first", 7)
    assert (top.best.value, top.bound) == (7, 7)


def test_a_limit_is_met_or_refuted():
    met, refuted = root(9), root(9)
    kernel = met.through(scaling(2, 3))
    assert (kernel.limit, kernel.cutoff) == (2, 2)
    kernel.offer(2)
    refuted.through(scaling(2, 3)).close()
    assert met.is_settled and kernel.is_settled and met.bound == -math.inf
    assert refuted.is_settled and refuted.bound == 10


def test_what_a_reduction_or_a_branch_leaves_out_caps_its_bound():
    top = root()
    kernel = top.through(scaling(0, cutoff=4))
    kernel.close()
    assert kernel.is_settled and top.bound == 5 and not top.is_settled
    branch = top.beside(7)
    assert branch.cutoff == math.inf
    branch.close()
    assert top.bound == 7
    top.beside(-math.inf).close()
    assert top.bound == 7


def test_two_rules_in_a_row_are_like_two_incumbents():
    for offset, step, inner_offset, inner_step, cutoff in itertools.product(
        (-3, 5), (1, 3), (0, 2), (1, 2), (4, 9)
    ):
        outer, inner = scaling(offset, step), scaling(inner_offset, inner_step, cutoff)
        one, other = root(), root()
        joined, nested = (
            one.through(outer.then(lambda _, inner=inner: inner)),
            other.through(outer).through(inner),
        )
        assert joined.cutoff == nested.cutoff
        for kernel in joined, nested:
            kernel.offer(100)
            kernel.close()
        assert (one.best, one.bound) == (other.best, other.bound)


@pytest.mark.parametrize("seed", seeds(60))
def test_parts_add_up_whatever_the_order_of_the_news(seed):
    rng = random.Random(seed)
    optima = [rng.randint(-5, 9) for _ in range(rng.randint(0, 5))]
    limit = rng.choice([None, sum(optima), sum(optima) - 1, sum(optima) + 3])
    top = Root(sum, limit)
    with top.parts([-9] * len(optima), [rng.randint(1, 50) for _ in optima], list) as parts:
        while unsettled := [place for place, part in enumerate(parts) if not part.is_settled]:
            place = rng.choice(unsettled)
            part, optimum = parts[place], optima[place]
            if rng.random() < 0.5:
                part.offer(value := optimum + rng.randint(0, 2), value)
            else:
                part.tighten(math.inf if optimum > part.cutoff else optimum - rng.randint(0, 2))
            assert top.bound <= sum(optima)
    assert top.is_settled
    if limit is None:
        assert top.best.value == top.bound == sum(optima)
    else:
        assert top.meets_limit == (limit >= sum(optima))


def test_many_small_parts_are_joined_seldom():
    joins = []
    top = Incumbent()
    with top.parts([0] * 1000, [1] * 1000, joins.append) as parts:
        for value in 2, 1:
            for part in parts:
                part.offer(None, value)
    assert top.best.value == 1000 and len(joins) <= 6
