"""A command that has a subcommand for every problem."""

from collections.abc import Callable, Sequence

import click

from compactilp.cli.help_pages import ExplainedGroup
from compactilp.problems.catalogue import CATALOGUE, Entry
from compactilp.support.errors import shown


class PerProblem(ExplainedGroup):
    """Builds a problem's command only when it is asked for, which spares loading the others."""

    def __init__(
        self,
        name: str,
        summary: str,
        inputs: str,
        command: Callable[[Entry], click.Command],
        examples: Sequence[str],
    ) -> None:
        super().__init__(
            name,
            help=f"{summary}\n\nFor a problem's options: compactilp {name} PROBLEM --help",
            subcommand_metavar=f"PROBLEM {inputs} [OPTIONS]",
            options_metavar="",
            examples=examples,
        )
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
