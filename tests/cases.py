"""Seeded small instances of each problem, with their optima by brute force."""

import itertools
import os
import random
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx

import compactilp as ci
from compactilp.solving.problem import posed_of

WIDE = 10**24  # past 64 bits


@dataclass
class Case:
    problem: object
    solutions: list  # (objective, solution) for every solution, or at least for every best one
    maximises: bool = False
    limit: int | None = None  # a limit that the problem cannot do without
    candidates: Iterable = ()  # what has the form of a solution; at scale 1, `solutions` has all that are one

    @property
    def best(self):
        return (max if self.maximises else min)((value for value, _ in self.solutions), default=None)

    def within(self, value):
        return {"at_least" if self.maximises else "at_most": value}

    def too_good(self):
        """A limit that no solution meets."""
        return self.within(
            self.limit or 3 if self.best is None else self.best + Fraction(1 if self.maximises else -1, 10)
        )


def instance_of(problem):
    return posed_of(problem).task().instance


def models_of(problem):
    return posed_of(problem).definition.models


def subsets(items, most=None):
    items = list(items)
    sizes = range(min(len(items), len(items) if most is None else most) + 1)
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in sizes)


def sequences(items, most):
    return itertools.chain.from_iterable(itertools.product(items, repeat=size) for size in range(most + 1))


def random_graph(rng, size, count):
    """With loops, parallel edges, zero weights and lone vertices."""
    graph, weights = nx.MultiGraph(), rng.choice([[1], [1, 2, 3], [0, 1, 4, 9]])
    graph.add_nodes_from(
        (vertex, {"weight": rng.choice(weights)}) for vertex in rng.sample(range(size), size)
    )
    pairs = [(vertex, rng.randrange(vertex)) for vertex in range(1, size) if rng.random() < 0.85]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(count - len(pairs))]
    graph.add_edges_from((*pair, {"weight": rng.choice(weights)}) for pair in pairs)
    return graph


def components(vertices, edges):
    """Each vertex's component, as its least vertex."""
    label = {vertex: vertex for vertex in vertices}
    for tail, head, *_ in edges:
        low, high = sorted((label[tail], label[head]))
        label = {vertex: low if mark == high else mark for vertex, mark in label.items()}
    return label


def steiner_tree(rng, scale):
    size = rng.randint(1, 3 + 2 * scale)
    graph = random_graph(rng, size, size + rng.randint(0, scale))
    terminals = rng.sample(range(size), min(size, rng.randint(1, 2 + scale)))
    solutions = []
    for edges in subsets(graph.edges(data="weight"), size - 1):
        vertices = {*terminals, *(end for edge in edges for end in edge[:2])}
        if len(edges) == len(vertices) - 1 and len(set(components(vertices, edges).values())) == 1:
            solutions.append((sum(edge[2] for edge in edges), [edge[:2] for edge in edges]))
    return Case(ci.SteinerTree(graph, terminals), solutions, candidates=subsets(graph.edges()))


def directed_tree(rng, scale):
    size = rng.randint(1, 2 + scale)
    graph = random_digraph(rng, size, size + rng.randint(0, scale - 1))
    root, *others = terminals = rng.sample(range(size), min(size, rng.randint(1, 2 + scale)))
    solutions = []
    for arcs in subsets(graph.edges(data="weight"), size - 1):
        reached = [root]
        for vertex in reached:
            reached += {head for tail, head, _ in arcs if tail == vertex} - set(reached)
        if len(arcs) == len(reached) - 1 and set(others) <= set(reached):
            solutions.append((sum(arc[2] for arc in arcs), [arc[:2] for arc in arcs]))
    return Case(
        ci.SteinerTree(graph, terminals, directed=True), solutions, candidates=subsets(graph.edges(), size)
    )


