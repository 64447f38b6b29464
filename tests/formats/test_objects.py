import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import compactilp as ci

LABELS = [("a", 1), frozenset("b"), 3.5]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_labels_come_back_as_given(kind):
    graph = nx.path_graph(LABELS, kind)
    graph.add_edge(LABELS[1], LABELS[0], weight=99)
    graph.add_nodes_from(LABELS, weight=1, cost=1)
    graph.nodes[LABELS[1]].update(weight=5, cost=0.5)
    assert ci.VertexCover(graph).solve().solution == [LABELS[0], LABELS[2]]
    assert ci.VertexCover(graph, weight="cost").solve().objective == 0.5
    assert ci.VertexCover(graph, weight=None).solve().solution == [LABELS[1]]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_a_sparse_matrix_in_any_layout(layout):
    matrix = scipy.sparse.csr_array([[0, 1, 0, 0], [0, 0, -2, 0], [0, 0, 0, 0], [0, 0, 0, 1]]).asformat(
        layout
    )
    assert ci.VertexCover(matrix, np.array([1, 5, 1, 2])).solve().solution == [0, 2, 3]


@pytest.mark.parametrize("centre", [0, -7, 10**6, 2**40])
def test_an_edge_array_keeps_its_numbers(centre):
    edges = np.array([[centre, centre + 2], [centre + 3, centre], [centre, centre + 5]])
    assert ci.VertexCover(edges).solve().solution == [centre]
    assert ci.VertexCover(edges.tolist()).solve().solution == [centre]


def test_a_sequence_of_weights_is_indexed_by_the_vertices_of_an_edge_list():
    assert ci.VertexCover([(3, 0), (3, 1)], [1, 1, 0, 9]).solve().objective == 2


def test_later_changes_to_the_input_do_not_reach_the_problem():
    edges, weights = np.array([[0, 1]], np.int32), np.array([1, 2])
    problem = ci.VertexCover(edges, weights)
    edges[0], weights[0] = 1, 9
    assert problem.solve().objective == 1


@pytest.mark.parametrize("empty", [[], nx.Graph(), nx.empty_graph(3), np.empty((0, 2), int)])
@pytest.mark.parametrize("method", ["auto", "compact", "compact-kernel", "standard"])
def test_a_graph_without_edges(empty, method):
    result = ci.VertexCover(empty).solve(method)
    assert (result.status, result.objective, result.solution) == ("optimal", 0, [])


@pytest.mark.parametrize(
    ("graph", "weight", "cause"),
    [
        (7, None, "expected a graph of NetworkX"),
        ({0: [1]}, None, "expected a graph of NetworkX"),
        ([(0, 1, 2)], None, "edge 0 is not a pair"),
        ([{"source": 0, "target": 1}], None, "edge 0 is not a pair"),
        ([(0, 1)], np.ma.array([1, 2], mask=[0, 1]), "vertex 1: its weight is masked"),
        (["ab"], None, "edge 0 is not a pair"),
        (np.ones((4, 3)), None, "two columns"),
        (np.array([[0, np.nan]]), None, "NaN"),
        (scipy.sparse.csr_array((2, 3)), None, "square"),
        (nx.path_graph(2), "cost", "no node has"),
        (nx.path_graph(2), [1], "1 weights for 2 vertices"),
        ([(0, 1)], {0: 1}, "vertex 1 has no weight"),
        ([("a", "b")], [1, 2], "use a mapping"),
        ([(0, 1)], 3, "weight must be"),
        ("no-such-file", None, "no such file"),
    ],
)
def test_a_bad_object_is_refused(graph, weight, cause):
    with pytest.raises(ci.InputError, match=cause):
        ci.VertexCover(graph, weight)


PATH = "p tw 3 2\n1 2\n2 3\n"


@pytest.mark.parametrize(
    ("graph", "weights"),
    [
        (PATH, "1\n5\n0.5\n"),
        (PATH, "weight\n1\n5\n0,5\n"),
        (PATH, "# costs\n3 0.5\n1 1\n2 5\n"),
        ("a b\nb c\n", "Prices\n\nvertex;cost\nb;5\na;1\nc;0,5\nlone;9\n"),
        (PATH, "note,Weight,Node,more\nx,1,1,y\nx,5,2,\nx,0.5,3,y\n"),
        ("30 20\n20 10\n", "1\n5\n0.5\n"),
    ],
)
def test_a_weights_file(graph, weights, write):
    assert ci.VertexCover(write(graph), write(weights, "weights")).solve().objective == 1.5


@pytest.mark.parametrize(
    ("graph", "weights", "cause"),
    [
        (PATH, "1\n5\n", "line 2: the file has 2 weights"),
        (PATH, "1 1\n2 x\n3 1\n", "line 2: the weight 'x'"),
        (PATH, "1 1\n2 1\n", "without a weight for vertex 3"),
        (PATH, "1 1\n2 1\n2 3\n", "line 3: vertex '2' has a weight already"),
        (PATH, "1 1\n2 1\n3 1\n4 1\n", "line 4: the graph has no vertex '4'"),
        (PATH, "vertex,weight\n1,\n2,\n3,\n", "line 2: expected a vertex and its weight"),
        (PATH, "vertex\n1\n2\n3\n", "line 2: expected a vertex and its weight"),
        ("a b\n", "1\n2\n", "without an order"),
    ],
)
def test_a_bad_weights_file(graph, weights, cause, write):
    with pytest.raises(ci.InputError, match=cause):
        ci.VertexCover(write(graph), write(weights, "weights")).solve()
