"""Sets in JSON: alone, or under "sets" beside their "costs" and "universe"."""

from dataclasses import replace
from typing import Any

from compactilp.formats.decoding.json_file import line_of, parse_json
from compactilp.formats.decoding.text import Text
from compactilp.formats.families.listed_sets import from_sets, priced
from compactilp.formats.families.matrices import from_array
from compactilp.formats.families.options import FamilyOptions
from compactilp.structures.family import Family
from compactilp.support.errors import InputError, shown

_KEYS = "sets", "costs", "weights", "universe", "comment"


def read_json(text: Text, options: FamilyOptions) -> Family:
    def blame(label: object, cause: str) -> InputError:
        return text.error(line_of(text, label), cause)

    given = parse_json(text, "a family of sets in JSON")
    if not _is_wrapped(given):
        given = {"sets": given}
    if strangers := [key for key in given if key not in (*_KEYS, options.weight)]:
        raise blame(strangers[0], f"expected 'sets', 'costs' and 'universe', but found {shown(strangers[0])}")
    options = replace(options, universe=given.get("universe"))
    if options.orient is None:
        family = from_sets(given["sets"], options, text.notes, blame)
    else:
        family = from_array(given["sets"], options, blame)
    wanted = ("costs", "weights", "weight") if options.weight == "weight" else (options.weight,)
    if (key := next((key for key in wanted if given.get(key) is not None), None)) is None:
        return family
    costs, text.notes.weights_from = given[key], shown(key)
    if isinstance(costs, dict):  # JSON's keys are text, even where the labels are numbers
        costs = {label: costs[str(label)] for label in family.sets if str(label) in costs}
    return priced(family, costs, blame)


def _is_wrapped(given: Any) -> bool:
    """A bare mapping may have a set that is called "sets"."""
    inner = given.get("sets") if isinstance(given, dict) else None
    return isinstance(inner, dict) or (
        isinstance(inner, list) and all(isinstance(item, list) for item in inner)
    )
