"""The paper's Table 1 for all its problems: `standard` against `compact`, plain and reduced, on HiGHS.

Each model is written to a file and solved by HiGHS in a process of its own. Its point is lifted, and held
against the optimum that `auto` proves. The relaxation's gap is relative to that optimum.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import families
import numpy as np
from harness import figure, heading, note, row
from suite_job import loaded

import compactilp as ci

SIZE_LIMIT = 10**6  # nonzeros
STOCK_HIGHS = """
import json, sys, time, highspy
model, point, seconds, is_relaxed = sys.argv[1], sys.argv[2], float(sys.argv[3]), sys.argv[4] == "True"
highs = highspy.Highs()
for name, value in dict(output_flag=False, threads=1, mip_rel_gap=0.0, solve_relaxation=is_relaxed).items():
    highs.setOptionValue(name, value)
highs.setOptionValue("time_limit", seconds)
highs.readModel(model)
started = time.process_time()
highs.run()
highs.writeSolution(point, 0)
if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
    print(json.dumps([highs.getObjectiveValue(), time.process_time() - started]))
"""


def many_terminals(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    """Equal lengths and many terminals leave the bounds apart."""
    families.write_network(path, families.regular(n, rng), rng)
    return ["--unweighted", "--terminals", ",".join(map(str, rng.choice(n, 12, replace=False)))]


def unrelated_strings(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    letters = (families.dna(n, rng) + ord("a")).astype(np.uint8)
    path.write_bytes(letters.tobytes() + b"\n" + rng.permutation(letters).tobytes())
    return []


def known(problem: str, family: str, n: int) -> tuple[str, str, int, families.Family]:
    return problem, family, n, families.FAMILIES[problem][family]


CASES = [
    known("vertex-cover", "random", 3000),
    ("vertex-cover", "random regular", 150, families.with_options(families.regular, "--unweighted")),
    known("connected-vertex-cover", "local", 300),
    known("steiner-tree", "streets", 3000),
    ("steiner-tree", "random regular, 12 terminals", 300, many_terminals),
    known("prize-collecting-tree", "clusters", 1000),
    known("multiway-cut", "hubs", 1000),
    known("multiway-cut", "clusters", 1000),
    known("r-way-cut", "clusters, weighted", 300),
    known("r-way-cut", "random regular", 60),
    known("longest-path", "deep tree", 1000),
    known("string-partition", "dna", 1000),
    ("string-partition", "unrelated", 60, unrelated_strings),
    known("discretize", "chessboard", 300),
    known("discretize", "clusters", 300),
    known("set-cover", "random, weighted", 3000),
    known("hitting-set", "100 elements, weighted", 300),
    known("min-ones", "random", 100),
    known("ilp", "covering", 1000),
    known("ndtm-halting", "random", 100),
]


def by_stock_highs(folder: Path, seconds: float, is_relaxed: bool) -> list[float] | None:
    """The optimum and the seconds that it took, if it is proved."""
    words = [folder / "model.lp", folder / "point", seconds, is_relaxed]
    try:
        command = [sys.executable, "-c", STOCK_HIGHS, *map(str, words)]
        printed = subprocess.run(command, capture_output=True, check=True, timeout=seconds + 3).stdout
    except subprocess.TimeoutExpired:  # HiGHS can overrun its own limit
        return None
    return json.loads(printed or "null")


def measured(problem: Any, method: str, reduce: bool, optimum: float, folder: Path, seconds: float) -> str:
    try:
        model = problem.model(method, reduce=reduce, size_limit=SIZE_LIMIT)
    except ci.InputError as refusal:
        return "too large" if "limit" in str(refusal) else "none"
    if reduce and not any(model.size()["left"].values()):
        return "emptied"
    model.write(folder / "model.lp")
    relaxed = by_stock_highs(folder, seconds, is_relaxed=True)
    gap = "?" if relaxed is None else f"{abs(optimum - relaxed[0]) / max(1, abs(optimum)):.0%}"
    solved = by_stock_highs(folder, seconds, is_relaxed=False)
    if solved is not None and model.lift(folder / "point").objective != optimum:
        sys.exit(f"the {method} model's optimum is not the one that auto proves")
    taken = f">{seconds:g}" if solved is None else figure(max(0.01, round(solved[1], 2)))
    return f"{model.rows:,} \N{MULTIPLICATION SIGN} {model.columns:,}; {gap}; {taken}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="only the problems that have this in their name")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each solve")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ci.CompactILPWarning)
    heading("Problem", "Family", "n", "`standard`", "`compact`", "`standard`, reduced", "`compact`, reduced")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for problem_name, family, n, write in CASES:
            if options.match not in problem_name:
                continue
            words = write(folder / "input", n, np.random.default_rng(1))
            problem, _ = loaded([problem_name, str(folder / "input"), *words])
            optimum = problem.solve().objective
            cells = [
                measured(problem, method, reduce, optimum, folder, options.limit)
                for reduce in (False, True)
                for method in ("standard", "compact")
            ]
            row(f"`{problem_name}`", family, f"{n:,}", *cells)
    note(
        "A cell has the rows and columns, the relaxation's gap, and the solver's seconds. "
        f"Preprocessing alone has solved what is emptied. Too large means more than {SIZE_LIMIT:,} nonzeros."
    )


if __name__ == "__main__":
    main()
