"""A graph, perhaps with a cover that the caller knows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from compactilp.problems.vertex_cover.check import check_cover
from compactilp.solving.result import Verdict
from compactilp.solving.solutions import parse_vertex_set
from compactilp.structures.arrays import Mask
from compactilp.structures.graph import Graph
from compactilp.support.errors import InputError


@dataclass(frozen=True)
class Covering:
    graph: Graph
    given: Any = None  # labels

    @cached_property
    def cover(self) -> Mask | None:
        if self.given is None:
            return None
        cover = parse_vertex_set(self.graph, self.given)
        verdict = cover if isinstance(cover, Verdict) else check_cover(self.graph, cover)
        if isinstance(cover, Verdict) or not verdict:
            raise InputError(f"the given cover is not a vertex cover: {verdict.reason}")
        return cover
