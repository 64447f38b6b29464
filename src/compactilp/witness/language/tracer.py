"""Collects the steps of a verifier while it runs on symbolic values."""

from collections.abc import Hashable
from contextvars import ContextVar

from compactilp.support.errors import InputError
from compactilp.witness.circuit import FALSE, TRUE, Formula, Linear, Lookup, Requirement, Select, Step, Truth
from compactilp.witness.rows import RowSource


class Tracer:
    """What is asked for twice is computed once."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.variable_count = 0
        self.objective: tuple[Linear, bool] | None = None  # the cost to minimise, and if it was negated
        self._known: dict[Hashable, tuple[int, ...]] = {}
        self._presences: dict[RowSource, RowSource] = {}

    def variables(self, count: int) -> tuple[int, ...]:
        self.variable_count += count
        return tuple(range(self.variable_count - count, self.variable_count))

    def require(self, formula: Formula, message: str) -> None:
        if formula != TRUE:
            self.steps.append(Requirement(formula, message))

    def look_up(self, table: RowSource, keys: tuple[Linear, ...], message: str) -> list[Linear]:
        if not any(key.terms for key in keys):
            tracing = active.set(None)  # a computed table may read others, as plain numbers
            try:
                fields = table.get(*(key.constant for key in keys))
            finally:
                active.reset(tracing)
            self.require(FALSE if fields is None else TRUE, message)
            return [Linear(value) for value in fields or (0,) * table.width]
        if (table, keys) not in self._known:
            self._known[table, keys] = self.variables(table.width)
            self.steps.append(Lookup(self._known[table, keys], table, keys, message))
        return [Linear.of(variable) for variable in self._known[table, keys]]

    def presence(self, table: RowSource, keys: tuple[Linear, ...]) -> Linear:
        return self.look_up(self._presences.setdefault(table, table.presence()), keys, "")[0]

    def truth(self, formula: Formula) -> Linear:
        if formula in (TRUE, FALSE):
            return Linear(int(formula == TRUE))
        if formula not in self._known:
            self._known[formula] = self.variables(1)
            self.steps.append(Truth(self._known[formula][0], formula))
        return Linear.of(self._known[formula][0])

    def select(self, flag: Linear, if_true: Linear, if_false: Linear) -> Linear:
        if not flag.terms:
            return if_true if flag.constant else if_false
        gap = if_true.minus(if_false)
        if not gap.terms:
            return Linear.combine([(1, if_false), (gap.constant, flag)])
        key = flag, if_true, if_false
        if key not in self._known:
            self._known[key] = self.variables(1)
            self.steps.append(Select(self._known[key][0], *key))
        return Linear.of(self._known[key][0])


active: ContextVar[Tracer | None] = ContextVar("tracer", default=None)


def current_tracer() -> Tracer:
    if (tracer := active.get()) is None:
        raise InputError("a guessed value can be used only inside the call of verify that made it")
    return tracer
