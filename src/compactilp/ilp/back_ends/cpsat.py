"""The CP-SAT back end. It computes in 64-bit integers, so it has no tolerances."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from compactilp.ilp.back_ends.messages import Report, Request
from compactilp.ilp.program import Constraints, Program

_FLOOR, _CEILING = -(2**63), 2**63 - 1
_CONFLICTS_PER_NODE = 10  # take about as long as a node of the other solvers


def solve(request: Request, report: Callable[[Report], None]) -> Report:
    program = request.program
    if not program.fits_cp_sat():
        return Report(final=True, failure="CP-SAT needs bounded columns, and sums that fit in 64 bits")
    model = _model(program)
    if request.start is not None:
        model.proto.solution_hint.vars.extend(range(len(program.cost)))
        model.proto.solution_hint.values.extend(np.rint(request.start).astype(np.int64).tolist())
    solver = cp_model.CpSolver()
    _set_options(solver.parameters, request)
    solver.best_bound_callback = lambda bound: report(Report(bound=bound))

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            report(Report(_point(self.response_proto)))

    status = solver.solve(model, Listener())
    if status == cp_model.INFEASIBLE:
        return Report(bound=math.inf, final=True)
    if status == cp_model.MODEL_INVALID:
        return Report(final=True, failure=f"CP-SAT did not accept the model: {model.validate()[:200]}")
    if status == cp_model.UNKNOWN:
        return Report(final=True, is_cut_short=True)
    point, is_cut_short = _point(solver.response_proto), status != cp_model.OPTIMAL
    return Report(point, solver.best_objective_bound, final=True, is_cut_short=is_cut_short)


def _point(response: Any) -> Any:
    return np.array(list(response.solution), np.int64)


def _set_options(options: Any, request: Request) -> None:
    options.max_time_in_seconds = max(request.seconds, 0.0)
    if request.most_nodes is not None:
        options.max_number_of_conflicts = _CONFLICTS_PER_NODE * request.most_nodes
    options.num_workers = request.threads
    options.random_seed = request.seed % 2**31
    options.absolute_gap_limit = options.relative_gap_limit = 0.0
    options.catch_sigint_signal = False
    if request.program.constraints and request.program.constraints.tables:
        # On the many literals of tables, these three take longer than the search that they would help.
        options.cp_model_presolve, options.cp_model_probing_level, options.linearization_level = False, 0, 0


def _model(program: Program) -> Any:
    model = cp_model.CpModel()
    proto, rows = model.proto, program.rows
    constraints = program.constraints or Constraints([], [], {})
    for upper in program.box().astype(np.int64).tolist():
        proto.variables.add().domain.extend((0, upper))
    senses, sides = rows.senses.tolist(), rows.sides.tolist()
    for row, (first, end) in enumerate(pairwise(rows.starts.tolist())):
        constraint = proto.constraints.add()
        constraint.linear.vars.extend(rows.columns[first:end].tolist())
        constraint.linear.coeffs.extend(rows.values[first:end].tolist())
        limits = sides[row] if senses[row] >= 0 else _FLOOR, sides[row] if senses[row] <= 0 else _CEILING
        constraint.linear.domain.extend(limits)
        if row in constraints.guards:
            column, value = constraints.guards[row]
            constraint.enforcement_literal.append(column if value else ~column)
    for columns, allowed in constraints.tables:
        table = proto.constraints.add().table
        for column in columns:
            _set_term(table.exprs.add(), column, 0)
        table.values.extend(allowed.ravel().tolist())
    for terms in constraints.distinct:
        distinct = proto.constraints.add().all_diff
        for column, shift in terms:
            _set_term(distinct.exprs.add(), column, shift)
    if len(costed := np.flatnonzero(program.cost)):
        proto.objective.vars.extend(costed.tolist())
        proto.objective.coeffs.extend(program.cost[costed].tolist())
    return model


def _set_term(expression: Any, column: int, shift: int) -> None:
    expression.vars.append(column)
    expression.coeffs.append(1)
    expression.offset = shift
