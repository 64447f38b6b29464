"""The Gurobi back end."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import gurobipy
import numpy as np
from scipy.sparse import csr_array

from compactilp.ilp.back_ends.floating import FloatProgram
from compactilp.ilp.back_ends.messages import Report, Request
from compactilp.ilp.program import Program, Sense

_GRB = gurobipy.GRB
_INSTEAD = "install a full Gurobi licence, or use the solver highs, which needs none"


def solve(request: Request, report: Callable[[Report], None]) -> Report:
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
            return _solve(model, request, report)
    except gurobipy.GurobiError as error:
        if error.errno == _GRB.Error.SIZE_LIMIT_EXCEEDED:
            size = f"{len(request.program.rows):,} rows and {len(request.program.cost):,} columns"
            return Report(final=True, refusal=f"this Gurobi licence is too small for {size}; {_INSTEAD}")
        if error.errno == _GRB.Error.NO_LICENSE:
            return Report(final=True, refusal=f"Gurobi has no valid licence ({error}); {_INSTEAD}")
        raise


def _solve(model: Any, request: Request, report: Callable[[Report], None]) -> Report:
    floats = FloatProgram(request.program)
    for name, value in _options(request, floats).items():
        model.setParam(name, value)
    columns = _load(model, request.program, floats)
    if request.start is not None:
        columns.Start = floats.scaled(request.start)

    def listen(_: Any, where: int) -> None:
        if where == _GRB.Callback.MIPSOL:
            report(floats.report(model.cbGetSolution(columns), None))
        elif where == _GRB.Callback.MIP and floats.improves(bound := model.cbGet(_GRB.Callback.MIP_OBJBND)):
            report(floats.report(None, bound))

    model.optimize(listen)
    if model.Status == _GRB.INFEASIBLE or (model.Status == _GRB.INF_OR_UNBD and floats.is_bounded):
        return Report(bound=math.inf, final=True)
    is_cut_short = model.Status in (_GRB.TIME_LIMIT, _GRB.NODE_LIMIT)
    if model.Status != _GRB.OPTIMAL and not is_cut_short:
        return Report(final=True, failure=f"Gurobi ended with the status {model.Status}")
    ending = floats.report(columns.X if model.SolCount else None, model.ObjBound, final=True)
    return replace(ending, is_cut_short=is_cut_short)


def _options(request: Request, floats: FloatProgram) -> dict[str, Any]:
    # Its presolve loses solutions even of tiny programs, once a row has several coefficients near 40.
    rows = request.program.rows
    is_delicate = (
        request.program.has_carries or (np.bincount(rows.owners()[np.abs(rows.values) > 1]) > 1).any()
    )
    return {
        "Presolve": 0 if is_delicate else -1,
        "MIPGap": 0.0,
        "MIPGapAbs": floats.gap,
        "IntFeasTol": floats.tolerance,
        "FeasibilityTol": floats.tolerance,
        "TimeLimit": min(max(request.seconds, 0.0), _GRB.INFINITY),
        "NodeLimit": request.most_nodes or _GRB.INFINITY,
        "Threads": request.threads,
        "Seed": request.seed % 2_000_000_000,
    }


def _load(model: Any, program: Program, floats: FloatProgram) -> Any:
    rows, kinds = program.rows, np.where(program.integer, _GRB.INTEGER, _GRB.CONTINUOUS)
    columns = model.addMVar(len(kinds), ub=floats.upper, obj=floats.cost, vtype=kinds)
    matrix = csr_array((floats.values, rows.columns, rows.starts), shape=(len(rows), len(kinds)))
    sides = np.where(rows.senses == Sense.AT_MOST, floats.most, floats.least)
    model.addMConstr(matrix, columns, np.array(["<", "=", ">"])[rows.senses + 1], sides)
    return columns
