"""What the commands print for people."""

from compactilp.exact import decimal_text
from compactilp.ilp.model import Model
from compactilp.result import Result, Verdict

_MOST_SHOWN = 12


def summary(result: Result, solution_key: str) -> str:
    if result.solution is None:
        return str(result)
    count = len(result.solution)
    items = [str(item) for item in result.solution[:_MOST_SHOWN]]
    listed = ", ".join(item if item.isprintable() and "," not in item else repr(item) for item in items)
    rest = ", ... (--json or -o gives all)" if count > _MOST_SHOWN else ""
    return f"{result}\n{solution_key:<10} {count:,}{': ' if count else ''}{listed}{rest}"


def verdict(outcome: Verdict) -> str:
    if outcome.exact_objective is None:
        return f"rejected: {outcome.reason}"
    return f"verified: a solution with objective {decimal_text(outcome.exact_objective)}"


def model_size(model: Model) -> str:
    counts = model.size().items()
    return "\n".join(f"{name.replace('_', ' '):<16} {count:,}" for name, count in counts if count is not None)
