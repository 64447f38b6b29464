"""From a system to the arrays of a program, and between their points."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy as np

from compactilp.ilp.program import Floats, Legend, Program, Rows, Sense
from compactilp.structures.arrays import EXACT_IN_A_FLOAT, Indices, Integers, integer_array, narrowed
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.sums import Choice, Column, Setting, Sum, Unknown
from compactilp.witness.lowerings.system import System, Tally


class Layout:
    """The columns of each unknown of a finished system."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.first: dict[Unknown, int] = {}
        self._options: dict[Choice, Integers] = {}
        self.columns = 0
        for unknown in system.unknowns:
            self.first[unknown] = self.columns
            if isinstance(unknown, Choice):
                self._options[unknown] = np.flatnonzero(unknown.possible)
            self.columns += len(self._options[unknown]) if isinstance(unknown, Choice) else 1

    def program(self, cost: Sum) -> Program:
        """The system's own rows come first, in their order."""
        system = self._system
        parts = [self._row(row.form, row.sense) for row in system.rows]
        parts += [self._row(_one_option(choice), Sense.EQUAL) for choice in self._options]
        parts += [self._tally_rows(tally) for tally in system.tallies]
        meanings = [row.meaning for row in system.rows]
        meanings += [f"exactly one column is 1: {choice.meaning}" for choice in self._options]
        meanings += [tally.meaning for tally in system.tallies]
        bounds = np.ones(self.columns)
        for unknown, first in self.first.items():
            if isinstance(unknown, Column):
                bounds[first] = unknown.upper if unknown.upper <= EXACT_IN_A_FLOAT else np.inf
        upper = np.full(self.columns, np.inf) if system.bounds_are_rows else bounds
        return Program(
            self.costs(cost),
            upper,
            np.ones(self.columns, np.bool_),
            Rows.joined(parts),
            cost.constant,
            bounds,
            has_carries=system.has_carries,
            row_legend=merged(zip(map(len, parts), meanings, strict=True)),
            column_legend=self.legend(),
        )

    def legend(self) -> Legend:
        return merged(
            (len(self._options[unknown]) if isinstance(unknown, Choice) else 1, unknown.meaning)
            for unknown in self.first
        )

    def costs(self, cost: Sum) -> Integers:
        columns, values = self._entries(cost)
        costs = np.zeros(self.columns, values.dtype)
        costs[columns] = values
        return costs

    def columns_of(self, choice: Choice) -> Indices:
        return np.arange(self.first[choice], self.first[choice] + len(self._options[choice]), dtype=np.int32)

    def point_of(self, setting: Setting) -> Integers:
        point = [0] * self.columns
        for unknown, value in setting.unknowns.items():
            if isinstance(unknown, Choice):
                point[self.first[unknown] + int(np.searchsorted(self._options[unknown], value))] = 1
            else:
                point[self.first[unknown]] = value
        return integer_array(point)

    def setting_at(self, point: Floats | Integers) -> Setting:
        """Rounds a solver's point. What comes of it is checked afterwards, in integers."""
        setting = Setting()
        for unknown, first in self.first.items():
            if isinstance(unknown, Choice):
                options = self._options[unknown]
                setting.unknowns[unknown] = int(options[point[first : first + len(options)].argmax()])
            else:
                setting.unknowns[unknown] = round(point[first])
        return setting

    def _entries(self, form: Sum) -> tuple[Indices, Integers]:
        scalars = [(self.first[u], term) for u, term in form.terms.items() if isinstance(u, Column) and term]
        columns = [np.array([column for column, _ in scalars], np.int32)]
        values = [integer_array([term for _, term in scalars])]
        for unknown, term in form.terms.items():
            if isinstance(unknown, Choice):
                kept = term[unknown.possible]
                columns.append(self.columns_of(unknown)[kept != 0])
                values.append(kept[kept != 0])
        return np.concatenate(columns), narrowed(np.concatenate(values))

    def _row(self, form: Sum, sense: Sense) -> Rows:
        check_stop()
        columns, values = self._entries(form)
        return Rows.of([len(columns)], columns, values, sense, integer_array([-form.constant]))

    def _tally_rows(self, tally: Tally) -> Rows:
        from scipy.sparse import csr_array

        check_stop()
        values, columns, signs = map(np.concatenate, zip(*self._tally_entries(tally), strict=True))
        distinct, rows = np.unique(values, return_inverse=True)
        # Column 0 of this matrix gathers the constants. It adds up entries that share a place.
        matrix: Any = csr_array((signs, (rows, columns + 1)), shape=(len(distinct), self.columns + 1))
        sides, matrix = tally.side - matrix[:, [0]].toarray().ravel(), matrix[:, 1:]
        if tally.values is not None:
            kept = np.flatnonzero(np.isin(distinct, tally.values))
            sides, matrix = sides[kept], matrix[kept]
        matrix.eliminate_zeros()
        return Rows.of(np.diff(matrix.indptr), matrix.indices, matrix.data, tally.sense, sides)

    def _tally_entries(self, tally: Tally) -> Iterator[tuple[Integers, Integers, Integers]]:
        for sign, forms in (1, tally.counted), (-1, tally.against):
            for form in forms:
                choice = form.sole_choice()
                if choice is None:
                    yield integer_array([form.constant]), np.array([-1]), np.array([sign])
                else:
                    values = form.by_option(choice)[choice.possible]
                    yield values, self.columns_of(choice), np.full(len(values), sign)


def merged(runs: Iterable[tuple[int, str]]) -> Legend:
    """Neighbours with one meaning become one run."""
    groups = groupby((run for run in runs if run[0]), key=lambda run: run[1])
    return tuple((sum(count for count, _ in group), meaning) for meaning, group in groups)


def _one_option(choice: Choice) -> Sum:
    return Sum(-1, {choice: np.ones(len(choice.possible), np.int64)})
