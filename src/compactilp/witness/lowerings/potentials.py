"""Moves costs along the links between choices, which lifts the relaxation and needs no row.

A link says that two choices agree on a value. So any function of that value, its potential, can be added to
the costs of one choice and taken from those of the other, and no integer point's cost changes. The potentials
are the minima of a dynamic program over a spanning forest of the links.

For example, let a look-up cost 0 at the key 1, 9 at 2 and 0 at 3, and let another cost 9, 0 and 9. One row
that equates their keys lets the first take half of 1 and half of 3 while the second takes 2, for 0 in all.
With the potentials 0, 9, 0, the first costs nothing and the second 9 at every key, which is the optimum.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from compactilp.structures.arrays import Integers
from compactilp.support.stopping import check_stop
from compactilp.witness.lowerings.sums import Choice, Sum
from compactilp.witness.rows import group_numbers

Shared = list[tuple[Sum, Sum]]  # the values on which two choices agree


def with_potentials(cost: Sum, links: Sequence[tuple[Sum, Sum]]) -> Sum:
    neighbours: dict[Choice, dict[Choice, Shared]] = defaultdict(lambda: defaultdict(list))
    for link in links:
        for ours, theirs in link, link[::-1]:
            one, other = ours.sole_choice(), theirs.sole_choice()
            assert one is not None and other is not None
            neighbours[one][other].append((ours, theirs))
    terms = dict(cost.terms)
    for parent, child in reversed(_forest(neighbours)):
        check_stop()
        if child in terms:
            at_parent, at_child = _potentials(terms[child], parent, child, neighbours[parent][child])
            own = Sum(0, {choice: terms[choice] for choice in (parent, child) if choice in terms})
            terms |= (own + Sum(0, {parent: at_parent, child: -at_child})).terms
    return Sum(cost.constant, terms)


def _forest(neighbours: dict[Choice, dict[Choice, Shared]]) -> list[tuple[Choice, Choice]]:
    """The edges, each after its parent's. A tree starts from its choice with the most links."""
    edges, reached = [], set()
    for root in sorted(neighbours, key=lambda choice: -len(neighbours[choice])):
        order = [] if root in reached else [root]
        reached.add(root)
        for parent in order:
            children = [child for child in neighbours[parent] if child not in reached]
            reached.update(children)
            order += children
            edges += [(parent, child) for child in children]
    return edges


def _potentials(costs: Integers, parent: Choice, child: Choice, shared: Shared) -> tuple[Integers, Integers]:
    """For each option of the two, the least cost of the child's options with the same shared values."""
    columns = [(ours.by_option(parent), theirs.by_option(child)) for ours, theirs in shared]
    above, below, count = group_numbers(columns, len(parent.possible), len(child.possible))
    possible = costs[child.possible]
    least = np.full(count, possible.max() if len(possible) else 0, costs.dtype)
    np.minimum.at(least, below[child.possible], possible)
    return least[above], least[below]
