"""The solution files of HiGHS, SCIP, Gurobi, CBC, GLPK and CPLEX, each recognised from its content.

Only the point is taken from a file. Its word that the point is optimal is never read.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from compactilp.formats.decoding.json_file import line_of, parse_json
from compactilp.formats.decoding.text import Text, read_text
from compactilp.formats.decoding.xml_file import Path, read_xml
from compactilp.support.errors import InputError, file_error, shown
from compactilp.support.exact import DECIMAL, exact_fraction
from compactilp.support.files import FilePath

Lines = list[tuple[int, list[str]]]  # the number and the words of each line that has some

_ROW_NAME = re.compile(r"r[0-9]+")
_COUNT = re.compile(r"-?[0-9]{1,18}")


class Entry(NamedTuple):
    column: str | int  # a name, or a place from 0
    value: Fraction
    line: int | None = None


@dataclass
class Point:
    """As a solver or a caller gave it, not yet held against a model."""

    file: str | None = None
    entries: list[Entry] = field(default_factory=list)
    omits_zeros: bool = False
    objective: Fraction | None = None  # as the file states it
    digits: int | None = None  # how many significant ones its format prints, if that is few

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(cause) if self.file is None else file_error(self.file, line, cause)

    def add(self, column: str | int, value: object, line: int | None = None) -> None:
        self.entries.append(Entry(column, self.number(value, line, f"the column {shown(column)}"), line))

    def number(self, value: object, line: int | None, owner: str) -> Fraction:
        try:
            return exact_fraction(value)
        except InputError as error:
            raise self.error(line, f"for {owner}, {error}") from None

    def state_objective(self, word: object) -> None:
        """Some solvers print an infinity or nothing here, and the point does not depend on it."""
        if DECIMAL.fullmatch(str(word)):
            self.objective = self.number(word, None, "the objective")

    def lacks_solution(self, line: int | None, status: str) -> InputError:
        return self.error(line, f"this file holds no solution: the solver says {shown(status)}")


def read_point(path: FilePath, maximises: bool) -> Point:
    """Of several solutions in one file, the best."""
    text = read_text(path)
    point, start = Point(text.name), text.data.lstrip()
    if not start:
        raise text.error(1, "this file holds no solution: it is empty")
    if start.startswith(b"<"):
        return _read_cplex(text, maximises)
    if start.startswith((b"{", b"[")):
        _read_json(text, point)
        return point
    split = (line.split() for line in text.data.decode().split("\n"))
    lines = [(number, words) for number, words in enumerate(split, 1) if words]
    read = next((read for signature, read in _READERS if re.match(signature, start)), _read_pairs)
    read(lines, point)
    return point


def _after(lines: Lines, point: Point, *heading: str) -> Lines:
    """The lines from the one that opens with these words."""
    for place, (_, words) in enumerate(lines):
        if tuple(words[: len(heading)]) == heading:
            return lines[place:]
    raise point.error(lines[-1][0], f"this file is cut short: it ends without '{' '.join(heading)}'")


def _fields(line: tuple[int, list[str]], point: Point, least: int, expected: str) -> list[str]:
    number, words = line
    if len(words) < least:
        raise point.error(number, f"expected {expected}, found {shown(' '.join(words))}")
    return words


def _count(word: str, line: int, point: Point) -> int:
    if not _COUNT.fullmatch(word):
        raise point.error(line, f"expected a whole number, found {shown(word)}")
    return int(word)


def _counted(lines: Lines, count: int, point: Point) -> Lines:
    """So many lines below the first."""
    if len(lines) <= count:
        raise point.error(lines[-1][0], f"this file is cut short: it announces {count:,} columns")
    return lines[1 : count + 1]


def _read_highs_raw(lines: Lines, point: Point) -> None:
    """Its sparse style has a negative count, and leaves out zeros."""
    primal = _after(lines, point, "#", "Primal")
    if len(primal) > 1 and primal[1][1] != ["Feasible"]:
        raise point.lacks_solution(lines[1][0], " ".join(lines[1][1]))
    point.state_objective(_after(primal, point, "Objective")[0][1][-1])
    section = _after(primal, point, "#", "Columns")
    heading = _fields(section[0], point, 3, "the number of columns")
    count = _count(heading[2], section[0][0], point)
    point.omits_zeros = count <= 0 or "sparse" in heading
    for place, (number, words) in enumerate(_counted(section, abs(count), point)):
        if len(words) == 1:
            point.add(place, words[0], number)
        else:
            point.add(words[0], words[1], number)


def _read_highs_table(lines: Lines, point: Point) -> None:
    """A line has an index, perhaps a status, two bounds, the value, perhaps more, and the name."""
    point.digits = 6
    status_line, status = _after(lines, point, "Model", "status:")[0]
    for _, words in lines:
        if words[:2] == ["Objective", "value:"]:
            point.state_objective(words[-1])
    for number, words in lines[2 : -len(_after(lines, point, "Rows"))]:
        numbers = [word for word in words[1:-1] if DECIMAL.fullmatch(word) or word.lstrip("-") == "inf"]
        if len(numbers) < 3 or status[2:] == ["Infeasible"]:
            raise point.lacks_solution(status_line, " ".join(status[2:]))
        point.add(words[-1], numbers[2], number)


def _read_highs_old(lines: Lines, point: Point) -> None:
    number, primal = _counted(lines, 1, point)[0]
    if primal[0] != "T":
        raise point.lacks_solution(number, " ".join(primal))
    count = _count(lines[0][1][0], lines[0][0], point)
    for place, (number, words) in enumerate(_counted(_after(lines, point, "Columns"), count, point)):
        point.add(place, words[0], number)


def _read_cbc(lines: Lines, point: Point) -> None:
    """It prints values even where it has no solution. It may print rows first, and stars before a line."""
    point.omits_zeros, point.digits = True, 8
    status, _, objective = " ".join(lines[0][1]).partition(" - objective value")
    if not status.startswith(("Optimal", "Stopped")) or "no integer solution" in status:
        raise point.lacks_solution(lines[0][0], status)
    point.objective = point.number(objective.strip(), lines[0][0], "the objective")
    for number, words in lines[1:]:
        unmarked = " ".join(words).lstrip("*").split()
        _, name, value, *_ = _fields((number, unmarked), point, 4, "an index, a name and two numbers")
        if not _ROW_NAME.fullmatch(name):
            point.add(name, value, number)


def _read_glpk_raw(lines: Lines, point: Point) -> None:
    """A basic solution has a status before each value."""
    line = _after(lines, point, "s")[0]
    _, kind, _, _, status, *_, objective = _fields(line, point, 6, "the sizes, a status and the objective")
    if status not in ("o", "f"):
        said = next((words[2:] for _, words in lines if words[:2] == ["c", "Status:"]), [status])
        raise point.lacks_solution(line[0], " ".join(said))
    point.state_objective(objective)
    place = 3 if kind == "bas" else 2
    for line in lines:
        if line[1][0] == "j":
            words = _fields(line, point, place + 1, "a column's index and value")
            point.add(_count(words[1], line[0], point) - 1, words[place], line[0])
    _after(lines, point, "e", "o", "f")


def _read_glpk_report(lines: Lines, point: Point) -> None:
    point.digits = 6
    number, status = _after(lines, point, "Status:")[0]
    if status[1:] not in (["INTEGER", "OPTIMAL"], ["INTEGER", "NON-OPTIMAL"], ["OPTIMAL"], ["FEASIBLE"]):
        raise point.lacks_solution(number, " ".join(status[1:]))
    point.state_objective(_fields(_after(lines, point, "Objective:")[0], point, 3, "the objective")[-2])
    for number, words in _unwrapped(_after(lines, point, "No.", "Column")[2:]):
        if not words[0].isdecimal():
            return
        # A star marks an integer column, and a word is a status in the basis.
        values = [word for word in words[2:] if DECIMAL.fullmatch(word)]
        if not values:
            raise point.error(number, f"expected a column's name and value, found {shown(' '.join(words))}")
        point.add(words[1], values[0], number)
    raise point.error(lines[-1][0], "this file is cut short: it ends within the columns")


def _unwrapped(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    """A long name has a line to itself, with only its index before it."""
    rest = iter(lines)
    for number, words in rest:
        yield number, words if len(words) > 2 else words + next(rest, (number, []))[1]


def _read_pairs(lines: Lines, point: Point) -> None:
    """A name and a value to a line, as SCIP and Gurobi write them. Only Gurobi lists the zeros."""
    point.omits_zeros = True
    for number, words in lines:
        phrase = " ".join(words)
        if phrase.startswith(("no solution available", "=infeas=")):
            raise point.lacks_solution(number, phrase)
        if phrase.startswith(("objective value:", "# Objective value", "=obj=")):
            point.state_objective(words[-1])
        if phrase.startswith("# Solution for model"):
            point.omits_zeros = False
        if phrase.startswith(("#", "solution status:", "objective value:", "=obj=")):
            continue
        if len(words) < 2 or (len(words) > 2 and not words[2].startswith("(obj:")):
            raise point.error(
                number,
                f"expected a column's name and its value, found {shown(phrase)}; "
                "this is no solution file of HiGHS, SCIP, Gurobi, CBC, GLPK or CPLEX",
            )
        point.add(words[0], words[1], number)
    if not point.entries and point.objective is None:
        raise point.error(lines[-1][0], "this file holds no solution: it has no values")


def _read_json(text: Text, point: Point) -> None:
    """Gurobi's, or else a list of values or an object of them by name."""
    saved: Any = parse_json(text, "valid JSON")
    point.omits_zeros = isinstance(saved, dict)
    if isinstance(saved, list):
        pairs: list[tuple[Any, Any]] = list(enumerate(saved))
    elif "SolutionInfo" not in saved:
        pairs = list(saved.items())
    else:
        try:
            facts = saved["SolutionInfo"]
            if "ObjVal" not in facts or not int(facts.get("SolCount", 1)):
                raise point.lacks_solution(1, f"status {facts['Status']}")
            point.state_objective(facts["ObjVal"])
            pairs = [(str(each["VarName"]), each["X"]) for each in saved.get("Vars", [])]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError, AttributeError):
            raise text.error(
                1, 'expected Gurobi\'s "SolutionInfo", and "Vars" with "VarName" and "X"'
            ) from None
    for column, value in pairs:
        is_number = DECIMAL.fullmatch(str(value))
        point.add(column, value, None if is_number else line_of(text, column))


