"""The public class, and the definition behind it."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from compactilp.formats.graphs.options import Directions
from compactilp.formats.graphs.source import graph_source
from compactilp.pictures.graphs import draw_graph
from compactilp.problems.longest_path.check import check_path
from compactilp.problems.longest_path.feedback_protocol import NO_DIRECTED_PROTOCOL, scheme_for
from compactilp.problems.longest_path.formulations import standard, strong_model
from compactilp.problems.longest_path.instance import PathInstance
from compactilp.problems.longest_path.kernel import preprocess
from compactilp.problems.longest_path.reduce import tidy
from compactilp.problems.longest_path.search import search
from compactilp.solving.arguments import require_choice
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.posed import Posed
from compactilp.solving.protocol import CompiledProblem
from compactilp.solving.result import Labels
from compactilp.solving.run import Objective
from compactilp.solving.solutions import attribute_of, parse_labels, vertex_of
from compactilp.structures.adjacency import component_labels
from compactilp.structures.arrays import Integers, exact_sum
from compactilp.structures.graph import Graph, graph_counts
from compactilp.support.errors import InputError, shown


def _objective(instance: PathInstance) -> Objective:
    lengths = instance.graph.lengths
    most = instance.graph.size if instance.bonus else exact_sum(lengths.values)
    return Objective(-lengths.unit, -most, costs=lengths.values)


def _separated_ends(instance: PathInstance) -> str | None:
    graph, source, target = instance.graph, instance.source, instance.target
    if source is None or target is None or graph.is_directed:
        return None
    parts = component_labels(graph.size, graph.edges)
    if parts[source] == parts[target]:
        return None
    return f"no path joins {shown(graph.labels[source])} and {shown(graph.labels[target])}"


def _draw(instance: PathInstance, path: Integers, axes: Any) -> str:
    return draw_graph(axes, instance.graph, vertices=path, pairs=list(pairwise(path.tolist())), is_path=True)


DEFINITION: Definition[PathInstance, Integers] = Definition(
    name="longest-path",
    solution=SolutionKind(
        "vertices",
        lambda instance, path: instance.graph.labels_of(path),
        lambda instance, solution: parse_labels(instance.graph.names, solution),
        "path",
    ),
    objective=_objective,
    check=check_path,
    methods={"auto": by_search(search), **by_verifier(), "standard": by_model(standard)},
    obstacle=_separated_ends,
    draw=_draw,
    counts=lambda instance: graph_counts(instance.graph),
    tidy=tidy,
    reduce=preprocess,
    strong_model=strong_model,
    prepare=scheme_for,
)


class LongestPath(CompiledProblem[Labels]):
    """A path with the most vertices, or with the greatest total edge weight, that visits no vertex twice.

    A solution is a list of labels, in order.

    Parameters
    ----------
    graph, format, columns
        As for `SteinerTree`.
    weight
        None counts vertices. Anything that `SteinerTree` takes, such as "weight", adds up edge weights.
    source, target
        Where the path must start and end, if that is fixed.
    parameter
        What the compiled models are small in: "length", the limit `at_least`, or "fvs", a feedback vertex
        set. By default, whichever gives fewer rows; but `search` takes a length of up to 32.
    directed
        True follows each edge from its first end to its second only; an edge that the input declares to be
        undirected goes both ways. An acyclic graph then takes linear time. False ignores directions, which
        is also the default, but without the warning.

    Notes
    -----
    `auto` is exact, and exponential at worst. A block of small treewidth takes time linear in its size, and
    others take branch and cut.

    References
    ----------
    Dantzig, Fulkerson and Johnson, 1954, for the subtour rows.

    Examples
    --------
    >>> result = LongestPath([(1, 2), (2, 3), (3, 1), (3, 4)], source=4, target=1).solve()
    >>> print(result.status, result.objective, result.solution)
    optimal 4 [4, 3, 2, 1]
    >>> tasks = [("dig", "pour", 3), ("pour", "build", 7), ("order", "build", 9)]
    >>> LongestPath(tasks, "weight", directed=True).solve().solution
    ['dig', 'pour', 'build']
    """

    def __init__(
        self,
        graph: Any,
        weight: Any = None,
        *,
        source: Hashable | None = None,
        target: Hashable | None = None,
        parameter: str | None = None,
        directed: bool | None = None,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> None:
        if parameter is not None:
            require_choice("parameter", parameter, ("length", "fvs"))
        if parameter == "fvs" and directed:
            raise InputError(NO_DIRECTED_PROTOCOL)

        def instance_of(read: Graph) -> PathInstance:
            if (is_infinite := read.lengths.is_infinite) is not None:  # such an edge cannot be chosen
                read = read.keeping_edges(np.flatnonzero(~is_infinite))
            first, last = (
                None if end is None else vertex_of(read, end, "an end of the path")
                for end in (source, target)
            )
            return PathInstance(read, int(weight is None and read.size > 0), first, last, parameter)

        graphs = graph_source(graph, weight, format, columns, True, Directions.of(directed))
        super().__init__(Posed(DEFINITION, graphs.then(instance_of), attribute_of(weight), bool(directed)))
