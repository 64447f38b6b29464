"""The frame that every picture has. It uses no pyplot, so it needs no screen and keeps no global state."""

import io
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from compactilp.pictures.fonts import add_fallbacks
from compactilp.support.errors import ignoring_warnings, shown, warn
from compactilp.support.files import FilePath, write_whole

# Labels stay text: not mathematics between dollar signs, and not outlines in SVG.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "",
    "font.size": 9,
}
_CAPTION_WIDTH = 125  # in letters


class _Picture(Figure):
    without_font: tuple[str, ...] = ()  # the texts with a letter that no installed font has

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        return self.content("png")

    def content(self, kind: str) -> bytes:
        if self.without_font and kind != "svg":
            warn(
                f"no font that Matplotlib knows has the letters of {shown(self.without_font[0])}, so "
                "they are drawn as boxes; save the picture as .svg, or install a font such as Noto Sans CJK"
            )
        with _styled():
            self.savefig(
                stream := io.BytesIO(), format=kind, metadata={"Date": None} if kind == "svg" else None
            )
        return stream.getvalue()


def picture(title: str, draw: Callable[[Any], str], path: FilePath | None) -> Figure:
    with _styled():
        figure = _Picture(figsize=(8, 6), dpi=125, layout="constrained")
        axes = figure.add_subplot()
        axes.set_title(title, fontsize=12)
        if left_out := draw(axes):
            figure.supxlabel(textwrap.fill(left_out, _CAPTION_WIDTH), fontsize=8, color="0.4")
        figure.without_font = tuple(add_fallbacks(figure))
    if path is not None:
        write_whole(path, figure.content(PurePath(path).suffix.lower()[1:]))
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), ignoring_warnings("Glyph .* missing from"):  # `content` says so once
        yield