def prize_tree(rng, scale):
    size = rng.randint(1, 2 + 2 * scale)
    graph, root = random_graph(rng, size, size + rng.randint(0, scale)), rng.choice([None, None, 0])
    prizes = {
        v: rng.choice([1, 2, 3, 5, 12]) for v in rng.sample(range(size), min(size, rng.randint(0, 1 + scale)))
    }
    solutions = []
    for edges in subsets(graph.edges(data="weight"), size - 1):
        ends = {end for edge in edges for end in edge[:2]}
        for vertices in [ends] if edges else subsets(range(size), 1):
            is_tree = len(edges) == len(vertices) - 1 and len(set(components(vertices, edges).values())) == 1
            if (is_tree or not vertices) and root in (None, *vertices):
                missed = sum(prize for vertex, prize in prizes.items() if vertex not in vertices)
                tree = {"vertices": sorted(vertices), "edges": [edge[:2] for edge in edges]}
                solutions.append((sum(edge[2] for edge in edges) + missed, tree))
    candidates = (
        {"vertices": list(vertices), "edges": list(edges)}
        for vertices in subsets(range(size))
        for edges in subsets(graph.edges())
    )
    return Case(ci.PrizeCollectingTree(graph, prizes, root=root), solutions, candidates=candidates)


def r_way_cut(rng, scale):
    size = rng.randint(1, 2 + scale)
    graph, parts = random_graph(rng, size, size + rng.randint(-1, scale - 1)), rng.randint(1, 1 + scale)
    edges, solutions = list(graph.edges(data="weight")), []
    for cut in subsets(range(len(edges))):
        kept = [edge for place, edge in enumerate(edges) if place not in cut]
        if len(set(components(graph, kept).values())) >= parts:
            solutions.append((sum(edges[place][2] for place in cut), [edges[place][:2] for place in cut]))
    return Case(ci.RWayCut(graph, parts), solutions, candidates=subsets(graph.edges()))


def terminal_graph(rng, size, count, terminals):
    """Its terminals are seldom adjacent."""
    graph = random_graph(rng, size, count)
    ends = list(range(size, size + terminals))
    graph.add_nodes_from(ends, weight=1)
    graph.add_edges_from(
        (end, rng.randrange(size), {"weight": 1}) for end in ends for _ in range(rng.randint(1, 2))
    )
    if rng.random() < 0.05:
        graph.add_edge(ends[0], ends[-1], weight=1)
    return graph, ends


def separates(graph, terminals, deleted):
    label = components(graph, [edge for edge in graph.edges() if not set(edge) & set(deleted)])
    left = [label[terminal] for terminal in terminals if terminal not in deleted]
    return len(set(left)) == len(left)


def multiway_cut(rng, scale):
    size = rng.randint(1, 1 + 2 * scale)
    graph, terminals = terminal_graph(rng, size, size + rng.randint(-1, scale), rng.randint(1, 1 + scale))
    cuts = [cut for cut in subsets(range(size)) if separates(graph, terminals, cut)]
    return Case(
        ci.MultiwayCut(graph, terminals),
        [(sum(graph.nodes[v]["weight"] for v in cut), cut) for cut in cuts],
        candidates=subsets(graph),
    )


def simple_paths(graph):
    paths = [[vertex] for vertex in graph]
    for path in paths:
        paths += [[*path, vertex] for vertex in graph[path[-1]] if vertex not in path]
    return paths


def random_digraph(rng, size, count):
    """Like `random_graph`, with some edges both ways."""
    graph, edges = nx.MultiDiGraph(), list(random_graph(rng, size, count).edges(data=True))
    graph.add_nodes_from(rng.sample(range(size), size))
    for *ends, data in edges:
        graph.add_edges_from((*rng.sample(ends, 2), data) for _ in range(rng.choice([1, 1, 2, 3])))
    return graph


def longest_path(rng, scale, make_graph=random_graph):
    size = rng.randint(1, 2 + 2 * scale)
    graph, weight = make_graph(rng, size, size + rng.randint(0, 2 * scale)), rng.choice([None, "weight"])
    source, target = (rng.randrange(size) if rng.random() < 0.25 else None for _ in range(2))

    def value(path):
        steps = itertools.pairwise(path)
        return (
            sum(max(edge["weight"] for edge in graph[u][v].values()) for u, v in steps)
            if weight
            else len(path)
        )

    paths = [path for path in simple_paths(graph) if source in (None, path[0]) and target in (None, path[-1])]
    return Case(
        ci.LongestPath(graph, weight, source=source, target=target, directed=graph.is_directed()),
        [(value(path), path) for path in paths],
        True,
        candidates=sequences(range(size), size),
    )


