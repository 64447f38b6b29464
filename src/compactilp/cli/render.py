"""What the commands print for people."""

from collections.abc import Mapping
from fractions import Fraction

from compactilp.exact import decimal_text
from compactilp.ilp.model import Model
from compactilp.result import Result, Verdict

_MOST_SHOWN = 12


def summary(result: Result, solution_key: str) -> str:
    if result.solution is None:
        return str(result)
    solution = result.solution
    if isinstance(solution, Mapping):
        items = [f"{_text(name)} = {_text(value)}" for name, value in solution.items() if value != 0]
        count = "" if len(items) == len(solution) else f"{len(items):,} not 0"
    else:
        items, count = [_text(item) for item in solution[: _MOST_SHOWN + 1]], f"{len(solution):,}"
    rest = ", ... (--json or -o gives all)" if len(items) > _MOST_SHOWN else ""
    listed = ": ".join(filter(None, [count, ", ".join(items[:_MOST_SHOWN])]))
    return f"{result}\n{solution_key:<10} {listed}{rest}"


def _text(item: object) -> str:
    if isinstance(item, list | tuple):
        return f"({', '.join(map(_text, item))})"
    text = decimal_text(item) if isinstance(item, Fraction) else str(item)
    return text if text.isprintable() and "," not in text else repr(text)


def verdict(outcome: Verdict) -> str:
    if outcome.exact_objective is None:
        return f"rejected: {outcome.reason}"
    return f"verified: a solution with objective {decimal_text(outcome.exact_objective)}"


def model_size(model: Model) -> str:
    counts = model.size().items()
    return "\n".join(f"{name.replace('_', ' '):<16} {count:,}" for name, count in counts if count is not None)
