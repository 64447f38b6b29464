"""Exact solvers and few-row integer programs for NP-hard problems with a small parameter.

The names below are the whole public interface.
"""

import importlib
from typing import TYPE_CHECKING, Any

from compactilp.errors import CompactILPError, CompactILPWarning, InputError
from compactilp.ilp.model import Model
from compactilp.result import Progress, Result, Status, Verdict

if TYPE_CHECKING:
    from compactilp.problems.connected_cover.problem import ConnectedVertexCover as ConnectedVertexCover
    from compactilp.problems.discretize.problem import Discretization as Discretization
    from compactilp.problems.discretize.transformer import OptimalDiscretizer as OptimalDiscretizer
    from compactilp.problems.halting.problem import NDTMHalting as NDTMHalting
    from compactilp.problems.integer_program.problem import IntegerProgram as IntegerProgram
    from compactilp.problems.longest_path.problem import LongestPath as LongestPath
    from compactilp.problems.min_ones.problem import MinOnes as MinOnes
    from compactilp.problems.multiway_cut.problem import MultiwayCut as MultiwayCut
    from compactilp.problems.protocol import Protocol as Protocol
    from compactilp.problems.r_way_cut.problem import RWayCut as RWayCut
    from compactilp.problems.set_cover.problem import HittingSet as HittingSet
    from compactilp.problems.set_cover.problem import SetCover as SetCover
    from compactilp.problems.steiner_tree.problem import SteinerTree as SteinerTree
    from compactilp.problems.string_partition.problem import StringPartition as StringPartition
    from compactilp.problems.verifier import Verifier as Verifier
    from compactilp.problems.vertex_cover.problem import VertexCover as VertexCover
    from compactilp.witness.language import Witness as Witness
    from compactilp.witness.table import Table as Table

__version__ = "0.1.0"

# Each of these is loaded at its first use, since loading them all takes longer than a small solve.
_HOMES = {
    "ConnectedVertexCover": "problems.connected_cover.problem",
    "Discretization": "problems.discretize.problem",
    "HittingSet": "problems.set_cover.problem",
    "IntegerProgram": "problems.integer_program.problem",
    "LongestPath": "problems.longest_path.problem",
    "MinOnes": "problems.min_ones.problem",
    "MultiwayCut": "problems.multiway_cut.problem",
    "NDTMHalting": "problems.halting.problem",
    "OptimalDiscretizer": "problems.discretize.transformer",
    "Protocol": "problems.protocol",
    "RWayCut": "problems.r_way_cut.problem",
    "SetCover": "problems.set_cover.problem",
    "SteinerTree": "problems.steiner_tree.problem",
    "StringPartition": "problems.string_partition.problem",
    "Table": "witness.table",
    "Verifier": "problems.verifier",
    "VertexCover": "problems.vertex_cover.problem",
    "Witness": "witness.language",
}

__all__ = [
    "CompactILPError",
    "CompactILPWarning",
    "InputError",
    "Model",
    "Progress",
    "Result",
    "Status",
    "Verdict",
]
__all__ += [name for name in _HOMES if name != "OptimalDiscretizer"]  # that one needs an extra


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'compactilp' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"compactilp.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
