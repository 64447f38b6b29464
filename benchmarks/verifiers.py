"""Seconds to solve a user's verifier: by search, beside CP-SAT, DuckDB and a program in plain Python.

python benchmarks/verifiers.py [CASE...]

Every side starts from the same rows in memory, in the form that suits it, and builds its own indexes.
"""

import json
import statistics
import sys
import time

import numpy as np
from harness import Outcome, heading, require_agreement, row, run_job, target
from own_verifiers import CASES

import compactilp as ci

SECONDS = 10
SIDES = "search", "search, 2 threads", "CP-SAT", "DuckDB", "plain Python"


def job(name: str, side: str) -> None:
    case = CASES[name]
    rows = case.rows(case.size, np.random.default_rng(1))
    columns, listed = dict(zip("abcd", rows.T.copy(), strict=False)), rows.tolist()
    if side == "DuckDB":
        import duckdb
        import pandas as pd

        database = duckdb.connect(config={"threads": 1})
        database.register("t", pd.DataFrame(columns))
    start, finished = time.perf_counter(), True
    if side == "plain Python":
        objective = case.plain(listed, case.size)
    elif side == "DuckDB":
        objective = database.sql(case.sql).fetchall()[0][0]
    else:
        table = ci.Table.of_frame(columns, list(columns)[: case.key_count], list(columns)[case.key_count :])
        problem = ci.Verifier(lambda: None, lambda w, _: case.verify(w, table, case.size))()
        options = {"method": "witness", "solver": "cpsat"} if side == "CP-SAT" else {"method": "search"}
        try:
            result = problem.solve(**options, time_limit=SECONDS, threads=1 + side.endswith("threads"))
            finished, objective = result.status == "optimal", result.objective
        except ci.InputError:  # the model is past the size limit
            finished, objective = False, None
    print(json.dumps({"seconds": time.perf_counter() - start, "finished": finished, "objective": objective}))


def main() -> None:
    heading("Verifier", "n", *SIDES)
    ratios = []
    for name in sys.argv[1:] or CASES:
        sides = [side for side in SIDES if side != "DuckDB" or CASES[name].sql]
        outcomes: dict[str, Outcome] = {
            s: run_job("verifiers.py", ["--job", name, s], SECONDS) for s in sides
        }
        require_agreement(name, outcomes.values())
        row(name, f"{CASES[name].size:,}", *(outcomes.get(side, "") for side in SIDES))
        ratios.append(outcomes["plain Python"].seconds / outcomes["search"].seconds)
    target("Plain Python's time over the search's", statistics.geometric_mean(ratios), at_least=1)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        job(*sys.argv[2:])
    else:
        main()
