"""Runs the benchmarks one after another, and prints their tables as one Markdown page.

A script that fails is reported, and the others still run. The exit status is then 1.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from harness import progress


class Section(NamedTuple):
    title: str
    command: str
    is_public: bool = False  # it needs the files of public instances


SECTIONS = {
    "proofs": Section("Proofs within a time limit", "proofs.py", is_public=True),
    "standard": Section("Beside the textbook ILP", "suite.py", is_public=True),
    "steinerpy": Section("Steiner tree beside steinerpy", "suite.py --peer steinerpy", is_public=True),
    "table1": Section("Table 1 of the paper", "table1.py"),
    "models": Section("Every problem's models on a stock solver", "models.py"),
    "routes": Section("What each route gains", "routes.py", is_public=True),
    "small-cover": Section("Small covers that reductions do not solve", "small_cover.py"),
    "networks": Section("Sparse real networks", "networks.py", is_public=True),
    "scale": Section("Size and start-up", "scale.py"),
    "check-time": Section("The time of a witness check", "check_time.py"),
    "reach": Section("How far each lowering reaches", "reach.py"),
    "few-rows": Section("Integer programs with few rows", "few_rows.py"),
    "reductions": Section("Steiner tree's reductions", "steiner_reductions.py"),
    "approximations": Section("Steiner trees after one second", "steiner_peers.py"),
    "verifiers": Section("Eight example verifiers", "verifiers.py"),
    "threads": Section("Two threads", "threads.py", is_public=True),
    "small-parameter": Section("Large inputs", "small_parameter.py"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--root", help="where the public instances are")
    options = parser.parse_args()
    failed = []
    for name in options.only:
        section, started = SECTIONS[name], time.perf_counter()
        script, *words = section.command.split()
        print(f"## {section.title}\n")
        print(f"`python benchmarks/{section.command}{' --root FOLDER' * section.is_public}`\n", flush=True)
        if section.is_public and options.root:
            words += ["--root", options.root]
        code = subprocess.run([sys.executable, Path(__file__).with_name(script), *words]).returncode
        print(f"\nFAILED with exit status {code}.\n" if code else "", flush=True)
        progress(f"{name} took {time.perf_counter() - started:.0f} s")
        if code:
            failed.append(name)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
