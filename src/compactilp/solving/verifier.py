"""A problem of the user's own, from two functions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from compactilp.formats.source import Source
from compactilp.solving.compiled import by_verifier, solve_in_rounds
from compactilp.solving.definition import Definition, Method, SolutionKind, Task
from compactilp.solving.direct import solve_in_turns
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Verdict
from compactilp.solving.run import Objective, Run
from compactilp.solving.scheme import Scheme
from compactilp.support.errors import InputError, shown
from compactilp.witness.circuit import Circuit, Guess
from compactilp.witness.evaluator import Evaluator, Guessed
from compactilp.witness.language.witness import Witness, trace


class Verifier:
    """A kind of problem. Calling it with `prepare`'s arguments gives one with `solve`, `verify` and `model`.

    Its solutions are witnesses: dictionaries with the guessed numbers by name.

    Parameters
    ----------
    prepare
        Any function. What it returns, such as some `Table`s, is passed on to `verify`.
    verify
        A function of a `Witness` and the prepared data. It guesses numbers and states what they must satisfy.
    name
        What results call the problem.

    Examples
    --------
    >>> def verify(w, squares):
    ...     a, b = w.guesses("sides", 2, 1, 9)
    ...     w.require(squares[a] + squares[b] == 65, "the squares must add up to 65")
    ...     w.minimise(a)
    >>> from compactilp import Table
    >>> TwoSquares = Verifier(lambda n: Table([i * i for i in range(n)]), verify)
    >>> TwoSquares(10).solve().solution
    {'sides': [1, 8]}
    """

    def __init__(
        self, prepare: Callable[..., Any], verify: Callable[[Witness, Any], None], name: str = "verifier"
    ) -> None:
        if not callable(prepare) or not callable(verify):
            raise InputError(
                f"prepare and verify must be functions, not {shown(prepare)} and {shown(verify)}"
            )
        self._prepare, self._verify, self._name = prepare, verify, name

    def __call__(self, *arguments: Any, **options: Any) -> CompiledProblem[Guessed]:
        """Runs `prepare` on these arguments, traces `verify` once, and returns the problem."""
        prepared = self._prepare(*arguments, **options)
        scheme = _OwnScheme(self._verify, prepared)
        return CompiledProblem(Posed(replace(_DEFINITION, name=self._name), Source.of(scheme)))


@dataclass
class _OwnScheme(Scheme[Guessed]):
    """Its parameter is the number of guesses."""

    function: Callable[[Witness, Any], None]
    prepared: Any

    def __post_init__(self) -> None:
        self.circuit: Circuit = trace(lambda w: self.function(w, self.prepared))
        guesses = sum(len(step.variables) for step in self.circuit.steps if isinstance(step, Guess))
        self.sizes = range(guesses, guesses + 1)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy traces the function again."""
        return _OwnScheme, (self.function, self.prepared)

    def verify(self, w: Witness, k: int) -> None:
        self.function(w, self.prepared)

    def traced(self, k: int, size_limit: int | None) -> Circuit:
        return self.circuit

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.circuit)

    def decode(self, witness: Guessed, k: int) -> Guessed:
        return witness

    def encode(self, answer: Guessed, k: int) -> Guessed:
        return answer


def _objective(scheme: _OwnScheme) -> Objective:
    cost = scheme.circuit.cost
    return Objective(Fraction(-1 if scheme.circuit.maximises else 1), None if cost.terms else cost.constant)


def _check(scheme: _OwnScheme, witness: Guessed) -> Verdict:
    if isinstance(values := scheme.evaluator.run(witness), str):
        return Verdict(values)
    return Verdict(None, _objective(scheme).unit * scheme.circuit.cost.at(values))


def _auto(task: Task[_OwnScheme, Guessed], run: Run[Guessed]) -> None:
    solve_in_rounds(solve_in_turns, task, run)


_DEFINITION: Definition[_OwnScheme, Guessed] = Definition(
    name="verifier",
    solution=SolutionKind("witness", lambda scheme, witness: witness, lambda scheme, witness: witness),
    objective=_objective,
    check=_check,
    methods={"auto": Method(_auto), **by_verifier()},
    prepare=lambda scheme: scheme,
)
