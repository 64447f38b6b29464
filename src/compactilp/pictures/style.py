"""The colours and labels that the pictures share."""

from unicodedata import east_asian_width

from compactilp.support.errors import printable

CHOSEN, FAINT, INK = "#d55e00", "#b8bec6", "#1f2933"
_HUES = (
    "#0072b2",
    "#cc79a7",
    "#009e73",
    "#e69f00",
    "#56b4e9",
    "#8c6d31",
    "#7b68ee",
    "#9acd32",
    "#2f4f4f",
    "#800060",
)
HUE_COUNT = len(_HUES)
_LONGEST_LABEL = 24


def hue(number: int) -> str:
    return _HUES[number % HUE_COUNT]


def text_width(text: str, size: float) -> float:
    """An estimate, since an SVG file's viewer chooses the font."""
    return size * sum(
        1 if east_asian_width(letter) in "WF" else 0.58 if letter.islower() else 0.66 for letter in text
    )


def caption(label: object) -> str:
    text = printable(str(label))
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
