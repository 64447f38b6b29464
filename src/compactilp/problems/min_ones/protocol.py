"""The witness of Min Ones: the true variables, and where each small set of them stands in a table."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from compactilp.problems.min_ones.search import first_assignment
from compactilp.solving.scheme import Scheme
from compactilp.structures.arrays import Mask, mask_of
from compactilp.structures.clauses import Clauses
from compactilp.support.errors import InputError
from compactilp.support.memory import MOST_BYTES
from compactilp.support.stopping import check_stop
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.witness import Witness

_TERM_BYTES = 120  # in a dictionary, besides 8 for each variable


def most_rows(k: int, degree: int) -> int:
    return 4 * k + 1 + 3 * sum(math.comb(k, size) for size in range(2, min(k, degree) + 1))


class PolynomialScheme(Scheme[Mask]):
    """The number of false clauses is a polynomial of degree d in the variables, with few terms.

    Its value is the sum of the coefficients of the sets of up to d true variables. Most sets have none, so
    the sets are numbered, and the witness names the stretch of numbers, of one coefficient, that each falls
    in. The variables past the last one are spare.
    """

    def __init__(self, clauses: Clauses) -> None:
        self._clauses, self.sizes = clauses, range(clauses.variables + 1)
        self._terms, self._degree = _polynomial(clauses), clauses.longest

    def most_rows(self, k: int) -> int:
        return most_rows(k, self._degree)

    def ceiling(self) -> int:
        found = first_assignment(self._clauses)
        return self._clauses.variables if found is None else int(found.sum())

    def _code(self, members: Sequence[Any], k: int) -> Any:
        return sum(member * (self._clauses.variables + k) ** place for place, member in enumerate(members))

    def _stretches(self, size: int, k: int) -> list[tuple[int, int, int]]:
        """The first and last number of each, and its coefficient."""
        coefficients = {
            self._code(members, k): value for members, value in self._terms.items() if len(members) == size
        }
        firsts = sorted(
            {0, (self._clauses.variables + k) ** size, *coefficients, *(code + 1 for code in coefficients)}
        )
        return [(first, end - 1, coefficients.get(first, 0)) for first, end in pairwise(firsts)]

    def verify(self, w: Witness, k: int) -> None:
        count = self._clauses.variables
        true = w.guesses("true", k, 0, count + k - 1)
        single = Table.computed(
            lambda variable: (self._terms.get((variable,), 0), int(variable < count)), [count + k], 2
        )
        rows = [single[variable] for variable in true]
        for variable, following in pairwise(true):
            w.require(variable < following, "the true variables must be in rising order")
        terms = [self._terms.get((), 0), *(coefficient for coefficient, _ in rows)]
        for size in range(2, min(k, self._degree) + 1):
            stretches = self._stretches(size, k)
            table, places = (
                Table(stretches),
                w.guesses(f"places_{size}", math.comb(k, size), 0, len(stretches) - 1),
            )
            for members, place in zip(combinations(true, size), places, strict=True):
                first, last, coefficient = table[place]
                w.require(
                    (first <= self._code(members, k)) & (self._code(members, k) <= last), "a place is wrong"
                )
                terms.append(coefficient)
        w.require(w.sum(terms) <= 0, "some clause is false")
        w.minimise(w.sum(is_real for _, is_real in rows))

    def decode(self, witness: Guessed, k: int) -> Mask:
        return mask_of(witness["true"], self._clauses.variables + k)[: self._clauses.variables]

    def encode(self, answer: Mask, k: int) -> Guessed | None:
        true = np.flatnonzero(answer).tolist()
        if len(true) > k:
            return None
        true += range(len(answer), len(answer) + k - len(true))
        witness = {"true": true}
        for size in range(2, min(k, self._degree) + 1):
            firsts = [first for first, _, _ in self._stretches(size, k)]
            witness[f"places_{size}"] = [
                bisect_right(firsts, self._code(members, k)) - 1 for members in combinations(true, size)
            ]
        return witness


def _polynomial(clauses: Clauses) -> dict[tuple[int, ...], int]:
    """A clause is false where the product of its negated variables, and of 1 - x for the others, is 1."""
    positives = np.bincount(clauses.owners, clauses.literals > 0, len(clauses))
    most_terms = MOST_BYTES // (_TERM_BYTES + 8 * clauses.longest)
    if np.exp2(np.minimum(positives, 60)).sum() > most_terms:
        raise InputError(
            f"the verifier is for short clauses, and these have more than {most_terms:,} subsets; use auto"
        )
    terms: Counter[tuple[int, ...]] = Counter()
    literals = clauses.literals.tolist()
    for first, end in pairwise(clauses.starts.tolist()):
        check_stop()
        negated = [-literal - 1 for literal in literals[first:end] if literal < 0]
        plain = [literal - 1 for literal in literals[first:end] if literal > 0]
        for size in range(len(plain) + 1):
            for members in combinations(plain, size):
                terms[tuple(sorted((*negated, *members)))] += (-1) ** size
    return {members: value for members, value in terms.items() if value}
