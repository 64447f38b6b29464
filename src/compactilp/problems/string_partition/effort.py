"""The sizes at which the search changes its ways. The optimum is the same, whatever they are."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    is_greedy_first: bool = True  # or else it starts from single letters
    few_cuts: int = 10  # for each block; up to here, no finer test of the cuts is worth its time
    short_string: int = 20_000  # letters; up to here it rounds, anneals, and may list the blocks of every k


USUAL_EFFORT = Effort()
