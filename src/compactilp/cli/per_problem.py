"""A command that has a subcommand for every problem."""

from collections.abc import Callable

import click

from compactilp.cli.problems import PROBLEMS, Entry
from compactilp.errors import shown


class PerProblem(click.Group):
    """Builds a problem's command only when it is asked for, which spares loading the others."""

    def __init__(
        self, name: str, summary: str, inputs: str, command: Callable[[Entry], click.Command]
    ) -> None:
        super().__init__(name, help=summary, subcommand_metavar=f"PROBLEM {inputs} [OPTIONS]")
        self._command = command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(PROBLEMS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (entry := PROBLEMS.get(cmd_name)) is None:
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(f"there is no problem {shown(cmd_name)}; choose from {', '.join(PROBLEMS)}")
        return self._command(entry)
