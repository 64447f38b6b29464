"""The forest of atoms over which `native/witness/estimate.hpp` runs its dynamic program.

Any forest gives a true bound. In this one an atom hangs from the earlier atom that it is tied to most, so a
subtree's bound is known as soon as the search has chosen its parent's row.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from compactilp.witness.search.moves import Known, Move, mask_of
from compactilp.witness.search.query import Inequality
from compactilp.witness.search.relation import Atom, Relation


@dataclass(eq=False)
class Node:
    atom: Atom
    parent: int | None = None
    shared: tuple[int, ...] = ()
    # The child's `limited` is at least, or else at most, the parent's `limiter` plus the offset.
    limited: int | None = None
    limiter: int | None = None
    offset: int = 0
    is_lower: bool = True
    lacks_limit: bool = False  # a thorough forest would have one
    index: Any = None  # one dense variable needs none

    @property
    def message_count(self) -> int:
        """The most numbers that the dynamic program keeps for this atom's parent."""
        if self.index is not None:
            return max(int(self.index.bucket_count), self.atom.relation.size)
        if self.parent is None:
            return 1
        low, high = self.atom.relation.extents[self.atom.variables.index(self.shared[0])]
        return high - low + 1


def forest_of(
    moves: list[Move],
    inequalities: list[Inequality],
    indexer: Callable[[Relation, tuple[int, ...], int], Any],
    is_thorough: bool,
) -> list[Node]:
    """A limit costs a bisection for each row, so only a thorough forest adds one to a shared variable."""
    forest: list[Node] = []
    for move in moves:
        completed = (move.source, *(rule.constraint for rule in move.fired))
        atoms = [each for each in completed if isinstance(each, Atom)]
        # An atom that reaches back to earlier levels should be the parent of those that do not.
        for atom in sorted(atoms, key=lambda atom: -(mask_of(atom.variables) & move.before).bit_count()):
            links = [
                _link(atom, place, other.atom, inequalities, move.before)
                for place, other in enumerate(forest)
            ]
            node = max(reversed(links), key=_strength, default=Node(atom))
            if _strength(node) == (0, False):
                forest.append(Node(atom))
                continue
            if node.shared and node.limited is not None and not is_thorough:
                node = replace(node, limited=None, limiter=None, is_lower=True, lacks_limit=True)
            variables = node.shared + (() if node.limited is None else (node.limited,))
            columns = tuple(map(atom.variables.index, variables))
            if node.limited is None and len(columns) == 1 and atom.relation.is_dense(columns[0]):
                forest.append(node)
            else:
                forest.append(replace(node, index=indexer(atom.relation, columns, len(node.shared))))
    return forest


def _strength(node: Node) -> tuple[int, bool]:
    return len(node.shared), node.limiter is not None


def _link(atom: Atom, place: int, parent: Atom, inequalities: list[Inequality], known: Known) -> Node:
    node = Node(atom, place, tuple(variable for variable in atom.variables if variable in parent.variables))
    if set(atom.keys) <= set(node.shared):
        return node
    for limited, limiter, offset, is_lower in _differences(inequalities):
        is_across = limited in atom.variables and limiter in parent.variables
        if is_across and known >> limiter & 1 and not {limited, limiter} & set(node.shared):
            return replace(node, limited=limited, limiter=limiter, offset=offset, is_lower=is_lower)
    return node


def _differences(inequalities: list[Inequality]) -> Iterator[tuple[int, int, int, bool]]:
    for each in inequalities:
        if len(each.form.terms) == 2 and [weight for _, weight in each.form.terms] == [1, -1]:
            (one, _), (other, _) = each.form.terms
            for end, is_lower in (each.low, True), (each.high, False):
                if isinstance(end, int):
                    yield one, other, end, is_lower
                    yield other, one, -end, not is_lower
