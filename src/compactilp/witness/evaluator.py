"""Checks a witness on plain integers.

The circuit becomes the text of one Python function, which runs several times faster than a walk over the
steps. That text holds only numbers and generated names; tables and messages are passed beside it.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any

from compactilp.support.errors import shown
from compactilp.support.stopping import check_stop
from compactilp.witness.circuit import (
    AllDifferent,
    Circuit,
    Formula,
    Guess,
    Junction,
    Linear,
    Lookup,
    Requirement,
    SameMultiset,
    Select,
    Step,
    Truth,
    Tuples,
)

Guessed = dict[str, Any]  # a witness: each guess's name, and its number or list of numbers

_LONGEST_CHAIN = 50  # Python's compiler recurses along a chain of additions


class Evaluator:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._guesses = [step for step in circuit.steps if isinstance(step, Guess)]
        self._scope: dict[str, Any] = {"index": operator.index, "fault": self._fault}
        lines = ["def run(witness):", *self._reading()]
        for step in circuit.steps:
            check_stop()
            lines += [f" {line}" for line in self._lines(step)]
        lines.append(f" return {_listed(f'v{variable}' for variable in range(circuit.variable_count))}")
        exec("\n".join(lines), self._scope)
        self.run: Callable[[Any], tuple[int, ...] | str] = self._scope["run"]
        """Gives every variable's value, or the reason why the witness is rejected."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self._circuit,)  # the generated function does not pickle

    def _named(self, value: object) -> str:
        name = f"c{len(self._scope)}"
        self._scope[name] = value
        return name

    def _reading(self) -> list[str]:
        lines = [" try:", f"  if len(witness.keys()) != {len(self._guesses)}: return fault(witness)"]
        for guess in self._guesses:
            names, source = (
                [f"v{variable}" for variable in guess.variables],
                f"witness[{self._named(guess.name)}]",
            )
            lines.append(
                f"  {_listed(names)} = map(index, {source})"
                if guess.is_list
                else f"  {names[0]} = index({source})"
            )
            lines += [
                f"  if not {span.start} <= {name} < {span.stop}: return fault(witness)"
                for name, span in zip(names, guess.ranges, strict=True)
            ]
        return [*lines, " except (AttributeError, KeyError, TypeError, ValueError): return fault(witness)"]

    def _fault(self, witness: Any) -> str:
        names = [guess.name for guess in self._guesses]
        if not isinstance(witness, Mapping) or set(witness) != set(names):
            return f"expected a dictionary with the keys {names}, found {shown(witness)}"
        for guess in self._guesses:
            given = witness[guess.name]
            try:
                numbers = [operator.index(number) for number in (given if guess.is_list else [given])]
            except TypeError:
                numbers = None
            if numbers is None or len(numbers) != len(guess.ranges):
                expected = (
                    f"a list of {len(guess.ranges)} whole numbers" if guess.is_list else "a whole number"
                )
                return f"{guess.name} must be {expected}, not {shown(given)}"
            for place, (number, span) in enumerate(zip(numbers, guess.ranges, strict=True)):
                if number not in span:
                    name = f"{guess.name}[{place}]" if guess.is_list else guess.name
                    return f"{name} is {shown(number)}, outside {span.start} to {span.stop - 1}"
        return "the witness changed while it was read"

    def _lines(self, step: Step) -> list[str]:
        match step:
            case Guess():
                return []
            case Truth():
                return [f"v{step.variable} = 1 if {_test(step.formula)} else 0"]
            case Select():
                return [
                    f"v{step.variable} = {_sum(step.if_true)} if {_sum(step.flag)} else {_sum(step.if_false)}"
                ]
            case Lookup():
                return self._lookup(step)
            case Requirement():
                test = _test(step.formula)
            case AllDifferent():
                test = f"len(set({_listed(map(_sum, step.items))})) == {len(step.items)}"
            case SameMultiset():
                test = f"{_sorted(step.left)} == {_sorted(step.right)}"
        return [f"if not ({test}): return {self._named(step.message)}"]

    def _lookup(self, step: Lookup) -> list[str]:
        keys = [f"k{place}" for place in range(len(step.keys))]
        inside = " and ".join(
            f"{span.start} <= {key} < {span.stop}" for key, span in zip(keys, step.table.domain, strict=True)
        )
        return [
            *(f"{key} = {_sum(form)}" for key, form in zip(keys, step.keys, strict=True)),
            f"row = {self._named(step.table.fields_at)}({', '.join(keys)}) if {inside} else None",
            f"if row is None: return {self._named(step.message)}",
            f"{_listed(f'v{variable}' for variable in step.variables)} = row",
        ]


def _listed(items: Any) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"


def _sum(form: Linear) -> str:
    terms = [f"v{variable}" if factor == 1 else f"{factor} * v{variable}" for variable, factor in form.terms]
    if form.constant or not terms:
        terms.append(str(form.constant))
    return f"sum({_listed(terms)})" if len(terms) > _LONGEST_CHAIN else f"({' + '.join(terms)})"


def _test(formula: Formula) -> str:
    if isinstance(formula, Junction):
        return f"({(' and ' if formula.every else ' or ').join(map(_test, formula.parts)) or formula.every})"
    return f"{_sum(formula.form)} {'==' if formula.equal else '<='} 0"


def _sorted(items: Tuples) -> str:
    return (
        f"sorted({_listed(_listed(map(_sum, item)) if len(item) > 1 else _sum(item[0]) for item in items)})"
    )
