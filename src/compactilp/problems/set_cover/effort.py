"""How much work the search gives to each of its routes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """A route with no work is passed over. The answer is the same, whatever these are."""

    first_sample: int = 2000  # elements
    elements_per_set: int = 100  # of the greedy cover; from here, a sample of the elements is tried
    early_subsets: int = 3 * 10**8  # steps of the program over subsets, before any bound is tried
    late_subsets: int = 5 * 10**9  # and once the bounds have failed; some seconds
    table_cells: int = 2 * 10**8  # of the program that eliminates sets
    core_entries: int = 10**6  # from here, a family with many sets to an element is priced on a core
    sets_per_element: int = 50  # which is this many
    local_search: int = 1000  # for each entry
    branching: int = 10**10  # about ten seconds; it gives up early if it is not on course


USUAL_EFFORT = Effort()