def directed_path(rng, scale):
    return longest_path(rng, scale, random_digraph)


def string_partition(rng, scale):
    x = "".join(rng.choices("abc"[: rng.randint(1, 3)], k=rng.randint(0, 1 + 2 * scale)))
    y = "".join(rng.sample(x, len(x)))
    y = y if rng.random() < 0.9 else y[1:] + rng.choice(["", "a", "bb"])

    def partitions(start, free, room):
        if start == len(x):
            yield from [] if free else [[]]
        for length, place in itertools.product(range(1, len(x) - start + 1), free if room else ()):
            taken = set(range(place, place + length))
            if taken <= free and x[start : start + length] == y[place : place + length]:
                rests = partitions(start + length, free - taken, room - 1)
                yield from ([[start, place, length], *rest] for rest in rests)

    by_count = (list(partitions(0, set(range(len(y))), room)) for room in range(len(x) + 1))
    found = next(filter(None, by_count), []) if len(x) == len(y) else []
    if scale == 1:
        found = list(partitions(0, set(range(len(y))), len(x)))
    triples = itertools.product(range(len(x)), range(len(y)), range(1, len(x) + 1))
    return Case(
        ci.StringPartition(x, y),
        [(len(blocks), blocks) for blocks in found],
        candidates=subsets(triples, len(x)),
    )


def discretize(rng, scale, most_features=2):
    features, side = rng.randint(1, most_features), 2 + scale
    points = {tuple(rng.choices(range(side), k=features)) for _ in range(rng.randint(1, 1 + 2 * scale))}
    points = sorted(points) + ([min(points)] if rng.random() < 0.15 else [])
    labels = rng.choices("abc"[: rng.randint(2, 3)], k=len(points))
    solutions, candidates = [], []
    for lines in subsets(itertools.product(range(features), range(side - 1))):
        candidates.append(
            {axis + 1: [gap + 0.5 for a, gap in lines if a == axis] for axis in range(features)}
        )
        cells = [tuple(point[axis] > gap for axis, gap in lines) for point in points]
        if len(set(cells)) == len(set(zip(cells, labels, strict=True))):
            solutions.append((len(lines), candidates[-1]))
    return Case(ci.Discretization(points, labels), solutions, candidates=candidates)


def set_cover(rng, scale):
    universe = range(rng.randint(0, 1 + scale))
    sets = [[item for item in universe if rng.random() < 0.5] for _ in range(rng.randint(0, 2 + 2 * scale))]
    costs = rng.choices(rng.choice([[1], [0, 2, 3, 7]]), k=len(sets))
    covers = [
        cover
        for cover in subsets(range(len(sets)))
        if {item for i in cover for item in sets[i]} == set(universe)
    ]
    return Case(
        ci.SetCover(sets, costs, universe=universe),
        [(sum(costs[i] for i in cover), cover) for cover in covers],
        candidates=subsets(range(len(sets))),
    )


def hitting_set(rng, scale):
    universe = range(rng.randint(0, 2 + 2 * scale))
    sets = [{item for item in universe if rng.random() < 0.5} for _ in range(rng.randint(0, 1 + scale))]
    costs = rng.choices([1, 2, 5], k=len(universe))
    hits = [chosen for chosen in subsets(universe) if all(members & set(chosen) for members in sets)]
    return Case(
        ci.HittingSet(sets, costs, universe=universe),
        [(sum(costs[i] for i in chosen), chosen) for chosen in hits],
        candidates=subsets(universe),
    )


