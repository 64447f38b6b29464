"""The time of a witness check at a fixed k as n grows, beside `prepare` and the plain check.

python benchmarks/check_time.py [PROBLEM...]
"""

import multiprocessing
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

from harness import heading, row, target
from planted import FAMILIES, planted

SIZES = 10**3, 10**4, 10**5, 10**6
ROUNDS = 15


def best_times(*calls: Callable[[], object]) -> list[float]:
    """The calls take turns, so that a slow spell of the machine falls on all alike."""
    timers = [timeit.Timer(call) for call in calls]
    counts = [max(1, int(0.02 / timer.timeit(1))) for timer in timers]
    rounds = [
        [timer.timeit(count) / count for timer, count in zip(timers, counts, strict=True)]
        for _ in range(ROUNDS)
    ]
    return [min(times) for times in zip(*rounds, strict=True)]


def prepared_megabytes(name: str, n: int) -> float:
    """How far the resident memory rises, in a fresh process. It needs Linux."""

    def kilobytes(field: str) -> int:
        return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])

    made = planted(name, n)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = kilobytes("VmRSS")
    made.problem.protocol(**made.limit)
    return (kilobytes("VmHWM") - before) / 1000


def measure(name: str) -> dict[str, float]:
    checks, seconds = [], []
    planted(name, 100).problem.protocol(**planted(name, 100).limit)  # loads the libraries
    for n in SIZES:
        made, started = planted(name, n), time.perf_counter()
        protocol = made.problem.protocol(**made.limit)
        seconds.append(time.perf_counter() - started)
        witness = protocol.witness_of(made.solution)
        checks.append(lambda protocol=protocol, witness=witness: protocol.check(witness))
    *times, plain = best_times(*checks, lambda: made.problem.verify(made.solution))
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        megabytes = [pool.apply(prepared_megabytes, (name, n)) for n in SIZES[-2:]]
    row(
        name,
        " / ".join(f"{1e6 * taken:.0f}" for taken in times),
        f"{times[-1] / times[0]:.2f}",
        f"{1e6 * plain:,.0f}",
        f"{plain / times[-1]:.1f}",
        " / ".join(f"{taken:.2g}" for taken in seconds),
        " / ".join(f"{size:.0f}" for size in megabytes),
    )
    return {"growth": times[-1] / times[0], "gain": plain / times[-1]}


def main() -> None:
    heading("Problem", "Check (µs)", "Growth", "Plain check (µs)", "Gain", "Prepare (s)", "Prepare (MB)")
    figures = {name: measure(name) for name in sys.argv[1:] or FAMILIES}
    print()
    for name, figure in figures.items():
        target(f"{name}, growth", figure["growth"], at_most=3)
    for name, figure in figures.items():
        target(f"{name}, gain", figure["gain"], at_least=20)


if __name__ == "__main__":
    main()
