"""Every problem at a fixed small parameter, on unlike families of growing inputs.

A time is the processor's, for reading and solving together, in a fresh process whose libraries are loaded.
Growth is the factor for ten times the input.
"""

import argparse
import importlib
import math
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from families import FAMILIES, PARAMETERS
from harness import heading, note, row, target

MOST_GROWTH = 15
MOST_GIGABYTES = 2


class Measurement(NamedTuple):
    status: str
    is_finished: bool = False
    objective: float | None = None
    bound: float | None = None
    seconds: float = math.nan
    reading_seconds: float = math.nan
    megabytes: float = math.nan

    def shortfall(self) -> str:
        return f"{self.status} ({self.objective}, bound {self.bound})"


def write(problem: str, family: str, path: Path, size: int, seed: int) -> list[str]:
    return [problem, str(path), *FAMILIES[problem][family](path, size, np.random.default_rng(seed))]


def processor_seconds() -> float:
    """With those of a solver's process, once it has ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def solve(words: list[str], limit: float) -> Measurement:
    from suite_job import loaded

    from compactilp.problems.catalogue import CATALOGUE

    warnings.simplefilter("ignore")
    for library in "highspy", "scipy.sparse", "flint", "pydivsufsort":
        importlib.import_module(library)
    importlib.import_module(f"compactilp.problems.{CATALOGUE[words[0]].folder}.problem")
    started = processor_seconds()
    problem, goal = loaded(words)
    reading_seconds = processor_seconds() - started
    result = problem.solve(time_limit=limit, **goal)
    seconds = processor_seconds() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    meets_goal = goal["at_least"] is not None and result.solution is not None
    is_finished = meets_goal or result.status in ("optimal", "infeasible")
    return Measurement(
        str(result.status), is_finished, result.objective, result.bound, seconds, reading_seconds, peak / 1e6
    )


def new_process() -> ProcessPoolExecutor:
    """Each solve has its own, so that no other job's peak memory counts for it."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def measure_family(
    problem: str, family: str, path: Path, writer: ProcessPoolExecutor, options: argparse.Namespace
) -> dict[int, Measurement]:
    found: dict[int, Measurement] = {}
    for size in options.sizes:
        words = writer.submit(write, problem, family, path, size, options.seed).result()
        try:
            with new_process() as solver:
                found[size] = solver.submit(solve, words, options.limit).result()
        except BrokenExecutor:  # as when the system runs out of memory
            found[size] = Measurement("killed")
    return found


def growth(found: dict[int, Measurement]) -> list[float]:
    """From each size to the next, where both were finished."""
    return [
        (found[large].seconds / found[small].seconds) ** (1 / math.log10(large / small))
        for small, large in pairwise(found)
        if found[small].is_finished and found[large].is_finished
    ]


def cells(found: dict[int, Measurement]) -> list[str]:
    each_size = found.values()
    return [
        " / ".join(f"{each.seconds:.2f}" if each.is_finished else each.shortfall() for each in each_size),
        " / ".join(f"{each.megabytes:.0f}" for each in each_size),
        " / ".join(f"{each.seconds / each.reading_seconds:.1f}" for each in each_size),
        " / ".join(f"{factor:.1f}" for factor in growth(found)) or "-",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="PROBLEM")
    parser.add_argument("--family", default="", help="only the families with this in their names")
    parser.add_argument("--sizes", nargs="+", type=int, default=[10**4, 10**5, 10**6], metavar="N")
    parser.add_argument("--limit", type=float, default=30, help="seconds for each solve")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.sizes = sorted(set(options.sizes))
    heading("Problem", "Family", "Seconds", "Peak MB", "Time over reading alone", "Growth")
    families = []
    with tempfile.TemporaryDirectory() as folder, new_process() as writer:
        for problem in options.problems:
            title = f"`{problem}`, {PARAMETERS[problem]}"
            for family in (name for name in FAMILIES[problem] if options.family in name):
                families.append(measure_family(problem, family, Path(folder, "input"), writer, options))
                row(title, family, *cells(families[-1]))
                title = ""
    every = [measurement for found in families for measurement in found.values()]
    factors = [factor for found in families for factor in growth(found)]
    note(
        f"The figures are for n = {' / '.join(f'{size:,}' for size in options.sizes)}. A time is the "
        "processor's, for reading and solving together. Growth is the factor for ten times the input."
    )
    if every:
        target("Finished", sum(each.is_finished for each in every), at_least=len(every))
        target(
            "Greatest peak in GB",
            np.nanmax([each.megabytes for each in every]) / 1000,
            at_most=MOST_GIGABYTES,
        )
    if factors:
        target("Greatest growth", max(factors), at_most=MOST_GROWTH)


if __name__ == "__main__":
    main()
