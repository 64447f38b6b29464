"""What the three verbs hand back."""

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, TypedDict, TypeVar

from compactilp.support.display import html_table, solution_text
from compactilp.support.errors import counted
from compactilp.support.exact import decimal_text, plain_number

if TYPE_CHECKING:
    import networkx
    import typing_extensions

    from compactilp.ilp.statement import ModelSize

    # With a default, a bare `Result` stays a valid type. Python's own TypeVar takes one only from 3.13.
    Solution = typing_extensions.TypeVar("Solution", default=Any)
else:
    Solution = TypeVar("Solution")

# The forms of a solution. A label has whatever type the caller gave it.
Labels = list[Any]
Edges = list[tuple[Any, Any]]
Value = int | float | Fraction


class TreeSolution(TypedDict):
    vertices: Labels
    edges: Edges


class Status(StrEnum):
    """How far a solve got. Each member equals its lower-case name.

    Attributes
    ----------
    OPTIMAL
        The bound equals the solution's objective.
    FEASIBLE
        There is a solution, which is not proved best.
    INFEASIBLE
        There is no solution, or none within the limit.
    UNBOUNDED
        There are ever better solutions.
    UNKNOWN
        It stopped with neither a solution nor a proof that there is none.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


class Proof(StrEnum):
    """What a result's claims rest on. Each member equals its value as a string."""

    EXACT = "exact"
    FLOATING_POINT = "floating-point"


@dataclass(frozen=True, kw_only=True)
class Result(Generic[Solution]):
    """The outcome of `solve`, or of a model's `lift`.

    `verified` says that the solution passed the problem's check in exact arithmetic. Only `status` says
    whether it is the best one, and `proof` what that and the bound rest on.

    Attributes
    ----------
    problem
        Its name on the command line.
    status
        How far the solve got.
    solution
        In the caller's labels, as the problem's class describes it, or None.
    method
        The stages that ran, joined by +, or else the method that was asked for.
    seconds
        The time on the clock.
    model
        The size of the ILP, if the method recorded one.
    interrupted
        Whether Ctrl-C ended the solve.
    exact_objective, exact_bound
        `objective` and `bound` as fractions.
    reason
        Why it is infeasible, where one thing in the input shows that.
    proof
        What the status and the bound rest on, or None if nothing is claimed.
    """

    problem: str
    status: Status
    solution: Solution | None = field(repr=False)
    verified: bool
    method: str
    seconds: float
    model: "ModelSize | None"
    interrupted: bool
    exact_objective: Fraction | None
    exact_bound: Fraction | None
    reason: str | None = None  # why it is infeasible, where one thing in the input shows that
    proof: Proof | None = None  # None if nothing is claimed
    _read: str = field(default="", repr=False, compare=False)  # what the input held, in a line
    _shape: str | None = field(default=None, repr=False, compare=False)  # in a graph: vertices, edges or path
    _is_directed: bool = field(default=False, repr=False, compare=False)
    _attribute: str | None = field(default=None, repr=False, compare=False)  # that weighs the graph's edges

    @property
    def objective(self) -> int | float | None:
        """The solution's value: an int if it is whole, or else the nearest float."""
        return None if self.exact_objective is None else plain_number(self.exact_objective)

    @property
    def bound(self) -> int | float | None:
        """No solution is better than this."""
        return None if self.exact_bound is None else plain_number(self.exact_bound)

    def to_dict(self) -> dict[str, Any]:
        """The members of the JSON result as plain values, with the solution as it is here."""
        names = "problem status objective bound solution verified method seconds model reason interrupted"
        words = {"status": str(self.status), "proof": self.proof and str(self.proof)}
        return {name: getattr(self, name) for name in names.split()} | words

    def subgraph(self, graph: "networkx.Graph | None" = None) -> "networkx.Graph":
        """The solution as a new NetworkX graph: the part of `graph`, with its attributes, or else bare.

        Of parallel edges it has those that the solve chose, if an attribute gave their weights.

        Parameters
        ----------
        graph
            The NetworkX graph that was solved.

        Returns
        -------
        networkx.Graph
            Of the class of `graph`, if that is given.

        Raises
        ------
        InputError
            If there is no solution to a graph problem, or `graph` lacks a part of it.
        """
        from compactilp.solving.subgraphs import subgraph

        return subgraph(self._shape, self.solution, graph, self._attribute, self._is_directed)

    def __str__(self) -> str:
        return "\n".join(f"{name:<10} {text}" for name, text in self._rows().items())

    def _repr_html_(self) -> str:
        members: Any = {} if self.solution is None else {"solution": self.solution}
        members = self.solution if members and self._shape == "tree" else members
        solution = {name: solution_text(member) for name, member in members.items()}
        return html_table(self.problem, self._rows() | solution)

    def _rows(self) -> dict[str, str]:
        rows = {"status": f"{self.status}{' (interrupted)' if self.interrupted else ''}"}
        if self.reason is not None:
            rows["reason"] = self.reason
        if self.exact_objective is not None:
            rows["objective"] = f"{decimal_text(self.exact_objective)} (verified)"
        if self.exact_bound is not None:
            rows["bound"] = _bound_text(self, self.exact_bound)
        if self.proof is not None:
            rows["proof"] = str(self.proof)
        if self._read:
            rows["read"] = self._read
        rows["method"] = self.method
        if self.model:
            rows["model"] = (
                f"{counted(self.model['rows'], 'row')}, {counted(self.model['columns'], 'column')}"
            )
        if self.model and "left" in self.model:
            rows["left"] = left_text(self.model["left"])
        rows["time"] = f"{self.seconds:.3f} s"
        return rows


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verify`: true with the solution's objective, or false with a reason.

    Attributes
    ----------
    reason
        Why it was rejected, or None.
    exact_objective
        `objective` as a fraction.
    """

    reason: str | None = None
    exact_objective: Fraction | None = None

    @property
    def objective(self) -> int | float | None:
        """An int if it is whole, or else the nearest float. None after a rejection."""
        return None if self.exact_objective is None else plain_number(self.exact_objective)

    def __bool__(self) -> bool:
        return self.reason is None


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A running solve, as a `progress` callback sees it.

    Attributes
    ----------
    stage
        What it is doing, in a few words.
    objective, bound
        The best so far, or None.
    seconds
        Since the solve began.
    """

    stage: str
    objective: int | float | None
    bound: int | float | None
    seconds: float

    @property
    def gap(self) -> float | None:
        """The distance between objective and bound, relative to the larger."""
        return _gap(self.objective, self.bound)


def left_text(left: dict[str, int]) -> str:
    """What preprocessing has left of an input."""
    if not any(left.values()):
        return "nothing: preprocessing has settled it"
    return ", ".join(f"{count:,} {name}" for name, count in left.items())


def standing(result: Result) -> str:
    """The status, and how far from the best the solution may be."""
    if result.status == Status.OPTIMAL or result.exact_bound is None:
        return str(result.status)
    return f"{result.status}, bound {_bound_text(result, result.exact_bound)}"


def _bound_text(result: Result, bound: Fraction) -> str:
    gap = _gap(result.objective, result.bound)
    return decimal_text(bound) + (f" (gap {100 * gap:.3g}%)" if gap else "")


def _gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    one, other = Fraction(objective), Fraction(bound)  # either may be an int past the largest float
    return 0.0 if one == other else float(abs(one - other) / max(abs(one), abs(other)))
