import bz2
import codecs
import gzip
import lzma
import warnings
from fractions import Fraction

import networkx as nx
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import compactilp as ci
from compactilp.formats.decoding import text as text_module
from compactilp.formats.decoding.table import Table
from compactilp.formats.decoding.text import Text
from compactilp.formats.graphs.files import GRAPH_FORMATS, read_graph
from compactilp.formats.graphs.options import ReadOptions
from compactilp.formats.notes import Notes


def read(path, **options):
    """The edges by label, and the weights by label."""
    graph = read_graph(path, ReadOptions(**options), Notes())
    edges = {frozenset(graph.labels_of(edge)) for edge in graph.edges}
    weights = [value * graph.weights.unit for value in graph.weights.values.tolist()]
    return edges, dict(zip(graph.labels, weights, strict=True))


def path_on(labels, weights=(1, 1, 1, 1)):
    """The first three labels make a path; a fourth stands alone."""
    return {frozenset(labels[:2]), frozenset(labels[1:3])}, dict(zip(labels, weights, strict=False))


NUMBERS, WEIGHTS = [1, 2, 3, 4], [5, Fraction(1, 4), 7, 1]
GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="node" attr.name="weight"><default>7</default></key>
<key id="e" for="edge" attr.name="weight"/>
<graph><edge source="a" target="b"><data key="e">9</data></edge><edge source="c" target="b"/>
<node id="a"><data key="w">5</data></node><node id="b"><data key="w"> 0.25 </data></node><node id="c"/>
</graph></graphml>
"""
SAMPLES = {
    "paper": ("4 2\n0 1\n1 2\n5\n0.25\n7\n1\n", path_on([0, 1, 2, 3], WEIGHTS)),
    "paper, weights on one line": ("4 2\n0 1\n1 2\n5 6 7 8\n", path_on([0, 1, 2, 3], [5, 6, 7, 8])),
    "dimacs": ("c a\np edge 4 2\nn 1 5\nv 2 2.5e-1\ne 1 2\nc b\nn 3 7\ne 3 2\n", path_on(NUMBERS, WEIGHTS)),
    "dimacs, both directions": ("p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", path_on(NUMBERS)),
    "dimacs, arcs": ("p sp 4 2\na 1 2 10\na 2 3 20\n", path_on(NUMBERS)),
    "pace": ("p td 4 3\n1 2\n2 3\n1 2\n", path_on(NUMBERS)),
    "metis": ("% a\n4 2\n2\n1 3\n% b\n2\n\n", path_on(NUMBERS)),
    "metis, a lone vertex first": ("4 2 0\n\n3\n2 4\n3\n", path_on([2, 3, 4, 1])),
    "metis, all weights": ("4 2 11\n5 2 9\n6 1 9 3 8\n7 2 8\n8\n", path_on(NUMBERS, [5, 6, 7, 8])),
    "snap": ("# Nodes: 3, Edges: 2\n# From\tTo\n30\t7\n7\t5000000000\n", path_on([30, 7, 5000000000])),
    "konect": ("% sym\n% 2 3 3\n1 2 0.5 99\n2 3 1.5 99\n", path_on([1, 2, 3])),
    "konect, bipartite": ("% bip unweighted\n1 1\n2 1\n", path_on(["L1", "R1", "L2"])),
    "names": ('u v\nv "New York"\n', path_on(["u", "v", "New York"])),
    "names between tabs": (
        "Los Angeles\tReno\nReno\tNew York\n",
        path_on(["Los Angeles", "Reno", "New York"]),
    ),
    "numbers that could be counts": ("4 0\n0 1\n", path_on([4, 0, 1])),
    "tsv, numbered header": ("Gene1\tGene2\nA\tB\nB\tC\n", path_on("ABC")),
    "csv, a heading as a value": (
        "start,end,source,target,tags\n0,1,a,b,target\n1,2,b,c,x;y\n",
        path_on("abc"),
    ),
    "csv, semicolons in a field": ("1,2,a;b\n2,3,c;d\n", path_on([1, 2, 3])),
    "leading zeros": ("007 7\n7 8\n", path_on(["007", "7", "8"])),
    "csv": ('Id,Target,Source\n0,a,"b, ""c"""\n1,#d,"b, ""c"""\n', path_on(["a", 'b, "c"', "#d"])),
    "csv, any header over numbers": ("left, right\n1, 2\n2, 3\n", path_on([1, 2, 3])),
    "csv, title": ("Roads in 2025\n\nfrom;to;km\nA;B;0,5\n;;\nB;C;1\n", path_on("ABC")),
    "csv, declared separator": ("sep=|\na,1|b\nb|c\n", path_on(["a,1", "b", "c"])),
    "mtx": ("%%MatrixMarket matrix coordinate real general\n% a\n4 4 2\n2 1 -1.5\n2 3 1\n", path_on(NUMBERS)),
    "gml": (
        'Creator "me"\ngraph [ # a\n node [ id 1 label "a&amp;" weight 5 graphics [ id 9 ] ]\n'
        'node [ id 2 label "b" weight 0.25 ] node [ id 3 label "c ]" ]\n'
        "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
        path_on(["a&", "b", "c ]"], [5, Fraction(1, 4), 1]),
    ),
    "gml, repeated labels": (
        'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 label "c" ]\n'
        "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
        path_on([1, 2, 3]),
    ),
    "graphml": (GRAPHML, path_on("abc", WEIGHTS)),
    "pajek": (
        '*Vertices 3\n1 "a z" 0.1 0.2\n3 c\n2 "b"\n*Arcs\n1 2 1\n*Edges\n2 3\n',
        path_on(["a z", "b", "c"]),
    ),
    "pajek, lists": ("% a\n*vertices 4\n*edgeslist\n2 1 3\n4\n", path_on(NUMBERS)),
    "pajek, matrix": ("*Vertices 3\n*Matrix\n0 1 0\n0 0 0.5\n0 0.0 0\n", path_on([1, 2, 3])),
}
SAVED_AS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_is_recognised_by_its_content(sample, saved_as, write):
    content, expected = SAMPLES[sample]
    assert read(write(SAVED_AS[saved_as](content))) == expected


