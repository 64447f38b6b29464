"""Runs the examples in the README, the docs and the docstrings."""

import doctest
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import compactilp as ci
from compactilp.cli.commands import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(mark):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if mark in page.read_text("utf-8")], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with(">>> ")
def test_python_examples(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("name", [name for name in ci.__all__ if ">>> " in (getattr(ci, name).__doc__ or "")])
def test_docstring_examples(name):
    outcome = doctest.testmod(sys.modules[getattr(ci, name).__module__])
    assert outcome.attempted and not outcome.failed


@pages_with("$ compactilp")
def test_command_examples(page, capsys):
    for command, expected in re.findall(
        r"^\$ compactilp (.*)\n((?:[^$`].*\n)*)", page.read_text("utf-8"), re.M
    ):
        assert run(shlex.split(command)) == 0
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed
