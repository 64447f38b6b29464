"""Inputs as people have them: the right value in silence, or else a word on what was assumed."""

import json
import math
import os
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.sparse import csr_array

import compactilp as ci
from compactilp.cli.commands import run

DETOUR = [("p", "q", 70), ("p", "r", 20), ("r", "q", 30)]  # from p to q is 50 by weight, and 1 edge
FLAGS = [[1, 0, 1, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0, 1, 1], [1, 0, 0, 0, 0]]
TREE = "steiner-tree --terminals p,q"
KNAPSACK = "Maximize\n o: 2 {0} + 5 b\nSubject To\n c: 2 {0} + 4 b <= 7\n{1}\nEnd\n"
MPS = "{0}NAME n\nROWS\n N o\n L c\nCOLUMNS\n x o 2 c 1 {1}\nRHS\n r c 6\nENDATA\n"


def detour(attribute, kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from(DETOUR, weight=attribute)
    return graph


def table(header, row):
    return "\n".join([header, *(row.format(*edge) for edge in DETOUR)]) + "\n"


def written(generate, graph):
    return "\n".join(generate(graph))


FILES = [  # the command, the content, the objective or None if it is refused, and what must be said
    (f"{TREE} --weight span", written(nx.generate_graphml, detour("span")), 50, None),
    (TREE, written(nx.generate_graphml, detour("span")), 1, "--weight span"),
    (f"{TREE} --weight span", written(nx.generate_gml, detour("span")), 50, None),
    (TREE, written(nx.generate_gexf, detour("weight")), 50, None),
    (TREE, json.dumps(nx.node_link_data(detour("weight"), edges="links")), 50, None),
    (TREE, json.dumps(nx.node_link_data(detour("weight"), edges="edges")), 50, None),
    (TREE, table("# from\tto\tlanes\tlength", "{1}\t{0}\t1\t{2}"), 50, None),
    (TREE, table("hours,from,to", "{2},{0},{1}"), 1, "--weight hours"),
    (f"{TREE} --weight hours", table("hours,from,to", "{2},{0},{1}"), 50, None),
    (TREE, table("from,to,cost", '{},{},"{},000.5"'), 50001, None),
    (TREE, "from;to;cost\np;r;400\nr;q;500\np;q;1.200\n", 1.2, "thousands"),
    (TREE, "from,to,cost\np,r,2\nr,q,inf\np,q,9\n", 9, None),
    (TREE, "from,to,cost\np,Rye,2\nrye,q,2\np,q,9\n", 9, "look alike"),
    ("longest-path", table("Source,Target,Type", "{},{},Directed"), 3, "--directed"),
    ("longest-path --undirected", table("Source,Target,Type", "{},{},Directed"), 3, None),
    ("longest-path --directed", "Source,Target,Type\na,b,Directed\nc,b,Directed\n", 2, None),
    ("vertex-cover", table("Source,Target,Type", "{},{},Directed"), 2, None),
    ("vertex-cover --format sif", "a\tbinds\tb\tc\nd\tbinds\te\nf\n", 2, None),
    ("set-cover", json.dumps(FLAGS), None, "--orient"),
    ("set-cover --orient rows", json.dumps(FLAGS), 3, None),
    ("set-cover --orient columns", pd.DataFrame(FLAGS, list("wxyz"), list("abcde")).to_csv(), 3, None),
    ("set-cover", "set,element\nu,1\nu,2\nv,2\nw,3\n", 2, None),
    ("set-cover", "Our teams,\n,\nset,element\nu,1\nu,2\nv,2\nw,3\n", 2, None),
    ("set-cover", '{"u": [7], "v": ["7"]}', 2, "look alike"),
    ("ilp", KNAPSACK.format("sos_a", "General\n sos_a\n b"), 7, None),
    ("ilp", KNAPSACK.format("a", "General\n A b"), 8, "did you mean 'a'"),
    ("ilp", KNAPSACK.format("a", "Lazy Constraints\n l: b <= 0\nGeneral\n a b"), 6, None),
    ("ilp", MPS.format("*SENSE:Maximize\n", ""), 12, None),
    ("ilp", MPS.format("", "$ a remark"), 0, None),
    ("string-partition --words", "aa bb cc 10\ncc 10 aa bb\n", 2, None),
    ("discretize", "class,u,v\n0,1.5,1.1\n1,2.5,2.2\n", 1, "--label class"),
]


@pytest.mark.parametrize(("words", "content", "objective", "said"), FILES)
def test_a_file(words, content, objective, said, write, capsys):
    name, *options = words.split()
    code = run(["solve", name, str(write(content)), *options, "--json"])
    out, err = capsys.readouterr()
    assert code == 2 if objective is None else json.loads(out)["objective"] == objective
    assert err == "" if said is None else said in err


def with_stored_zeros():
    matrix = csr_array(np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]]))
    matrix.setdiag(0)
    return matrix


