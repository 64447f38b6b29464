import itertools
import json
import random
import sys

import networkx as nx
import pytest

import compactilp as ci
from compactilp.cli.commands import run


def fewest(graph, is_enough):
    subsets = (set(part) for size in range(len(graph) + 1) for part in itertools.combinations(graph, size))
    return next(len(part) for part in subsets if is_enough(part))


@pytest.mark.parametrize("seed", range(25))
def test_the_bounds_hold_and_the_rows_are_the_models(seed, write, capsys):
    rng = random.Random(seed)
    size = rng.randint(3, 9)
    edges = [(rng.randint(1, size), rng.randint(1, size)) for _ in range(rng.choice([0, 3, 9, 14, 25]))]
    path = write(f"p edge {size} {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges))
    assert run(["info", str(path), "--terminals", "1,2,3", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    graph = nx.empty_graph(range(1, size + 1))
    graph.add_edges_from((u, v) for u, v in edges if u != v)
    assert (facts["vertices"], facts["edges"]) == (size, len(edges))
    assert facts["components"] == nx.number_connected_components(graph)
    cover = fewest(graph, lambda part: all(u in part or v in part for u, v in edges))
    feedback = fewest(graph, lambda part: not nx.cycle_basis(graph.subgraph(set(graph) - part)))
    for name, number in ("cover_number", cover), ("feedback_number", feedback):
        assert facts[name]["lower"] <= number <= facts[name]["upper"] <= 2 * facts[name]["lower"]
    problems = {
        "vertex-cover": ci.VertexCover(path),
        "connected-vertex-cover": ci.ConnectedVertexCover(path),
        "longest-path": ci.LongestPath(path),
        "steiner-tree": ci.SteinerTree(path, [1, 2, 3]),
    }
    for name, rows in facts["rows"].items():
        compact = problems[name].model("compact")
        assert rows["standard"] == problems[name].model("standard").rows
        assert rows["parameter"] == compact.parameter
        assert rows["compact"] == compact.rows if name == "vertex-cover" else rows["compact"] >= compact.rows


def test_the_version_names_each_back_end(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    assert run(["--version"]) == 0
    first, *others = capsys.readouterr().out.splitlines()
    assert first == f"compactilp, version {ci.__version__}" and others[0].startswith("highs   highspy 1.")
    assert others[-1] == "gurobi  not installed: pip install 'compactilp[gurobi]'"
