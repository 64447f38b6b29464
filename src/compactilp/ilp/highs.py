"""The HiGHS back end."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from compactilp.errors import CompactILPError
from compactilp.ilp.messages import Report, Request
from compactilp.ilp.program import Program

_Status = highspy.HighsModelStatus
_CUT_OFF = (_Status.kTimeLimit, _Status.kInterrupt)


def solve(request: Request, report: Callable[[Report], None], should_stop: Callable[[], bool]) -> Report:
    program = request.program
    is_mip = bool(program.integer.any())
    scale = _cost_scale(program)
    highs = highspy.Highs()
    for name, value in _options(request, scale).items():
        _require(highs.setOptionValue(name, value), f"the option {name}")
    _load(highs, program, scale)
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = request.start
        _require(highs.setSolution(start), "the first solution")

    reported = -math.inf

    def on_poll(event: Any) -> None:
        nonlocal reported
        bound = event.data_out.mip_dual_bound
        if reported < bound < math.inf:
            reported = bound
            report(Report(bound=bound / scale))
        if should_stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(Report(np.array(event.data_out.mip_solution)))
    )
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    is_bounded = bool(((program.cost >= 0) | np.isfinite(program.box())).all())
    if status == _Status.kInfeasible or (status == _Status.kUnboundedOrInfeasible and is_bounded):
        return Report(bound=math.inf, final=True)
    if status != _Status.kOptimal and status not in _CUT_OFF:
        return Report(
            final=True, failure=f"HiGHS ended with the status '{highs.modelStatusToString(status)}'"
        )
    has_point = (
        info.primal_solution_status == highspy.kSolutionStatusFeasible
    )  # it returns a vector regardless
    solution = highs.getSolution()
    point = np.array(solution.col_value) if has_point else None
    if not is_mip and not program.is_whole:
        return Report(
            point, info.objective_function_value / scale if status == _Status.kOptimal else None, final=True
        )
    if not is_mip:
        return Report(
            point, duals=np.array(solution.row_dual) / scale if solution.dual_valid else None, final=True
        )
    return Report(
        point, info.mip_dual_bound / scale if math.isfinite(info.mip_dual_bound) else None, final=True
    )


def _cost_scale(program: Program) -> float:
    """A power of two that brings costs into the range that HiGHS handles; scaling by it rounds nothing."""
    largest = int(np.abs(program.cost).max())
    return 2.0 ** -max(0, largest.bit_length() - 30)


def _options(request: Request, scale: float) -> dict[str, Any]:
    # A column may be this far from whole; times the largest coefficient, that must stay well below 1.
    tolerance = min(1e-6, max(1e-9, 0.01 / max(1, request.program.rows.max_coefficient())))
    rows, is_whole = request.program.rows, request.program.is_whole
    # The heuristic that finds a first point takes longer than the whole solve when rows are long.
    jump = request.start is None and len(rows.values) <= 200 * len(rows)
    return {
        "mip_heuristic_run_feasibility_jump": jump,
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": (0.25 if is_whole else 1e-7) * scale,
        "mip_feasibility_tolerance": tolerance if is_whole else 1e-8,
        "time_limit": max(request.seconds, 0.0),
        "threads": request.threads,
        "random_seed": request.seed % 2**31,
    }


def _load(highs: Any, program: Program, scale: float) -> None:
    rows, columns = program.rows, len(program.cost)
    if len(rows.values) >= 2**31:
        raise CompactILPError("the model has more nonzeros than HiGHS can count")
    values, limits = rows.values.astype(np.float64), rows.limits()
    if not program.is_whole and program.row_scales is not None:  # the tolerances are meant for the given rows
        scales = program.row_scales.astype(np.float64)
        values, limits = values / scales[rows.owners()], (limits[0] / scales, limits[1] / scales)
    status = highs.passModel(
        columns,
        len(rows),
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost.astype(np.float64) * scale,
        np.zeros(columns),
        program.upper,
        *limits,
        rows.starts.astype(np.int32),
        rows.columns,
        values,
        program.integer.astype(np.int32),
    )
    _require(status, "the model")


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise CompactILPError(f"HiGHS did not accept {what}")
