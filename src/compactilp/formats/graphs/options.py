"""What a caller can tell the graph readers."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    weight: str | None = "weight"  # the attribute to read; None leaves a file's weights unread
    columns: Sequence[str | int] | None = None  # of an edge list: names, or numbers from 1
    on_edges: bool = False  # whether the problem weighs edges, and not vertices

    @property
    def vertex_weight(self) -> str | None:
        return None if self.on_edges else self.weight

    @property
    def edge_weight(self) -> str | None:
        return self.weight if self.on_edges else None
