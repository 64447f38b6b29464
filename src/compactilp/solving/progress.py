"""The live progress line on a terminal's standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from compactilp.solving.result import Progress
from compactilp.support.display import label_text

if TYPE_CHECKING:
    from rich.live import Live

Listener = Callable[[Progress], object]


@contextmanager
def listener_for(progress: bool | Listener) -> Iterator[Listener | None]:
    if callable(progress):
        yield progress
    elif progress and sys.stderr is not None and sys.stderr.isatty():
        line = _Line()
        try:
            yield line.show
        finally:
            line.erase()
    else:
        yield None


class _Line:
    """Starts at the first update, so that a quick solve does not wait for Rich to load."""

    def __init__(self) -> None:
        self._live: Live | None = None

    def show(self, progress: Progress) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(
                console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._live.start()
        gap = None if progress.gap is None else f"{progress.gap:.2%}"
        text = Text(f"{progress.seconds:5.1f} s  ", no_wrap=True).append(progress.stage, "bold")
        for name, value in ("best", progress.objective), ("bound", progress.bound), ("gap", gap):
            text.append(f"  {name} ", "dim").append("-" if value is None else label_text(value))
        self._live.update(text, refresh=True)

    def erase(self) -> None:
        if self._live is not None:
            self._live.stop()
