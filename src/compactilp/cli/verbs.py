"""`solve`, `verify` and `model`, each with a subcommand for every problem."""

import os
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any

import click

from compactilp.cli import render
from compactilp.cli.problems import PROBLEMS, Entry
from compactilp.errors import file_error
from compactilp.exact import decimal_text
from compactilp.files import write_whole
from compactilp.formats.solution_file import json_object, read_solution, result_json
from compactilp.ilp.model import require_model_extension
from compactilp.ilp.solver import BACK_ENDS
from compactilp.problems.base import Problem
from compactilp.result import Status, Verdict


class Exit(IntEnum):
    ANSWERED = 0
    REJECTED = 1
    BAD_INPUT = 2
    UNFINISHED = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


_AT_MOST = click.Option(
    ["--at-most"], metavar="K", help="Ask only for a solution whose objective is at most K."
)
_AT_LEAST = click.Option(["--at-least"], metavar="K", hidden=True)  # refused with the reason when minimising
_JSON = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")


def _method(*choices: str) -> click.Option:
    return click.Option(["--method"], type=click.Choice(choices), default=choices[0], show_default=True)


def _solve_options(entry: Entry) -> list[click.Option]:
    return [
        _method("auto", *entry.kind._models),
        click.Option(["--solver"], type=click.Choice(BACK_ENDS), default=BACK_ENDS[0], show_default=True),
        click.Option(
            ["--time-limit"], type=float, metavar="SEC", help="Then give the best so far. Includes reading."
        ),
        _AT_MOST,
        _AT_LEAST,
        click.Option(
            ["--threads"], type=int, default=1, metavar="N", show_default=True, help="For the ILP solver."
        ),
        click.Option(["--seed"], type=int, default=0, metavar="N", show_default=True),
        _JSON,
        click.Option(["-o", "--output"], metavar="FILE", help="Save the result, as JSON that verify reads."),
    ]


def _solve(
    entry: Entry, problem: Problem[Any, Any], as_json: bool, output: str | None, **options: Any
) -> Exit:
    if output is not None:
        _require_writable(output)
    result = problem.solve(progress=True, **options)
    document = result_json(result, entry.solution_key) if as_json or output is not None else ""
    try:
        if output is not None:
            write_whole(output, [document, "\n"])
    finally:
        click.echo(document if as_json else render.summary(result, entry.solution_key))
    if result.interrupted:
        return Exit.INTERRUPTED
    within_limit = result.status == Status.FEASIBLE and options["at_most"] is not None
    return (
        Exit.ANSWERED
        if within_limit or result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        else Exit.UNFINISHED
    )


def _require_writable(path: str) -> None:
    """Better to learn of it before a long solve than after."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise file_error(path, None, "cannot be written: it is a folder, or its folder does not exist")


def _verify_options(entry: Entry) -> list[click.Option]:
    return [click.Option(["--solution"], metavar="FILE", required=True, help="What solve -o saved."), _JSON]


def _verify(entry: Entry, problem: Problem[Any, Any], solution: str, as_json: bool) -> Exit:
    saved = read_solution(solution, entry.kind._name, entry.solution_key)
    verdict = problem.verify(saved.solution)
    objective = verdict.exact_objective
    if objective is not None and saved.claims_other_than(objective):
        verdict = Verdict(f"the solution's objective is {decimal_text(objective)}, not what the file claims")
    if as_json:
        members = {"verified": bool(verdict), "objective": verdict.exact_objective, "reason": verdict.reason}
        click.echo(json_object(members))
    else:
        click.echo(render.verdict(verdict))
    return Exit.ANSWERED if verdict else Exit.REJECTED


def _model_options(entry: Entry) -> list[click.Option]:
    output = click.Option(["-o", "--output"], metavar="FILE.mps|FILE.lp", help="Save the model.")
    return [_method(*entry.kind._models), _AT_MOST, _AT_LEAST, _JSON, output]


def _model(
    entry: Entry, problem: Problem[Any, Any], as_json: bool, output: str | None, **options: Any
) -> Exit:
    if output is not None:
        require_model_extension(output)
        _require_writable(output)
    built = problem.model(**options)
    if output is not None:
        built.write(output)
    click.echo(json_object(built.size()) if as_json else render.model_size(built))
    return Exit.ANSWERED


def _verb(
    name: str, summary: str, options: Callable[[Entry], list[click.Option]], act: Callable[..., Exit]
) -> click.Group:
    def call(entry: Entry, **values: Any) -> Exit:
        own = {str(parameter.name): values.pop(str(parameter.name)) for parameter in entry.parameters}
        return act(entry, entry.build(**own), **values)

    commands = [
        click.Command(
            entry.kind._name,
            callback=partial(call, entry),
            params=[*entry.parameters, *options(entry)],
            help=f"{entry.summary}\n\nINPUT is a file, compressed or not, or - for standard input.",
        )
        for entry in PROBLEMS
    ]
    return click.Group(name, commands, help=summary, subcommand_metavar="PROBLEM INPUT [OPTIONS]")


solve = _verb("solve", "Find a best solution and prove it.", _solve_options, _solve)
verify = _verb("verify", "Check a saved solution against its input.", _verify_options, _verify)
model = _verb("model", "Build an ILP, to measure or to export.", _model_options, _model)
