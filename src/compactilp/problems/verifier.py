"""A problem of the user's own, from two functions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from compactilp.errors import InputError, shown
from compactilp.problems.compiled import CompiledProblem
from compactilp.problems.scheme import Scheme
from compactilp.result import Verdict
from compactilp.witness.circuit import Circuit, Guess
from compactilp.witness.compiler import LOWERINGS
from compactilp.witness.evaluator import Evaluator, Guessed
from compactilp.witness.language import Witness, trace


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

    def __call__(self, *arguments: Any, **options: Any) -> CompiledProblem[Any, Guessed]:
        prepared = self._prepare(*arguments, **options)
        return _Verified(self._name, _OwnScheme(lambda w: self._verify(w, prepared)))


@dataclass
class _OwnScheme(Scheme[Guessed]):
    """Its parameter is the number of guesses."""

    function: Callable[[Witness], None]

    def __post_init__(self) -> None:
        self.circuit: Circuit = trace(self.function)
        guesses = sum(len(step.variables) for step in self.circuit.steps if isinstance(step, Guess))
        self.sizes = range(guesses, guesses + 1)

    def verify(self, w: Witness, k: int) -> None:
        self.function(w)

    def traced(self, k: int, size_limit: int | None) -> Circuit:
        return self.circuit

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.circuit)

    def decode(self, witness: Guessed, k: int) -> Guessed:
        return witness

    def encode(self, answer: Guessed, k: int) -> Guessed:
        return answer


class _Verified(CompiledProblem[_OwnScheme, Guessed]):
    _models = LOWERINGS

    def __init__(self, name: str, scheme: _OwnScheme) -> None:
        super().__init__(scheme)
        self._name = name

    def _prepare(self, instance: _OwnScheme) -> _OwnScheme:
        return instance

    def _unit(self, instance: _OwnScheme) -> Fraction:
        return Fraction(-1 if instance.circuit.maximises else 1)

    def _floor(self, instance: _OwnScheme) -> int | None:
        return None if instance.circuit.cost.terms else instance.circuit.cost.constant

    def _check(self, instance: _OwnScheme, answer: Guessed) -> Verdict:
        values = instance.evaluator.run(answer)
        if isinstance(values, str):
            return Verdict(values)
        return Verdict(None, self._unit(instance) * instance.circuit.cost.at(values))

    def _present(self, instance: _OwnScheme, answer: Guessed) -> Guessed:
        return answer

    def _parse(self, instance: _OwnScheme, solution: Any) -> Any:
        return solution