WRITERS = {
    "edgelist": nx.write_edgelist,
    "weighted edgelist": nx.write_weighted_edgelist,
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "pajek": lambda graph, path: nx.write_pajek(nx.Graph(graph.edges), path),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_networkx_writes_is_read(writer, tmp_path):
    graph = nx.karate_club_graph()
    WRITERS[writer](graph, tmp_path / "graph")
    assert read(tmp_path / "graph")[0] == set(map(frozenset, graph.edges))


def test_what_scipy_writes_is_read(tmp_path):
    graph = nx.karate_club_graph()
    scipy.io.mmwrite(tmp_path / "graph.mtx", nx.to_scipy_sparse_array(graph))
    assert read(tmp_path / "graph.mtx")[0] == {frozenset((u + 1, v + 1)) for u, v in graph.edges}


NUMBERED_ROWS = "".join(f"{row + 1};{row // 2 + 1};{row % 6 + 1}\n" for row in range(12))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        ("p tw 5 4\n1 2\n2 3\n", 3, "after 2 of the 4 edges"),
        ("p tw 3 1\n1 2\n\nc\n2 3\n", 5, "more edges"),
        ("c\np tw 3 1\n1 7\n", 3, "no vertex '7'"),
        ("p tw 3 1\n0 1\n", 2, "no vertex '0'"),
        ("p tw 3 1\n1 x\n", 2, "no vertex 'x'"),
        ("p tw 3 1\n1\n", 2, "two ends"),
        ("p tw 90000000000 1\n1 2\n", 1, "limit"),
        ("p cnf 3 1\n1 2 0\n", 1, "another kind"),
        ("p edge 2 1\nq 1 2\n", 2, "cannot start with 'q'"),
        ("p edge 2 1\ne 1 2\nn 1 nan\n", 3, "'nan' is not a finite number"),
        ("p edge 2 1\ne 1 2\nn 1 -4\n", 3, "negative"),
        ("p edge 2 1\ne 1 2\nn 1 1e999999999\n", 3, "digits"),
        ("p edge 2 1\ne 1 2\nn 1 1,234\n", 3, "decimals or thousands"),
        ("p edge 2 1\nn 1 4\nn 1 5\ne 1 2\n", 3, "a weight already"),
        ("e 1 2\ne 2 3\n", 1, "DIMACS without"),
        ("3 2\n0 1\n1 2\n5\n6\n", 5, "after 2 of the 3 vertex weights"),
        ("3 3\n0 1\n1 2\n5\n6\n7\n", 4, "one of 3 edges"),
        ("3 2\n0 1\n1 3\n5\n6\n7\n", 3, "no vertex '3'"),
        ("4 3\n0 1\n1 2\n2 3\n", 1, "lost its end"),
        ("9 20\n0 1\n0 2\n0 3\n1 4\n", 1, "lost its end"),
        ("4 3\n2\n1 3\n2 4\n", 4, "4 does not list 3"),
        ("3 5\n2\n1 3\n2\n", 1, "announces 5 edges"),
        ("3 2 1\n2 9\n1 9 3\n2 8\n", 3, "weight is missing"),
        ("205 90\n0 5\n0 130\n0 204\n1 4\n", 1, "lost its end"),
        ("3 2\n0 1\n1 2\n-1 6 7\n", 4, "negative"),
        ("(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", 1, "not a whole name"),
        ("1 -- 2\n", 1, "not a whole name"),
        ("p 3 2\n1 2\n2 3\n", 1, "DIMACS without"),
        ("0.0 1.0 0.0\n1.0 0.0 2.5\n0.0 2.5 0.0\n", 1, "adjacency matrix"),
        ("0 1 2 3\n1 2\n2 3\n", 2, "2 numbers here"),
        ("1 2\n2 3\n3\n3 4\n", 3, "two ends"),
        ("a b\nNew York Boston\n", 2, "quote names"),
        ("from,to\na,b\n,c\n", 3, "empty"),
        ("from,to\na,b\nWashington, DC,c\n", 3, "two ends"),
        ('from,to\n"a\nb",c\nd,"e\n', 4, "not closed"),
        ("target,weight\na,1\nb,2\n", 1, "a weight stands where"),
        ("0,1,1\n1,0,0\n1,0,0\n", 1, "adjacency matrix"),
        (NUMBERED_ROWS, 1, "--columns"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", 2, "square"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", 3, "after 1 of the 2"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", 1, "coordinate"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", 3, "no node with the id '2'"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", 3, "second node"),
        ("graph [\nnode [ id 1 ]\nedge [\n", 3, "ends before"),
        ('graph [\nnode [ label "a ]\n]', 2, "never closed"),
        ("<graphml>\n<graph>\n<node id='a'>\n", 4, "not valid XML"),
        ("<?xml version='1.0'?>\n<svg/>", 2, "not <graphml>"),
        ("<!DOCTYPE g [\n<!ENTITY a 'b'>]><graphml/>", 2, "entity"),
        ("*Vertices 2\n*Edges\n1 3\n", 3, "no vertex '3'"),
        ("*Vertices 2\n*Vertices 2\n", 2, "not expected"),
        ('{"nodes": []}', 1, "JSON"),
        ("digraph g {\na -> b\n}", 1, "DOT"),
        (b"PK\x03\x04\x00\xff", 1, "zip"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(content, line, cause, write):
    path = write(content)
    with pytest.raises(ci.InputError) as error:
        read(path)
    assert str(error.value).startswith(f"{path}, line {line}: ")
    assert cause in str(error.value)


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress])
def test_damaged_or_oversized_compressed_data_is_refused(compress, write, monkeypatch):
    data = compress(b"1 2\n" * 10_000)
    with pytest.raises(ci.InputError, match="damaged"):
        read(write(data[:-9]))
    monkeypatch.setattr(text_module, "MOST_BYTES", 5000)
    with pytest.raises(ci.InputError, match="limit"):
        read(write(data))


def test_a_format_overrides_what_the_content_suggests(write):
    path = write("3 3\n2 3\n1 3\n1 2\n")
    assert frozenset([3]) not in read(path)[0]
    assert frozenset([3]) in read(path, format="edgelist")[0]


@pytest.mark.parametrize(("content", "edges"), [("1 0\n", 1), ("4 0\n0 1\n1 2\n", 3), ("2 0\n\n\n", 0)])
def test_a_tiny_edge_list_is_not_taken_for_a_header(content, edges, write):
    assert len(read(write(content))[0]) == edges


def test_an_extension_settles_a_doubt(write):
    assert len(read(write("3 2\n1 2\n1 3\n", "a.edges"))[0]) == 3
    with pytest.raises(ci.InputError, match="only 2 of its 3 vertices"):
        read(write("3 3 10\n5 2 3\n6 1 3\n", "a.graph"))


def test_columns_are_chosen_by_number_or_by_name(write):
    assert read(write(NUMBERED_ROWS), columns=[2, 3])[1].keys() == set(range(1, 7))
    assert read(write("year,boss,clerk\nx,a,b\ny,c,b\n"), columns=["Clerk", "boss"]) == path_on("abc")
    with pytest.raises(ci.InputError, match="no column 'cook'"):
        read(write("boss,clerk\na,b\n"), columns=["boss", "cook"])


def test_a_guess_comes_with_a_warning(write):
    with pytest.warns(ci.CompactILPWarning, match="Windows-1252"):
        assert ci.VertexCover(write("b é\né è\n".encode("cp1252"))).solve().solution == ["é"]
    with pytest.warns(ci.CompactILPWarning, match="look alike"):
        ci.VertexCover(write("1 2\n1.0 3\n")).solve()
    with pytest.warns(ci.CompactILPWarning, match="look alike"):
        ci.VertexCover(write("\u00e9 b\nb e\u0301\n")).solve()
    with pytest.warns(ci.CompactILPWarning, match="if it is a header"):
        ci.VertexCover(write("boss,clerk\na,b\nb,c\nc,a\n")).solve()


def test_weights_that_are_not_wanted_are_not_read(write):
    assert read(write("p edge 3 2\ne 1 2\ne 2 3\nn 1 nan\n"), weight=None) == path_on([1, 2, 3])


FIELDS = (
    st.integers(0, 2**33).map(str)
    | st.text("0123456789", min_size=1, max_size=12)
    | st.text("1a/:.é-", min_size=1)
)


@given(st.lists(st.lists(FIELDS, max_size=4), max_size=12), st.sampled_from([" ", ",", "\t"]))
def test_the_tokenizer_agrees_with_split(rows, delimiter):
    table = Table.split(
        Text("", "".join(delimiter.join(row) + "\n" for row in rows).encode() + b"\n"), delimiter
    )
    found = [(table.line(row), table.row(row)) for row in range(len(table))]
    assert found == [(line, row) for line, row in enumerate(rows, 1) if row]


@settings(max_examples=2500)
@given(
    st.sampled_from([content for content, _ in SAMPLES.values()]),
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 9), st.text('0129 \n\t",;-.e[]*%#<>pn', max_size=3)),
        max_size=3,
    ),
    st.sampled_from([None] * 10 + list(GRAPH_FORMATS)),
)
def test_a_mangled_file_is_read_or_refused_and_nothing_else(tmp_path_factory, content, edits, file_format):
    for place, length, insert in edits:
        place %= len(content) + 1
        content = content[:place] + insert + content[place + length :]
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_text(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ci.CompactILPWarning)
        try:
            graph = read_graph(path, ReadOptions(file_format), Notes())
        except ci.InputError as error:
            assert str(error).startswith(str(path))
        else:
            assert ((graph.edges >= 0) & (graph.edges < graph.size)).all()
            assert len(graph.weights.values) == graph.size
