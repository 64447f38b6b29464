"""Set families: OR-Library in both layouts, PACE hypergraphs, JSON, and Python mappings."""

import os
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compactilp.errors import InputError, shown
from compactilp.files import require_file
from compactilp.formats.decoding.json_file import line_of, parse_json
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.families.or_library import read_or_library
from compactilp.formats.iterables import is_collection
from compactilp.structures.family import Family
from compactilp.structures.weights import Weights, given_weights

FAMILY_FORMATS = ("orlib", "orlib-columns", "hgr", "json")

Blame = Callable[[object, str], InputError]  # from the label that the cause concerns


def family_source(
    source: Any, weight: Any, universe: Any, file_format: str | None, hitting: bool
) -> Family | Callable[[], Family]:
    """With `hitting`, the elements are what is chosen, so they become the family's sets."""
    if isinstance(weight, str) and weight != "weight":
        raise InputError(f"sets have no attribute {shown(weight)}; give a mapping or a sequence of costs")
    costs = None if isinstance(weight, str) else weight
    if isinstance(source, Family):
        return source
    if not isinstance(source, str | os.PathLike):
        if file_format is not None:
            raise InputError("format applies to files only")
        return _priced(_from_sets(source, universe, hitting, _plainly), costs, _plainly)
    if file_format is not None and file_format not in FAMILY_FORMATS:
        raise InputError(f"unknown format {shown(file_format)}; choose from {', '.join(FAMILY_FORMATS)}")
    if universe is not None:
        raise InputError("a file gives its own universe")
    require_file(source)

    def read() -> Family:
        family = _read(read_text(source), file_format, hitting)
        return (
            replace(family, costs=Weights.ones(len(family.sets)))
            if weight is None
            else _priced(family, costs, _plainly)
        )

    return read


def _plainly(label: object, cause: str) -> InputError:
    return InputError(cause)


def _read(text: Text, file_format: str | None, hitting: bool) -> Family:
    seems_json = re.match(rb"\s*[\[{]", text.data) or text.name.lower().endswith(".json")
    if file_format == "json" or (file_format is None and seems_json):
        return _from_json(text, hitting)
    table = Table.split(text, comments="cC#%")
    if len(table) == 0:
        raise text.error(1, "there are no sets in this file: it is empty, or holds only comments")
    if file_format == "hgr" or (file_format is None and table.row(0)[0].lower() == "p"):
        family = _from_hypergraph(table)
        return family.transposed() if hitting else family
    return read_or_library(table, file_format)


def _from_hypergraph(table: Table) -> Family:
    if [word.lower() for word in table.row(0)[:2]] not in (["p", "hs"], ["p", "sc"]):
        raise table.error(0, f"expected a header such as 'p hs 5 7', found {shown(' '.join(table.row(0)))}")
    size, rows = table.vertex_count(0, 2), range(1, len(table))
    table.require_count(rows, table.count(0, 3, "sets"), "sets")
    owners = np.repeat(np.arange(len(rows)), table.widths[1:])
    members = table.vertices(table.fields[table.starts[1] :], owners + 1, size, noun="element")
    return Family.of(range(1, len(rows) + 1), range(1, size + 1), owners, members, None)


def _from_json(text: Text, hitting: bool) -> Family:
    def blame(label: object, cause: str) -> InputError:
        return text.error(line_of(text, label), cause)

    given = parse_json(text, "a family of sets in JSON")
    inner = given.get("sets") if isinstance(given, dict) else None
    # A bare mapping may have a set that is called "sets".
    is_wrapped = isinstance(inner, dict) or (
        isinstance(inner, list) and all(isinstance(item, list) for item in inner)
    )
    if not is_wrapped:
        return _from_sets(given, None, hitting, blame)
    if strangers := [key for key in given if key not in ("sets", "costs", "weights", "universe", "comment")]:
        raise blame(strangers[0], f"expected 'sets', 'costs' and 'universe', but found {shown(strangers[0])}")
    family = _from_sets(inner, given.get("universe"), hitting, blame)
    costs = given.get("costs", given.get("weights"))
    if isinstance(costs, dict):  # JSON's keys are text, even where the labels are numbers
        costs = {label: costs[str(label)] for label in family.sets if str(label) in costs}
    return _priced(family, costs, blame)


def _from_sets(sets: Any, universe: Any, hitting: bool, blame: Blame) -> Family:
    if hasattr(sets, "columns") or hasattr(sets, "tocoo"):
        raise InputError("a table does not say whether its rows or its columns are the sets; pass a mapping")
    if hasattr(sets, "iloc"):  # a pandas series, as `groupby` gives one
        sets = dict(sets.items())
    if not (isinstance(sets, Mapping) or is_collection(sets)) or not (
        universe is None or is_collection(universe)
    ):
        raise blame(
            "sets", "expected a mapping from names to sets or a list of sets, and a universe that is a list"
        )
    named = dict(sets) if isinstance(sets, Mapping) else dict(enumerate(sets))
    elements: dict[Hashable, int] = {}
    owners: list[int] = []
    members: list[int] = []
    name: Hashable = "universe"
    try:
        for element in () if universe is None else universe:
            elements.setdefault(element, len(elements))
        known = len(elements)
        for index, (name, items) in enumerate(named.items()):
            if not is_collection(items):
                raise blame(name, f"set {shown(name)} must be a collection of elements, not {shown(items)}")
            members += [elements.setdefault(item, len(elements)) for item in items]
            owners += [index] * (len(members) - len(owners))
            if universe is not None and len(elements) > known:
                raise blame(
                    name,
                    f"set {shown(name)} holds {shown(list(elements)[known])}, which is not in the universe",
                )
    except TypeError:
        raise blame(
            name, f"the elements of {shown(name)} must be hashable, such as numbers or strings"
        ) from None
    family = Family.of(list(named), list(elements), owners, members, None)
    return family.transposed() if hitting else family


def _priced(family: Family, costs: Any, blame: Blame) -> Family:
    if costs is None:
        return family
    if hasattr(costs, "keys"):
        if missing := [label for label in family.sets if label not in costs]:
            raise blame("costs", f"{shown(missing[0])} has no cost")
        costs = [costs[label] for label in family.sets]
    elif not is_collection(costs) or len(costs := list(costs)) != len(family.sets):
        raise blame("costs", f"expected a mapping of costs, or a list of {len(family.sets):,}")
    return replace(
        family,
        costs=given_weights(costs, lambda i, cause: blame("costs", f"{shown(family.sets[i])}: {cause}")),
    )
