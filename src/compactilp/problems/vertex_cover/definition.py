"""The problem as a value."""

from compactilp.problems.vertex_cover.check import check_cover
from compactilp.problems.vertex_cover.effort import USUAL_EFFORT, Effort
from compactilp.problems.vertex_cover.formulations import FORMULATIONS
from compactilp.problems.vertex_cover.instance import Covering
from compactilp.problems.vertex_cover.search import Listener, search, settle
from compactilp.solving.definition import Definition, Method
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.run import Objective, Run
from compactilp.solving.solutions import VERTEX_SET, draw_vertices, through
from compactilp.structures.arrays import Mask, exact_sum
from compactilp.structures.graph import Graph


def _settle(instance: Covering, run: Run[Mask]) -> bool:
    return instance.given is None and settle(instance.graph, run, _as_covers(instance.graph, run))


def search_cover(instance: Covering, run: Run[Mask], effort: Effort = USUAL_EFFORT) -> None:
    if instance.cover is not None:
        run.offer(instance.cover)
    search(instance.graph, run, _as_covers(instance.graph, run), effort)


def _as_covers(graph: Graph, run: Run[Mask]) -> Listener:
    """A cover is what an independent set leaves."""
    total = exact_sum(graph.weights.values)
    return Listener(lambda chosen: run.offer(~chosen), lambda most: run.tighten(total - most))


def _model(name: str) -> Method[Covering, Mask]:
    return by_model(lambda instance, limit, _: FORMULATIONS[name](instance.graph, instance.cover, limit))


DEFINITION: Definition[Covering, Mask] = Definition(
    name="vertex-cover",
    solution=through(VERTEX_SET),
    objective=lambda instance: Objective.of(instance.graph.weights),
    check=lambda instance, cover: check_cover(instance.graph, cover),
    methods={"auto": by_search(search_cover, _settle), **{name: _model(name) for name in FORMULATIONS}},
    draw=lambda instance, cover, axes: draw_vertices(instance.graph, cover, axes),
)
