"""The witness of a set cover: its sets. A minimal one has no more of them than there are elements."""

from itertools import pairwise

import numpy as np

from compactilp.solving.scheme import Scheme
from compactilp.structures.arrays import Integers, magnitude, plain
from compactilp.structures.family import Family
from compactilp.witness.evaluator import Guessed
from compactilp.witness.language.table import Table
from compactilp.witness.language.witness import Witness


class CoverScheme(Scheme[Integers]):
    """The number after the last set stands for none."""

    def __init__(self, family: Family) -> None:
        self._family, self._none = family, len(family.sets)
        self._slots = min(len(family.elements), len(family.sets))
        self.sizes = range(len(family.elements), len(family.elements) + 1)
        starts, items, costs = plain(family.starts), plain(family.items), plain(family.costs.values)

        def row(index: int) -> list[int]:
            """Whether the set holds each element, then its cost."""
            fields = [0] * (len(family.elements) + 1)
            if index < self._none:
                fields[-1] = costs[index]
                for element in items[starts[index] : starts[index + 1]]:
                    fields[element] = 1
            return fields

        bounds = [(0, 1)] * len(family.elements) + [(0, magnitude(family.costs.values))]
        self._sets = Table.computed(row, [self._none + 1], len(bounds), bounds=bounds)

    def verify(self, w: Witness, k: int) -> None:
        chosen = w.guesses("sets", self._slots, 0, self._none)
        rows = [self._sets[index] for index in chosen]
        for index, following in pairwise(chosen):
            w.require(index + (index < self._none) <= following, "the sets must be in rising order")
        for element, label in enumerate(self._family.elements):
            w.require(w.sum(row[element] for row in rows) >= 1, f"{label!r} is left out")
        w.minimise(w.sum(row[-1] for row in rows))

    def decode(self, witness: Guessed, k: int) -> Integers:
        return np.array([index for index in witness["sets"] if index < self._none], np.int64)

    def encode(self, answer: Integers, k: int) -> Guessed:
        covering = {
            element: index for index in answer.tolist() for element in self._family.members(index).tolist()
        }
        needed = sorted(set(covering.values()))
        return {"sets": needed + [self._none] * (self._slots - len(needed))}
