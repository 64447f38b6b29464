"""`solve`, `verify` and `model`, each with a subcommand for every problem."""

import os
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any

import click

from compactilp.cli import render
from compactilp.cli.problems import PROBLEMS, Entry
from compactilp.errors import file_error, shown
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
_AT_LEAST = click.Option(["--at-least"], metavar="K", help="The same, for a problem that is maximised.")
_SIZE_LIMIT = click.Option(
    ["--size-limit"],
    type=int,
    metavar="N",
    help="The most nonzeros of a model.  [default: 50,000,000 if compiled]",
)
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
        _SIZE_LIMIT,
        _JSON,
        click.Option(["-o", "--output"], metavar="FILE", help="Save the result, as JSON that verify reads."),
    ]


def _solve(
    entry: Entry, problem: Problem[Any, Any], as_json: bool, output: str | None, **options: Any
) -> Exit:
    if output is not None:
        _require_writable(output)
    result = problem.solve(progress=True, **options)
    document = ""
    if as_json or output is not None:
        document = result_json(result, None if result.solution is None else problem._members(result.solution))
    try:
        if output is not None:
            write_whole(output, [document, "\n"])
    finally:
        click.echo(document if as_json else render.summary(result, problem._key))
    if result.interrupted:
        return Exit.INTERRUPTED
    has_limit = options["at_most"] is not None or options["at_least"] is not None
    is_unfinished = result.status == Status.UNKNOWN or (result.status == Status.FEASIBLE and not has_limit)
    return Exit.UNFINISHED if is_unfinished else Exit.ANSWERED


def _require_writable(path: str) -> None:
    """Better to learn of it before a long solve than after."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise file_error(path, None, "cannot be written: it is a folder, or its folder does not exist")


def _verify_options(entry: Entry) -> list[click.Option]:
    return [click.Option(["--solution"], metavar="FILE", required=True, help="What solve -o saved."), _JSON]


def _verify(entry: Entry, problem: Problem[Any, Any], solution: str, as_json: bool) -> Exit:
    saved = read_solution(solution, entry.name, problem._key)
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
    return [_method(*entry.kind._models), _AT_MOST, _AT_LEAST, _SIZE_LIMIT, _JSON, output]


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


class _Verb(click.Group):
    """Builds a problem's command only when it is asked for, which spares loading the others."""

    def __init__(
        self,
        name: str,
        summary: str,
        options: Callable[[Entry], list[click.Option]],
        act: Callable[..., Exit],
    ) -> None:
        super().__init__(name, help=summary, subcommand_metavar="PROBLEM INPUT [OPTIONS]")
        self._options, self._act = options, act

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(PROBLEMS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (entry := PROBLEMS.get(cmd_name)) is None:
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(f"there is no problem {shown(cmd_name)}; choose from {', '.join(PROBLEMS)}")
        return click.Command(
            entry.name,
            callback=partial(self._call, entry),
            params=[*entry.parameters, *self._options(entry)],
            help=f"{entry.summary}\n\nINPUT is a file, compressed or not, or - for standard input.",
        )

    def _call(self, entry: Entry, **values: Any) -> Exit:
        own = {str(parameter.name): values.pop(str(parameter.name)) for parameter in entry.parameters}
        return self._act(entry, entry.kind(**entry.arguments(**own)), **values)


solve = _Verb("solve", "Find a best solution and prove it.", _solve_options, _solve)
verify = _Verb("verify", "Check a saved solution against its input.", _verify_options, _verify)
model = _Verb("model", "Build an ILP, to measure or to export.", _model_options, _model)
