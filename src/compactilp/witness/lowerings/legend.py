"""What a model's rows and columns stand for, in the verifier's own names and messages."""

from compactilp.witness.circuit import (
    Circuit,
    Comparison,
    Formula,
    Guess,
    Linear,
    Lookup,
    Select,
    Step,
    Truth,
)

_LONGEST = 70  # letters, in the name of a computed value
_MOST_SHOWN = 8  # terms of a sum, or parts of a formula


def names_of_variables(circuit: Circuit) -> dict[int, str]:
    names: dict[int, str] = {}
    for step in circuit.steps:
        match step:
            case Guess(name, variables, _, is_list):
                names |= {v: f"{name}[{place}]" if is_list else name for place, v in enumerate(variables)}
            case Lookup(variables, table):
                row = f"{'has' if table.asks_of else table.name}[{_keys(step, names)}]"
                for place, variable in enumerate(variables):
                    names[variable] = _short(f"{row}[{place}]" if table.width > 1 else row)
            case Truth(variable, formula):
                names[variable] = f"({_short(_condition(formula, names))})"
            case Select(variable, flag, if_true, if_false):
                parts = ", ".join(_sum(form, names) for form in (flag, if_true, if_false))
                names[variable] = f"select({_short(parts)})"
    return names


def meaning_of(step: Step, names: dict[int, str]) -> str:
    match step:
        case Guess():
            return f"the guess {step.name}"
        case Lookup(table=table) if table.asks_of is not None:
            return f"whether {table.name} has a row at {_keys(step, names)}"
        case Lookup():
            return f"the row of {step.table.name} at {_keys(step, names)}"
        case Truth() | Select():
            return f"the value of {names[step.variable]}"
    return f'the requirement whose message is "{step.message}"'


def _keys(step: Lookup, names: dict[int, str]) -> str:
    return ", ".join(_short(_sum(key, names)) for key in step.keys)


def _sum(form: Linear, names: dict[int, str]) -> str:
    words = [
        f"{'+' if weight > 0 else '-'} {'' if abs(weight) == 1 else f'{abs(weight)} * '}{names[variable]}"
        for variable, weight in form.terms[:_MOST_SHOWN]
    ]
    if len(form.terms) > _MOST_SHOWN:
        words.append("+ ...")
    elif form.constant or not words:
        words.append(f"{'-' if form.constant < 0 else '+'} {abs(form.constant)}")
    return " ".join(words).removeprefix("+ ")


def _condition(formula: Formula, names: dict[int, str]) -> str:
    if isinstance(formula, Comparison):
        return f"{_sum(formula.form, names)} {'==' if formula.equal else '<='} 0"
    parts = [f"({_condition(part, names)})" for part in formula.parts[:_MOST_SHOWN]]
    return (" & " if formula.every else " | ").join(parts + ["..."] * (len(formula.parts) > _MOST_SHOWN))


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
