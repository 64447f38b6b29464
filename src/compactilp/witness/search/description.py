"""A plan in words, so that a user can see why a search is slow."""

from compactilp.search.incumbent import Incumbent
from compactilp.witness.circuit import Circuit
from compactilp.witness.search.attempt import Attempt
from compactilp.witness.search.bounds import Empty
from compactilp.witness.search.implied import Domain
from compactilp.witness.search.moves import Move
from compactilp.witness.search.query import Presence, Reference, variables_of
from compactilp.witness.search.relation import Atom
from compactilp.witness.search.schedule import Schedule


def describe(circuit: Circuit) -> str:
    try:
        attempt = Attempt(*Schedule(circuit, Incumbent(), threads=1).first_plan)
    except Empty:
        return "No search is needed: the ranges and tables leave no witness."
    lines = []
    for number, (move, *others) in enumerate(attempt.ordering.levels[1:], 1):
        lines.append(f"{number}. {_chosen(attempt, move)}: {_source(attempt, move)}")
        lines += [f"   or {_source(attempt, other)}, if that has fewer" for other in others]
        if used := _looked_up(attempt, move):
            lines.append(f"   then {used}")
    lines = lines or ["Every guess has only one possible value."]
    lines.append(f"Bound: {_bound(attempt)}.")
    if attempt.narrowed.is_wide:
        lines.append("Some numbers are too large for 64 bits, so the search runs in Python.")
    return "\n".join(lines)


def _chosen(attempt: Attempt, move: Move) -> str:
    query, new = attempt.narrowed.query, move.after & ~move.before
    guessed = variables_of(*(form for _, forms in query.guesses for form in forms))
    return ", ".join(query.names[variable] for variable in guessed if new >> variable & 1) or "a row"


def _source(attempt: Attempt, move: Move) -> str:
    source, names, bounds = move.source, attempt.narrowed.query.names, attempt.narrowed.bounds
    if isinstance(source, Domain):
        return f"one of the {len(source.options)} values that it must equal"
    if isinstance(source, int):
        count = bounds.highs[source] - bounds.lows[source] + 1
        if move.candidates < count:
            return f"tried over the part of its range of {count:,} that the inequalities leave"
        return f"tried over its whole range of {count:,}"
    assert source is not None
    keys = [names[variable] for variable in source.variables if move.before >> variable & 1]
    keys += [] if move.ordered_by is None else [f"a range of {names[move.ordered_by]}"]
    if not keys:
        return f"a scan of {source.relation.size:,} rows of {source.name}"
    share = "under 1" if move.candidates < 1 else f"about {move.candidates:,.0f}"
    return f"{share} of the rows of {source.name}, indexed by {' and '.join(keys)}"


def _looked_up(attempt: Attempt, move: Move) -> str:
    words = []
    for constraint in (rule.constraint for rule in move.fired):
        if isinstance(constraint, Atom):
            words.append(f"looks up {constraint.name}")
        elif isinstance(constraint, Reference | Presence):
            is_stored = attempt.narrowed.cache.stored(constraint.table) is not None
            words.append(f"{'looks up' if is_stored else 'calls the function of'} {constraint.table.name}")
    counts = {each: words.count(each) for each in words}
    return ", ".join(each + (f" {count} times" if count > 1 else "") for each, count in counts.items())


def _bound(attempt: Attempt) -> str:
    narrowed, tracker = attempt.narrowed, attempt.tracker
    if not narrowed.query.cost.terms:
        return "none is needed, as there is no objective"
    if not tracker.bounds_cost:
        return "none; give the computed tables bounds= for their fields"
    if narrowed.is_wide or not narrowed.atoms:
        return "each term of the objective at its best"
    bound = f"a dynamic program over the {len(narrowed.atoms)} look-ups"
    if tracker.excesses:
        bound += ", with Lagrangian multipliers on the sums that span them if the search is slow"
    return bound
