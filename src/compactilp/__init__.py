"""Exact solvers and few-row integer programs for NP-hard problems with a small parameter.

The names below are the whole public interface.
"""

from compactilp.errors import CompactILPError, CompactILPWarning, InputError
from compactilp.ilp.model import Model
from compactilp.problems.vertex_cover.problem import VertexCover
from compactilp.result import Progress, Result, Status, Verdict

__version__ = "0.1.0"

__all__ = [
    "CompactILPError",
    "CompactILPWarning",
    "InputError",
    "Model",
    "Progress",
    "Result",
    "Status",
    "Verdict",
    "VertexCover",
]
