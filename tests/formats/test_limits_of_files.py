"""What is past a stated limit is refused before it is held in memory."""

import bz2
import gzip
import os
import subprocess
import tracemalloc
from pathlib import Path

import pytest

import compactilp as ci

ROOT = Path(__file__).parents[2]


def peak_when_refused(kind, path, cause):
    kind(path)  # loads its modules
    tracemalloc.start()
    try:
        with pytest.raises(ci.InputError, match=cause):
            kind(path).verify(None)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        (ci.VertexCover, "p edge 2000000000 0\n"),
        (ci.VertexCover, "p edge 5 2000000000\n"),
        (ci.VertexCover, "*Vertices 2000000000\n"),
        (ci.VertexCover, "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n"),
        (ci.VertexCover, "SECTION Graph\nNodes 2000000000\nEND\n"),
        (ci.MinOnes, "p cnf 2000000000 0\n"),
        (ci.HittingSet, "p hs 2000000000 0\n"),
        (ci.SetCover, "2000000000 1\n1\n1 1\n"),
        (ci.SetCover, "1 2000000000\n1\n1 1\n"),
    ],
)
def test_a_huge_header(kind, content, write):
    assert peak_when_refused(kind, write(content), r"input, line \d") < 10**7


@pytest.mark.parametrize(
    ("kind", "opening", "level"),
    [
        (ci.VertexCover, "graph [", "a ["),
        (ci.VertexCover, "<graphml>", "<a>"),
        (ci.SetCover, '{"]]": ', "["),
        (ci.NDTMHalting, "[", '{"a":'),
    ],
)
def test_deep_nesting(kind, opening, level, write):
    path = write(f"{opening}\n{level * 10**5}")
    assert peak_when_refused(kind, path, "line 2: this is nested more than 100 deep") < 10**7


def test_a_file_past_the_limit(write):
    os.truncate(path := write(""), 2**31)
    assert peak_when_refused(ci.VertexCover, path, "more than 2 GiB") < 10**7


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_a_small_file_that_swells(compress, write):
    path = write(compress(b"\n" * 2**22) * 100)
    assert peak_when_refused(ci.VertexCover, path, "200 times its size") < 2 * 10**8


def test_the_tokenizer_under_sanitizers(tmp_path):
    program, flags = (
        tmp_path / "fuzz",
        ["-std=c++17", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    )
    source = Path(__file__).with_name("fuzz_tokenizer.cpp")
    subprocess.run(
        [os.environ.get("CXX", "c++"), *flags, "-I", ROOT / "native", source, "-o", program], check=True
    )
    subprocess.run([program, str(10_000 * int(os.environ.get("COMPACTILP_THOROUGH", 1)))], check=True)
