"""The frame that every picture has. It uses no pyplot, so it needs no screen and keeps no global state."""

import io
import warnings
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from compactilp.support.files import FilePath, write_whole

# Labels stay text: not mathematics between dollar signs, and not outlines in SVG.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "",
    "font.size": 9,
}


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        return self.content("png")

    def content(self, kind: str) -> bytes:
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            self.savefig(
                stream := io.BytesIO(), format=kind, metadata={"Date": None} if kind == "svg" else None
            )
        return stream.getvalue()


def picture(title: str, draw: Callable[[Any], str], path: FilePath | None) -> Any:
    with matplotlib.rc_context(_STYLE):
        figure = _Picture(figsize=(8, 6), dpi=125, layout="constrained")
        axes = figure.add_subplot()
        axes.set_title(title, fontsize=12)
        if left_out := draw(axes):
            figure.supxlabel(left_out, fontsize=8, color="0.4")
    if path is not None:
        write_whole(path, figure.content(PurePath(path).suffix.lower()[1:]))
    return figure
