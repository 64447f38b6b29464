"""What each route gains: a case is solved with all routes, and again without each one that it took.

The generated cases are in `route_cases/`. With `--root`, a sample of each list of public cases joins them.
Times are the processor's. A solve without a route gets a few times as long as it took with all.
"""

import argparse
import runpy
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import public
from harness import figure, heading, note, progress, row
from suite_job import loaded

import compactilp as ci
from compactilp.search.routes import experiment

PATIENCE = 4  # times the full search's seconds, and one second at least
NOTICEABLE_FACTOR, NOTICEABLE_SECONDS = 1.5, 0.03

Maker = Callable[[], tuple[Any, dict[str, Any]]]  # a problem, and the limit on its objective


class Trial(NamedTuple):
    seconds: float
    is_proved: bool
    objective: object
    taken: set[str]


def trial(make: Maker, seconds: float, off: tuple[str, ...] = ()) -> Trial:
    problem, limit = make()
    with experiment(off) as taken:
        started = time.process_time()
        result = problem.solve(time_limit=seconds, **limit)
        spent = time.process_time() - started
    if any(value is not None for value in limit.values()):
        return Trial(spent, result.status != "unknown", result.solution is not None, taken)
    return Trial(spent, result.status in ("optimal", "infeasible"), result.exact_objective, taken)


def cases(options: argparse.Namespace) -> Iterator[tuple[str, str, Maker]]:
    """Each one's problem, name and maker."""
    for path in sorted(Path(__file__).with_name("route_cases").glob("*.py")):
        for title, make in runpy.run_path(str(path))["CASES"].items():
            problem, _, name = title.partition(": ")
            yield problem, name, lambda make=make: (make(), {})
    for listed in public.Selection(options, public.TITLES, sample=2).lists if options.root else ():
        for case in listed.cases:
            yield case.words[0], case.name, partial(loaded, case.words)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    public.add_options(parser)
    parser.add_argument("--problem", default="", help="only the problems that have this in their name")
    parser.add_argument("--limit", type=float, default=3, help="seconds for the solve with all routes")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ci.CompactILPWarning)
    pairs: dict[tuple[str, str], dict[str, tuple[Trial, Trial]]] = defaultdict(dict)
    for problem, name, make in cases(options):
        if (
            options.problem not in problem or not trial(make, options.limit).is_proved
        ):  # it also loads the code
            continue
        progress(f"{problem}: {name}")
        full = trial(make, options.limit)
        for route in sorted(full.taken) if full.is_proved else ():
            without = trial(make, max(1, PATIENCE * full.seconds), (route,))
            if without.is_proved and without.objective != full.objective:
                sys.exit(f"{problem}, {name}: the optimum changes without the route {route}")
            pairs[problem, route][name] = full, without

    verdicts: dict[str, list[list[str]]] = defaultdict(lambda: [[], [], []])
    heading("Problem", "Route", "Cases that take it", "Not proved without it", "Much slower", "Much faster")
    for (problem, route), by_case in sorted(pairs.items()):
        lost = [name for name, (_, without) in by_case.items() if not without.is_proved]
        proved = [(full.seconds, without.seconds) for full, without in by_case.values() if without.is_proved]
        slower = sum(is_much_slower(without, full) for full, without in proved)
        faster = sum(is_much_slower(full, without) for full, without in proved)
        row(problem, f"`{route}`", len(by_case), len(lost) or "", slower or "", faster or "")
        verdicts[problem][0 if lost else 1 if slower else 2].append(f"`{route}`")
        progress(f"    lost: {'; '.join(lost)}" if lost else "")
    note(
        f"Much slower or faster means by a factor of {figure(NOTICEABLE_FACTOR)} or more, without the route."
    )
    print()
    heading(
        "Problem", "Some case needs", "Some case is much slower without", "No gain in the time to a proof"
    )
    for problem, groups in verdicts.items():
        row(f"`{problem}`", *map(", ".join, groups))


def is_much_slower(seconds: float, other: float) -> bool:
    return seconds > max(NOTICEABLE_FACTOR * other, other + NOTICEABLE_SECONDS)


if __name__ == "__main__":
    main()
