"""Linear programs: from a file, from arrays, or from one of the library's own models."""

import math
import os
import re
from itertools import pairwise
from typing import Any

import numpy as np

from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.iterables import is_collection
from compactilp.formats.notes import Notes
from compactilp.formats.programs import PROGRAM_FORMATS
from compactilp.formats.programs.draft import Draft, Limit, Rational, Row, rational
from compactilp.formats.programs.lp import read_lp
from compactilp.formats.programs.mps import read_mps
from compactilp.formats.programs.review import review
from compactilp.formats.source import Source
from compactilp.ilp.statement import Statement
from compactilp.structures.linear_program import LinearProgram
from compactilp.support.errors import InputError, shown
from compactilp.support.files import require_file

_LP_SOLVE = re.compile(rb"\s*(?:/[*/]|(?:max|min)\w*\s*:[^;]*+;)", re.IGNORECASE)
_MPS = re.compile(rb"(?:\s++|\*.*+)*+(?:NAME|ROWS|OBJSENSE|OBJNAME)\b", re.IGNORECASE)


def program_source(source: Any, file_format: str | None, arrays: dict[str, Any]) -> Source[LinearProgram]:
    is_file = isinstance(source, str | os.PathLike)
    if file_format is not None and (not is_file or file_format not in PROGRAM_FORMATS):
        raise InputError(f"the format of a file is one of {', '.join(PROGRAM_FORMATS)}")
    given = {name: value for name, value in arrays.items() if value is not None}
    if not is_file and not isinstance(source, Statement):
        return Source(lambda notes: _finished(_from_arrays(source, **given), notes), is_file=False)
    if given:
        raise InputError(f"{next(iter(given))} goes with an array of costs, not with a file or a model")
    if isinstance(source, Statement):
        return Source.of(_from_model(source))
    require_file(source)
    return Source(lambda notes: _finished(_read(read_text(source, notes), file_format), notes), is_file=True)


def _read(text: Text, file_format: str | None) -> Draft:
    if file_format is None and _LP_SOLVE.match(text.data):
        raise text.error(
            1, "this looks like lp_solve's format; convert it to CPLEX LP or MPS, which are read"
        )
    is_mps = file_format == "mps" if file_format else _MPS.match(text.data)
    return (read_mps if is_mps else read_lp)(text)


def _finished(draft: Draft, notes: Notes) -> LinearProgram:
    review(draft, notes)
    return draft.finished()


def _from_model(statement: Statement) -> LinearProgram:
    program, rows = statement.program, statement.program.rows
    sides = rows.sides.astype(object)
    return LinearProgram(
        names=statement.column_names(),
        cost=program.cost,
        offset=program.offset,
        unit=statement.unit,
        lower=np.zeros(len(program.cost), np.int64).astype(object),
        upper=np.array(
            [bound if bound == math.inf else int(bound) for bound in program.upper.tolist()], object
        ),
        integer=program.integer,
        row_names=[f"r{row}" for row in range(len(rows))],
        starts=rows.starts,
        columns=rows.columns,
        values=np.array(rows.values),
        row_lower=np.where(rows.senses >= 0, sides, -math.inf),
        row_upper=np.where(rows.senses <= 0, sides, math.inf),
        row_scales=np.ones(len(rows), np.int64).astype(object),
    )


def _from_arrays(
    cost: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    lower: Any = 0,
    upper: Any = math.inf,
    integer: Any = True,
    maximise: Any = False,
    names: Any = None,
) -> Draft:
    costs = _vector(cost, "the cost")
    size = len(costs)
    if names is not None and not is_collection(names):
        raise InputError(f"the names must be a sequence, not {shown(names)}")
    labels = [f"x{column}" for column in range(size)] if names is None else [str(name) for name in names]
    draft = Draft({name: column for column, name in enumerate(labels)}, maximises=bool(maximise))
    if len(draft.columns) != size or len(labels) != size:
        raise InputError(f"expected {size:,} different names, one for each cost")
    draft.objective.terms = dict(enumerate(costs))
    for kind, matrix, given_sides in ("ub", A_ub, b_ub), ("eq", A_eq, b_eq):
        rows = [] if matrix is None else _matrix(matrix, f"A_{kind}", size)
        sides = [] if given_sides is None else _vector(given_sides, f"b_{kind}")
        if len(rows) != len(sides):
            raise InputError(f"A_{kind} has {len(rows):,} rows, but b_{kind} has {len(sides):,} numbers")
        for place, (terms, side) in enumerate(zip(rows, sides, strict=True)):
            draft.rows.append(Row(f"{kind}{place}", terms, side if kind == "eq" else -math.inf, side))
    draft.lower = {
        column: _bound(value, -math.inf) for column, value in enumerate(_each(lower, size, "lower"))
    }
    draft.upper = {
        column: _bound(value, math.inf) for column, value in enumerate(_each(upper, size, "upper"))
    }
    draft.integer = {column for column, flag in enumerate(_each(integer, size, "integer")) if flag}
    return draft


def _objects(given: Any) -> Any:
    """A float32 must keep its type, to mean the decimal that it prints as."""
    return np.asarray(given) if hasattr(given, "__array__") else np.array(given, object)


def _rationals(array: Any, what: str) -> list[Rational]:
    if array.dtype.kind in "iub":
        whole: list[Rational] = array.astype(np.int8 if array.dtype.kind == "b" else array.dtype).tolist()
        return whole
    try:
        return [rational(number) for number in array]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _vector(given: Any, what: str) -> list[Rational]:
    if (array := _objects(given)).ndim != 1:
        raise InputError(f"{what} must be a list of numbers, not {shown(given)}")
    return _rationals(array, what)


def _matrix(given: Any, what: str, size: int) -> list[dict[int, Rational]]:
    matrix = given.tocsr(copy=True) if hasattr(given, "tocsr") else _objects(given)
    if matrix.shape == (0,):
        return []
    if matrix.ndim != 2 or matrix.shape[1] != size:
        raise InputError(f"{what} must be a matrix with {size:,} columns, one for each cost")
    if isinstance(matrix, np.ndarray):
        return [dict(enumerate(_rationals(row, what))) for row in matrix]
    matrix.sum_duplicates()
    columns, values, starts = matrix.indices.tolist(), _rationals(matrix.data, what), matrix.indptr.tolist()
    return [dict(zip(columns[a:b], values[a:b], strict=True)) for a, b in pairwise(starts)]


def _each(given: Any, size: int, what: str) -> list[Any]:
    array = _objects(given)
    if array.shape not in ((), (size,)):
        raise InputError(f"{what} must be one value, or {size:,}: one for each cost")
    return [array[()]] * size if array.ndim == 0 else list(array)


def _bound(value: Any, absent: float) -> Limit:
    if value is None or value == absent:
        return absent
    try:
        return value if type(value) is int else rational(value)
    except InputError as error:
        raise InputError(f"the bound {error}") from None
