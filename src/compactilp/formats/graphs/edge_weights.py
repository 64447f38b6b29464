"""Weights on edges: from an edge list's columns, or from what a Python caller holds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from compactilp.formats.decoding.delimited import WEIGHT_COLUMNS, column_key, place_of
from compactilp.formats.decoding.numbers import is_number
from compactilp.formats.decoding.table import Table
from compactilp.formats.graphs.attributes import blaming
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.notes import Notes
from compactilp.structures.graph import Graph
from compactilp.structures.weights import Weights, exact_weights, given_weights
from compactilp.support.errors import InputError, shown
from compactilp.support.stopping import in_stretches

_EDGE_WEIGHT_COLUMNS = (
    WEIGHT_COLUMNS,
    ("length", "distance", "dist", "capacity", "value", "w"),
)  # surest first
_ATTRIBUTE = r"""['"]{}['"]:\s*(?:np\.\w+\()?([^,)}}\s]+)"""
_NUMERIC_ATTRIBUTE = re.compile(r"""['"](\w+)['"]:\s*(?:np\.\w+\()?[0-9.]""")
_NAME_IT = "name it with --weight NAME, or use --unweighted"


def listed_weights(
    table: Table, header: int | None, ends: tuple[int, int], options: ReadOptions
) -> Weights | None:
    rows = np.arange(0 if header is None else header + 1, len(table))
    named = options.columns[2:] if options.columns else []
    if len(rows) and not named and table.row(rows[0])[2:] and table.row(rows[0])[2].startswith("{"):
        return _networkx_attribute(table, rows, options.weight or "")
    if named or options.weight != "weight":
        column: int | None = place_of(table, header, named[0] if named else options.weight or "")
    elif header is None:
        column = _unnamed_column(table, ends)
    else:
        column = _named_column(table, header, ends)
    if column is not None and header is not None and not table.has_commented_header:
        table.require_width(rows, 0, int(table.widths[header]), "no more fields than the header has")
    if column in ends:
        raise table.error(header or 0, "the weight's column is one of the ends'")
    weights = None if column is None else table.weights_in(rows, column)
    if column is not None and weights is not None:
        table.text.notes.weights_from = (
            f"column {column + 1}" if header is None else shown(table.row(header)[column])
        )
    return weights


def _unnamed_column(table: Table, ends: tuple[int, int]) -> int | None:
    """The column after the ends. KONECT fills it with ones, or times, in a file that it calls unweighted."""
    if re.match(rb"%\s*(?:a?sym|bip)\s+unweighted", table.text.data) or not len(table):
        return None
    column = max(ends) + 1
    comments = [~i for i, word in enumerate(table.words) if word[:1] in ("#", "%")]
    return (
        None
        if np.isin(table.fields[table.starts[:-1][table.widths > column] + column], comments).all()
        else column
    )


def weight_columns(names: Sequence[str]) -> list[int]:
    """The likeliest. An exact name goes before one with a unit, as in "length (km)" or "cost_eur"."""
    for key, known in product(
        (column_key, lambda name: re.split(r"[\W_]", name.lower())[0]), _EDGE_WEIGHT_COLUMNS
    ):
        if found := [place for place, name in enumerate(names) if key(name) in known]:
            return found
    return []


def _named_column(table: Table, header: int, ends: tuple[int, int]) -> int | None:
    names = table.row(header)
    others = [column for column in range(len(names)) if column not in ends]
    found = [others[place] for place in weight_columns([names[column] for column in others])]
    if len(found) > 1:
        both = " and ".join(shown(names[column]) for column in found[:2])
        raise table.error(header, f"{both} could each be the weight; {_NAME_IT}")
    if found:
        return found[0]
    first = table.row(header + 1) if header + 1 < len(table) else []
    numeric = [column for column in others if column < len(first) and is_number(first[column])]
    notes = table.text.notes
    if table.has_commented_header and (after := max(ends) + 1) in numeric:  # as if there were no header
        if len(numeric) > 1:
            remedy = f"{notes.weight_option(names[numeric[-1]])} takes another"
            notes.assume(f"{shown(names[after])} is read as the weight", remedy, table.line(header))
        return after
    notes.unread_numbers = [names[column] for column in numeric]
    return None


def _networkx_attribute(table: Table, rows: Any, name: str) -> Weights | None:
    pattern = re.compile(_ATTRIBUTE.format(re.escape(name)))
    notes = table.text.notes
    matches = [
        pattern.search(" ".join(table.row(row)[2:])) for part in in_stretches(rows.tolist()) for row in part
    ]
    if not any(matches):
        if name != "weight":
            raise table.error(rows[0], f"no edge has the attribute {shown(name)}")
        notes.unread_numbers = _NUMERIC_ATTRIBUTE.findall(" ".join(table.row(rows[0])))
        return None
    notes.weights_from, notes.unweighed = shown(name), matches.count(None)
    return exact_weights(
        (match[1] if match else 1 for match in matches), lambda i, cause: table.error(rows[i], cause)
    )


def weighing_edges(graph: Graph, numbers: Any, notes: Notes, origin: str) -> Graph:
    notes.weights_from = origin
    return replace(graph, edge_weights=given_weights(numbers, blaming(graph, on_edges=True)))


def with_edge_weights(graph: Graph, weight: Any, notes: Notes) -> Graph:
    """Takes the caller's own weights, if any."""
    if hasattr(weight, "iloc") and not isinstance(next(iter(weight.keys()), ()), tuple):
        weight = np.asarray(weight)  # a frame's column, and not a mapping from pairs
    if hasattr(weight, "keys"):
        numbers = [_weight_of(weight, *graph.labels_of(ends)) for ends in graph.edges]
        graph = weighing_edges(graph, numbers, notes, "the argument")
    elif isinstance(weight, Sequence | np.ndarray) and not isinstance(weight, str):
        if np.ndim(weight) != 1 or len(weight) != len(graph.edges):
            raise InputError(f"expected one weight for each of the {len(graph.edges):,} edges")
        graph = weighing_edges(graph, weight, notes, "the argument")
    elif weight is not None and not isinstance(weight, str):
        raise InputError("weight must be an attribute's name, a mapping from edges, a sequence or None")
    return graph


def _weight_of(weights: Any, tail: object, head: object) -> object:
    for edge in (tail, head), (head, tail):
        if edge in weights:
            return weights[edge]
    raise InputError(f"the edge between {shown(tail)} and {shown(head)} has no weight")
