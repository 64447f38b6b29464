"""`solve`, `verify` and `model`, each with a subcommand for every problem."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from compactilp.cli import render
from compactilp.cli.exits import Exit, exit_for
from compactilp.cli.options import AT_LEAST, AT_MOST, JSON, SIZE_LIMIT, has_limit, method, solving_options
from compactilp.cli.per_problem import PerProblem
from compactilp.cli.problems import Entry
from compactilp.errors import file_error, warn
from compactilp.exact import decimal_text
from compactilp.files import write_whole
from compactilp.formats.solution_file import json_object, read_solution
from compactilp.ilp.model import require_model_extension
from compactilp.problems.base import Problem
from compactilp.result import Verdict


def _solve_options(entry: Entry) -> list[click.Option]:
    return [
        *solving_options(entry),
        JSON,
        click.Option(["-o", "--output"], metavar="FILE", help="Save the result, as JSON that verify reads."),
        click.Option(
            ["--plot"],
            metavar="FILE.png|FILE.svg",
            help="Draw the solution.",
            hidden=not entry.kind._has_picture(),
        ),
    ]


def _solve(
    problem: Problem[Any, Any],
    as_json: bool,
    output: str | None,
    plot: str | None,
    **options: Any,
) -> Exit:
    if plot is not None:
        problem._require_picture(plot)
    _require_writable(output, plot)
    result = problem.solve(progress=True, **options)
    document = ""
    if as_json or output is not None:
        document = json_object(problem._document(result))
    try:
        if output is not None:
            write_whole(output, [document, "\n"])
    finally:
        click.echo(document if as_json else render.summary(result, problem._key))
    if result.interrupted:
        return Exit.INTERRUPTED
    if plot is not None and result.solution is None:
        warn(f"there is no solution to draw, so {plot} is not written")
    elif plot is not None:
        problem.plot(result.solution, plot)
    return exit_for(result.status, has_limit(options))


def _require_writable(*paths: str | None) -> None:
    """Better to learn of it before a long solve than after."""
    for path in paths:
        if path is not None and (os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or ".")):
            raise file_error(path, None, "cannot be written: it is a folder, or its folder does not exist")


def _verify_options(entry: Entry) -> list[click.Option]:
    return [click.Option(["--solution"], metavar="FILE", required=True, help="What solve -o saved."), JSON]


def _verify(problem: Problem[Any, Any], solution: str, as_json: bool) -> Exit:
    saved = read_solution(solution, problem._name, problem._key)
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
    return [method(*entry.kind._models), AT_MOST, AT_LEAST, SIZE_LIMIT, JSON, output]


def _model(problem: Problem[Any, Any], as_json: bool, output: str | None, **options: Any) -> Exit:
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
) -> PerProblem:
    def call(entry: Entry, **values: Any) -> Exit:
        return act(entry.problem(entry.take_own(values)), **values)

    def command(entry: Entry) -> click.Command:
        return click.Command(
            entry.name,
            callback=partial(call, entry),
            params=[*entry.parameters, *options(entry)],
            help=f"{entry.summary}\n\nINPUT is a file, compressed or not, or - for standard input.",
        )

    return PerProblem(name, summary, "INPUT", command)


solve = _verb("solve", "Find a best solution and prove it.", _solve_options, _solve)
verify = _verb("verify", "Check a saved solution against its input.", _verify_options, _verify)
model = _verb("model", "Build an ILP, to measure or to export.", _model_options, _model)
