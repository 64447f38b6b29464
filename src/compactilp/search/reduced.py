"""A reduction's result: a smaller instance, and the way back from its solutions.

Every problem is minimised here. For example, a vertex cover must have the neighbour of a leaf if both weigh
1. So the rule deletes the two, the `offset` is 1, and `lift` adds that neighbour to a cover of what is left.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from compactilp.search.values import Value, scaled

Instance = TypeVar("Instance")
Smaller = TypeVar("Smaller")
Outer = TypeVar("Outer")  # a solution of the original instance
Inner = TypeVar("Inner")  # a solution of the reduced one
Innermost = TypeVar("Innermost")


def unchanged(answer: Any) -> Any:
    return answer


@dataclass(frozen=True)
class Reduced(Generic[Instance, Outer, Inner]):
    """A reduction is safe if it keeps two promises.

    1. A solution of `instance` with the value v lifts to one with a value of at most `offset + step * v`.
    2. If the original's optimum is at most `cutoff`, it equals `offset + step *` the optimum of `instance`.
    """

    instance: Instance
    lift: Callable[[Inner], Outer] = unchanged
    offset: int = 0
    step: int = 1
    cutoff: Value = math.inf  # in the original's values

    def then(
        self, rule: "Callable[[Instance], Reduced[Smaller, Inner, Innermost]]"
    ) -> "Reduced[Smaller, Outer, Innermost]":
        """Applies one more rule to what is left."""
        inner = rule(self.instance)
        lift_inner, lift_outer = inner.lift, self.lift  # so that the instance in between can be freed
        # The inner rule's promise also covers the values that lie between two of its steps.
        inner_cutoff = scaled(inner.cutoff, self.offset + self.step - 1, self.step)
        return Reduced(
            inner.instance,
            lambda answer: lift_outer(lift_inner(answer)),
            self.offset + self.step * inner.offset,
            self.step * inner.step,
            min(self.cutoff, inner_cutoff),
        )
