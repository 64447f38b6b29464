"""Reading speed, memory and growth at 20 million edges, and the start-up time of a tiny solve."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import generate, heading, measure, require_agreement, row, target

TINY = Path(__file__).parent.parent / "examples" / "junctions.dimacs"


def start_up_ratio() -> float:
    commands = {
        "numpy": [sys.executable, "-c", "import numpy"],
        "solve": [sys.executable, "-m", "compactilp", "solve", "vertex-cover", str(TINY)],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(21):
        for name, command in commands.items():
            started = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            times[name].append(time.perf_counter() - started)
    row("import numpy, whole process", f"{median(times['numpy']):.3g}", "-")
    row("a tiny solve, whole process", f"{median(times['solve']):.3g}", "-")
    return median(times["solve"]) / median(times["numpy"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", type=Path, help="two graphs in the paper's format, one ten times the other"
    )
    files = parser.parse_args().files
    if len(files) not in (0, 2):
        parser.error("give two files or none")
    heading("job", "seconds", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        small, large = files or (generate(Path(folder, f"{n}.in"), 40, n) for n in (10**5, 10**6))
        jobs = {
            "read and solve the small graph": ("whole", small),
            "read and solve the large graph": ("whole", large),
            "parse the large graph": ("parse", large),
            "numpy.loadtxt on its edges": ("loadtxt", large),
        }
        rounds = [[measure(*job) for job in jobs.values()] for _ in range(5)]
    outcomes = [sorted(runs, key=lambda run: run.seconds)[2] for runs in zip(*rounds, strict=True)]
    for name, outcome in zip(jobs, outcomes, strict=True):
        row(name, outcome, f"{outcome.megabytes:.0f}")
    tenth, whole, parse, loadtxt = outcomes
    require_agreement("the number of edges", (parse, loadtxt))
    start_up = start_up_ratio()
    print()
    target("peak GB", whole.megabytes / 1000, at_most=1.5)
    target("loadtxt / parse", loadtxt.seconds / parse.seconds, at_least=2)
    target("time, large / small", whole.seconds / tenth.seconds, at_most=13)
    target("memory, large / small", whole.megabytes / tenth.megabytes, at_most=13)
    target("tiny solve / import numpy", start_up, at_most=3)


if __name__ == "__main__":
    main()
