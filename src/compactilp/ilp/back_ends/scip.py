"""The SCIP back end. Its search uses one thread."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt

from compactilp.ilp.back_ends.floating import FloatProgram
from compactilp.ilp.back_ends.messages import Report, Request
from compactilp.ilp.program import Floats, Program
from compactilp.structures.arrays import magnitude

_Event = pyscipopt.SCIP_EVENTTYPE


def solve(request: Request, report: Callable[[Report], None]) -> Report:
    model, is_solving = pyscipopt.Model(), True
    try:
        return _solve(model, request, lambda news: report(news) if is_solving else None)
    finally:
        # Freeing a model fires its events once more. Left to the garbage collector, that would report this
        # program's bound in the middle of a later one.
        is_solving = False
        model.free()


def _solve(model: Any, request: Request, report: Callable[[Report], None]) -> Report:
    floats = FloatProgram(request.program)
    model.hideOutput()
    model.setParams(_options(request, floats))
    columns = _load(model, request.program, floats)
    if request.start is not None:
        start = model.createSol()
        for column, value in zip(columns, floats.scaled(request.start).tolist(), strict=True):
            model.setSolVal(start, column, value)
        model.addSol(start)

    def best() -> Floats | None:
        if model.getNSols() == 0:
            return None
        solution = model.getBestSol()
        return np.array([model.getSolVal(solution, column) for column in columns])

    def on_bound(*_: Any) -> None:
        if floats.improves(bound := model.getDualbound()):
            report(floats.report(None, bound))

    model.attachEventHandlerCallback(lambda *_: report(floats.report(best(), None)), [_Event.BESTSOLFOUND])
    model.attachEventHandlerCallback(on_bound, [_Event.DUALBOUNDIMPROVED])
    model.optimizeNogil()  # the worker's other thread must be free to notice that its parent is gone

    status = model.getStatus()
    if status == "infeasible" or (status == "inforunbd" and floats.is_bounded):
        return Report(bound=math.inf, final=True)
    is_cut_short = status in ("timelimit", "totalnodelimit")
    if status not in ("optimal", "gaplimit") and not is_cut_short:
        return Report(final=True, failure=f"SCIP ended with the status '{status}'")
    return replace(floats.report(best(), model.getDualbound(), final=True), is_cut_short=is_cut_short)


def _options(request: Request, floats: FloatProgram) -> dict[str, Any]:
    # SCIP's tolerance is relative to a row's side.
    largest_side = magnitude(request.program.rows.sides) if request.program.is_whole else 0
    return {
        "limits/gap": 0.0,
        "limits/absgap": floats.gap,
        "limits/time": min(max(request.seconds, 0.0), 1e20),
        "limits/totalnodes": request.most_nodes or -1,
        "numerics/feastol": min(floats.tolerance, max(1e-9, 0.01 / max(1, min(largest_side, 10**9)))),
        "randomization/randomseedshift": request.seed % 2**30,
        "misc/catchctrlc": False,
        "presolving/maxrounds": 0 if request.program.has_carries else -1,
    }


def _load(model: Any, program: Program, floats: FloatProgram) -> list[Any]:
    columns = [
        model.addVar(vtype="I" if is_integer else "C", ub=min(upper, 1e20), obj=cost)
        for is_integer, upper, cost in zip(
            program.integer.tolist(), floats.upper.tolist(), floats.cost.tolist(), strict=True
        )
    ]
    terms = [pyscipopt.scip.Term(column) for column in columns]
    entries = list(
        zip((terms[column] for column in program.rows.columns.tolist()), floats.values.tolist(), strict=True)
    )
    least, most = (np.clip(sides, -1e20, 1e20).tolist() for sides in (floats.least, floats.most))
    for row, (first, end) in enumerate(pairwise(program.rows.starts.tolist())):
        model.addCons(pyscipopt.ExprCons(pyscipopt.Expr(dict(entries[first:end])), least[row], most[row]))
    return columns
