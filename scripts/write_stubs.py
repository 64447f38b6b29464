"""Writes the two type stubs: of the C++ module from its bindings, and of the package from the catalogue.

With `--check` it only says whether they are up to date.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import compactilp
from compactilp import _native
from compactilp.problems.catalogue import HOMES

PACKAGE = Path(__file__).parent.parent / "src" / "compactilp"
NOTICE = "# Written by scripts/write_stubs.py, which `make stubs` runs. Do not edit."
NATIVE_HEAD = [
    "from enum import Enum",
    "from typing import Any, NamedTuple",
    "from numpy.typing import NDArray",
    "Array = NDArray[Any]",
]


def typed(signature: str, result: str | None) -> str:
    """A binding's docstring, if it has one, is the type of its result."""
    signature = re.sub(r"(?:numpy\.)?ndarray\[[^\]]*\]", "Array", signature).replace(
        "compactilp._native.", ""
    )
    signature = re.sub(r": (object|tuple|list)\b(?!\[)", ": Any", signature).replace(
        "collections.abc.Sequence", "list"
    )
    head, _, given = signature.rpartition(" -> ")
    return f"{head} -> {result or ('Array' if given == 'object' else given)}: ..."


def members(owner: object, is_class: bool, is_nested: bool) -> Iterator[str]:
    for name, member in vars(owner).items():
        if name.startswith("_") and name != "__init__":
            continue
        if isinstance(member, property):
            signature, result, _ = member.fget.__nb_signature__[0]
            yield "@property"
            yield typed(f"def {name}(self) -> {signature.rpartition(' -> ')[2]}", result)
        elif hasattr(member, "__nb_signature__"):
            signature, result, defaults = member.__nb_signature__[0]
            yield from ["@staticmethod"] * (is_nested and not is_class)
            yield typed(re.sub(r"\\=?\d+", "...", signature) if defaults else signature, result)
        elif name == "wide":  # the same kernels as `narrow`, for longer weights
            yield "wide = narrow"
        elif isinstance(member, ModuleType) or inspect.isclass(member):
            yield from namespace(name, member)
        elif isinstance(member, int):
            yield f"{name}: int"


def namespace(name: str, member: object) -> Iterator[str]:
    if hasattr(member, "_fields"):
        head, body = f"{name}(NamedTuple)", [f"{field}: Any" for field in member._fields]
    elif hasattr(member, "__members__"):
        head, body = f"{name}(Enum)", [f"{key} = {value.value}" for key, value in member.__members__.items()]
    else:
        head, body = name, list(members(member, inspect.isclass(member), True))
    yield f"class {head}:"
    yield from (f"    {line}" for line in body)


def stubs() -> dict[Path, list[str]]:
    names = [f"from compactilp.{home} import {name} as {name}" for name, home in HOMES.items()]
    return {
        PACKAGE / "_native.pyi": [NOTICE, *NATIVE_HEAD, *members(_native, False, False)],
        PACKAGE / "__init__.pyi": [NOTICE, *names, "__version__: str", f"__all__ = {compactilp.__all__}"],
    }


def main() -> None:
    for path, lines in stubs().items():
        text = "\n".join(lines) + "\n"
        if "--check" not in sys.argv:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{path.name} is out of date; run make stubs")


if __name__ == "__main__":
    main()
