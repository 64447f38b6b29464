"""What a caller can tell the graph readers."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    weight: str | None = "weight"  # the vertex attribute to read; None leaves a file's weights unread
    columns: Sequence[str | int] | None = None  # of an edge list: names, or numbers from 1
