"""What the benchmarks share: one job at a time, each in a process of its own that a time-out ends."""

import json
import os
import platform
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

PEER_SECONDS = 60.0
_LOADING_SECONDS = 15.0  # a job reads its input before its clock starts


@dataclass(frozen=True)
class Outcome:
    seconds: float  # the limit, if it did not finish
    finished: bool
    objective: float | None = None
    megabytes: float | None = None

    def __str__(self) -> str:
        return f"{self.seconds:.3g}" if self.finished else f">{self.seconds:.0f}"


def measure(job: str, path: Path, *flags: str, limit: float = PEER_SECONDS) -> Outcome:
    """Runs one of the jobs in `jobs.py`."""
    command = [sys.executable, str(Path(__file__).with_name("jobs.py")), job, str(path), str(limit), *flags]
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, timeout=limit + _LOADING_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        return Outcome(limit, False)
    outcome = Outcome(**json.loads(done.stdout.splitlines()[-1]))
    return outcome if outcome.finished and outcome.seconds <= limit else Outcome(limit, False)


def require_agreement(name: object, outcomes: Iterable[Outcome]) -> None:
    objectives = {outcome.objective for outcome in outcomes if outcome.finished}
    if len(objectives) > 1:
        sys.exit(f"{name}: the solvers disagree on the optimum: {sorted(objectives)}")


def generate(path: Path, k: int, n: int, *options: object) -> Path:
    words = ["generate", "planted", "-k", k, "-n", n, *options, "-o", path]
    subprocess.run([sys.executable, "-m", "compactilp", *map(str, words)], check=True)
    return path


def heading(*columns: str) -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in ("compactilp", "highspy", "numpy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def target(name: str, figure: float, *, at_least: float = 0, at_most: float = float("inf")) -> bool:
    met = at_least <= figure <= at_most
    goal = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    print(f"{name}: {figure:.3g} (target: {goal}; {'met' if met else 'MISSED'})")
    return met
