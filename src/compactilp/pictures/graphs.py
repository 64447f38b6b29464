"""A cover, tree, cut or path on its graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compactilp.pictures.layout import given_layout, neighbourhood, stress_layout
from compactilp.pictures.style import CHOSEN, FAINT, INK, caption, hue
from compactilp.structures.adjacency import Adjacency
from compactilp.structures.arrays import Integers, mask_of
from compactilp.structures.graph import Graph

_MOST_PLACED, _MOST_LAID_OUT = 6_000, 500  # vertices, with and without coordinates
_MOST_EDGES = 20_000
_MOST_LABELS = 50
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.7, "linewidth": 0}


def draw_graph(
    axes: Any,
    graph: Graph,
    *,
    vertices: Integers | Sequence[int] = (),
    pairs: Integers | Sequence[tuple[int, int]] = (),
    terminals: Integers | Sequence[int] = (),
    parts: Integers | None = None,
) -> str:
    """Marks the solution's vertices and its edges. With `parts`, it is a cut, and each part gets a colour."""
    from matplotlib.collections import LineCollection

    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    is_chosen, is_terminal = mask_of(vertices, graph.size), mask_of(terminals, graph.size)
    whole = Adjacency.from_edges(graph.size, graph.edges)
    given = given_layout(whole, graph.positions)
    most = _MOST_LAID_OUT if given is None else _MOST_PLACED
    centres = np.flatnonzero(is_chosen | is_terminal | mask_of(ends.ravel(), graph.size))
    if graph.size <= most:
        kept = np.arange(graph.size, dtype=np.int32)
    else:
        kept = neighbourhood(whole, centres, min(most, 150 + 3 * len(centres)) if given is None else most)
    shown, is_shown = whole.induced(kept), mask_of(kept, graph.size)
    positions = np.zeros((graph.size, 2))
    positions[kept] = stress_layout(shown) if given is None else given[kept]

    edges, ends = kept[shown.edges()], ends[is_shown[ends].all(axis=1)]
    edges = edges[:: 1 + len(edges) // _MOST_EDGES]
    fineness = min(1.0, 7 / np.sqrt(len(kept) + 1)) ** 0.7
    axes.add_collection(
        LineCollection(list(positions[edges]), colors=FAINT, linewidths=fineness, alpha=0.7, zorder=1)
    )
    if len(ends):
        style = {"label": "solution"} if parts is None else {"label": "cut", "linestyles": [(0, (2, 1))]}
        axes.add_collection(
            LineCollection(
                list(positions[ends]), colors=CHOSEN, linewidths=1.2 + 1.5 * fineness, zorder=2, **style
            )
        )
    colours = np.where(is_chosen[kept], CHOSEN, FAINT if parts is None else _part_colours(parts[kept]))
    is_plain, area = ~is_terminal[kept] & ~is_chosen[kept], 90 * fineness**2
    for group, options in (
        (is_plain, {"s": area}),
        (
            is_chosen[kept] & ~is_terminal[kept],
            {"s": 1.3 * area + 8, "label": None if len(ends) else "solution"},
        ),
        (
            is_terminal[kept],
            {"s": area + 25, "marker": "s", "edgecolors": INK, "linewidths": 1, "label": "terminal"},
        ),
    ):
        if group.any():
            axes.scatter(*positions[kept[group]].T, c=colours[group], zorder=3, **{"linewidths": 0} | options)
    for vertex in _labelled(
        kept, centres[is_shown[centres]], np.flatnonzero(is_terminal & is_shown)
    ).tolist():
        axes.annotate(
            caption(graph.labels[vertex]),
            positions[vertex],
            (5, 5),
            textcoords="offset points",
            color=INK,
            fontsize=8,
            bbox=_BACKING,
        )
    axes.margins(0.06)
    if axes.get_legend_handles_labels()[0]:
        axes.figure.legend(loc="outside upper right", frameon=False, ncols=2)
    if len(kept) < graph.size or len(edges) < shown.edge_count:
        share = f"{len(kept):,} of {graph.size:,} vertices and {len(edges):,} of {whole.edge_count:,} edges"
        return f"Around the solution: {share}"
    return ""


def _part_colours(parts: Integers) -> Any:
    """The large parts take the first hues, which differ most."""
    _, places, sizes = np.unique(parts, return_inverse=True, return_counts=True)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.array([hue(rank) for rank in ranks[places].tolist()], str)


def _labelled(everything: Integers, *choices: Integers) -> Integers:
    """The first group that is few enough to read."""
    if len(everything) <= _MOST_LABELS:
        return everything
    return next((group for group in choices if len(group) <= _MOST_LABELS // 3), everything[:0])
