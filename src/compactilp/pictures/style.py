"""The colours and labels that the pictures share."""

from compactilp.support.display import printable

CHOSEN, FAINT, INK = "#d55e00", "#b8bec6", "#1f2933"
_HUES = ("#0072b2", "#cc79a7", "#009e73", "#e69f00", "#56b4e9", "#8c6d31", "#7b68ee", "#9acd32", "#2f4f4f")
_LONGEST_LABEL = 24


def hue(number: int) -> str:
    return _HUES[number % len(_HUES)]


def caption(label: object) -> str:
    text = printable(str(label))
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
