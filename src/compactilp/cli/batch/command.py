"""`batch`: many files, with a line of JSON for each."""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from compactilp.cli.batch.job import Job, Outcome
from compactilp.cli.batch.journal import Line, open_journal
from compactilp.cli.batch.local import run_locally
from compactilp.cli.exits import Exit
from compactilp.cli.help_pages import Explained
from compactilp.cli.options import solving_options
from compactilp.cli.problems import option_files, problem_of, take_own, with_input
from compactilp.formats.decoding.text import read_bytes
from compactilp.formats.flags import Arguments
from compactilp.problems.catalogue import Entry
from compactilp.solving.arguments import checked_limit, checked_run
from compactilp.support.errors import InputError
from compactilp.support.extras import require_extra


def batch_command(entry: Entry) -> click.Command:
    options = [*entry.command.parameters[1:], *solving_options(entry)]
    return Explained(
        entry.name,
        callback=partial(_batch, entry, options),
        params=[
            click.Argument(["paths"], nargs=-1, required=True, metavar="FILES..."),
            click.Option(
                ["-o", "--output"],
                required=True,
                metavar="RESULTS.jsonl",
                help="Gets a line of JSON for each file. A second run resumes from it.",
            ),
            click.Option(
                ["-j", "--jobs", "at_once"],
                type=click.IntRange(1),
                metavar="N",
                help="Files at a time.  [default: one for each core]",
            ),
            click.Option(["--scheduler"], metavar="ADDRESS", help="Run on this Dask cluster."),
            *options,
        ],
        help=f"{entry.summary}\n\nEach file is one input, and has the time limit to itself.",
        examples=[f"batch {entry.name} {entry.command.example} --time-limit 60 -o results.jsonl"],
    )


def _batch(
    entry: Entry,
    options: Sequence[click.Parameter],
    paths: tuple[str, ...],
    output: str,
    at_once: int | None,
    scheduler: str | None,
    **values: Any,
) -> Exit:
    recorded = _recorded(options, values)
    own = take_own(entry, values)
    recorded |= {f"{name}_sha256": _digest(path) for name, path in option_files(entry, own).items()}
    _require_usable(entry, (*paths, output), own, values, scheduler)
    files = {os.path.abspath(path): path for path in paths}
    files.pop(os.path.abspath(output), None)  # a pattern such as * may match it
    if not files:
        raise click.UsageError("the only file is the one that -o names")
    with open_journal(output) as journal:
        jobs = [Job(entry.name, file, _digest(file), own, values, recorded) for file in files.values()]
        earlier = [journal.find(job.problem, job.file, job.digest, recorded) for job in jobs]
        lines = [line for line in earlier if line is not None]
        resumed, jobs = len(lines), [job for job, line in zip(jobs, earlier, strict=True) if line is None]
        for error in filter(None, (line.error for line in lines)):
            click.echo(f"Error: {error}", err=True)
        try:
            with (
                closing(_run(jobs, scheduler, at_once)) as outcomes,
                _progress_bar(resumed, len(files)) as advance,
            ):
                for outcome in outcomes:
                    journal.append(outcome.line)
                    lines.append(Line(outcome.status, recorded))
                    advance(outcome.error)
        finally:
            click.echo(_summary(lines, len(files), resumed))
    exits = {line.exit for line in lines}
    return next((code for code in (Exit.BAD_INPUT, Exit.UNFINISHED) if code in exits), Exit.ANSWERED)


def _recorded(options: Sequence[click.Parameter], values: Arguments) -> Arguments:
    """Defaults are left out, so that a release with more options still knows its earlier lines."""
    given = {}
    for option in options:
        value = values[str(option.name)]
        if value is not None and value is not False and value != option.default:
            given[str(option.name)] = value
    if given.get("time_limit") == float("inf"):  # JSON has no such number
        del given["time_limit"]
    return given


def _require_usable(
    entry: Entry, paths: Sequence[str], own: Arguments, solving: Arguments, scheduler: str | None
) -> None:
    """A bad option is reported once, and not as a line for every file."""
    others = list(option_files(entry, own).values())
    if "-" in (*paths, *(str(Path(path)) for path in others)):
        raise click.UsageError("a batch reads and writes files, and not standard input or output")
    for path in others:
        read_bytes(path)
    problem_of(entry, with_input(entry, os.devnull, own))
    checked_limit(solving["at_most"], solving["at_least"])
    checked_run(
        *(solving[name] for name in ("solver", "time_limit", "threads", "seed", "size_limit", "exact"))
    )
    if scheduler is not None:
        require_extra("dask", "--scheduler")


def _digest(path: str) -> str | None:
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest() if os.path.isfile(path) else None
    except InputError:
        return None


def _run(jobs: Sequence[Job], scheduler: str | None, at_once: int | None) -> Generator[Outcome, None, None]:
    if scheduler is not None and jobs:
        from compactilp.cli.batch.cluster import run_on_cluster

        return run_on_cluster(jobs, scheduler, at_once)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return run_locally(jobs, at_once or max(1, cores // (jobs[0].solving["threads"] if jobs else 1)))


@contextmanager
def _progress_bar(done: int, total: int) -> Iterator[Callable[[str | None], None]]:
    """Gives a function to call for each file, with its error if it has one."""
    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=total, completed=done)

        def advance(error: str | None) -> None:
            if error is not None:
                console.out(f"Error: {error}", highlight=False)
            bar.advance(task)

        yield advance


def _summary(lines: Sequence[Line], total: int, resumed: int) -> str:
    counts = ", ".join(
        f"{count:,} {status}" for status, count in Counter(line.status for line in lines).most_common()
    )
    earlier = f" ({resumed:,} from an earlier run)" if resumed else ""
    return f"{len(lines):,} of {total:,} files done{earlier}{': ' if lines else ''}{counts}"
