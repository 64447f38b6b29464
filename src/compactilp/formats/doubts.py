"""The doubts that any kind of input can raise, once it is read: of its weights, and of its names.

Where the meaning is plain, a reader gives it. Where it is not, the reading is named with the option that
settles it. A clean input stays silent.
"""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from compactilp.formats.notes import Notes
from compactilp.support.errors import counted, shown
from compactilp.support.stopping import in_stretches

_SURE_WEIGHTS = {"weight", "weights", "cost", "costs", "price"}
_LIKELY_WEIGHTS = _SURE_WEIGHTS | {
    "length",
    "len",
    "distance",
    "dist",
    "capacity",
    "value",
    "w",
    "score",
    "time",
    "duration",
    "seconds",
    "minutes",
    "hours",
    "metres",
    "meters",
    "km",
    "miles",
}
_NEVER_WEIGHTS = re.compile(
    r"(?:.*[\W_]|edge|link|osm|object|f|u)?(?:id|index|key|label|name|code|type|unnamed.*|year|date|timestamp)|"
    r"[xyz]|lat|lon|lng|latitude|longitude|"
)
_WHOLE_WITH_POINT = re.compile(r"([0-9]+)\.0+")


def review_weights(notes: Notes, noun: str, plural: str) -> None:
    """For an input whose weights were wanted."""
    if notes.unweighed:
        lacking = f"{counted(notes.unweighed, noun, plural)} without a weight" + (
            "" if notes.weights_from == "the file" else f" under {notes.weights_from}"
        )
        notes.assume(f"1 is taken for {lacking}", "give each a weight, or inf if it cannot be chosen")
    if notes.weights_from is None and (name := _likeliest(notes.unread_numbers, noun == "edge")) is not None:
        ignoring = notes.option("--unweighted", "weight=None")
        remedy = f"if {shown(name)} is the weight, give {notes.weight_option(name)}; if not, {ignoring}"
        notes.assume(f"every {noun} weighs 1", remedy)


def _likeliest(names: Sequence[str], are_of_edges: bool) -> str | None:
    """A number on an edge is mostly its weight. Vertices have many others, such as a group or a place."""
    for known in [_SURE_WEIGHTS, _LIKELY_WEIGHTS] if are_of_edges else [_SURE_WEIGHTS]:
        for name in names:
            if known.intersection(re.split(r"[\W_]", name.lower())):
                return name
    return next((name for name in names if are_of_edges and not _NEVER_WEIGHTS.fullmatch(name.lower())), None)


def weights_summary(notes: Notes) -> str:
    return "no weights" if notes.weights_from is None else f"weights from {notes.weights_from}"


def review_names(notes: Notes, names: Sequence[Hashable], plural: str) -> None:
    """Two that differ only by case, type or spelling may be one."""
    if isinstance(names, range) or str not in set(map(type, names)):
        return
    spellings: dict[str, Hashable] = {}
    for stretch in in_stretches(names):
        for name in stretch:
            if type(name) in (int, str) and (other := spellings.setdefault(_plain(str(name)), name)) != name:
                reading = f"{other!a} and {name!a} look alike, but are read as different {plural}"
                notes.assume(reading, "if they are one, write them alike")
                return


def _plain(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    if name[-1:] == "0" and (whole := _WHOLE_WITH_POINT.fullmatch(name)):
        return whole[1]
    return name.strip().casefold() if len(name) > 1 else name  # single letters are told apart by their case
