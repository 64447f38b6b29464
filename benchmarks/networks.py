"""`auto` against KaMIS on graph files of your choice, by solve time alone: the median of up to 7 runs."""

import argparse
from pathlib import Path
from statistics import geometric_mean

from harness import heading, measure, require_agreement, row, target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="their weights must add up to less than 2^31")
    parser.add_argument("--unweighted", action="store_true")
    options = parser.parse_args()
    flags = ["--repeat", *["--unweighted"] * options.unweighted]
    heading("graph", "auto", "KaMIS", "KaMIS / auto")
    ratios = []
    for path in options.files:
        auto, kamis = (measure(job, path, *flags) for job in ("auto", "kamis"))
        require_agreement(path.name, (auto, kamis))
        row(path.name, auto, kamis, f"{kamis.seconds / auto.seconds:.3g}" if kamis.finished else "-")
        if kamis.finished:  # one time-out of the peer would swamp the mean
            ratios.append(kamis.seconds / auto.seconds)
    print()
    target(f"geometric mean over {len(ratios)} graphs", geometric_mean(ratios), at_least=1)


if __name__ == "__main__":
    main()
