"""`auto` beside `standard`, or beside steinerpy, on the cases of a CSV file.

python benchmarks/suite.py CASES.csv... [--peer steinerpy] [--limit SECONDS] [--match REGEX] [--every N]

A case's `args` column has the words after `compactilp solve`. A word with a slash is a file, which is looked
for under each `--root`.
"""

import argparse
import csv
import math
import re
import shlex
from pathlib import Path

from harness import Outcome, heading, require_agreement, row, run_job


def measure(method: str, words: list[str], limit: float) -> Outcome:
    return run_job("suite_job.py", [method, str(limit), *words], limit)


def located(word: str, roots: list[Path]) -> str:
    options = (path for root in roots for path in (root / word, root / Path(word).name))
    return next((str(path) for path in options if path.is_file()), word) if "/" in word else word


def compare(path: Path, options: argparse.Namespace) -> None:
    cases = [case["args"] for case in csv.DictReader(path.read_text().splitlines())]
    cases = [case for case in cases if re.search(options.match, case)][:: options.every]
    is_steiner = options.peer == "steinerpy"
    heading("Case", "`auto`", options.peer, "Ratio", "Peak (MB)", *["NetworkX's excess"] * is_steiner)
    pairs, excesses = [], []
    for case in cases:
        words = [located(word, options.root) for word in shlex.split(case)]
        ours, theirs = (measure(method, words, options.limit) for method in ("auto", options.peer))
        require_agreement(case, [ours, theirs])
        pairs.append((ours, theirs))
        cells = [
            Path(words[1]).name,
            ours,
            theirs,
            f"{theirs.seconds / ours.seconds:.3g}",
            f"{ours.megabytes or 0:.0f}",
        ]
        if is_steiner and ours.objective:
            excesses.append(
                (measure("networkx", words, options.limit).objective or math.nan) / ours.objective - 1
            )
            cells.append(f"{excesses[-1]:.1%}")
        row(*cells)
    both = [
        math.log(theirs.seconds / ours.seconds) for ours, theirs in pairs if ours.finished and theirs.finished
    ]
    our_total, their_total = (sum(outcome.seconds for outcome in side) for side in zip(*pairs, strict=True))
    finished = [sum(outcome.finished for outcome in side) for side in zip(*pairs, strict=True)]
    print(f"\n{path.stem}: finished {finished[0]} and {finished[1]} of {len(pairs)}")
    print(f"in total {our_total:.3g} s and {their_total:.3g} s: {their_total / our_total:.3g} times faster")
    print(f"where both finish: {math.exp(sum(both) / max(1, len(both))):.3g} times faster, by geometric mean")
    if excesses:
        print(
            f"NetworkX's excess: {sum(excesses) / len(excesses):.1%} on average, {max(excesses):.1%} at most"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", type=Path)
    parser.add_argument("--root", type=Path, action="append", default=[])
    parser.add_argument("--peer", choices=["standard", "steinerpy"], default="standard")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--match", default="")
    parser.add_argument("--every", type=int, default=1)
    options = parser.parse_args()
    for path in options.suites:
        compare(path, options)


if __name__ == "__main__":
    main()
