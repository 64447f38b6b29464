"""The problem as a value."""

from compactilp.problems.connected_cover.check import check_connected_cover
from compactilp.problems.connected_cover.formulations import standard
from compactilp.problems.connected_cover.protocol import WalkScheme
from compactilp.problems.connected_cover.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.run import Objective
from compactilp.solving.solutions import VERTEX_SET, draw_vertices
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Mask, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown


def _separated_edges(instance: Graph) -> str | None:
    parts = component_labels(instance.size, instance.edges)[instance.edges[:, 0]]
    if (apart := first_true(parts != parts[:1])) is None:
        return None
    one, other = instance.labels_of(instance.edges[[0, apart], 0])
    return f"the edges at {shown(one)} and at {shown(other)} lie in different components"


DEFINITION: Definition[Graph, Mask] = Definition(
    name="connected-vertex-cover",
    solution=VERTEX_SET,
    objective=lambda graph: Objective.of(graph.weights),
    check=check_connected_cover,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_separated_edges,
    draw=draw_vertices,
    prepare=WalkScheme,
)
