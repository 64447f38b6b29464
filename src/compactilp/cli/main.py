"""The `compactilp` command: its entry point and exit codes."""

import os
import sys
import warnings
from typing import Any, NoReturn

import click

from compactilp import __version__
from compactilp.cli.generate import generate
from compactilp.cli.verbs import Exit, model, solve, verify
from compactilp.errors import CompactILPError, CompactILPWarning
from compactilp.supervisor import work_was_abandoned


@click.group(
    commands=[solve, verify, model, generate], context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, prog_name="compactilp")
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


def main() -> NoReturn:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label that the terminal cannot show
    try:
        code = run()
    except SystemExit as leaving:  # Click leaves with 1 on a closed pipe, but here 1 means "rejected"
        code = Exit.CLOSED_PIPE if leaving.code == 1 else int(leaving.code or 0)
    if work_was_abandoned():  # waiting for it would break the time limit
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
