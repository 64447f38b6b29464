"""The HiGHS back end."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from compactilp.errors import CompactILPError
from compactilp.ilp.floating import FloatProgram
from compactilp.ilp.messages import Report, Request
from compactilp.ilp.program import Program
from compactilp.stopping import stop_flag

_Status = highspy.HighsModelStatus
_CUT_OFF = (_Status.kTimeLimit, _Status.kInterrupt)


def solve(request: Request, report: Callable[[Report], None]) -> Report:
    program = request.program
    is_mip = bool(program.integer.any())
    floats, stop = FloatProgram(program), stop_flag()
    highs = highspy.Highs()
    for name, value in _options(request, floats).items():
        _require(highs.setOptionValue(name, value), f"the option {name}")
    if not _load(highs, program, floats):
        return Report(final=True, failure="HiGHS did not accept the model, whose numbers may be too large")
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = request.start
        _require(highs.setSolution(start), "the first solution")

    def on_poll(event: Any) -> None:
        if floats.improves(bound := event.data_out.mip_dual_bound):
            report(floats.report(None, bound))
        if stop.requested:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(Report(np.array(event.data_out.mip_solution)))
    )
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible or (status == _Status.kUnboundedOrInfeasible and floats.is_bounded):
        return Report(bound=math.inf, final=True)
    if status != _Status.kOptimal and status not in _CUT_OFF:
        return Report(
            final=True, failure=f"HiGHS ended with the status '{highs.modelStatusToString(status)}'"
        )
    # It returns a vector even if it has found none.
    solution, has_point = highs.getSolution(), info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(solution.col_value) if has_point else None
    if is_mip:
        return floats.report(point, info.mip_dual_bound, final=True)
    if not program.is_whole:
        return floats.report(
            point, info.objective_function_value if status == _Status.kOptimal else None, final=True
        )
    return Report(
        point, duals=np.array(solution.row_dual) / floats.scale if solution.dual_valid else None, final=True
    )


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
        "threads": request.threads,
        "random_seed": request.seed % 2**31,
    }


def _load(highs: Any, program: Program, floats: FloatProgram) -> bool:
    rows, columns = program.rows, len(program.cost)
    if len(rows.values) >= 2**31:
        raise CompactILPError("the model has more nonzeros than HiGHS can count")
    status = highs.passModel(
        columns,
        len(rows),
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        floats.cost,
        np.zeros(columns),
        program.upper,
        floats.least,
        floats.most,
        rows.starts.astype(np.int32),
        rows.columns,
        floats.values,
        program.integer.astype(np.int32),
    )
    return bool(status != highspy.HighsStatus.kError)


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise CompactILPError(f"HiGHS did not accept {what}")
