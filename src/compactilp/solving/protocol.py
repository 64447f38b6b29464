"""A prepared verifier as users see it: to check witnesses, and to carry into other problems."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from compactilp.solving.arguments import Limit, checked_limit, checked_size_limit, require_choice
from compactilp.solving.compiled import LOWERINGS, formulation_of, traced_within
from compactilp.solving.posed import Posed
from compactilp.solving.problem import Problem
from compactilp.solving.result import Solution, Verdict
from compactilp.solving.traced import Traced
from compactilp.structures.arrays import Integers, integer_array
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import Number
from compactilp.witness.evaluator import Guessed

if TYPE_CHECKING:
    from compactilp.solving.model import Model
    from compactilp.solving.reduction import Reduction
    from compactilp.witness.lowerings.compiler import Lowered


class CompiledProblem(Problem[Solution]):
    """A problem that has a witness verifier."""

    def protocol(
        self, *, at_most: Number | None = None, at_least: Number | None = None, size_limit: int | None = None
    ) -> "Protocol":
        """Prepares the witness verifier, for a solution within the limit or else for a best one.

        Parameters
        ----------
        at_most, at_least
            A limit on the objective: the first if it is minimised, the second if it is maximised.
        size_limit
            The most nonzeros that a model may have: for most, 50 million by default.

        Returns
        -------
        Protocol
            To check witnesses, or to compile.

        Raises
        ------
        InputError
            If the verifier does not take this input, or would pass the size limit.
        """
        return Protocol(self._posed, checked_limit(at_most, at_least), checked_size_limit(size_limit))


class Protocol:
    """A problem's verifier, after `prepare`, at one value of its parameter. A problem's `protocol` makes it.

    A witness is a dictionary with a number, or a list of numbers, for each name that the verifier guesses.
    """

    def __init__(self, posed: Posed[Any, Any], limit: Limit | None, size_limit: int | None) -> None:
        self._posed, self._limit, self._size_limit = posed, limit, size_limit
        self._task = task = posed.task()
        self._searched = traced = traced_within(task.tidy.instance, task.in_units(limit), size_limit)
        if (scheme := traced.scheme.for_users()) is not traced.scheme:
            traced = Traced.of(scheme, traced.k, traced.limit, size_limit)
        self._traced = traced
        self._run, self._cost, self._unit = traced.evaluator.run, traced.circuit.cost, task.objective.unit

    def __reduce__(self) -> tuple[object, ...]:
        """A copy prepares the verifier again, which gives the same one."""
        return Protocol, (self._posed, self._limit, self._size_limit)

    @property
    def parameter(self) -> int:
        """Its k. For a verifier of your own, the number of guesses."""
        return self._traced.k

    def check(self, witness: Any) -> Verdict:
        """Runs the verifier on plain integers. A rejection's reason is the requirement that failed.

        Parameters
        ----------
        witness
            A number, or a list of numbers, for each name that is guessed.

        Returns
        -------
        Verdict
            True with the objective, or false with the reason.
        """
        values = self._run(witness)
        if isinstance(values, str):
            return Verdict(values)
        return Verdict(None, self._unit * self._cost.at(values))

    def witness_of(self, solution: Any) -> Guessed:
        """An accepted witness whose objective is no worse than the solution's.

        Parameters
        ----------
        solution
            In the form that `solve` gives.

        Returns
        -------
        dict
            The guesses, by name.

        Raises
        ------
        InputError
            If it is no solution, or has no accepted witness of this size.
        """
        task, project = self._task, self._task.definition.project
        answer = task.accepted(solution)[0]
        tidy_answer = answer if project is None else project(task.instance, answer)
        witness = self._traced.scheme.encode(tidy_answer, self.parameter)
        if witness is None:
            raise InputError(f"this solution has no witness of the size k = {self.parameter}")
        self._traced.values(witness)
        return witness

    def solution_of(self, witness: Any) -> Any:
        """A solution whose objective is no worse than the accepted witness's.

        Parameters
        ----------
        witness
            A number, or a list of numbers, for each name that is guessed.

        Returns
        -------
        object
            In the form that `solve` gives.

        Raises
        ------
        InputError
            If the witness is rejected.
        """
        self._traced.values(witness)
        plain = {name: np.asarray(given, object).tolist() for name, given in witness.items()}
        return self._task.present(self._task.tidy.lift(self._traced.scheme.decode(plain, self.parameter)))

    def plan(self) -> str:
        """How `solve("search")` would go: the order of the guesses, the source of each, and the bound."""
        from compactilp.witness.search.description import describe

        return describe(self._searched.circuit)

    def compile(self, method: str = "compact", *, size_limit: int | None = None) -> "Compiled":
        """Lowers the verifier to an ILP. With a limit, the objective is a row.

        Parameters
        ----------
        method
            "compact", "witness" or "set-cover".
        size_limit
            The most nonzeros that a model may have: for most, 50 million by default.

        Returns
        -------
        Compiled
            The model, and the ways between its points and the witnesses.

        Raises
        ------
        InputError
            If the input or an argument cannot be used, or a model would pass the size limit.
        """
        require_choice("lowering", method, LOWERINGS)
        lowered = self._traced.lowered(method, checked_size_limit(size_limit))
        return Compiled(self._posed, self._traced, method, lowered)

    def reduce_to(self, problem: str, *, size_limit: int | None = None) -> "Reduction":
        """An instance of `ilp`, `set-cover` or `ndtm-halting` that is solvable if and only if this is.

        Parameters
        ----------
        problem
            "ilp", "set-cover" or "ndtm-halting".
        size_limit
            The most nonzeros that a model may have: for most, 50 million by default.

        Returns
        -------
        Reduction
            The instance, and the way back from its solutions.

        Raises
        ------
        InputError
            If the input or an argument cannot be used, or a model would pass the size limit.
        """
        # Those problems are built on this class. The linter's contract names this one import upwards.
        from compactilp.analysis.completeness import REDUCTIONS

        require_choice("complete problem", problem, tuple(REDUCTIONS))
        return REDUCTIONS[problem](self, size_limit)


class Compiled:
    """A lowered verifier: its model, and the ways between the model's points and the witnesses."""

    def __init__(self, posed: Posed[Any, Any], traced: Traced[Any], method: str, lowered: "Lowered") -> None:
        self._posed, self._traced, self._method, self._lowered = posed, traced, method, lowered

    @cached_property
    def model(self) -> "Model":
        """The ILP."""
        from compactilp.solving.lifting import Lifting
        from compactilp.solving.model import Model

        formulation = formulation_of(self._traced, self._lowered, self._posed.task().objective.unit)
        return Model(Lifting(self._posed, formulation, self._method, self._traced.limit))

    def point_of(self, witness: Any) -> Integers:
        """A feasible point of the model, from an accepted witness.

        Parameters
        ----------
        witness
            A number, or a list of numbers, for each name that is guessed.

        Returns
        -------
        numpy.ndarray
            An integer for each column.

        Raises
        ------
        InputError
            If the witness is rejected.
        """
        return self._lowered.point_of(self._traced.values(witness))

    def witness_at(self, point: Any) -> Guessed:
        """An accepted witness, from a solver's point. The point is rounded, then checked exactly.

        Parameters
        ----------
        point
            A number for each column.

        Returns
        -------
        dict
            The guesses, by name.

        Raises
        ------
        InputError
            If the rounded point is not feasible.
        """
        try:
            whole = integer_array([round(number) for number in np.asarray(point, object).tolist()])
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a point is a sequence of finite numbers, not {shown(point)}") from None
        if len(whole) != self.model.columns:
            raise InputError(f"the point has {len(whole):,} numbers, for {self.model.columns:,} columns")
        if not self._lowered.program.admits(whole):
            raise InputError("the point, once rounded, is not feasible")
        witness = self._lowered.witness_at(whole)
        self._traced.values(witness)
        return witness
