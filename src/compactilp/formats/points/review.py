"""The doubts that labelled points raise, once they are read."""

from collections.abc import Hashable, Sequence

from compactilp.formats.decoding.delimited import column_key
from compactilp.formats.doubts import review_names
from compactilp.formats.notes import Notes
from compactilp.structures.points import Points
from compactilp.support.errors import counted, shown

_LABEL_COLUMNS = {
    "label",
    "labels",
    "class",
    "classes",
    "target",
    "species",
    "outcome",
    "category",
    "diagnosis",
}


def doubt_last_column(names: Sequence[Hashable], notes: Notes) -> None:
    """For a table whose label was not named."""
    likely = [name for name in names if column_key(str(name)) in _LABEL_COLUMNS]
    if likely and names[-1] not in likely:
        option = notes.option(f"--label {likely[0]}", f"label={likely[0]!r}")
        notes.assume(
            f"the last column, {shown(names[-1])}, is read as the label",
            f"if {shown(likely[0])} is, give {option}",
        )


def review(points: Points, notes: Notes) -> Points:
    review_names(notes, points.labels, "classes")
    counts = counted(len(points.classes), "point"), counted(len(points.features), "feature")
    notes.summary = ", ".join([*counts, counted(len(points.labels), "class", "classes")])
    return points
