"""A problem as a value: its kind of solution, its objective, its check, and a table of methods."""

import importlib
import math
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from compactilp.search.incumbent import Answer, Incumbent
from compactilp.search.reduced import Reduced
from compactilp.solving.arguments import Limit
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective, Run
from compactilp.support.errors import InputError

if TYPE_CHECKING:
    from compactilp.ilp.statement import Statement
    from compactilp.solving.scheme import Scheme
    from compactilp.solving.traced import Traced

Instance = TypeVar("Instance")  # an input as it was read, in arrays


@dataclass(frozen=True)
class SolutionKind(Generic[Instance, Answer]):
    """The way between an answer, which is in arrays, and a solution, which is in the caller's labels."""

    key: str  # in JSON
    present: Callable[[Instance, Answer], Any]
    parse: Callable[[Instance, Any], Answer | Verdict]  # or the reason why it is none
    shape: str | None = None  # in a graph: vertices, edges, path or tree
    more_members: Callable[[Instance, Any], dict[str, Any]] | None = None  # of the solution in JSON
    is_object: bool = False  # then a solution is a dictionary of all its members in JSON, `key` among them


@dataclass(frozen=True)
class Formulation(Generic[Answer]):
    """A model together with the way from its points back to answers."""

    statement: "Statement"
    decode: Callable[[Any], Answer]


@dataclass(frozen=True)
class Method(Generic[Instance, Answer]):
    """`methods.py` and `compiled.py` make the usual ones. Limits count units, as a run does."""

    solve: Callable[["Task[Instance, Answer]", Run[Answer]], None]
    # With a limit and a size limit. None if the method has no model.
    formulate: Callable[["Task[Instance, Answer]", int | None, int | None], Formulation[Answer]] | None = None
    # A first try that never takes more than a few tenths of a second. True if it is enough.
    settle: Callable[[Instance, Run[Answer]], bool] | None = None
    # With a limit: what its model is lowered from, if it is.
    circuit: "Callable[[Task[Instance, Answer], int | None], Traced[Answer]] | None" = None


@dataclass(frozen=True, kw_only=True)
class Definition(Generic[Instance, Answer]):
    name: str
    solution: SolutionKind[Instance, Answer]
    objective: Callable[[Instance], Objective]
    check: Callable[
        [Instance, Answer], Verdict
    ]  # against the input as read, sharing no code with the methods
    methods: Mapping[str, Method[Instance, Answer]]  # `auto` first, and then the default model
    obstacle: Callable[[Instance], str | None] | None = None  # why there is no solution, if that is plain
    draw: Callable[[Instance, Answer, Any], str] | None = None  # on Matplotlib's axes; says what it left out
    # Drops what no best solution needs, such as loops, and changes no value. Methods see only what is left.
    tidy: Callable[[Instance], Reduced[Instance, Answer, Answer]] | None = None
    # The other way, for a caller's solution: one of the tidy instance that is no worse.
    project: Callable[[Instance, Answer], Answer] | None = None
    # Preprocessing for the models, in polynomial time, and the same on every call. It hands what it finds to
    # the incumbent. It may give None once that is settled. Otherwise the kernel keeps a solution as good as
    # the incumbent's, has the same unit, and its `step` is 1.
    reduce: Callable[[Instance, Incumbent[Answer]], Reduced[Instance, Answer, Answer] | None] | None = None
    counts: Callable[[Instance], dict[str, int]] | None = None  # such as vertices, to say what is left
    # A stronger model of the kernel than `compact`, if one keeps to the rows that the input's k allows.
    strong_model: "Callable[[Kernel[Instance, Answer]], Formulation[Answer] | None] | None" = None
    prepare: "Callable[[Instance], Scheme[Answer]] | None" = None  # if it has a witness verifier

    def __reduce__(self) -> tuple[object, ...]:
        """Like a function, it is pickled as its place in its module. A user's verifier only renames one."""
        for module_name, module in list(sys.modules.items()):
            for name, value in vars(module).items() if module_name.startswith("compactilp.") else ():
                if isinstance(value, Definition) and replace(value, name=self.name) == self:
                    return _definition_at, (module_name, name, self.name)
        raise pickle.PicklingError(f"the definition of {self.name} is not a name in a module")

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(name for name, method in self.methods.items() if method.formulate is not None)


