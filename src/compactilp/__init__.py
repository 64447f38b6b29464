"""Exact solvers and few-row integer programs for NP-hard problems with a small parameter.

The names in `__all__`, and `OptimalDiscretizer`, are the whole public interface. Each is loaded at its first
use, since loading them all takes longer than a small solve.
"""

from compactilp.problems.catalogue import HOMES as _HOMES
from compactilp.support.loading import load as _load

__version__ = "0.1.0"
__all__ = [name for name in _HOMES if name != "OptimalDiscretizer"]  # that one needs an extra


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'compactilp' has no attribute {name!r}")
    globals()[name] = _load(_HOMES[name], name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
