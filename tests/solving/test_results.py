"""From the caller's objects, and back to them."""

import json
import pickle
from html.parser import HTMLParser

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import compactilp as ci

A, B, C, D = (0, 1), "b", frozenset([2]), 3.5
EDGES = [(A, B, 2), (C, B, 3), (C, D, 1), (A, D, 9)]
every_kind = pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])


def graph_of(kind):
    graph = kind(name="towns")
    graph.add_weighted_edges_from(EDGES, colour="red")
    graph.nodes[B]["people"] = 7
    return graph


@every_kind
def test_every_graph_problem_takes_it_and_gives_a_subgraph(kind):
    graph = graph_of(kind)
    tree = ci.SteinerTree(graph, [A, C], directed=False).solve().subgraph(graph)
    assert type(tree) is kind and (tree.name, tree.nodes[B]) == ("towns", {"people": 7})
    assert set(tree.edges(data="colour")) == set(graph.subgraph([A, B, C]).edges(data="colour"))
    for problem, weight in [
        (ci.RWayCut(graph, 2, directed=False), 3),
        (ci.MultiwayCut(graph, [A, D], edges=True, directed=False), 10),
        (ci.LongestPath(graph, "weight", directed=False), 14),
    ]:
        assert (result := problem.solve()).objective == result.subgraph(graph).size("weight") == weight
    for problem, size in (
        (ci.VertexCover(graph), 2),
        (ci.ConnectedVertexCover(graph), 3),
        (ci.MultiwayCut(graph, [A, C], directed=False), 2),
    ):
        part = (result := problem.solve()).subgraph(graph)
        assert set(part) == set(result.subgraph()) == set(result.solution) and len(part) == size
        assert not nx.is_frozen(part)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_subgraph_has_the_parallel_edges_that_were_chosen(kind):
    graph = kind([(0, 1, "long", {"km": 5}), (1, 0, "short", {"km": 2}), (0, 1, "middle", {"km": 3})])
    for problem, keys in [
        (ci.SteinerTree(graph, [0, 1], "km", directed=False), {"short"}),
        (ci.LongestPath(graph, "km", directed=False), {"long"}),
        (ci.RWayCut(graph, 2, "km", directed=False), {"long", "short", "middle"}),
    ]:
        result = problem.solve()
        assert {key for *_, key in result.subgraph(graph).edges} == keys
        assert result.subgraph().number_of_edges() == len(keys)


def test_what_is_no_subgraph_is_refused():
    tree = ci.SteinerTree([(0, 1)], [0, 1]).solve()
    for result, graph, cause in [
        (ci.SetCover([[1]]).solve(), None, "has none"),
        (ci.VertexCover([(0, 1)]).solve(at_most=0), None, "has none"),
        (tree, [(0, 1)], "found list"),
        (tree, nx.empty_graph(1), "no vertex 1"),
        (tree, nx.empty_graph(2), "lacks an edge"),
    ]:
        with pytest.raises(ci.InputError, match=cause):
            result.subgraph(graph)


def test_a_result_becomes_a_dictionary_and_survives_pickling():
    result = ci.VertexCover([("a", "b")], {"a": 0.5, "b": 2}).solve()
    members = json.loads(json.dumps(result.to_dict()))
    assert [members[name] for name in ("status", "objective", "bound", "solution")] == [
        "optimal",
        0.5,
        0.5,
        ["a"],
    ]
    assert list(pickle.loads(pickle.dumps(result)).subgraph()) == ["a"]


def test_a_notebook_shows_labels_as_text():
    def cells(html):
        parser, found = HTMLParser(), []
        parser.handle_data = found.append
        parser.feed(html)
        return found

    problem = ci.VertexCover([("<i>x</i>", "a"), ("<i>x</i>", "b")])
    assert {"optimal", "1: <i>x</i>"} <= set(cells(problem.solve()._repr_html_()))
    assert cells(problem.model("standard")._repr_html_())[1:3] == ["rows", "2"]


