"""The problem as a value."""

from compactilp.pictures.points import draw_points
from compactilp.problems.discretize.check import check_thresholds
from compactilp.problems.discretize.formulations import standard
from compactilp.problems.discretize.protocol import GridScheme
from compactilp.problems.discretize.search import search
from compactilp.problems.discretize.thresholds import parse_thresholds, present_thresholds
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.run import Objective
from compactilp.structures.points import Gaps, Points, mixed_points


def _conflict(instance: Points) -> str | None:
    delegates, strays = mixed_points(instance.places(), instance.classes)
    if len(strays) == 0:
        return None
    rows = instance.describe(delegates[strays[0]], strays[0])
    return f"{rows} are the same point; --drop-conflicts leaves such out"


DEFINITION: Definition[Points, Gaps] = Definition(
    name="discretize",
    solution=SolutionKind("thresholds", present_thresholds, parse_thresholds),
    objective=lambda points: Objective(),
    check=check_thresholds,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_conflict,
    draw=lambda points, gaps, axes: draw_points(axes, points, present_thresholds(points, gaps)),
    prepare=GridScheme,
)
