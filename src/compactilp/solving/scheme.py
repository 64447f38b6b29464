"""What a problem supplies to the compiler: a witness verification protocol for one instance."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from typing import Generic

import numpy as np

from compactilp.search.incumbent import Answer, Found
from compactilp.structures.arrays import Integers
from compactilp.support.errors import TooLarge
from compactilp.witness.circuit import Circuit
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.witness import Witness, trace


class Scheme(ABC, Generic[Answer]):
    """Constructing one is the paper's algorithm A, and `verify` is its algorithm B.

    The parameter k sets the witness's size. Values are counted in the problem's units, as a `Run` has them.
    """

    sizes: range  # the choices of k; at the last, some best solution has a witness
    decides_only = False  # then a witness shows that a limit is met, and its objective is no more than that

    @abstractmethod
    def verify(self, w: Witness, k: int) -> None: ...

    @abstractmethod
    def decode(self, witness: Guessed, k: int) -> Answer:
        """A solution that is no worse than the accepted witness."""

    @abstractmethod
    def encode(self, answer: Answer, k: int) -> Guessed | None:
        """A witness that is no worse than the valid solution, or None if that needs a larger k."""

    def for_limit(self, limit: int | None, is_search: bool = False) -> "Scheme[Answer]":
        """The scheme to use for this limit, which may be another that `decides_only`."""
        return self

    def for_users(self) -> "Scheme[Answer]":
        """The scheme that checks a user's witnesses.

        A model or a search may ask for one form of each witness. A user may write any.
        """
        return self

    def most_rows(self, k: int) -> int:
        """The compact model has no more, the row of a limit included."""
        return 0

    def traced(self, k: int, size_limit: int | None) -> Circuit:
        """Tracing takes time by the row, so a hopeless k is refused first."""
        from compactilp.ilp.blocks import DEFAULT_SIZE_LIMIT

        if self.most_rows(k) > (limit := max(size_limit or 0, DEFAULT_SIZE_LIMIT) // 100):
            raise TooLarge("up to", self.most_rows(k), limit, f"rows at k = {k}")
        return trace(lambda w: self.verify(w, k))

    def beyond(self, k: int) -> int:
        """No solution without a witness of size k is better than this. By default k is the objective."""
        return k + 1

    def floor(self) -> int | None:
        """No solution is better than this."""
        return None

    def quick_solution(self) -> Found[Answer] | None:
        """With a value that it does not pass. It need be valid only if there is a solution."""
        return None

    def ceiling(self) -> int | None:
        """If there is a solution, one is at least as good as this."""
        return None if (found := self.quick_solution()) is None else found.value

    def size_for(self, limit: int | None) -> int:
        """The least k at which a solution within the limit, or else a best one, is sure to have a witness."""
        if len(self.sizes) > 1 and limit is None:
            limit = self.ceiling()
        if limit is None:
            return self.sizes[-1]
        return self.sizes[bisect_right(self.sizes[:-1], limit, key=self.beyond)]


def cheapest_totals(weights: Integers) -> Integers:
    """Entry k is the least weight of more than k items."""
    return np.cumsum(np.sort(weights))
