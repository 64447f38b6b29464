"""Every public class and method has a docstring in NetworkX's order, which describes each argument."""

import doctest
import inspect
import re
from enum import Enum
from functools import cached_property

import pytest

import compactilp as ci
from compactilp.problems.catalogue import CATALOGUE, HOMES
from compactilp.solving import problem
from compactilp.solving.protocol import Compiled
from compactilp.solving.reduction import Reduction

ORDER = ["Parameters", "Attributes", "Returns", "Raises", "Notes", "References", "Examples"]
CLASSES = [*(getattr(ci, name) for name in HOMES), Compiled, Reduction]
MEMBERS = {
    f"{base.__name__}.{name}": getattr(member, "__func__", member)
    for kind in CLASSES
    for base in kind.__mro__
    if base.__module__.startswith("compactilp") and not issubclass(base, Enum)
    for name, member in vars(base).items()
    if not name.startswith("_")
    and (inspect.isfunction(member) or isinstance(member, property | cached_property | classmethod))
}


def sections(member):
    summary, *rest = re.split(r"\n\n(\w+)\n-{4,}\n", inspect.cleandoc(member.__doc__ or ""))
    assert summary and rest[::2] == sorted(rest[::2], key=ORDER.index)
    return dict(zip(rest[::2], rest[1::2], strict=True))


def assert_arguments_are_described(member):
    lines = sections(member).get("Parameters", "").splitlines()
    described = {name for line in lines if not line.startswith(" ") for name in line.split(", ")}
    arguments = inspect.signature(member).parameters.values() if callable(member) else ()
    assert described == {each.name for each in arguments if each.kind != each.VAR_POSITIONAL} - {
        "self",
        "cls",
    }


@pytest.mark.parametrize("kind", CLASSES)
def test_a_class_has_its_sections_in_order(kind):
    assert set(sections(kind)) <= set(ORDER)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_method_describes_its_arguments(name):
    assert_arguments_are_described(MEMBERS[name])


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_problem_has_its_cost_references_and_an_example(name):
    assert {"Notes", "References", "Examples"} <= set(sections(CATALOGUE[name].kind))
    assert_arguments_are_described(CATALOGUE[name].kind)


def test_the_examples_of_the_verbs():
    outcome = doctest.testmod(problem)
    assert outcome.attempted and not outcome.failed
