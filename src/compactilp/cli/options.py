"""The options that several commands share."""

from collections.abc import Iterable, Mapping
from typing import Any

import click

from compactilp.cli.help_pages import Choices
from compactilp.ilp.back_ends.choices import BACK_ENDS
from compactilp.problems.catalogue import Entry

SAMPLE = "vertex-cover examples/junctions.dimacs"  # for the help pages that are about no one problem

AT_MOST = click.Option(
    ["--at-most"], metavar="K", help="Ask only for a solution whose objective is at most K."
)
AT_LEAST = click.Option(["--at-least"], metavar="K", help="The same, for a problem that is maximised.")
SIZE_LIMIT = click.Option(
    ["--size-limit"],
    type=int,
    metavar="N",
    help="The most nonzeros of a model.  [default: 50,000,000 for most]",
)
REDUCE = click.Option(
    ["--reduce"], is_flag=True, help="Preprocess in polynomial time, and model only what is left."
)
JSON = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")


_METHODS = {
    "auto": "The fastest exact route: reductions, then the problem's own searches.",
    "compact": "The ILP with few rows when the parameter is small. For export and study.",
    "compact-binary": "The same rows, with every column 0 or 1.",
    "compact-kernel": "A compact ILP on the graph's kernel. For unweighted graphs.",
    "witness": "The witness verifier as an ILP, in the form that solvers do best on.",
    "set-cover": "The witness verifier as a set cover with few elements. Hard to solve.",
    "search": "Branches on the witness verifier's guesses and tables, without an ILP.",
    "standard": "The textbook ILP on the whole input, as a baseline.",
}
_SOLVERS = {
    "highs": "HiGHS, which is always installed.",
    "scip": "SCIP, on one thread. Needs compactilp[scip].",
    "cpsat": "CP-SAT, in integers, and the best for a witness model. Needs compactilp[ortools].",
    "gurobi": "Gurobi. Needs compactilp[gurobi], and a licence for a large model.",
}


def method(text: str, choices: Iterable[str]) -> click.Option:
    return Choices("method", text, {name: _METHODS[name] for name in choices})


def solving_options(entry: Entry) -> list[click.Option]:
    """The arguments of `solve` in Python."""
    return [
        method("How to solve it.", entry.definition.methods),
        Choices(
            "solver",
            "What solves the ILPs that a method builds.",
            {name: _SOLVERS[name] for name in BACK_ENDS},
        ),
        click.Option(
            ["--time-limit"],
            type=float,
            metavar="SEC",
            help="Stop after this many seconds, reading included, with the best so far.",
        ),
        AT_MOST,
        AT_LEAST,
        click.Option(
            ["--threads"],
            type=int,
            default=1,
            metavar="N",
            show_default=True,
            help="The most threads to use.",
        ),
        click.Option(
            ["--seed"],
            type=int,
            default=0,
            metavar="N",
            show_default=True,
            help="For random choices. With one thread, a solve that finishes repeats its answer.",
        ),
        REDUCE,
        SIZE_LIMIT,
        click.Option(["--exact"], is_flag=True, help="Make no claim that rests on floating point."),
    ]


def has_limit(options: Mapping[str, Any]) -> bool:
    return options.get("at_most") is not None or options.get("at_least") is not None