def _definition_at(module_name: str, name: str, title: str) -> Definition[Any, Any]:
    definition: Definition[Any, Any] = getattr(importlib.import_module(module_name), name)
    return replace(definition, name=title)


@dataclass(frozen=True)
class Task(Generic[Instance, Answer]):
    """A definition with one instance: the input as read, its tidy form, or a kernel."""

    definition: Definition[Instance, Answer]
    instance: Instance
    is_reduced: bool = False  # then a verifier's tables are narrowed too, before they become columns
    known_value: int | None = None  # some solution is at least as good as this

    @cached_property
    def tidy(self) -> "Reduced[Task[Instance, Answer], Answer, Answer]":
        """The task that the methods are given, and the way back to this one."""
        if self.definition.tidy is None:
            return Reduced(Task(self.definition, self.instance))
        tidied = self.definition.tidy(self.instance)
        assert (tidied.offset, tidied.step, tidied.cutoff) == (0, 1, math.inf), "tidying changes no value"
        return Reduced(Task(self.definition, tidied.instance), tidied.lift)

    def check_tidy(self, answer: Answer) -> Verdict:
        """An answer for the tidy instance is checked against the input as read."""
        return self.check(self.tidy.lift(answer))

    @cached_property
    def objective(self) -> Objective:
        return self.definition.objective(self.instance)

    @cached_property
    def scheme(self) -> "Scheme[Answer]":
        assert self.definition.prepare is not None
        return self.definition.prepare(self.instance)

    def check(self, answer: Answer) -> Verdict:
        return self.definition.check(self.instance, answer)

    def present(self, answer: Answer) -> Any:
        return self.definition.solution.present(self.instance, answer)

    def judged(self, solution: Any) -> tuple[Any, Verdict]:
        """A caller's solution as an answer, and its verdict."""
        if solution is None:
            return None, Verdict("there is no solution to check")
        if isinstance(answer := self.definition.solution.parse(self.instance, solution), Verdict):
            return None, answer
        verdict, objective = self.check(answer), self.objective
        if verdict.exact_objective is not None and objective.is_infinite(
            verdict.exact_objective / objective.unit
        ):
            return answer, Verdict("it has something of infinite weight, which cannot be chosen")
        return answer, verdict

    def accepted(self, solution: Any) -> tuple[Answer, Fraction]:
        answer, verdict = self.judged(solution)
        if verdict.exact_objective is None:
            raise InputError(f"this is no solution: {verdict.reason}")
        return answer, verdict.exact_objective

    def in_units(self, limit: Limit | None) -> int | None:
        if limit is None:
            return None
        name, (unit, ceiling) = self.definition.name, (self.objective.unit, self.objective.ceiling)
        if unit > 0 and limit.is_lower:
            raise InputError(f"{name} is minimised, so it takes an upper limit (at most), not a lower one")
        if unit < 0 and not limit.is_lower:
            raise InputError(f"{name} is maximised, so it takes a lower limit (at least), not an upper one")
        return limit.value // unit if ceiling is None else min(limit.value // unit, ceiling)


@dataclass(frozen=True)
class Kernel(Generic[Instance, Answer]):
    """What preprocessing has left of an input, for a problem's `strong_model`."""

    instance: Instance
    limit: int | None  # on the kernel's value
    size_limit: int | None
    whole: Task[Instance, Answer]  # the tidy input, whose k sets the allowance of rows
    incumbent: Incumbent[Answer]  # of the tidy input
