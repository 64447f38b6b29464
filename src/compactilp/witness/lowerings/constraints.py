"""The lowering for CP-SAT, which keeps tables, all-different and conditional rows as they are.

It takes a circuit and gives a program with those constraints beside its rows. For example, `far[a, b]` has
three integer columns, for a, b and the field, and one constraint that they are a row of the table.
"""

from collections.abc import Sequence
from dataclasses import replace

from compactilp.ilp.program import Constraints, Program, Sense
from compactilp.structures.arrays import Integers, integer_array
from compactilp.witness.circuit import Formula, Linear, Lookup
from compactilp.witness.lowerings.assembly import Layout
from compactilp.witness.lowerings.lowering import ALWAYS, Lowering, value_of
from compactilp.witness.lowerings.sums import Sum, Unknown
from compactilp.witness.lowerings.system import System
from compactilp.witness.presolve.presolve import Presolved


class ConstraintLowering(Lowering):
    """Every unknown is a plain integer, and every guard is a flag or one minus a flag."""

    def __init__(self, presolved: Presolved, system: System) -> None:
        self._tables: list[tuple[list[Unknown], Integers]] = []
        self._distinct: list[list[Sum]] = []
        self._guards: dict[int, Sum] = {}  # by row
        self._columns: dict[Linear, Sum] = {}
        super().__init__(presolved, system)

    def with_constraints(self, program: Program, layout: Layout) -> Program:
        def column(number: Sum) -> int:
            return layout.first[_unknown(number)]

        constraints = Constraints(
            [([layout.first[unknown] for unknown in unknowns], rows) for unknowns, rows in self._tables],
            [[(column(number), number.constant) for number in numbers] for numbers in self._distinct],
            {row: (column(guard), 1 - guard.constant) for row, guard in self._guards.items()},
        )
        return replace(program, constraints=constraints)

    def _guessed(self, variable: int, values: range) -> Sum:
        return self.system.number(values, value_of(Linear.of(variable)))

    def _link(self, key: Linear, field: Sum, is_only_key: bool = False) -> None:
        self.system.add(self._sum(key) - field, Sense.EQUAL)

    def _column(self, form: Linear) -> Sum:
        """The same number as one column plus a constant."""
        number = self._sum(form)
        if list(number.terms.values()) == [1]:
            return number
        if form not in self._columns:
            self._columns[form] = self.system.number(number.values, value_of(form))
            self._link(form, self._columns[form])
        return self._columns[form]

    def _look_up(self, step: Lookup) -> Sequence[Sum]:
        rows = self._rows_for(step)
        self.system.budget.spend(rows.size)
        keys, fields = [self._column(key) for key in step.keys], []
        for variable, values in zip(step.variables, rows.T[len(keys) :], strict=True):
            reach = range(int(values.min()), int(values.max()) + 1) if len(values) else range(1)
            fields.append(self.system.number(reach, value_of(Linear.of(variable))))
        numbers = keys + fields
        shifts = integer_array([number.constant for number in numbers])
        self._tables.append(([_unknown(number) for number in numbers], rows - shifts))
        return fields

    def _share(self, guard: Sum, parts: Sequence[Formula]) -> list[Sum]:
        flags = [self._flag_of_first(guard, parts, place) for place in range(len(parts))]
        self.system.add(Sum.combine([(1, guard), *((-1, flag) for flag in flags)]), Sense.AT_MOST)
        return flags

    def _add(self, form: Sum, sense: Sense, guard: Sum) -> None:
        if guard is ALWAYS or (guard.constant, list(guard.terms.values())) not in ((0, [1]), (1, [-1])):
            super()._add(form, sense, guard)
        else:
            self._guards[len(self.system.rows)] = guard
            self.system.add(form, sense)

    def all_different(self, items: Sequence[Linear]) -> None:
        self._distinct.append([self._column(item) for item in items])


def _unknown(number: Sum) -> Unknown:
    return next(iter(number.terms))
