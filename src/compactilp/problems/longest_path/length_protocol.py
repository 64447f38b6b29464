"""The witness of a path on k vertices: those vertices."""

from itertools import pairwise

import numpy as np

from compactilp.problems.longest_path.instance import PathInstance
from compactilp.solving.scheme import Scheme
from compactilp.structures.arrays import Integers
from compactilp.support.errors import InputError
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.arcs import arc_table
from compactilp.witness.language.witness import Witness


class LengthScheme(Scheme[Integers]):
    """A longer path has such a stretch at either end, so one end may be fixed."""

    decides_only = True

    def __init__(self, instance: PathInstance, length: int) -> None:
        if not has_length_protocol(instance):
            raise InputError("the parameter length needs a count of vertices, and at most one fixed end")
        self._instance, self.sizes = instance, range(max(length, 1), max(length, 1) + 1)

    def for_limit(self, limit: int | None, is_search: bool = False) -> "LengthScheme":
        return self if limit is None else LengthScheme(self._instance, -limit)

    @staticmethod
    def most_rows(k: int) -> int:
        return 5 * k - 4 if k > 3 else 3 ** max(k - 1, 0)

    def verify(self, w: Witness, k: int) -> None:
        instance = self._instance
        lows, highs = [0] * k, [instance.graph.size - 1] * k
        for place, end in (0, instance.source), (-1, instance.target):
            if end is not None:
                lows[place] = highs[place] = end
        arcs = arc_table(instance.graph.size, instance.graph.edges, is_directed=instance.graph.is_directed)
        path = w.guesses("path", k, lows, highs)
        for place, pair in enumerate(pairwise(path)):
            w.require(arcs.has(*pair), f"the vertices {place} and {place + 1} of the path are not adjacent")
        w.all_different(path, "the path visits a vertex twice")
        w.maximise(k)

    def decode(self, witness: Guessed, k: int) -> Integers:
        return np.array(witness["path"], np.int64)

    def encode(self, answer: Integers, k: int) -> Guessed | None:
        if len(answer) < k:
            return None
        return {"path": (answer[:k] if self._instance.target is None else answer[-k:]).tolist()}


def has_length_protocol(instance: PathInstance) -> bool:
    return instance.bonus == 1 and None in (instance.source, instance.target)
