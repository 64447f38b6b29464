"""The HiGHS back end."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from compactilp.ilp.back_ends.floating import FloatProgram
from compactilp.ilp.back_ends.messages import Report, Request
from compactilp.ilp.program import Program
from compactilp.support.errors import CompactILPError
from compactilp.support.stopping import stop_flag

_Status = highspy.HighsModelStatus
_CUT_OFF = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


def solve(request: Request, report: Callable[[Report], None]) -> Report:
    program = request.program
    floats, stop = FloatProgram(program), stop_flag()
    highs = highspy.Highs()
    for name, value in _options(request, floats).items():
        _require(highs.setOptionValue(name, value), f"the option {name}")
    if (loaded := _load(highs, program, floats)) == highspy.HighsStatus.kError:
        return Report(final=True, failure="HiGHS did not accept the model, whose numbers may be too large")
    is_doubtful = loaded == highspy.HighsStatus.kWarning  # it has dropped or changed some number
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = floats.scaled(request.start)
        _require(highs.setSolution(start), "the first solution")

    def on_poll(event: Any) -> None:
        if not is_doubtful and floats.improves(bound := event.data_out.mip_dual_bound):
            report(floats.report(None, bound))
        if stop.requested:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(floats.report(np.array(event.data_out.mip_solution), None))
    )
    ran = highs.run()
    is_cut_short = highs.getModelStatus() in _CUT_OFF
    is_doubtful |= ran != highspy.HighsStatus.kOk and not is_cut_short
    return replace(_ending(highs, program, floats), is_cut_short=is_cut_short, is_doubtful=is_doubtful)


def _ending(highs: Any, program: Program, floats: FloatProgram) -> Report:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kMemoryLimit:
        raise MemoryError
    if status == _Status.kInfeasible or (status == _Status.kUnboundedOrInfeasible and floats.is_bounded):
        return Report(bound=math.inf, final=True)
    if status != _Status.kOptimal and status not in _CUT_OFF:
        return Report(
            final=True, failure=f"HiGHS ended with the status '{highs.modelStatusToString(status)}'"
        )
    # It returns a vector even if it has found none.
    solution, has_point = highs.getSolution(), info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(solution.col_value) if has_point else None
    if program.integer.any():
        return floats.report(point, info.mip_dual_bound, final=True)
    bound = info.objective_function_value if status == _Status.kOptimal else None
    duals = floats.unscaled_duals(np.array(solution.row_dual)) if solution.dual_valid else None
    return replace(floats.report(point, bound, final=True), duals=duals)


def _options(request: Request, floats: FloatProgram) -> dict[str, Any]:
    rows = request.program.rows
    # The heuristic that finds a first point takes longer than the whole solve when rows are long.
    jump = request.start is None and len(rows.values) <= 200 * len(rows)
    return {
        "mip_heuristic_run_feasibility_jump": jump,
        "output_flag": False,
        "presolve": "off" if request.program.has_carries else "choose",
        "mip_rel_gap": 0.0,
        "mip_abs_gap": floats.gap,
        "mip_feasibility_tolerance": floats.tolerance,
        "time_limit": max(request.seconds, 0.0),
        "mip_max_nodes": request.most_nodes or 2**31 - 1,
        "threads": request.threads,
        "random_seed": request.seed % 2**31,
    }


def _load(highs: Any, program: Program, floats: FloatProgram) -> Any:
    rows, columns = program.rows, len(program.cost)
    if len(rows.values) >= 2**31:
        raise CompactILPError("the model has more nonzeros than HiGHS can count")
    return highs.passModel(
        columns,
        len(rows),
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        floats.cost,
        np.zeros(columns),
        floats.upper,
        floats.least,
        floats.most,
        rows.starts.astype(np.int32),
        rows.columns,
        floats.values,
        program.integer.astype(np.int32),
    )


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise CompactILPError(f"HiGHS did not accept {what}")
