"""Sets that list their elements: a mapping from names, or a list."""

from collections.abc import Hashable, Mapping, Set, Sized
from dataclasses import replace
from typing import Any

from compactilp.formats.data_frames import is_missing
from compactilp.formats.families.options import SAY_WHICH_WAY, Blame, FamilyOptions
from compactilp.formats.iterables import is_collection
from compactilp.formats.notes import Notes
from compactilp.structures.family import Family
from compactilp.structures.weights import given_weights
from compactilp.support.errors import shown
from compactilp.support.stopping import check_stop


def named_sets(sets: Any, blame: Blame) -> dict[Hashable, Any]:
    if hasattr(sets, "iloc"):  # a pandas series, as `groupby` gives one
        if len(repeats := sets.index[sets.index.duplicated()]):
            raise blame(repeats[0], f"two sets are called {shown(repeats[0])}; give each a name of its own")
        return dict(sets.items())
    if not (isinstance(sets, Mapping) or is_collection(sets)):
        raise blame("sets", "expected a mapping from names to sets or a list of sets")
    return dict(sets) if isinstance(sets, Mapping) else dict(enumerate(sets))


def from_sets(sets: Any, options: FamilyOptions, notes: Notes, blame: Blame) -> Family:
    """NaN pads rows to one length, and is no element."""
    named, universe = named_sets(sets, blame), options.universe
    if universe is not None and not is_collection(universe):
        raise blame("universe", "expected a universe that is a list")
    elements: dict[Hashable, int] = {}
    owners: list[int] = []
    members: list[int] = []
    lengths = set()
    name: Hashable = "universe"
    try:
        for element in () if universe is None else universe:
            elements.setdefault(element, len(elements))
        known = len(elements)
        for index, (name, items) in enumerate(named.items()):
            check_stop()
            if not is_collection(items):
                raise blame(name, f"set {shown(name)} must be a collection of elements, not {shown(items)}")
            listed = items.tolist() if hasattr(items, "tolist") else items
            members += [elements.setdefault(item, len(elements)) for item in listed]
            lengths.add(0 if isinstance(items, Set) else len(members) - len(owners))
            owners += [index] * (len(members) - len(owners))
    except TypeError:
        raise blame(
            name, f"the elements of {shown(name)} must be hashable, such as numbers or strings"
        ) from None
    family = Family.of(list(named), list(elements), owners, members, None)
    is_real = [
        element is None or type(element) in (int, str) or not is_missing(element) for element in elements
    ]
    family = family if all(is_real) else family.on_elements(is_real)
    if universe is not None and len(family.elements) > (known := sum(is_real[:known])):
        name = family.sets[family.owners()[(family.items == known).argmax()]]
        raise blame(
            name, f"set {shown(name)} holds {shown(family.elements[known])}, which is not in the universe"
        )
    if len(lengths) == 1 and set(family.elements) <= {0, 1} and len(family.items) < len(members):
        _doubt_flags(lengths.pop(), notes, blame)
    for filler in (filler for filler in (None, "") if filler in elements):
        notes.assume(
            f"{filler!r} is read as an element", "if it only pads the sets to one length, leave it out"
        )
    return options.turned(family)


def _doubt_flags(length: int, notes: Notes, blame: Blame) -> None:
    """For rows of one length that repeat the elements 0 and 1."""
    if length > 2:
        raise blame("sets", f"these rows hold only 0 and 1, and {SAY_WHICH_WAY}")
    remedy = f"if they are a 0/1 matrix, give {notes.option('--orient rows', 'orient=' + repr('rows'))}"
    notes.assume("these are read as sets of the elements 0 and 1", remedy)


def priced(family: Family, costs: Any, blame: Blame) -> Family:
    if hasattr(costs, "keys"):
        if missing := [label for label in family.sets if label not in costs]:
            raise blame("costs", f"{shown(missing[0])} has no cost")
        costs = [costs[label] for label in family.sets]
    elif is_collection(costs) and not hasattr(costs, "dtype"):
        costs = list(costs)
    if not isinstance(costs, Sized) or not is_collection(costs) or len(list(costs)) != len(family.sets):
        raise blame("costs", f"expected a mapping of costs, or a list of {len(family.sets):,}")
    weights = given_weights(costs, lambda i, cause: blame("costs", f"{shown(family.sets[i])}: {cause}"))
    return replace(family, costs=weights)