def _read_cplex(text: Text, maximises: bool) -> Point:
    """A pool has several solutions. Names may be absent."""
    pool: list[Point] = []

    def start(path: Path) -> None:
        tag, attributes, line = path[-1]
        if len(path) == 1 and tag not in ("CPLEXSolution", "CPLEXSolutions"):
            raise text.error(line, f"this XML is <{tag}>, not <CPLEXSolution>")
        if tag == "CPLEXSolution":
            pool.append(Point(text.name, omits_zeros=True))
        elif pool and tag == "header":
            # The flag alone says nothing: it is also 0 for the feasible members of a pool.
            status = attributes.get("solutionStatusString", "infeasible")
            if attributes.get("primalFeasible") == "0" and "infeasible" in status:
                raise pool[-1].lacks_solution(line, status)
            pool[-1].state_objective(attributes.get("objectiveValue"))
            pool[-1].omits_zeros = attributes.get("writeLevel") != "1"
        elif pool and tag == "variable":
            column = attributes.get("name") or _count(attributes.get("index", ""), line, pool[-1])
            pool[-1].add(column, attributes.get("value", ""), line)

    read_xml(text, start, lambda path, content: None)
    if not pool:
        raise text.error(1, "this file holds no solution: its pool is empty")
    stated = [point for point in pool if point.objective is not None]
    return (max if maximises else min)(stated, key=lambda point: point.objective or 0, default=pool[0])


_READERS: list[tuple[bytes, Callable[[Lines, Point], None]]] = [
    (rb"Model status", _read_highs_raw),
    (rb"Columns\s++Index", _read_highs_table),
    (rb"[0-9]++ [0-9]++ : Number of columns", _read_highs_old),
    (rb"[A-Z][^\n]* - objective value", _read_cbc),
    (rb"c Problem:|s (?:mip|bas|ipt) ", _read_glpk_raw),
    (rb"Problem:", _read_glpk_report),
]
