"""Large generated inputs: a short path and Min Ones beside `standard`, and growth in letters and points."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import heading, require_agreement, row, target
from suite import measure

LIMIT = 60.0


def sparse_graph(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    """Random, with 1.5 edges a vertex."""
    np.savetxt(
        path, rng.integers(1, n + 1, (3 * n // 2, 2)), "%d", header=f"p edge {n} {3 * n // 2}", comments=""
    )
    return ["longest-path", str(path), "--at-least", "30"]


def planted_formula(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    """4n random clauses of 3. One that 12 chosen variables would leave false gets one of them."""
    true, variables = rng.choice(n, 12, replace=False) + 1, rng.integers(1, n + 1, (4 * n, 3))
    literals = variables * rng.choice([1, -1], variables.shape)
    is_false = (np.isin(variables, true) != (literals > 0)).all(axis=1)
    literals[is_false, 0] = rng.choice(true, is_false.sum())
    np.savetxt(path, literals, "%d", newline=" 0\n")
    path.write_text(f"p cnf {n} {4 * n}\n{path.read_text()}")
    return ["min-ones", str(path)]


def shuffled(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    """DNA in 20 blocks."""
    x = np.frombuffer(b"ACGT", np.uint8)[rng.integers(0, 4, n)]
    blocks = np.split(x, np.sort(rng.choice(n - 1, 19, replace=False) + 1))
    path.write_bytes(x.tobytes() + b"\n" + np.concatenate([blocks[i] for i in rng.permutation(20)]).tobytes())
    return ["string-partition", str(path)]


def chessboard(path: Path, n: int, rng: np.random.Generator) -> list[str]:
    """Of 10 lines."""
    points = rng.integers(0, 6 * 10**6, (n, 2))
    np.savetxt(path, np.column_stack([points, (points // 10**6).sum(axis=1) % 2]), "%d", ",")
    return ["discretize", str(path)]


def main() -> int:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        path, rng = Path(folder, "input"), np.random.default_rng(1)
        heading("Input", "`auto`", "`standard`, or `auto` at 10 times the size", "Peak (MB)")
        for make, n in (sparse_graph, 10**6), (planted_formula, 10**5):
            words = make(path, n, rng)
            ours, theirs = (measure(method, words, LIMIT) for method in ("auto", "standard"))
            require_agreement(make.__name__, [ours, theirs])
            row(f"{make.__name__}, {n:,}", ours, theirs, f"{ours.megabytes:.0f}")
            met.append(target(make.__name__, theirs.seconds / ours.seconds, at_least=10))
        for make in shuffled, chessboard:
            small, large = (measure("auto", make(path, n, rng), LIMIT) for n in (10**5, 10**6))
            row(f"{make.__name__}, 100,000", small, large, f"{large.megabytes:.0f}")
            met.append(target(f"{make.__name__}, growth", large.seconds / small.seconds, at_most=15))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
