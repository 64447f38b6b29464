"""The optional libraries: whether each is there, and what to say if it is not."""

import importlib.util

from compactilp.support.errors import InputError

_MODULES = {
    "dask": "distributed",
    "excel": "openpyxl",
    "gurobi": "gurobipy",
    "networkx": "networkx",
    "ortools": "ortools",
    "plot": "matplotlib",
    "scip": "pyscipopt",
    "sklearn": "sklearn",
}


def has_extra(extra: str) -> bool:
    return importlib.util.find_spec(_MODULES[extra]) is not None


def require_extra(extra: str, needed_by: str) -> None:
    if not has_extra(extra):
        cause = f"{needed_by} needs {_MODULES[extra]}, which is not installed"
        raise InputError(f"{cause}; run: pip install 'compactilp[{extra}]'")
