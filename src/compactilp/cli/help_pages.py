"""Help pages that end with the meanings of an option's choices, and with examples."""

from collections.abc import Mapping, Sequence
from typing import Any

import click


class Choices(click.Option):
    """An option whose values are explained in a section of their own. The first is the default."""

    def __init__(self, name: str, text: str, meanings: Mapping[str, str]) -> None:
        self.heading, self.meanings = f"{name.title()}s", meanings
        super().__init__(
            [f"--{name}"],
            type=click.Choice(list(meanings)),
            default=next(iter(meanings)),
            show_default=True,
            metavar=name.upper(),
            help=f"{text} See {self.heading}, below.",
        )


class Explained(click.Command):
    """Each example is the words after `compactilp`."""

    def __init__(self, *arguments: Any, examples: Sequence[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.examples = examples

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for option in self.params:
            if isinstance(option, Choices):
                with formatter.section(option.heading):
                    formatter.write_dl(list(option.meanings.items()))
        with formatter.section("Example"):
            margin = " " * formatter.current_indent
            for example in self.examples:
                for line in _shell_lines(f"compactilp {example}", formatter.width - len(margin)):
                    formatter.write(f"{margin}{line}\n")


class ExplainedGroup(Explained, click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Click's own list cuts a summary off at the end of its line."""
        with formatter.section("Commands"):
            formatter.write_dl(
                [(name, (command.help or "").partition("\n\n")[0]) for name, command in self.commands.items()]
            )


def _shell_lines(command: str, width: int) -> list[str]:
    """Breaks a command before its options, so that it can still be pasted into a shell."""
    continuation = " \\"
    first, *options = command.split(" -")
    lines = [first]
    for option in options:
        if len(f"{lines[-1]} -{option}{continuation}") > width:
            lines[-1] += continuation
            lines.append(" ")
        lines[-1] += f" -{option}"
    return lines
