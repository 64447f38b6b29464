"""A family of sets from a file or an object, with its costs."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.doubts import review_names, review_weights, weights_summary
from compactilp.formats.families import FAMILY_FORMATS, ORIENTATIONS
from compactilp.formats.families.hypergraph import read_hypergraph
from compactilp.formats.families.json_family import read_json
from compactilp.formats.families.listed_sets import from_sets, priced
from compactilp.formats.families.matrices import from_array, from_sparse, read_matrix_market
from compactilp.formats.families.options import FamilyOptions
from compactilp.formats.families.or_library import read_or_library
from compactilp.formats.families.tables import from_frame, is_table, read_table
from compactilp.formats.notes import Notes
from compactilp.formats.source import Source
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights
from compactilp.support.errors import InputError, counted, shown
from compactilp.support.files import require_file


def family_source(
    source: Any,
    weight: Any,
    universe: Any,
    file_format: str | None,
    orient: str | None,
    columns: Sequence[str | int] | None,
    hitting: bool,
) -> Source[Family]:
    """With `hitting`, the elements are what is chosen, so they become the family's sets."""
    if isinstance(source, Family):
        return Source.of(source)
    is_file = isinstance(source, str | os.PathLike)
    if orient not in (None, *ORIENTATIONS):
        raise InputError(f"unknown orientation {shown(orient)}; choose from {', '.join(ORIENTATIONS)}")
    if columns is not None and (
        orient or not isinstance(columns, list | tuple) or len(columns) not in (2, 3)
    ):
        raise InputError(
            "columns must be the set, the element and perhaps the cost, and a 0/1 matrix has none"
        )
    if file_format is not None and not is_file:
        raise InputError("format applies to files only")
    if file_format not in (None, *FAMILY_FORMATS):
        raise InputError(f"unknown format {shown(file_format)}; choose from {', '.join(FAMILY_FORMATS)}")
    if is_file:
        if universe is not None:
            raise InputError("a file gives its own universe")
        require_file(source)
    options = FamilyOptions(hitting, weight if isinstance(weight, str) else None, orient, columns, universe)

    def read(notes: Notes) -> Family:
        family = (
            _read(read_text(source, notes), file_format, options)
            if is_file
            else _convert(source, options, notes)
        )
        if weight is None:
            family, notes.weights_from = replace(family, costs=Weights.ones(len(family.sets))), None
        elif not isinstance(weight, str):
            family, notes.weights_from = (
                priced(family, weight, lambda _, cause: InputError(cause)),
                "the argument",
            )
        elif weight != "weight" and notes.weights_from is None:
            place = "" if notes.file is None else f"{notes.file}: "
            raise InputError(
                f"{place}these sets have no attribute {shown(weight)}; a table can have such a column"
            )
        _review(family, options, notes)
        return family

    return Source(read, is_file=is_file)


def _convert(source: Any, options: FamilyOptions, notes: Notes) -> Family:
    if hasattr(source, "columns"):
        return from_frame(source, options, notes)
    if options.columns:
        raise InputError("columns applies to files and data frames only")
    if hasattr(source, "tocoo"):
        return from_sparse(source, options)
    if options.orient is not None:
        return from_array(source, options, lambda _, cause: InputError(cause))
    return from_sets(source, options, notes, lambda _, cause: InputError(cause))


def _read(text: Text, file_format: str | None, options: FamilyOptions) -> Family:
    name = file_format or _format_of(text, options)
    if name == "csv":
        return read_table(text, options)
    if options.columns or (options.orient and name not in ("json", "mtx")):
        raise text.error(None, f"this is read as {name}, which has no columns or orientation to choose")
    if name == "json":
        return read_json(text, options)
    if name == "mtx":
        return read_matrix_market(text, options)
    table = Table.split(text, comments="cC#%")
    if len(table) == 0:
        raise text.error(1, "there are no sets in this file: it is empty, or holds only comments")
    if name == "hgr":
        return options.turned(read_hypergraph(table))
    if options.weight == "weight":
        text.notes.weights_from = "the file"
    return read_or_library(table, file_format)


def _format_of(text: Text, options: FamilyOptions) -> str:
    if re.match(rb"\s*[\[{]", text.data) or text.name.lower().endswith(".json"):
        return "json"
    if re.match(rb"\s*%+MatrixMarket", text.data, re.IGNORECASE):
        return "mtx"
    if re.match(rb"(?:\s++|[cC#%].*+)*+[pP][ \t]+\w+[ \t]+\S+[ \t]+\S", text.data) and not options.orient:
        return "hgr"
    return "csv" if options.orient or options.columns or is_table(text) else "orlib"


def _review(family: Family, options: FamilyOptions, notes: Notes) -> None:
    sets, elements = (family.elements, family.sets) if options.hitting else (family.sets, family.elements)
    if options.weight is not None:
        review_weights(notes, *(("element", "elements") if options.hitting else ("set", "sets")))
    review_names(notes, sets, "sets")
    review_names(notes, elements, "elements")
    notes.summary = (
        f"{counted(len(sets), 'set')}, {counted(len(elements), 'element')}, {weights_summary(notes)}"
    )
