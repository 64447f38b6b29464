"""`auto` against KaMIS and `compact`, on graphs with a small cover that reductions do not solve."""

import argparse
import tempfile
from pathlib import Path

from harness import generate, heading, measure, require_agreement, row, target

# k, n, the chance of an edge out of the cover and inside it, and the cover's weight over the rest's.
GRAPHS = [
    (30, 1000, 0.1, 0.2, 2),
    (50, 10_000, 0.5, 0.5, 15),
    (100, 10_000, 0.5, 0.5, 20),
    (100, 10_000, 0.1, 0.3, 8),
    (60, 10_000, 0.03, 0.1, 2),
    (100, 10_000, 0.03, 0.1, 2),
    (80, 100_000, 0.05, 0.2, 3),
    (120, 10_000, 0.05, 0.2, 4),
    (128, 20_000, 0.04, 0.15, 3),
    (100, 10_000, 0.5, 0, 1),
]
JOBS = "auto", "kamis", "compact"


def generated(folder: str) -> list[Path]:
    paths = []
    for k, n, outer, inner, scale in GRAPHS:
        options = "--edge-chance", outer, "--inner-chance", inner, "--scale", scale
        paths.append(generate(Path(folder, f"planted_{k}_{n}_{outer}_{inner}_{scale}.in"), k, n, *options))
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: ten generated graphs")
    files = parser.parse_args().files
    heading("graph", *JOBS)
    totals = dict.fromkeys(JOBS, 0.0)
    with tempfile.TemporaryDirectory() as folder:
        for path in files or generated(folder):
            outcomes = {job: measure(job, path) for job in JOBS}
            require_agreement(path.name, outcomes.values())
            row(path.stem, *outcomes.values())
            for job, outcome in outcomes.items():
                totals[job] += outcome.seconds
    row("total", *(f"{seconds:.3g}" for seconds in totals.values()))
    print()
    target("KaMIS / auto", totals["kamis"] / totals["auto"], at_least=20)
    target("compact / auto", totals["compact"] / totals["auto"], at_least=50)


if __name__ == "__main__":
    main()
