"""A command that has a subcommand for every problem."""

from collections.abc import Callable

import click

from compactilp.problems.catalogue import CATALOGUE, Entry
from compactilp.support.errors import shown


class PerProblem(click.Group):
    """Builds a problem's command only when it is asked for, which spares loading the others."""

    def __init__(
        self, name: str, summary: str, inputs: str, command: Callable[[Entry], click.Command]
    ) -> None:
        super().__init__(name, help=summary, subcommand_metavar=f"PROBLEM {inputs} [OPTIONS]")
        self._command = command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(CATALOGUE)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Problems"):
            formatter.write_dl([(entry.name, entry.summary) for entry in CATALOGUE.values()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (entry := CATALOGUE.get(cmd_name)) is None:
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(f"there is no problem {shown(cmd_name)}; choose from {', '.join(CATALOGUE)}")
        return self._command(entry)
