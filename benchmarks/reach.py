"""How far each method gets on each verifier: the largest n, doubling from 10, that it proves in time.

python benchmarks/reach.py [PROBLEM...]
"""

import sys
import warnings

from harness import heading, row
from planted import FAMILIES, planted

import compactilp as ci

SECONDS = 10
SIZES = [10 * 2**power for power in range(18)]
LOWERINGS = (
    ("search", "highs"),
    ("compact", "highs"),
    ("witness", "highs"),
    ("witness", "cpsat"),
    ("set-cover", "highs"),
)


def reach(name: str, method: str, solver: str, optima: dict[int, object]) -> str:
    reached = "none"
    for n in SIZES:
        try:
            result = planted(name, n).problem.solve(method, solver=solver, time_limit=SECONDS)
        except ci.InputError:  # the model is past the size limit
            break
        if result.status != "optimal":
            break
        if optima.setdefault(n, result.objective) != result.objective:
            sys.exit(f"{name}, n = {n}: the lowerings disagree on the optimum")
        reached = f"{n:,} ({result.seconds:.1f} s)"
    return reached


def main() -> None:
    warnings.simplefilter("ignore", ci.CompactILPWarning)
    heading(
        "Problem",
        *("`search`" if method == "search" else f"`{method}`, {solver}" for method, solver in LOWERINGS),
    )
    for name in sys.argv[1:] or FAMILIES:
        optima: dict[int, object] = {}
        row(name, *(reach(name, method, solver, optima) for method, solver in LOWERINGS))


if __name__ == "__main__":
    main()
