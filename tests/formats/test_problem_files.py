"""The readers of edge weights, strings, points, families, programs, clauses and machines."""

import contextlib
import random
import warnings

import highspy
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite

import compactilp as ci

STP = r"""33D32945 STP File
SECTION Comment
Name "it's
END
SECTION Graph
Nodes 3
Edges 3
E 1 2 2
E 2 3 0.5
E 1 3 4
END
SECTION Terminals
Terminals 2
T 1
T 3
END
EOF
"""
LP = r"""\ note
Max
 obj: 3 x + 2y - z + 1
st
 a: x + y <= 4
 -2 <= x - z <= 1.5
 b: x + 3 y >= 2
Bounds
 -1 <= z <= 5
 y <= 1e30
General
 x y z
End
"""
MPS = r"""NAME test
OBJSENSE
 MAX
ROWS
 N obj
 L a
 G b
 E c
COLUMNS
 m 'MARKER' 'INTORG'
 x obj 3 a 1
 x b 1 c 1
 y obj 2 a 1
 y b 3
 z obj -1 c -1
 m 'MARKER' 'INTEND'
RHS
 r a 4 b 2
 r c -2 obj -1
RANGES
 r c 3.5
BOUNDS
 PL b x
 PL b y
 LO b z -1
 UP b z 5
ENDATA
"""
MACHINE = '{"start": "a", "halt": "z", "transitions": [\n["a", 0, "b", 1, "s"],\n["b", 1, "z", 0, "L"]]}'


def steiner(path, **options):
    return ci.SteinerTree(path, ["1", "3"], **options)


GOOD = [
    (ci.SteinerTree, STP, 2.5),
    (steiner, "p sp 3 6\na 1 2 2\na 2 1 2\na 2 3 0.5\na 3 2 0.5\na 1 3 4\na 3 1 4\n", 2.5),
    (steiner, "3 3 1\n2 2 3 4\n1 2 3 1\n1 4 2 1\n", 3),
    (steiner, "1 2 2\n2 3 0.5\n1 3 4\n", 2.5),
    (steiner, "1 2 {'weight': 2}\n2 3 {'colour': 'red', 'weight': 0.5}\n1 3 {'weight': 4}\n", 2.5),
    (steiner, "id;from;to;Length (km)\n7;1;2;2\n8;2;3;0,5\n9;1;3;4\n", 2.5),
    (steiner, "% sym unweighted\n1 2 1 999\n2 3 1 998\n", 2),
    (steiner, "*Vertices 3\n*Edges\n1 2 2\n2 3 1\n1 3 4\n", 3),
    (lambda path: steiner(path, columns=["a", "b", "time"]), "a,b,time,cost\n1,2,2,9\n2,3,1,9\n", 3),
    (lambda path: steiner(path, weight=None), STP, 1),
    (lambda path: ci.RWayCut(path, 2), "a b\nb a\nb c\nc b\n", 1),
    (lambda path: ci.RWayCut(path, 2), "a b\nb a\nb c\nb c\n", 2),
    (ci.StringPartition, ">x one\nacgt\n;note\nTTGA\n\n>y\nTTGAAC\nGT\n", 2),
    (ci.StringPartition, "\naB\nBa\n\n", 2),
    (ci.Discretization, "Measurements\nx;y;kind\n1,5;1;a\n1,25;2;b\n1,50;3;a\n", 1),
    (ci.Discretization, "1 0.1 1\n2 0.10000000000000000001 1.0\n2 0.1 2\n", 2),
    (lambda path: ci.Discretization(path, "Kind", ["y"]), "kind,x,y\na,,1\nb,,2\n", 1),
    (ci.SetCover, "2 3\n1 1 3\n2 1 3\n2 2 3\n", 2),
    (ci.SetCover, "3 2\n4 3 1 2 3\n1.5 1 2\n", 4),
    (ci.SetCover, '{"sets": {"a": [1], "b": [1, 2], "c": [2]}, "costs": {"a": 1, "b": 3, "c": 0.5}}', 1.5),
    (ci.SetCover, "c note\np hs 3 2\n1 2\n2 3\n", 2),
    (ci.HittingSet, "p hs 3 2\n1 2\n2 3\n", 1),
    (ci.HittingSet, '{"sets": [[1, 2], [2, 3]], "costs": {"1": 1, "2": 5, "3": 1}}', 2),
    (ci.IntegerProgram, LP, 10),
    (ci.IntegerProgram, "max\nx\nst\n\\*** limits ***\nc: x <= 4\n\\* new *\\\nend\n", 4),
    (ci.IntegerProgram, "max\nx\nst\nc: x <= 7.5\nbounds\nx >= -1e17\nend\n", 7.5),
    (ci.IntegerProgram, "min\nx\nst\nc: x + 1e13 y >= 5\nbounds\ny = 0\nend\n", 5),
    (ci.IntegerProgram, "min\n2 x\nst\nc: 3 x >= -4\nbounds\nx >= -1e9\ngeneral\nx\nend\n", -2),
    (ci.IntegerProgram, MPS.replace("OBJSENSE", " OBJSENSE"), 10),
    (steiner, "source,target,weight_class,length\n1,2,1,50\n2,3,1,60\n", 110),
    (ci.Discretization, "x,c\n1,1.5\n2,1.50\n", 0),
    (ci.IntegerProgram, MPS, 10),
    (ci.MinOnes, "c note\np cnf 3 2\n1 2\n0 -1 3 0\n%\n0\n", 1),
    (ci.MinOnes, "p cnf 3 3\n+1 0\n-01 2 0\n-2 3 -0\n", 3),
    (ci.IntegerProgram, "max\nx + 2 y + 3 x + 1 y\nst\nc: x + y <= 1\nbin\nx y\nend\n", 4),
    (
        ci.IntegerProgram,
        "max\n5 x - 2 y + z\nst\nc: x + y + z <= 9\nbounds\nx <= 0\ny >= -4\nbin\nx y z\nend\n",
        1,
    ),
    (ci.NDTMHalting, MACHINE, 2),
]


