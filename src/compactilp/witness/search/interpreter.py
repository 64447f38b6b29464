"""Runs a plan in Python's integers, for numbers that do not fit 64 bits.

It has the interface of the C++ search. Its only bound on the objective comes from the variables' intervals.
"""

import math
import sys
from collections import Counter
from collections.abc import Iterator, Sequence

from compactilp._native import Stop
from compactilp.support.memory import Claim
from compactilp.support.stopping import in_stretches
from compactilp.witness.circuit import holds
from compactilp.witness.search.bounds import Bounds
from compactilp.witness.search.plan import Do, From, Generator, Operation, Plan, Target, Window
from compactilp.witness.search.query import End
from compactilp.witness.search.relation import Relation

_WORK_OF_OPERATION = 200  # times that of one in C++
_KEY_BYTES = 200  # for a key's entry in a dictionary, and its list, beside its tuple

Row = Sequence[int]


class RowsByKey(dict[Row, list[Row]]):
    """An index of a relation, by the first `key_count` of these columns."""

    def __init__(self, relation: Relation, columns: tuple[int, ...], key_count: int) -> None:
        self._claim = Claim("an index of long numbers")
        keys = columns[:key_count]
        longest_row = tuple(max(-low, high) for low, high in relation.extents)
        row_bytes = sys.getsizeof(longest_row) + sum(map(sys.getsizeof, longest_row))
        key_bytes = _KEY_BYTES + sys.getsizeof(keys)
        for places in in_stretches(range(relation.size)):
            self._claim.resize(row_bytes * relation.size + key_bytes * (len(self) + len(places)))
            stretch = slice(places[0], places[-1] + 1)
            for row in zip(*(column[stretch].tolist() for column in relation.columns), strict=True):
                self.setdefault(tuple(row[place] for place in keys), []).append(row)


class Interpreter:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._bounds = plan, Bounds(plan.lows, plan.highs).copy()
        self._values = [0 if isinstance(low, float) else low for low in plan.lows]
        self._open = [self._rows(plan.levels[0][0])]  # the candidates that each level has left
        self._best: list[int] = []

    def narrow(self, lows: list[End], highs: list[End]) -> None:
        self._bounds = Bounds(
            list(map(max, lows, self._bounds.lows)), list(map(min, highs, self._bounds.highs))
        )

    def take_best(self) -> list[int]:
        best, self._best = self._best, []
        return best

    def run(self, work: int, stop: Stop) -> bool:
        levels, objective, highs = self._plan.levels, self._plan.objective, self._bounds.highs
        while self._open and work > 0 and not stop.requested:
            generator = levels[len(self._open) - 1][0]
            work -= _WORK_OF_OPERATION * (1 + len(generator.operations))
            has_objective = len(self._open) - 1 > self._plan.objective_level
            least = (self._values if has_objective else self._bounds.lows)[objective]
            if least > highs[objective] or (row := next(self._open[-1], None)) is None:
                self._open.pop()
            elif self._assign(generator.targets, row) and all(map(self._passes, generator.operations)):
                if len(self._open) < len(levels):
                    self._open.append(self._rows(levels[len(self._open)][0]))
                else:
                    self._best = self._values.copy()
                    highs[objective] = self._values[objective] - 1
        return not self._open

    def _rows(self, generator: Generator) -> Iterator[Row]:
        numbers = tuple(form.at(self._values) for form in generator.forms)
        if generator.kind == From.ROWS:
            rows: Sequence[Row] = generator.index.get(numbers, ())
            return iter(rows)
        if generator.kind == From.ONE_OF:
            return ((number,) for number in dict.fromkeys(numbers))
        return self._range(generator)

    def _range(self, generator: Generator) -> Iterator[Row]:
        """The ends are worked out again at each step, as a better solution may have moved them."""
        variable = generator.targets[0].variable
        low: End = -math.inf
        high: End = math.inf
        while True:
            low, high = max(low, self._bounds.lows[variable]), min(high, self._bounds.highs[variable])
            for limit in generator.limits:
                least, most = self._left_by(limit)
                low = low if least is None else max(low, -(-least // limit.weight))
                high = high if most is None else min(high, most // limit.weight)
            if low > high:
                return
            yield (int(high if generator.descends else low),)
            low, high = (low, high - 1) if generator.descends else (low + 1, high)

    def _left_by(self, window: Window) -> tuple[int | None, int | None]:
        """The ends, less what is known and less the rest at its extremes."""
        known, (smallest, largest) = window.known.at(self._values), self._bounds.span(window.rest)

        def less(end: End, rest: End) -> int | None:
            return None if isinstance(end, float) or isinstance(rest, float) else end - known - rest

        return less(window.low, largest), less(window.high, smallest)

    def _assign(self, targets: Sequence[Target], numbers: Row) -> bool:
        for (variable, sign, offset, is_new), number in zip(targets, numbers, strict=True):
            value = sign * (number - offset)
            if not (is_new or value == self._values[variable]):
                return False
            if not self._bounds.lows[variable] <= value <= self._bounds.highs[variable]:
                return False
            self._values[variable] = value
        return True

    def _passes(self, operation: Operation) -> bool:
        numbers, targets = tuple(form.at(self._values) for form in operation.forms), operation.targets
        match operation:
            case Operation(Do.CHECK, window=Window() as window):
                least, most = self._left_by(window)
                return (least or 0) <= 0 <= (most or 0)
            case Operation(Do.DIFFER):
                return numbers[0] != 0
            case Operation(Do.SOLVE, weight=weight):
                return numbers[0] % weight == 0 and self._assign(targets, [numbers[0] // weight])
            case Operation(Do.DECIDE, formula=formula) if formula is not None:
                return self._assign(targets, [holds(formula, self._values)])
            case Operation(Do.CHOOSE):
                return self._assign(targets, [numbers[1] if numbers[0] else numbers[2]])
            case Operation(Do.PROBE, index=index):
                return numbers in index and self._assign(targets, index[numbers][0])
            case Operation(Do.MEMBER, index=index):
                return self._assign(targets, [numbers in index])
            case Operation(Do.CALL, subject=int(table), asks=asks):
                fields = self._plan.tables[table].get(*numbers)
                if asks:
                    return self._assign(targets, [fields is not None])
                return fields is not None and self._assign(targets, fields)
            case Operation(Do.MATCH, width=width, left_count=count):
                items = [numbers[at : at + width] for at in range(0, len(numbers), width)]
                return (Counter(items[:count]) - Counter(items[count:])).total() <= operation.spare
        return True  # for a charge, since there is no dynamic program