OBJECTS = [
    (lambda: ci.SteinerTree(detour("length"), ["p", "q"]), 1, "weight='length'"),
    (lambda: ci.SteinerTree(detour("Weight"), ["p", "q"]), 1, "weight='Weight'"),
    (lambda: ci.SteinerTree(detour("length"), ["p", "q"], None), 1, None),
    (lambda: ci.SteinerTree(detour("weight").edges(data=True), ["p", "q"]), 50, None),
    (lambda: ci.SteinerTree(detour("weight", nx.DiGraph), ["p", "q"]), 50, "3 one-way arcs"),
    (lambda: ci.SteinerTree(detour("weight").to_directed(), ["p", "q"]), 50, None),
    (lambda: ci.MultiwayCut(nx.DiGraph(["ab", "ba", "bc"]), ["a", "b"], edges=True, directed=False), 1, None),
    (lambda: ci.MultiwayCut([("s", "a", math.inf), ("a", "t", 4)], ["s", "t"], edges=True), 4, None),
    (lambda: ci.RWayCut(nx.Graph([(0, 1), (1, 2, {"weight": 5})]), 2), 1, "without a weight"),
    (lambda: ci.VertexCover(detour("weight").edges), 2, None),
    (lambda: ci.VertexCover(with_stored_zeros()), 3, "zero"),
    (lambda: ci.VertexCover(pd.DataFrame(DETOUR, columns=list("uvw")).set_index(["u", "v"])), 2, None),
    (lambda: ci.SetCover(np.array(FLAGS), orient="rows"), 3, None),
    (lambda: ci.SetCover(csr_array(np.array(FLAGS)), [1, 2, 3, 4, 5], orient="columns"), 7, None),
    (lambda: ci.IndependentSet(nx.cycle_graph(7)), 3, None),
]


@pytest.mark.parametrize(("make", "objective", "said"), OBJECTS)
def test_an_object(make, objective, said):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ci.CompactILPWarning)
        assert make().solve().objective == objective
    assert [said in str(warning.message) for warning in caught] == ([] if said is None else [True])


def test_other_libraries_graphs():
    import igraph
    import rustworkx

    named = igraph.Graph.TupleList(DETOUR, weights=True)
    assert ci.SteinerTree(named, ["p", "q"]).solve().objective == 50
    numbered = rustworkx.PyGraph()
    numbered.extend_from_weighted_edge_list([(0, 1, 70), (0, 2, 20), (2, 1, 30)])
    assert ci.SteinerTree(numbered, [0, 1]).solve().objective == 50


def test_an_excel_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in ("from", "to", "cost"), *DETOUR:
        book.active.append(row)
    book.save(tmp_path / "roads.xlsx")
    assert ci.SteinerTree(tmp_path / "roads.xlsx", ["p", "q"]).solve().objective == 50


def test_the_summary_says_what_was_read(write, capsys):
    run(["solve", "steiner-tree", str(write(table("from,to,length", "{},{},{}"))), "--terminals", "p,q"])
    assert "3 vertices, 3 edges, weights from 'length'" in capsys.readouterr().out


def test_an_output_spares_inputs_and_read_only_files_and_keeps_its_mode(write):
    graph, kept, shared = write("a b\n"), write("old", "kept"), write("old", "shared")
    kept.chmod(0o444)
    shared.chmod(0o660)
    codes = [run(["solve", "vertex-cover", str(graph), "-o", str(path)]) for path in (graph, kept, shared)]
    assert codes == [2, 2, 0] and (graph.read_text(), kept.read_text()) == ("a b\n", "old")
    assert os.stat(shared).st_mode & 0o777 == 0o660