@pytest.mark.parametrize(("kind", "content", "best"), GOOD)
@pytest.mark.parametrize("saved", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
def test_a_file_gives_its_optimum(kind, content, best, saved, write):
    result = kind(write(saved(content))).solve()
    assert (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize(
    ("kind", "content", "line", "cause"),
    [
        (ci.SteinerTree, STP.replace("E 2 3 0.5", "A 2 3 1"), 9, "directed"),
        (ci.SteinerTree, STP.replace("T 3", "TP 3 5"), 15, "prize-collecting"),
        (ci.SteinerTree, STP.replace("T 3\n", ""), 13, "2 terminals are announced, but 1 follow"),
        (ci.SteinerTree, STP[: STP.index("E 1 3")], 9, "without its 'END'"),
        (ci.SteinerTree, STP.replace("0.5", "-1"), 9, "negative"),
        (steiner, "a b 2\nb c\n", 2, "no weight"),
        (steiner, "u,v,weight\n1,2,1,5\n2,3,2,5\n", 2, "no more fields"),
        (ci.SteinerTree, STP.replace("EOF", "T 2"), 17, "outside its section"),
        (ci.IntegerProgram, LP + "c: x <= 1\n", 14, "follows the End"),
        (ci.IntegerProgram, LP.replace("x y z", "x, y"), 12, "blanks alone"),
        (ci.IntegerProgram, LP.replace("x + y <=", "x + 1/2 <="), 5, "expected"),
        (ci.IntegerProgram, MPS.replace("OBJSENSE", "OBJSENCE"), 2, "not expected"),
        (steiner, "from,to,cost_a,cost_b\n1,3,1,2\n", 1, "could each be the weight"),
        (steiner, "2 1 1\n2 5\n1 6\n", 2, "another weight"),
        (ci.StringPartition, ">a\nAC\n>b\nCA\n>c\nAC\n", 5, "expected two strings"),
        (ci.StringPartition, ">a\nAC\n>b\nC\n10 A\n", 5, "no letter"),
        (ci.Discretization, "x,y,kind\n1,2,a\n1,big,b\n", 3, "not a finite number"),
        (lambda path: ci.Discretization(path, "class"), "x,kind\n1,a\n", 1, "no column 'class'"),
        (ci.SetCover, "2 3\n1 1 3\n2 1 4\n2 2 3\n", 3, "no column '4'"),
        (ci.SetCover, "2 3\n1 1 3\n2 1 3\n2 2\n", 4, "the file ends here"),
        (ci.HittingSet, "p hs 3 3\n1 2\n2 3\n", 3, "2 of the 3 sets"),
        (ci.SetCover, '{"a": [1],\n"a": [2]}', 1, "twice"),
        (ci.IntegerProgram, LP.replace("End\n", ""), 12, "without its End"),
        (ci.IntegerProgram, LP.replace("x + y <= 4", "x + [ y ^ 2 ] <= 4"), 5, "only linear"),
        (ci.IntegerProgram, LP.replace("x + y <= 4", "x <= 4 - y"), 5, "one number"),
        (ci.IntegerProgram, MPS.replace("y b 3", "y d 3"), 14, "no row 'd'"),
        (ci.IntegerProgram, MPS.replace(" PL b y", " UP b y -1"), 24, "negative upper bound"),
        (ci.IntegerProgram, MPS.replace("RANGES", "SOS"), 20, "not read"),
        (ci.MinOnes, "p cnf 2 2\n1 2 0\n-3 0\n", 3, "'-3' is no literal"),
        (ci.MinOnes, "p cnf 2 1\n-1073741823 0\n", 2, "'-1073741823' is no literal"),
        (ci.MinOnes, "p cnf 2 1\n-1073741824 0\n", 2, "'-1073741824' is no literal"),
        (ci.MinOnes, "p cnf 2 1\n1 - 2 0\n", 2, "'-' is no literal"),
        (ci.MinOnes, "p cnf -2 1\n1 0\n", 1, "found '-2'"),
        (ci.MinOnes, "p cnf 2 2\n1 2 0\n-1\n", 3, "does not end in 0"),
        (ci.NDTMHalting, MACHINE.replace('1, "z"', '2, "z"'), 3, "transition 1"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(kind, content, line, cause, write):
    with pytest.raises(ci.InputError, match=f"input, line {line}: .*{cause}"):
        kind(write(content)).solve()


@pytest.mark.parametrize(("kind", "content"), [sample[:2] for sample in GOOD])
def test_a_mangled_file_is_read_or_refused_and_nothing_else(kind, content, write):
    rng, outcomes = random.Random(content), set()
    for _ in range(60):
        place = rng.randrange(len(content))
        mangled = (
            content[:place]
            + rng.choice(["", "0", "-", "\n", " ", "9" * 25, "x", ",", '"'])
            + content[place + rng.choice([0, 1, 5]) :]
        )
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(ci.InputError):
            outcomes.add(kind(write(mangled)).verify(None).reason)
    assert outcomes <= {"there is no solution to check"}


@pytest.mark.parametrize(
    "writer", [nx.write_gml, nx.write_graphml, nx.write_weighted_edgelist, nx.write_edgelist, nx.write_pajek]
)
def test_edge_weights_that_networkx_writes(writer, tmp_path):
    graph = nx.Graph([("a", "b", {"weight": 0.25}), ("b", "c", {"weight": 2.5}), ("a", "c", {"weight": 3.5})])
    writer(graph, tmp_path / "graph")
    assert ci.SteinerTree(tmp_path / "graph", ["a", "c"]).solve().objective == 2.75


def test_edge_weights_of_objects(tmp_path):
    triples = [(0, 1, 0.25), (1, 2, 2.5), (0, 2, 3.5)]
    graph = nx.Graph([(u, v, {"km": weight}) for u, v, weight in triples])
    matrix, pairs = nx.to_scipy_sparse_array(graph, weight="km"), [triple[:2] for triple in triples]
    mmwrite(tmp_path / "graph.mtx", matrix)
    sources = [
        (triples,),
        (np.array(triples),),
        (graph, "km"),
        (graph.to_directed(), "km"),
        (matrix,),
        (tmp_path / "graph.mtx",),
    ]
    sources += [(pairs, [0.25, 2.5, 3.5]), (pairs, {(v, u): weight for u, v, weight in triples})]
    assert [ci.RWayCut(source, 2, *weight).solve().objective for source, *weight in sources] == [2.75] * 8


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.filterwarnings("ignore:this model is maximised")
def test_programs_that_highs_writes(suffix, write):
    highs, path = highspy.Highs(), write(MPS, "given.mps")
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.writeModel(str(path := path.with_name(f"written{suffix}")))
    assert ci.IntegerProgram(path).solve().objective == 10
    ci.IntegerProgram(path).model("standard").write(path)
    assert ci.IntegerProgram(path).solve().objective == 10


def test_rows_with_an_empty_cell_are_counted(write):
    frame = pd.DataFrame({"x": [1, 2, None, 4], "kind": pd.array(["a", "b", "a", None], dtype="string")})
    for data in frame, write(frame.to_csv()):
        with pytest.warns(ci.CompactILPWarning, match="empty cell are left out: 2"):
            assert ci.Discretization(data).solve().solution == {"x": [1.5]}


def test_conflicts_are_named_or_dropped(write):
    path = write("x,kind\n1,a\n2,b\n3,a\n2,a\n4,b\n")
    assert "lines 3 ('b') and 5 ('a')" in ci.Discretization(path).solve().reason
    with pytest.warns(ci.CompactILPWarning, match="2 rows are left out"):
        assert ci.Discretization(path, drop_conflicts=True).solve().solution == {"x": [3.5]}


def test_a_header_stays_one_if_most_labels_are_empty(write):
    with pytest.warns(ci.CompactILPWarning, match="left out: 3"):
        result = ci.Discretization(write("x,y,kind\n1,1,\n2,5,\n3,6,\n1,7,a\n4,7,b\n")).solve()
    assert result.solution == {"x": [2.5], "y": []}


@pytest.mark.parametrize("rows", ["", "1,1,\n2,5,\n"])
def test_a_table_without_a_whole_row_is_refused(rows, write):
    with pytest.raises(ci.InputError, match="line 1: no row has a value in every column"):
        ci.Discretization(write(f"x,y,kind\n{rows}")).solve()
