"""How large a lowered verifier will be, and the refusal of one that is too large."""

from collections.abc import Sequence

from compactilp.support.errors import TooLarge
from compactilp.witness.circuit import Circuit, Guess, Linear, Lookup, Select, Truth
from compactilp.witness.rows import ANY_KEY


class Budget:
    """Counts what is built, since an estimate cannot know the ranges of fields that are not computed yet."""

    def __init__(self, limit: int) -> None:
        self.limit, self._spent = limit, 0

    def require_room(self, nonzeros: int) -> None:
        if self._spent + nonzeros > self.limit:
            raise TooLarge("at least", self._spent + nonzeros, self.limit)

    def spend(self, nonzeros: int) -> None:
        self.require_room(nonzeros)
        self._spent += nonzeros


def estimate_nonzeros(circuit: Circuit) -> int:
    """From the look-ups, which dominate, and without computing a row of any table."""
    ranges: list[range | None] = [None] * circuit.variable_count
    total = len(circuit.steps)
    for step in circuit.steps:
        match step:
            case Guess():
                for variable, span in zip(step.variables, step.ranges, strict=True):
                    ranges[variable] = span
            case Truth():
                ranges[step.variable] = range(2)
            case Select():
                one, other = _range(step.if_true, ranges), _range(step.if_false, ranges)
                if one and other:
                    ranges[step.variable] = range(min(one.start, other.start), max(one.stop, other.stop))
            case Lookup():
                # A key of unknown range is taken to fill the table's own, or if that is endless, to be small.
                box = tuple(
                    _range(key, ranges) or (range(1) if span == ANY_KEY else span)
                    for key, span in zip(step.keys, step.table.domain, strict=True)
                )
                total += step.table.most_rows(box) * (1 + len(step.keys) + step.table.width)
    return total


def _range(form: Linear, ranges: Sequence[range | None]) -> range | None:
    low = high = form.constant
    for variable, factor in form.terms:
        if (span := ranges[variable]) is None:
            return None
        ends = factor * span.start, factor * (span.stop - 1)
        low, high = low + min(ends), high + max(ends)
    return range(low, max(low, high) + 1)
