"""What can be told of a graph in polynomial time: its parameters, and the rows that its models would have."""

from typing import Any

import numpy as np

from compactilp.problems.connected_cover import formulations as connected_cover
from compactilp.problems.connected_cover.greedy import first_cover
from compactilp.problems.connected_cover.protocol import WalkScheme
from compactilp.problems.longest_path import formulations as longest_path
from compactilp.problems.longest_path.feedback import feedback_vertices, fewest_feedback_vertices
from compactilp.problems.longest_path.feedback_protocol import FeedbackScheme
from compactilp.problems.steiner_tree import formulations as steiner_tree
from compactilp.problems.steiner_tree.protocol import SteinerScheme
from compactilp.problems.vertex_cover.preprocess import bounded_small_cover
from compactilp.structures.adjacency import Adjacency, component_labels
from compactilp.structures.graph import Graph, looped_vertices


def advice(graph: Graph) -> dict[str, Any]:
    """The parameters count vertices, whatever the weights. Cycles are those of the simple graph."""
    simple, looped = Adjacency.from_edges(graph.size, graph.edges), looped_vertices(graph)
    parts, loops = component_labels(graph.size, graph.edges), int(looped.sum())
    cover, least_cover = bounded_small_cover(simple, looped)
    cover_size, feedback = int(cover.sum()), len(feedback_vertices(simple))
    stars = int((cover & ~looped & (simple.degrees() > 0)).sum())
    models = {"vertex-cover": (cover_size, stars + loops, simple.edge_count + loops)}
    if len(np.unique(parts[graph.edges[:, 0]])) == 1:
        k = int(first_cover(simple, np.ones(graph.size, np.int64), looped).sum())
        models["connected-vertex-cover"] = (
            k,
            WalkScheme.most_rows(k),
            connected_cover.standard_rows(simple, loops),
        )
    models["longest-path"] = (
        feedback,
        FeedbackScheme.most_rows(feedback),
        longest_path.standard_rows(simple.size, simple.edge_count),
    )
    if graph.terminals is not None:
        k = len(graph.terminals)
        models["steiner-tree"] = k, SteinerScheme.most_rows(k), steiner_tree.standard_rows(graph)
    return {
        "vertices": graph.size,
        "edges": len(graph.edges),
        "components": len(np.unique(parts)),
        "max_degree": int(simple.degrees().max(initial=0)),
        "cover_number": {"lower": least_cover, "upper": cover_size},
        "feedback_number": {
            "lower": fewest_feedback_vertices(simple, feedback),
            "upper": min(feedback, max(cover_size - 1, 0)),  # all of a cover but one vertex leave a star
        },
        "rows": {
            name: dict(zip(("parameter", "compact", "standard"), counts, strict=True))
            for name, counts in models.items()
        },
    }
