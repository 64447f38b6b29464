"""Problems whose `auto` method runs with another effort, so that small inputs take every route."""

from dataclasses import replace
from functools import partial

from compactilp.solving.methods import by_search
from compactilp.solving.problem import Problem, posed_of


def with_effort(problem, search, effort):
    posed = posed_of(problem)
    methods = {**posed.definition.methods, "auto": by_search(partial(search, effort=effort))}
    return Problem(replace(posed, definition=replace(posed.definition, methods=methods)))
