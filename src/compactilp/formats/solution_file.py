"""The JSON that `solve` prints and saves, and that `verify` reads."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from compactilp.errors import InputError, shown
from compactilp.exact import decimal_text, exact_ratio
from compactilp.files import FilePath
from compactilp.formats.text import read_text
from compactilp.result import Result

FORMAT = 1


def json_object(members: Mapping[str, Any]) -> str:
    """One line of JSON, in which a fraction keeps all its digits."""

    def encode(value: Any) -> str:
        return decimal_text(value) if isinstance(value, Fraction) else json.dumps(value)

    return "{" + ", ".join(f'"{name}": {encode(value)}' for name, value in members.items()) + "}"


def result_json(result: Result, solution_key: str) -> str:
    members = {
        "format": FORMAT,
        "problem": result.problem,
        "status": result.status,
        "objective": result.exact_objective,
        "bound": result.exact_bound,
        "solution": None if result.solution is None else {solution_key: result.solution},
        "verified": result.verified,
        "method": result.method,
        "seconds": round(result.seconds, 6),
    }
    return json_object(members | ({"model": result.model} if result.model else {}))


@dataclass(frozen=True)
class SavedSolution:
    solution: Any  # None if the solve found none
    objective: Fraction | None

    def claims_other_than(self, objective: Fraction) -> bool:
        # A program that passed the file on may have rounded the objective to a float.
        if self.objective is None or self.objective == objective:
            return False
        return objective.denominator == 1 or self.objective != Fraction(*exact_ratio(float(objective)))


def read_solution(path: FilePath, problem: str, solution_key: str) -> SavedSolution:
    """Reads a saved result, or only its `solution` object, or only the value inside that."""
    text = read_text(path)
    try:
        saved = json.loads(text.data, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not the JSON that solve saves: {error.msg}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise text.error(1, "this JSON nests too deeply or holds too long a number") from None
    if isinstance(saved, list):
        saved = {solution_key: saved}
    if not isinstance(saved, dict):
        raise text.error(1, "expected the JSON object that solve saves")
    if saved.get("format", FORMAT) != FORMAT:
        raise text.error(
            1, f"this is format {shown(saved['format'])}, and this release reads format {FORMAT}"
        )
    if saved.get("problem", problem) != problem:
        raise text.error(1, f"this is a solution to {shown(saved['problem'])}, not to {problem}")
    solution = saved.get("solution", saved)
    if solution is None:
        return SavedSolution(None, None)
    if not isinstance(solution, dict) or not isinstance(solution.get(solution_key), list):
        raise text.error(1, f'expected a list under "{solution_key}" in the solution')
    try:
        claimed = None if saved.get("objective") is None else Fraction(*exact_ratio(saved["objective"]))
    except InputError as error:
        raise text.error(1, f"the objective {error}") from None
    return SavedSolution(solution[solution_key], claimed)
