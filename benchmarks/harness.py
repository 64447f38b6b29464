"""What the benchmarks share: one job at a time, each in a process of its own that a time-out ends."""

import contextlib
import json
import os
import platform
import signal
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
    outcome = run_job("jobs.py", [job, str(path), str(limit), *flags], limit)
    return outcome if outcome.finished else Outcome(limit, False)  # its memory so far must meet no target


def run_job(script: str, words: list[str], limit: float) -> Outcome:
    """Runs a script of this folder, whose last line is its outcome as JSON."""
    command = [sys.executable, str(Path(__file__).with_name(script)), *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, process_group=0) as job:
        try:
            printed = job.communicate(timeout=limit + _LOADING_SECONDS)[0]
        except subprocess.TimeoutExpired:
            return Outcome(limit, False)
        finally:  # steinerpy has workers, which would run on beside the next job
            with contextlib.suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)
    if job.returncode:
        raise subprocess.CalledProcessError(job.returncode, command)
    outcome = Outcome(**json.loads(printed.splitlines()[-1]))
    return (
        outcome
        if outcome.finished and outcome.seconds <= limit
        else Outcome(limit, False, None, outcome.megabytes)
    )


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


def target(name: str, figure: float, *, at_least: float = 0, at_most: float = float("inf")) -> None:
    """A missed target is a figure like any other, and stops nothing."""
    met = at_least <= figure <= at_most
    goal = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    print(f"{name}: {figure:.3g} (target: {goal}; {'met' if met else 'MISSED'})")
