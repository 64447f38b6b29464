"""Loading a part of the package by its name, at its first use."""

import importlib
from typing import Any


def load(module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"compactilp.{module}"), name)
