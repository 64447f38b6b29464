"""What goes to a back end and what comes back. These cross the pipe to the worker process."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from compactilp.ilp.program import Floats, Program


@dataclass(frozen=True)
class Request:
    back_end: str
    program: Program
    start: Floats | None
    seconds: float
    threads: int
    seed: int
    most_nodes: int | None = None
    stuck_seconds: float = math.inf  # a worker is killed after this long
    most_bytes: float = math.inf  # or once it holds this much


class Death(Enum):
    """Why a solver's work ended before it had an answer."""

    CRASHED = auto()  # or killed from outside
    HALTED = auto()  # on purpose, because the solve was stopped or the solver was stuck
    OUT_OF_MEMORY = auto()


@dataclass(frozen=True)
class Report:
    """News from a back end, in its own floating point. A request ends with one that is `final`."""

    point: Floats | None = None
    bound: float | None = None  # on `cost @ x`; infinite if the program is infeasible
    duals: Floats | None = None  # of the rows, if there is no integer column
    final: bool = False
    is_cut_short: bool = False  # by its limit on time or nodes
    is_doubtful: bool = False  # the solver warned of its numbers
    failure: str | None = None
    death: Death | None = None  # it comes with a failure
    refusal: str | None = None  # a failure that the user can mend
