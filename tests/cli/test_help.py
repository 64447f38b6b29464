import shlex
import shutil
from pathlib import Path

import click
import pytest

from compactilp.cli.commands import command_line, run
from compactilp.problems.catalogue import CATALOGUE


def commands(command=command_line, words=()):
    yield " ".join(words), command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*words, name))


COMMANDS = dict(commands())


@pytest.fixture
def help_of(monkeypatch, capsys):
    def page(words):
        assert run([*words.split(), "--help"]) == 0
        return capsys.readouterr().out

    monkeypatch.setenv("COLUMNS", "80")
    return page


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("words", COMMANDS)
def test_help_is_whole_at_80_columns(words, help_of):
    page, command = help_of(words), COMMANDS[words]
    assert max(map(len, page.splitlines())) <= 80
    for option in command.params:
        if isinstance(option, click.Option) and not option.hidden:
            assert option.help and squeezed(option.help) in squeezed(page)
            if option.name in ("method", "solver"):
                assert all(f"\n  {choice}  " in page for choice in option.type.choices)
    for name, member in COMMANDS.items():
        if name and name.rpartition(" ")[0] == words:
            assert squeezed(member.help.partition("\n\n")[0]) in squeezed(page)


# A batch starts processes, so one problem with options of its own stands for all.
@pytest.mark.parametrize(
    "words", sorted(set(COMMANDS) - {f"batch {name}" for name in CATALOGUE if name != "steiner-tree"})
)
def test_the_example_runs_as_printed(words, help_of, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = help_of(words).partition("\nExample:\n")[2].replace("\\\n", "").splitlines()
    assert lines[-1].startswith(f"  compactilp {words}")
    for line in lines:
        assert run(shlex.split(line)[1:]) == 0