def integer_program(rng, scale):
    size, maximises = rng.randint(1, 1 + scale), rng.random() < 0.5
    lower = rng.choices([-2, 0, 0], k=size)
    upper = [low + rng.randint(0, 1 + scale) for low in lower]

    def numbers():
        return [rng.randint(-3, 4) for _ in range(size)]

    def times(row, point):
        return sum(a * b for a, b in zip(row, point, strict=True))

    cost, below, equal = (
        numbers(),
        [numbers() for _ in range(rng.randint(0, 2))],
        [numbers() for _ in range(rng.randint(0, 1))],
    )
    planted = [rng.randint(*ends) for ends in zip(lower, upper, strict=True)]
    b_ub, b_eq = (
        [times(row, planted) + rng.choice([0, 0, 0, 1, -1]) for row in rows] for rows in (below, equal)
    )
    solutions = [
        (times(cost, point), {f"x{i}": value for i, value in enumerate(point)})
        for point in itertools.product(
            *(range(low, high + 1) for low, high in zip(lower, upper, strict=True))
        )
        if all(times(row, point) <= b for row, b in zip(below, b_ub, strict=True))
        and [times(row, point) for row in equal] == b_eq
    ]
    nearby = itertools.product(*(range(low - 1, high + 2) for low, high in zip(lower, upper, strict=True)))
    options = {"lower": lower, "upper": upper, "maximise": maximises}
    return Case(
        ci.IntegerProgram(cost, A_ub=below, b_ub=b_ub, A_eq=equal, b_eq=b_eq, **options),
        solutions,
        maximises,
        candidates=({f"x{i}": value for i, value in enumerate(point)} for point in nearby),
    )


def connected_cover(rng, scale):
    size = rng.randint(1, 2 + scale)
    graph, solutions = random_graph(rng, size, size + rng.randint(-1, scale)), []
    for cover in subsets(range(size)):
        is_connected = len(set(components(cover, graph.subgraph(cover).edges()).values())) <= 1
        if is_connected and all(set(edge) & set(cover) for edge in graph.edges()):
            solutions.append((sum(graph.nodes[vertex]["weight"] for vertex in cover), cover))
    return Case(ci.ConnectedVertexCover(graph), solutions, candidates=subsets(graph))


def min_ones(rng, scale):
    count = rng.randint(1, 2 + scale)
    clauses = [
        [rng.randint(1, count) * rng.choice([1, 1, -1]) for _ in range(rng.choice([1, 2, 2, 3, 3, 3]))]
        for _ in range(rng.randint(0, 4 * scale))
    ]
    variables = range(1, max((abs(literal) for clause in clauses for literal in clause), default=0) + 1)
    satisfying = [
        true
        for true in subsets(variables)
        if all(any((abs(x) in true) == (x > 0) for x in clause) for clause in clauses)
    ]
    return Case(
        ci.MinOnes(clauses), [(len(true), true) for true in satisfying], candidates=subsets(variables)
    )


