"""The options that several commands share."""

from collections.abc import Mapping
from typing import Any

import click

from compactilp.ilp.back_ends.runner import BACK_ENDS
from compactilp.problems.catalogue import Entry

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
JSON = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")


def method(*choices: str) -> click.Option:
    return click.Option(["--method"], type=click.Choice(choices), default=choices[0], show_default=True)


def solving_options(entry: Entry) -> list[click.Option]:
    """The arguments of `solve` in Python."""
    return [
        method(*entry.definition.methods),
        click.Option(["--solver"], type=click.Choice(BACK_ENDS), default=BACK_ENDS[0], show_default=True),
        click.Option(
            ["--time-limit"], type=float, metavar="SEC", help="Then give the best so far. Includes reading."
        ),
        AT_MOST,
        AT_LEAST,
        click.Option(
            ["--threads"], type=int, default=1, metavar="N", show_default=True, help="The most to use."
        ),
        click.Option(["--seed"], type=int, default=0, metavar="N", show_default=True),
        SIZE_LIMIT,
        click.Option(["--exact"], is_flag=True, help="Make no claim that rests on floating point."),
    ]


def has_limit(options: Mapping[str, Any]) -> bool:
    return options.get("at_most") is not None or options.get("at_least") is not None
