"""The JSON that `solve` prints and saves, and that `verify` reads."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from compactilp.formats.decoding.json_file import parse_json
from compactilp.formats.decoding.text import read_text
from compactilp.solving.result import Result
from compactilp.support.errors import InputError, shown
from compactilp.support.exact import decimal_text, exact_fraction, plain_number
from compactilp.support.files import FilePath

FORMAT = 1


def json_object(members: Mapping[str, Any]) -> str:
    """One line of JSON, in which a fraction keeps all its digits."""
    return _encoded(members)


def _encoded(value: Any) -> str:
    if isinstance(value, Fraction) or type(value) is int:
        return decimal_text(value)
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{json.dumps(str(key))}: {_encoded(item)}" for key, item in value.items()) + "}"
        )
    try:
        return json.dumps(value)
    except TypeError:
        return "[" + ", ".join(map(_encoded, value)) + "]" if isinstance(value, list | tuple) else str(value)


def result_members(result: Result, solution: Mapping[str, Any] | None) -> dict[str, Any]:
    members = {
        "format": FORMAT,
        "problem": result.problem,
        "status": result.status,
        "objective": result.exact_objective,
        "bound": result.exact_bound,
        "solution": solution,
        "verified": result.verified,
        "method": result.method,
        "seconds": round(result.seconds, 6),
        "proof": result.proof,
    }
    optional = {"model": result.model, "reason": result.reason}
    return members | {name: value for name, value in optional.items() if value}


@dataclass(frozen=True)
class SavedSolution:
    solution: Any  # None if the solve found none
    objective: Fraction | None

    def claims_other_than(self, objective: Fraction) -> bool:
        # A program that passed the file on may have rounded the objective to a float.
        if self.objective is None or self.objective == objective:
            return False
        return objective.denominator == 1 or self.objective != exact_fraction(plain_number(objective))


def read_solution(path: FilePath, problem: str, solution_key: str, is_object: bool = False) -> SavedSolution:
    """Reads a saved result, or only its `solution` object, or only the value inside that."""
    text = read_text(path)
    saved = parse_json(text, "the JSON that solve saves")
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
    if "status" in saved and not (isinstance(solution, dict) and solution_key in solution):
        solution = {solution_key: solution}  # as `Result.to_dict` has it
    if not isinstance(solution, dict) or not isinstance(solution.get(solution_key), list | dict):
        raise text.error(1, f'expected a list or an object under "{solution_key}" in the solution')
    try:
        claimed = None if saved.get("objective") is None else exact_fraction(saved["objective"])
    except InputError as error:
        raise text.error(1, f"the objective {error}") from None
    return SavedSolution(solution if is_object else solution[solution_key], claimed)
