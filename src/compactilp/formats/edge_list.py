"""Edge lists (SNAP, KONECT, CSV): an edge to a row, perhaps under a title and a header."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from compactilp.errors import shown, warn
from compactilp.exact import DECIMAL
from compactilp.formats.delimited import WEIGHT_COLUMNS, column_key
from compactilp.formats.labels import typed_labels
from compactilp.formats.options import ReadOptions
from compactilp.formats.table import Table
from compactilp.structures.arrays import Indices, Integers, first_true
from compactilp.structures.graph import Graph, number_densely

_NOUN = r"(?:node|vertex)?(?:id|name)?"
_SOURCE = re.compile(rf"(?:source|src|from|start|tail|origin){_NOUN}|(?:node|vertex|id)[1a]|u")
_TARGET = re.compile(rf"(?:target|tgt|dst|dest|destination|to|end|head){_NOUN}|(?:node|vertex|id)[2b]|v")
_MOST_TITLE_ROWS = 10
_EXTRA = re.compile(rf"[{{#%].*|{DECIMAL.pattern}|[+-]?[0-9]*,[0-9]+", re.DOTALL)
_HINT = "name the two ends with --columns, such as --columns 2,3"


def read_edge_list(table: Table, options: ReadOptions) -> Graph:
    header = _find_header(table, options.columns)
    rows = range(0 if header is None else header + 1, len(table))
    names = [] if header is None else table.row(header)
    source, target = _given_columns(table, header, options.columns) or _found_columns(table, header)
    widest = len(names) if names and _named_columns(names) else None
    table.require_width(rows, max(source, target) + 1, widest, "an edge's two ends")
    if target == source + 1:
        codes = table.columns(rows, source, 2)
    else:
        codes = np.hstack([table.columns(rows, source, 1), table.columns(rows, target, 1)])
    if "" in table.words and (empty := first_true(codes == ~table.words.index(""))) is not None:
        raise table.error(rows[empty // 2], "one end of this edge is empty")
    if header is None and not options.columns:
        _require_plain_layout(table, codes, guessing=options.format is None)
    labels, edges = _bipartite(table, codes) if _is_bipartite_konect(table) else _labelled(table, codes)
    _warn_of_lookalikes(table)
    return Graph.of(labels, edges, only_edges_listed=True)


def _found_columns(table: Table, header: int | None) -> tuple[int, int]:
    names = [] if header is None else table.row(header)
    if named := _named_columns(names):
        return named
    first = int(len(names) > 2 and column_key(names[0]) in ("", "id", "edge", "edgeid", "index"))
    if any(column_key(name) in WEIGHT_COLUMNS for name in names[first : first + 2]):
        raise table.error(header, f"a weight stands where an edge's end is expected; {_HINT}")
    return first, first + 1


def _named_columns(names: list[str]) -> tuple[int, int] | None:
    sources = [i for i, name in enumerate(names) if _SOURCE.fullmatch(column_key(name))]
    targets = [i for i, name in enumerate(names) if _TARGET.fullmatch(column_key(name))]
    return (sources[0], targets[0]) if sources and targets else None


def _find_header(table: Table, columns: Sequence[str | int] | None) -> int | None:
    wanted = {column_key(column) for column in columns or () if isinstance(column, str)}
    for row in range(min(len(table), _MOST_TITLE_ROWS)):
        names = table.row(row)
        if wanted and wanted & set(map(column_key, names)):
            return row
        ends = _named_columns(names)
        # "u v" is as likely an edge as a header, unless it is a spreadsheet's first row.
        clear = ends and (column_key(names[ends[0]]) != "u" or (row == 0 and table.delimiter != " "))
        if ends and clear and not _recurs(table, row, ends) and (row == 0 or _is_title(table, row)):
            return row
    first = first_true(table.widths[:_MOST_TITLE_ROWS] > 1)
    return first if first is not None and _heads_numbers(table, first) else None


def _is_title(table: Table, rows: int) -> bool:
    """Whether the first rows are shaped unlike the header below them."""
    if table.delimiter != " ":
        return bool((table.widths[:rows] < table.widths[rows]).all())
    return all(table.widths[row] != table.widths[rows] for row in range(rows))


def _recurs(table: Table, row: int, columns: Sequence[int]) -> bool:
    codes = table.fields[table.starts[row] + np.array(columns)]
    return bool(np.isin(table.fields[table.starts[row + 1] :], codes).any())


def _heads_numbers(table: Table, row: int) -> bool:
    """Whether a row without numbers stands above a column that holds nothing else."""
    names = table.row(row)
    if row + 1 == len(table) or any(DECIMAL.fullmatch(name) for name in names):
        return False
    below = [table.row(other) for other in range(row + 1, min(len(table), row + 200))]
    return not _recurs(table, row, [i for i, name in enumerate(names) if name]) and any(
        all(column < len(words) and _EXTRA.fullmatch(words[column]) for words in below)
        for column, name in enumerate(names)
        if not _EXTRA.fullmatch(name)
    )


def _given_columns(
    table: Table, header: int | None, columns: Sequence[str | int] | None
) -> tuple[int, int] | None:
    if not columns:
        return None
    names = table.row(header or 0)
    keys = [] if header is None else [column_key(name) for name in names]
    places = []
    for column in columns:
        if not (1 <= column <= len(names) if isinstance(column, int) else column_key(column) in keys):
            raise table.error(header or 0, f"there is no column {shown(column)} in {shown(', '.join(names))}")
        places.append(column - 1 if isinstance(column, int) else keys.index(column_key(column)))
    return places[0], places[1]


def _require_plain_layout(table: Table, ends: Indices, guessing: bool) -> None:
    """Refuses a table without a header whose first two columns may well not be the edges."""
    wide = np.flatnonzero(table.widths > 2)
    third = table.columns(wide, 2, 1)[:, 0]
    if table.delimiter == " ":
        names = [~i for i, word in enumerate(table.words) if not _EXTRA.fullmatch(word)]
        if (named := first_true(np.isin(third, names))) is not None:
            cause = f"expected a weight after the two ends, found {shown(table.word(third[named]))}"
            raise table.error(wide[named], f"{cause}; quote names that hold blanks, or {_HINT}")
    if not guessing:
        return
    if len(wide) == len(table) and third.min() >= 0:
        if (
            len(table) >= 3
            and len(table) == table.widths[0] == table.widths.max()
            and table.fields.max() <= 1
        ):
            raise table.error(0, "this looks like an adjacency matrix; save it as an edge list")
        counts_rows = len(table) >= 10 and ends[0, 0] in (0, 1) and (np.diff(ends[:, 0]) == 1).all()
        is_path = (ends[:-1, 1] == ends[1:, 0]).all()
        if counts_rows and not is_path and np.isin(ends[:, 1], third).mean() > 0.5:
            raise table.error(0, f"the first column numbers the rows, so it may be an id or an end; {_HINT}")
        if ends[:, 1].min() >= 0 and {table.word(code) for code in np.unique(ends[:, 0])[:4]} <= {
            "e",
            "n",
            "v",
        }:
            raise table.error(0, "this looks like DIMACS without its 'p' line; if not, use --format edgelist")
    if table.delimiter != " " and len(table) > 3 and ends[0].max() < 0 and not _recurs(table, 0, (0, 1)):
        warn(
            f"{table.text.name}, line {table.line(0)}: read as an edge; "
            "if it is a header, name its two ends with --columns"
        )


def _warn_of_lookalikes(table: Table) -> None:
    spellings: dict[str, str] = {}
    for word in table.words if not table.text.data.isascii() else ():
        if (other := spellings.setdefault(unicodedata.normalize("NFKC", word), word)) != word:
            warn(f"{table.text.name}: {other!a} and {word!a} look alike, but are read as different names")
            return


def _is_bipartite_konect(table: Table) -> bool:
    return re.match(rb"%\s*bip\b", table.text.data) is not None


def _bipartite(table: Table, codes: Indices) -> tuple[Sequence[Hashable], Integers]:
    """KONECT numbers the two sides of a bipartite graph separately."""
    (left, tails), (right, heads) = _labelled(table, codes[:, 0]), _labelled(table, codes[:, 1])
    labels = [f"L{label}" for label in left] + [f"R{label}" for label in right]
    return labels, np.column_stack([tails, heads + len(left)])


def _labelled(table: Table, codes: Indices) -> tuple[Sequence[Hashable], Integers]:
    """Numbers in rising order, then names in the order of their first use."""
    distinct, places = number_densely(codes)
    if len(distinct) == 0 or distinct[0] >= 0:
        return distinct.tolist(), places
    labels = typed_labels([table.word(code) for code in distinct.tolist()])
    keys = (
        np.array(labels, object)
        if isinstance(labels[0], int)
        else np.where(distinct < 0, 2**31 + ~distinct.astype(np.int64), distinct)
    )
    order = np.argsort(keys)
    return [labels[i] for i in order.tolist()], np.argsort(order)[places]