ROADS = {"id": [7, 8, 9], "To": ["b", "c", "c"], "From": ["a", "b", "a"]}


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (pd.DataFrame(ROADS | {"Length (km)": [0.1, 0.2, 0.5]}), {}),
        (pd.DataFrame(ROADS | {"weight": np.array([0.1, 0.2, 0.5], np.float32)}, index=[5, 5, 2]), {}),
        (pd.DataFrame(ROADS | {"weight": 1, "toll": [0.1, 0.2, 0.5]}), {"weight": "toll"}),
        (pd.DataFrame(ROADS).astype("category"), {"weight": pd.Series([0.1, 0.2, 0.5])}),
        (pd.DataFrame([("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.5)]), {}),
        (
            pd.DataFrame({"w": [0.1, 0.2, 0.5], "p": list("aba"), "q": list("bcc")}),
            {"columns": ["p", 3, "w"]},
        ),
    ],
)
def test_a_data_frame_is_an_edge_list(frame, options):
    result = ci.SteinerTree(frame, ["a", "c"], **options).solve()
    assert (result.objective, result.solution) == (0.3, [("a", "b"), ("b", "c")])


def test_a_series_gives_weights_or_sets():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3]})
    cover = ci.VertexCover(frame, pd.Series({3: 1, 2: 5, 1: 1})).solve().solution
    assert cover == [1, 3] and type(cover[0]) is int
    assert ci.SetCover(pd.Series({"a": [1], "b": [1, 2]})).solve().solution == ["b"]


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (pd.DataFrame({"u": [1, None], "v": [2, 3]}), "row 1, column 'u': one end"),
        (pd.DataFrame({"id": [1], "u": [1], "v": [2]}), "cannot tell which columns"),
        (pd.DataFrame({"u": [1], "v": [2], "weight": [1], "cost": [2]}), "could each be the weight"),
        (pd.DataFrame({"u": [1], "v": [2], "weight": [np.nan]}), "the edge between 1 and 2"),
        (pd.DataFrame({"u": ["a", "b"], "v": ["b", ""]}), "row 1, column 'v': one end"),
        (pd.DataFrame({"edge_id": [1], "u": [1], "v": [2]}), "cannot tell which columns"),
        (pd.DataFrame({"Unnamed: 0": [1], "u": [1], "v": [2]}), "cannot tell which columns"),
        (pd.DataFrame({"length": [1], "u": [1], "v": [2]}), "cannot tell which columns"),
        (pd.DataFrame({"u": [1], "v": [2], "weight": pd.to_timedelta(["1s"])}), "is a time"),
        (pd.DataFrame(1 - np.eye(3, dtype=int), columns=list("abc")), "adjacency matrix"),
        (nx.to_pandas_adjacency(nx.path_graph("abc")), "adjacency matrix"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), "adjacency matrix"),
        (nx.to_pandas_adjacency(nx.path_graph(5)), "adjacency matrix"),
    ],
)
def test_a_doubtful_frame_is_refused(frame, cause):
    with pytest.raises(ci.InputError, match=cause):
        ci.RWayCut(frame, 2)


def test_columns_of_a_frame_are_not_mixed_up():
    numbered = pd.DataFrame([(9, "a", "b", 4)])
    assert ci.RWayCut(numbered, 2, columns=[1, 2, 3]).solve().objective == 4
    with pytest.raises(ci.InputError, match="no column 4"):
        ci.RWayCut(numbered, 2, columns=[2, 3, 4])
    with pytest.raises(ci.InputError, match="the third of the columns"):
        ci.RWayCut(pd.DataFrame(ROADS | {"toll": 1}), 2, weight="toll", columns=["From", "To", "id"])
    with pytest.warns(ci.CompactILPWarning, match="'2' and 2"):
        ci.VertexCover(pd.DataFrame({"u": [1, 2], "v": ["2", "3"]}))
    with pytest.warns(ci.CompactILPWarning, match="if 'toll' is the weight"):
        ci.RWayCut(pd.DataFrame({"u": [1], "v": [2], "toll": ["2.5"]}), 2)


def test_a_saved_frame_is_read_as_the_frame_would_be(write):
    indexed = write("Unnamed: 0,p,q\n0,7,8\n1,8,9\n")
    assert ci.VertexCover(indexed).solve().solution == [8]
    matrix = nx.to_pandas_adjacency(nx.path_graph("abcd"), dtype=int)
    for text in matrix.to_csv(), matrix.to_csv(index=False):
        with pytest.raises(ci.InputError, match="line 1: this looks like an adjacency matrix"):
            ci.VertexCover(write(text)).solve()


def test_a_subgraph_has_the_parallel_edge_that_the_solve_chose():
    graph = nx.MultiGraph([(0, 1, {"weight": 1, "toll": "10"}), (0, 1, {"weight": 5, "toll": "9"})])
    assert list(ci.SteinerTree(graph, [0, 1], weight="toll").solve().subgraph(graph).edges) == [(0, 1, 1)]
    assert ci.LongestPath(graph, weight="toll").solve().subgraph(graph).size("weight") == 1
    assert ci.SteinerTree(graph, [0, 1], weight={(0, 1): 2}).solve().subgraph(graph).size() == 1


def test_a_frame_is_no_family_of_sets():
    with pytest.raises(ci.InputError, match="rows or its columns"):
        ci.SetCover(pd.DataFrame([[0, 1], [1, 0]]))
