"""The `compactilp` command: its subcommands, and how it reports errors."""

import warnings
from typing import Any

import click

from compactilp import __version__
from compactilp.cli.exits import Exit
from compactilp.cli.generate import generate
from compactilp.cli.help_pages import ExplainedGroup
from compactilp.cli.info import info
from compactilp.cli.options import SAMPLE
from compactilp.cli.per_problem import PerProblem
from compactilp.cli.verbs import lift, model, solve, verify
from compactilp.ilp.back_ends.choices import back_end_versions
from compactilp.problems.catalogue import Entry
from compactilp.support.errors import CompactILPError, CompactILPWarning


def _batch_command(entry: Entry) -> click.Command:
    from compactilp.cli.batch.command import batch_command  # it loads Rich

    return batch_command(entry)


def _show_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        click.echo(f"compactilp, version {__version__}")
        for name, version in back_end_versions().items():
            click.echo(f"{name:<7} {version}")
        context.exit()


batch = PerProblem(
    "batch",
    "Solve many files in parallel, and resume after a stop.",
    "FILES...",
    _batch_command,
    [f"batch {SAMPLE} examples/roads.csv -o results.jsonl"],
)


@click.group(
    cls=ExplainedGroup,
    examples=["solve steiner-tree examples/roads.csv --terminals Mill,Dock,Inn"],
    commands=[solve, verify, model, lift, info, batch, generate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the back ends found.",
)
def command_line() -> None:
    """Solves NP-hard problems exactly when one parameter is small."""


def run(arguments: list[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", CompactILPWarning)
        warnings.showwarning = _show_warning
        try:
            return int(command_line.main(arguments, "compactilp", standalone_mode=False) or 0)
        except click.ClickException as error:
            error.show()
        except CompactILPError as error:
            click.echo(f"Error: {error}", err=True)
        except MemoryError:
            click.echo("Error: this input needs more memory than there is", err=True)
        except OSError as error:
            click.echo(f"Error: {error.strerror or error}", err=True)
        except click.Abort:
            return Exit.INTERRUPTED
        return Exit.BAD_INPUT


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {message}", err=True)
