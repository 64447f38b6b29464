"""`solve`, `verify`, `model` and `lift`, each with a subcommand for every problem."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from compactilp.cli import render
from compactilp.cli.exits import Exit, exit_for
from compactilp.cli.help_pages import Explained
from compactilp.cli.options import (
    AT_LEAST,
    AT_MOST,
    JSON,
    REDUCE,
    SAMPLE,
    SIZE_LIMIT,
    has_limit,
    method,
    solving_options,
)
from compactilp.cli.per_problem import PerProblem
from compactilp.cli.problems import input_files, problem_of, take_own
from compactilp.formats.flags import LISTED_FILES
from compactilp.problems.catalogue import Entry
from compactilp.solving.problem import Problem, posed_of
from compactilp.solving.result import Result, Verdict
from compactilp.solving.solution_file import json_object, read_solution
from compactilp.support.errors import printable, warn
from compactilp.support.exact import decimal_text
from compactilp.support.files import require_file, require_writable, write_whole
from compactilp.support.interrupts import one_interrupt


def _result_options(entry: Entry) -> list[click.Option]:
    return [
        JSON,
        click.Option(["-o", "--output"], metavar="FILE", help="Save the result, as JSON that verify reads."),
        click.Option(
            ["--plot"],
            metavar="PICTURE",
            help="Draw the solution, into a .png or .svg file.",
            hidden=entry.definition.draw is None,
        ),
    ]


def _report(
    problem: Problem, find: Callable[[], Result], as_json: bool, output: str | None, plot: str | None
) -> Result | None:
    """Finds a result, and saves, prints and draws it. None if that was interrupted."""
    posed = posed_of(problem)
    if plot is not None:
        posed.require_picture(plot)
    closed_pipe = None
    with one_interrupt() as interrupts:
        result = find()
        interrupts.is_held = True  # until the result is printed and saved
        document = json_object(posed.document(result)) if as_json or output is not None else ""
        try:
            if output is not None:
                write_whole(output, [document, "\n"])
        finally:
            try:
                click.echo(document if as_json else render.summary(result, posed.definition.solution))
            except BrokenPipeError as error:  # the picture is still wanted
                closed_pipe = error
    if result.interrupted or interrupts.count:
        return None
    if plot is not None and result.solution is None:
        warn(f"there is no solution to draw, so {printable(plot)} is not written")
    elif plot is not None:
        problem.plot(result, plot)
    if closed_pipe is not None:
        raise closed_pipe
    return result


def _solve_options(entry: Entry) -> list[click.Option]:
    return [*solving_options(entry), *_result_options(entry)]


def _solve(problem: Problem, as_json: bool, output: str | None, plot: str | None, **options: Any) -> Exit:
    result = _report(problem, lambda: problem.solve(progress=True, **options), as_json, output, plot)
    return Exit.INTERRUPTED if result is None else exit_for(result.status, has_limit(options))


def _verify_options(entry: Entry) -> list[click.Option]:
    return [click.Option(["--solution"], metavar="FILE", required=True, help="What solve -o saved."), JSON]


def _verify_examples(case: str) -> list[str]:
    without_limit = re.sub(r" --at-(most|least) \S+", "", case)
    return [f"solve {case} -o result.json", f"verify {without_limit} --solution result.json"]


def _verify(problem: Problem, solution: str, as_json: bool) -> Exit:
    definition = posed_of(problem).definition
    saved = read_solution(solution, definition.name, definition.solution.key, definition.solution.is_object)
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


def _building_options(entry: Entry) -> list[click.Option]:
    return [method("Which model.", entry.definition.models), AT_MOST, AT_LEAST, REDUCE, SIZE_LIMIT]


def _model_options(entry: Entry) -> list[click.Option]:
    output = click.Option(["-o", "--output"], metavar="FILE", help="Save the model, as .mps or .lp.")
    estimate = click.Option(
        ["--estimate"], is_flag=True, help="Say how large it would be, and build nothing large."
    )
    return [*_building_options(entry), estimate, JSON, output]


def _model(problem: Problem, estimate: bool, as_json: bool, output: str | None, **options: Any) -> Exit:
    from compactilp.solving.model import require_model_extension, size_texts  # no solve needs them

    if estimate:
        if output is not None or options["reduce"]:
            raise click.UsageError("--estimate builds no model, so it goes with neither -o nor --reduce")
        sizes = problem.estimate(options["method"], at_most=options["at_most"], at_least=options["at_least"])
        click.echo(json_object(sizes) if as_json else render.estimate(sizes))
        return Exit.ANSWERED
    if output is not None:
        require_model_extension(output)
    built = problem.model(**options)
    if output is not None:
        built.write(output)
    click.echo(json_object(built.size()) if as_json else render.aligned(size_texts(built)))
    return Exit.ANSWERED


def _lift_options(entry: Entry) -> list[click.Option]:
    point = click.Option(
        ["--point"],
        metavar="FILE",
        required=True,
        help="A solution file of HiGHS, SCIP, Gurobi, CBC, GLPK or CPLEX.",
    )
    return [point, *_building_options(entry), *_result_options(entry)]


def _lift_examples(case: str) -> list[str]:
    """The point is what a solver has written for that model."""
    point = f"examples/points/{case.split()[0]}.sol"
    return [f"model {case} --reduce -o model.lp", f"lift {case} --reduce --point {point}"]


def _lift(
    problem: Problem, point: str, as_json: bool, output: str | None, plot: str | None, **options: Any
) -> Exit:
    require_file(point)
    result = _report(problem, lambda: problem.model(**options).lift(point), as_json, output, plot)
    return Exit.INTERRUPTED if result is None else Exit.ANSWERED


def _verb(
    name: str,
    summary: str,
    options: Callable[[Entry], list[click.Option]],
    act: Callable[..., Exit],
    examples: Callable[[str], list[str]],
) -> PerProblem:
    def call(entry: Entry, **values: Any) -> Exit:
        own = take_own(entry, values)
        problem = problem_of(entry, own)
        inputs = [*input_files(entry, own), *click.get_current_context().meta.get(LISTED_FILES, ())]
        inputs += [values["point"]] if "point" in values else []
        if inputs.count("-") > 1 and values.get("point") == "-":
            raise click.UsageError("standard input can hold the input or the point, but not both")
        outputs = [values[name] for name in ("output", "plot") if values.get(name) is not None]
        if len({os.path.realpath(path) for path in outputs}) < len(outputs):
            raise click.UsageError("-o and --plot name the same file")
        for path in outputs:
            require_writable(path, inputs)
        return act(problem, **values)

    def command(entry: Entry) -> click.Command:
        return Explained(
            entry.name,
            callback=partial(call, entry),
            params=[*entry.command.parameters, *options(entry)],
            help=f"{entry.summary}\n\nINPUT is a file, compressed or not, or - for standard input.",
            examples=examples(f"{entry.name} {entry.command.example}"),
        )

    return PerProblem(name, summary, "INPUT", command, examples(SAMPLE))


solve = _verb(
    "solve", "Find a best solution and prove it.", _solve_options, _solve, lambda case: [f"solve {case}"]
)
verify = _verb(
    "verify", "Check a saved solution against its input.", _verify_options, _verify, _verify_examples
)
model = _verb(
    "model",
    "Build an ILP, to measure or to export.",
    _model_options,
    _model,
    lambda case: [f"model {case} -o model.mps"],
)
lift = _verb(
    "lift",
    "Turn a solver's point of a model into a checked solution.",
    _lift_options,
    _lift,
    _lift_examples,
)