def multiway_variants(rng, scale):
    size = rng.randint(2, 2 + scale)
    graph = random_graph(rng, size, size + rng.randint(-1, scale // 2))
    terminals = rng.sample(range(size), rng.randint(2, min(size, 2 + scale // 2)))
    if rng.random() < 0.5:
        cuts = [cut for cut in subsets(range(size)) if separates(graph, terminals, cut)]
        solutions = [(sum(graph.nodes[vertex]["weight"] for vertex in cut), cut) for cut in cuts]
        return Case(
            ci.MultiwayCut(graph, terminals, deletable_terminals=True), solutions, candidates=subsets(graph)
        )
    edges, solutions = list(graph.edges(data="weight")), []
    for cut in subsets(range(len(edges))):
        label = components(graph, [edge for place, edge in enumerate(edges) if place not in cut])
        if len({label[terminal] for terminal in terminals}) == len(terminals):
            solutions.append((sum(edges[place][2] for place in cut), [edges[place][:2] for place in cut]))
    return Case(ci.MultiwayCut(graph, terminals, edges=True), solutions, candidates=subsets(graph.edges()))


def ndtm_halting(rng, scale):
    states, limit = rng.randint(1, 1 + scale), 1 + scale
    transitions = [
        [state, rng.randrange(2), min(states, rng.randint(0, state + 1)), rng.randrange(2), rng.choice("LRS")]
        for state in rng.choices(range(states + 1), k=rng.randint(1, 3 + 4 * scale))
    ]
    runs, solutions = [([], 0, 0, frozenset())], []
    for steps, state, head, ones in runs:
        if state == states:
            solutions.append((len(steps), steps))
        for number, (before, read, after, write, move) in enumerate(transitions):
            if state != states and len(steps) < limit and (before, read) == (state, head in ones):
                tape = ones | {head} if write else ones - {head}
                runs.append(([*steps, number], after, head + "LSR".index(move) - 1, tape))
    return Case(
        ci.NDTMHalting({"start": 0, "halt": [states], "transitions": transitions}),
        solutions,
        limit=limit,
        candidates=sequences(range(len(transitions)), limit),
    )


def vertex_cover(rng, scale):
    size = rng.randint(1, 3 + 2 * scale)
    graph = random_graph(rng, size, size + rng.randint(-1, 2 * scale))
    covers = [cover for cover in subsets(graph) if all(set(edge) & set(cover) for edge in graph.edges())]
    solutions = [(sum(graph.nodes[vertex]["weight"] for vertex in cover), cover) for cover in covers]
    return Case(ci.VertexCover(graph), solutions, candidates=subsets(graph))


def independent_set(rng, scale):
    size = rng.randint(1, 3 + 2 * scale)
    graph = random_graph(rng, size, size + rng.randint(-1, 2 * scale))
    apart = [chosen for chosen in subsets(graph) if not graph.subgraph(chosen).edges]
    solutions = [(sum(graph.nodes[vertex]["weight"] for vertex in chosen), chosen) for chosen in apart]
    return Case(ci.IndependentSet(graph), solutions, True, candidates=subsets(graph))


# The problems that have a witness verifier.
MAKERS = {
    make.__name__: make
    for make in (
        steiner_tree,
        directed_tree,
        prize_tree,
        r_way_cut,
        multiway_cut,
        longest_path,
        string_partition,
        discretize,
        set_cover,
        hitting_set,
        integer_program,
        ndtm_halting,
        connected_cover,
        min_ones,
        multiway_variants,
    )
}
EVERY_MAKER = MAKERS | {"vertex_cover": vertex_cover, "independent_set": independent_set}

EVERY_MAKER["directed_path"] = directed_path


def case(name, seed, scale):
    return EVERY_MAKER[name](random.Random(f"{name} {seed}"), scale)


def assert_solves(case, **options):
    """Without a limit, at the optimum, and just past it."""
    problem, best = case.problem, case.best
    if case.limit is None:
        result = problem.solve(**options)
        assert (result.status, result.exact_objective) == (
            "infeasible" if best is None else "optimal",
            best,
        ), result
        assert best is None or problem.verify(result.solution).exact_objective == best
    if best is not None:
        result = problem.solve(**options, **case.within(best))
        assert result.status in ("optimal", "feasible") and result.exact_objective == best
    assert problem.solve(**options, **case.too_good()).status == "infeasible"


def seeds(count):
    """`make test-thorough` takes many more of the cases that need a solver."""
    return range(count * int(os.environ.get("COMPACTILP_THOROUGH", 1)))


def assert_matches_standard(problem):
    found, expected = problem.solve(), problem.solve("standard")
    assert (found.status, found.exact_objective) == (expected.status, expected.exact_objective)
    assert found.status in ("optimal", "infeasible")
    return found


def widened(graph):
    """The same graph with every weight times a large number."""
    wide = graph.copy()
    for *_, data in (*wide.nodes(data=True), *wide.edges(data=True)):
        data["weight"] = data.get("weight", 1) * WIDE + 0
    wide.add_edge("far", "away", weight=1)  # keeps the unit at 1
    wide.nodes["far"]["weight"] = wide.nodes["away"]["weight"] = 1
    return wide
