"""A solve that is stopped at any of its steps claims only what is true."""

import itertools

import pytest
from cases import EVERY_MAKER, case, seeds

import compactilp as ci
from compactilp.solving import arguments as solve_arguments
from compactilp.solving.run import Run


def stopping_after(count):
    """A run that is asked to stop once it has had that many solutions, bounds and stages."""

    def counted(method):
        def step(run, *arguments, **options):
            run.steps = getattr(run, "steps", 0) + 1
            if run.steps >= count:
                run.stop.request()
            return method(run, *arguments, **options)

        return step

    return type(
        "Stopping",
        (Run,),
        {name: counted(getattr(Run, name)) for name in ("_on_solution", "_on_bound", "enter")},
    )


@pytest.mark.parametrize("name", EVERY_MAKER)
def test_the_optimum_lies_between_the_bound_and_the_objective(name, monkeypatch):
    unfinished = 0
    is_settled_at_once = name in ("vertex_cover", "independent_set")  # by auto, on a tiny graph
    options = {"method": "standard"} if is_settled_at_once else {}
    for seed, count in itertools.product(seeds(15), range(1, 7)):
        made = case(name, seed, 3)
        monkeypatch.setattr(solve_arguments, "Run", stopping_after(count))
        result = made.problem.solve(**options, **({} if made.limit is None else made.within(made.limit)))
        unfinished += result.status in ("feasible", "unknown")
        if made.best is None:
            assert result.solution is None
            continue
        values = [
            value for value in (result.exact_bound, made.best, result.exact_objective) if value is not None
        ]
        assert values == sorted(values, reverse=made.maximises) and result.status != "infeasible", (
            seed,
            count,
        )
        assert result.status != "optimal" or result.exact_objective == made.best
    assert unfinished


def test_ctrl_c_as_the_solve_ends_loses_no_result(monkeypatch):
    def halt(run):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "halt", halt)
    result = ci.SteinerTree([("a", "b", 2), ("b", "c", 3)], ["a", "c"]).solve()
    assert (result.objective, result.interrupted) == (5, True)
