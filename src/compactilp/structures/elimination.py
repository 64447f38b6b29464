"""Orders in which to eliminate the vertices of a graph that is close to a tree."""

import heapq
from collections.abc import Iterable, Sequence

from compactilp.support.stopping import check_stop


def elimination_order(size: int, cliques: Iterable[Sequence[int]], most_width: int) -> dict[int, int] | None:
    """Each vertex in turn, with its degree once the neighbours of those before are joined. None if too wide.

    Next is always the vertex that adds the fewest edges, as far as the changes to its neighbours show.
    """
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for clique in cliques:
        check_stop()
        if len(clique) > most_width + 1:
            return None
        for vertex in clique:
            neighbours[vertex] |= set(clique) - {vertex}

    def key(vertex: int) -> tuple[float, int, int]:
        check_stop()
        around = neighbours[vertex]
        fill = (
            sum(len(around - neighbours[other]) - 1 for other in around)
            if len(around) <= most_width
            else float("inf")
        )
        return fill, len(around), vertex

    keys = [key(vertex) for vertex in range(size)]
    heap, order = sorted(keys), dict[int, int]()
    while heap:
        check_stop()
        _, degree, vertex = entry = heapq.heappop(heap)
        if vertex in order or entry != keys[vertex]:
            continue
        if degree > most_width:
            return None
        order[vertex] = degree
        for other in neighbours[vertex]:
            neighbours[other] |= neighbours[vertex]
            neighbours[other] -= {vertex, other}
        for other in neighbours[vertex]:
            keys[other] = key(other)
            heapq.heappush(heap, keys[other])
    return order
