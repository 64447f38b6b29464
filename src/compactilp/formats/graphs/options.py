"""What a caller can tell the graph readers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

PRIZE = "prize"  # the attribute that holds the prizes, unless the caller names another


class Directions(Enum):
    """What a problem makes of arcs."""

    IRRELEVANT = "no solution depends on them"
    UNSAID = "they are ignored, though the problem could follow them"
    UNUSABLE = "they are ignored, and the problem cannot follow them"
    IGNORED = "the caller has asked to ignore them"
    FOLLOWED = "the caller has asked to follow them"

    @staticmethod
    def of(directed: bool | None) -> "Directions":
        return (
            Directions.UNSAID if directed is None else Directions.FOLLOWED if directed else Directions.IGNORED
        )


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    weight: str | None = "weight"  # the attribute to read; None leaves a file's weights unread
    columns: Sequence[str | int] | None = None  # of an edge list: names, or numbers from 1
    on_edges: bool = False  # whether the problem weighs edges, and not vertices
    directions: Directions = Directions.IRRELEVANT
    wants_prizes: bool = False
    prize: str | None = None  # the vertices' attribute that holds them, unless the caller gives them

    @property
    def vertex_weight(self) -> str | None:
        return None if self.on_edges else self.weight

    @property
    def edge_weight(self) -> str | None:
        return self.weight if self.on_edges else None
