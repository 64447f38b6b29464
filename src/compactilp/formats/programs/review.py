"""The doubts that a program raises, once it is read."""

from compactilp.formats.notes import Notes
from compactilp.formats.programs.draft import Draft
from compactilp.support.errors import counted, shown


def review(draft: Draft, notes: Notes) -> None:
    for name, line in draft.named_like_headings.items():
        notes.assume(
            f"{shown(name)} is read as the column of that name", "if it is a heading, rename the column", line
        )
    # A stray name does harm only if it was meant for a column that is left without its bound or its type.
    strays = set(draft.only_listed)
    bare = (
        [name for name, column in draft.columns.items() if _is_bare(draft, column) and name not in strays]
        if strays
        else []
    )
    if bare:
        from difflib import get_close_matches

        stray, by_case = draft.only_listed[0], {name.lower(): name for name in bare}
        near = get_close_matches(stray.lower(), by_case, 1)
        remedy = f"did you mean {shown(by_case[near[0]])}?" if near else "check its spelling"
        notes.assume(
            f"{shown(stray)} is in no row, and is read as a column of its own", remedy, draft.only_listed_line
        )
    whole = counted(len(draft.integer), "whole", "whole")
    sense = "maximised" if draft.maximises else "minimised"
    notes.summary = (
        f"{counted(len(draft.rows), 'row')}, {counted(len(draft.columns), 'column')} ({whole}), {sense}"
    )


def _is_bare(draft: Draft, column: int) -> bool:
    return column not in draft.integer or (column not in draft.upper and draft.has_stray_bound)
