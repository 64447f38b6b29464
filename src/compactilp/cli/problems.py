"""From a command's values to a problem."""

from typing import Any

from compactilp.formats.flags import Arguments
from compactilp.problems.catalogue import Entry
from compactilp.solving.problem import Problem


def take_own(entry: Entry, values: Arguments) -> Arguments:
    """Moves the values of a problem's parameters out of a command's."""
    names = [str(parameter.name) for parameter in entry.command.parameters]
    return {name: values.pop(name) for name in names if name in values}


def with_input(entry: Entry, path: str, own: Arguments) -> Arguments:
    source = entry.command.parameters[0]
    return {str(source.name): path if source.nargs == 1 else (path,), **own}


def problem_of(entry: Entry, own: Arguments) -> Problem:
    problem: Problem = entry.kind(**entry.command.arguments(**own))
    return problem


def option_files(entry: Entry, own: Arguments) -> dict[str, Any]:
    """The options that name a file which is read with the input, and their values."""
    names = [str(option.name) for option in entry.command.parameters[1:] if option.metavar == "FILE"]
    return {name: own[name] for name in names if own.get(name) is not None}


def input_files(entry: Entry, own: Arguments) -> list[str]:
    source = own[entry.command.parameters[0].name]
    return [*([source] if isinstance(source, str) else source), *option_files(entry, own).values()]
