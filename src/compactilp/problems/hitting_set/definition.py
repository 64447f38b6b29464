"""The problem as a value."""

from compactilp.problems.set_cover.definition import covering

DEFINITION = covering("hitting-set", "element", "the set {} is not hit", "the set {} is empty")
