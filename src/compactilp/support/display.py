"""Solutions and tables for people to read. A label is always text, whatever it holds."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import islice
from typing import Any, cast

from compactilp.support.errors import printable
from compactilp.support.exact import decimal_text

_MOST_SHOWN = 12


def solution_text(solution: Any, ellipsis: str = "...") -> str:
    if isinstance(solution, Mapping):
        items = [
            f"{label_text(name)} = {label_text(value)}" for name, value in solution.items() if value != 0
        ]
        count = "" if len(items) == len(solution) else f"{len(items):,} not 0"
    else:
        items, count = [label_text(item) for item in islice(solution, _MOST_SHOWN + 1)], f"{len(solution):,}"
    items[_MOST_SHOWN:] = [ellipsis] * (len(items) > _MOST_SHOWN)
    return ": ".join(filter(None, [count, ", ".join(items)]))


def label_text(item: object) -> str:
    if isinstance(item, list | tuple):
        return f"({', '.join(map(label_text, item))})"
    is_number = isinstance(item, Fraction) or type(item) is int
    text = decimal_text(cast("Fraction | int", item)) if is_number else str(item)
    return repr(text) if "," in text else printable(text)


def html_table(caption: str, rows: Mapping[str, str]) -> str:
    from html import escape

    left = 'style="text-align: left"'
    body = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>"
        for name, text in rows.items()
    )
    # The classes keep a notebook from reading dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>{body}</table>'
