"""Writes `examples/points`: HiGHS's solution file for the reduced model of each problem's example.

The help pages of `lift` read them. Run it from the repository's root when a reduced model has changed.
"""

import shlex
import tempfile
from pathlib import Path

import highspy

from compactilp.cli.commands import run
from compactilp.problems.catalogue import CATALOGUE

SPARSE_STYLE = 4

with tempfile.TemporaryDirectory() as folder:
    model = str(Path(folder) / "model.lp")
    for name, entry in CATALOGUE.items():
        assert run(["model", name, *shlex.split(entry.command.example), "--reduce", "-o", model]) == 0
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(model)
        highs.run()
        highs.writeSolution(f"examples/points/{name}.sol", SPARSE_STYLE)
