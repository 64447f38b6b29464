"""What a caller can tell the readers of families."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from compactilp.structures.family import Family
from compactilp.support.errors import InputError

SAY_WHICH_WAY = (
    "a 0/1 matrix does not say whether its rows or its columns are the sets; "
    "give --orient rows or --orient columns, or orient= in Python"
)

Blame = Callable[[object, str], InputError]  # from the label that the cause concerns


@dataclass(frozen=True)
class FamilyOptions:
    hitting: bool
    weight: str | None = "weight"  # the column or key of the costs; None leaves them unread
    orient: str | None = None
    columns: Sequence[str | int] | None = None  # of a table with a set and an element to a row
    universe: Any = None

    def turned(self, family: Family) -> Family:
        """So that its sets are what is chosen."""
        return family.transposed() if self.hitting else family

    @property
    def chooses_rows(self) -> bool:
        """Of a matrix."""
        return (self.orient == "rows") != self.hitting
