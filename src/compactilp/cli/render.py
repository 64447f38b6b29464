"""What the commands print for people."""

from collections.abc import Mapping
from typing import Any

from compactilp.solving.definition import SolutionKind
from compactilp.solving.estimates import Estimate
from compactilp.solving.result import Result, Verdict
from compactilp.support.display import solution_text
from compactilp.support.errors import large_count
from compactilp.support.exact import decimal_text


def summary(result: Result, kind: SolutionKind[Any, Any]) -> str:
    if result.solution is None:
        return str(result)
    members = result.solution if kind.is_object else {kind.key: result.solution}
    ellipsis = "... (--json or -o gives all)"
    return "\n".join(
        [str(result), *(f"{key:<10} {solution_text(member, ellipsis)}" for key, member in members.items())]
    )


def verdict(outcome: Verdict) -> str:
    if outcome.exact_objective is None:
        return f"rejected: {outcome.reason}"
    return f"verified: a solution with objective {decimal_text(outcome.exact_objective)}"


def aligned(texts: Mapping[str, str]) -> str:
    return "\n".join(f"{name:<16} {text}" for name, text in texts.items())


def estimate(sizes: Estimate) -> str:
    texts = {}
    for name in "rows", "columns", "nonzeros":
        count = sizes[name]
        texts[name] = "not known" if count is None else f"{count['kind']} {large_count(count['number'])}"
    if sizes["parameter"] is not None:
        texts["parameter"] = f"{sizes['parameter']:,}"
    if (degree := sizes["column_degree"]) is not None:
        texts["columns grow"] = "as n" if degree == 1 else f"as n^{degree}, because of {sizes['cause']}"
    return aligned(texts)


def advice(facts: Mapping[str, Any]) -> str:
    lines = []
    for name, fact in facts.items():
        if name != "rows":
            ends = dict.fromkeys(fact.values()) if isinstance(fact, Mapping) else [fact]
            lines.append(f"{name.replace('_', ' '):<16} {' to '.join(f'{end:,}' for end in ends)}")
    lines.append(f"\n{'rows of':<22} {'k':>10} {'compact':>16} {'standard':>14}")
    for name, rows in facts["rows"].items():
        lines.append(f"{name:<22} {rows['parameter']:>10,} {rows['compact']:>16,} {rows['standard']:>14,}")
    return "\n".join(lines)
