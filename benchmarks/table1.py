"""Redoes Table 1 of the paper on HiGHS: `compact` against `standard`, beside the paper's times and `auto`."""

import argparse
import tempfile
from pathlib import Path

from harness import Outcome, generate, heading, measure, require_agreement, row

# k, n, and the paper's seconds on Gurobi for its MILP and for the standard ILP.
PUBLISHED = [
    (30, 10**5, 19, 90),
    (30, 10**6, 200, 1471),
    (40, 10**4, 3, 15),
    (40, 10**5, 20, 169),
    (40, 10**6, 271, 1748),
    (50, 10**4, 3, 21),
    (50, 10**5, 24, 218),
    (60, 10**4, 3, 23),
    (60, 10**5, 29, 250),
    (70, 10**4, 4, 29),
    (70, 10**5, 35, 284),
    (80, 10**4, 4, 31),
    (80, 10**5, 36, 320),
    (90, 10**4, 4, 38),
    (100, 10**4, 4, 42),
]
FAMILIES = {
    # Like the author's file for k = 50: no edge inside the cover, and the cover far heavier than the rest.
    "files": ("--inner-chance", 0, "--cover-weights", 1, 10**6),
    "text": (),  # with edges inside the cover, as the paper describes its graphs
}


def ratio(standard: Outcome, compact: Outcome) -> str:
    if not (standard.finished or compact.finished):
        return "-"
    sign = ">" if not standard.finished else "<" if not compact.finished else ""
    return f"{sign}{standard.seconds / compact.seconds:.2g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=45, help="for each solve, in seconds")
    parser.add_argument("--largest", type=int, default=10**6, help="skip the rows with a larger n")
    parser.add_argument("--family", choices=FAMILIES, default="files")
    options = parser.parse_args()
    heading(
        "k", "n", "paper: MILP", "paper: standard", "paper: ratio", "compact", "standard", "ratio", "auto"
    )
    with tempfile.TemporaryDirectory() as folder:
        for k, n, milp, textbook in PUBLISHED:
            if n > options.largest:
                continue
            path = generate(Path(folder, "graph.in"), k, n, *FAMILIES[options.family])
            outcomes = [
                measure(job, path, limit=options.time_limit) for job in ("compact", "standard", "auto")
            ]
            require_agreement((k, n), outcomes)
            compact, standard, auto = outcomes
            row(
                k,
                f"{n:,}",
                milp,
                textbook,
                f"{textbook / milp:.1f}",
                compact,
                standard,
                ratio(standard, compact),
                auto,
            )


if __name__ == "__main__":
    main()
