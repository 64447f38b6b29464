"""The independent check of a Steiner tree."""

import numpy as np

from compactilp.solving.result import Verdict
from compactilp.solving.solutions import terminals_of
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, exact_sum, first_repeat, first_true
from compactilp.structures.graph import Graph
from compactilp.support.errors import shown


def check_tree(graph: Graph, edges: Integers) -> Verdict:
    terminals = terminals_of(graph)
    vertices, places = np.unique(np.concatenate([terminals, graph.edges[edges].ravel()]), return_inverse=True)
    parts = component_labels(len(vertices), places[len(terminals) :].reshape(-1, 2))[places]
    if (apart := first_true(parts != parts[:1])) is not None:
        one, other = graph.labels_of(vertices[places[[0, apart]]])
        return Verdict(f"the edges do not join {shown(one)} to {shown(other)}")
    if len(edges) >= max(len(vertices), 1):
        return Verdict("the edges hold a cycle")
    if graph.is_directed:
        # In a tree, arcs that enter every vertex but the root once all lead away from the root.
        entered = np.append(terminals[:1], graph.edges[edges, 1])
        if (again := first_repeat(entered)) is not None:
            name = shown(graph.labels[entered[again]])
            return Verdict(
                f"an arc enters the root {name}" if entered[again] == entered[0] else f"two arcs enter {name}"
            )
    return Verdict(None, graph.lengths.unit * exact_sum(graph.lengths.values[edges]))
