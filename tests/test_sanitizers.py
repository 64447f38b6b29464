"""The searches' tests again, on a C++ module with the address and undefined-behaviour sanitizers."""

import os
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
COMPILER = os.environ.get("CXX", "c++")
FLAGS = ["-std=c++17", "-O0", "-g1", "-fPIC", "-pthread", "-fvisibility=hidden", "-D_GLIBCXX_ASSERTIONS"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
KERNEL_TESTS = [
    "problems/*/test_*.py",
    "problems/test_searches.py",
    "ilp/test_exact_searches.py",
    "witness/test_search.py",
    "witness/test_tables.py",
]

# An editable install finds its own module before any on the path, so this one is put in its place by hand.
RUNNER = """
import importlib.util, os, sys
import compactilp, pytest

del os.environ["LD_PRELOAD"]  # a solver's process has the usual module
assert "compactilp._native" not in sys.modules
spec = importlib.util.spec_from_file_location("compactilp._native", sys.argv[1])
compactilp._native = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(compactilp._native)
sys.exit(pytest.main(["-q", "--capture=sys", "--timeout=1800", "-p", "no:cacheprovider", *sys.argv[2:]]))
"""

pytestmark = [
    pytest.mark.timeout(3 * 3600),
    pytest.mark.skipif(not os.environ.get("COMPACTILP_THOROUGH"), reason="the build takes minutes"),
    pytest.mark.skipif(sys.platform != "linux", reason="it preloads the sanitizers as Linux does"),
]


def sanitized_module(folder):
    import nanobind

    home = Path(nanobind.include_dir()).parent
    includes = [
        ROOT / "native",
        home / "include",
        home / "ext/robin_map/include",
        sysconfig.get_path("include"),
    ]
    sources = [*sorted((ROOT / "native").rglob("*.cpp")), home / "src/nb_combined.cpp"]
    objects = [folder / f"{index}.o" for index in range(len(sources))]

    def compile_one(source, target):
        options = [*FLAGS, *SANITIZERS, *(f"-I{path}" for path in includes)]
        subprocess.run([COMPILER, *options, "-c", source, "-o", target], check=True)

    with ThreadPoolExecutor(max(1, (os.cpu_count() or 1) // 2)) as pool:
        list(pool.map(compile_one, sources, objects))
    module = folder / "_native.so"
    subprocess.run([COMPILER, "-shared", "-pthread", *SANITIZERS, *objects, "-o", module], check=True)
    return module


def library(name):
    return subprocess.check_output([COMPILER, f"-print-file-name={name}"], text=True).strip()


def test_the_search_kernels_under_sanitizers(tmp_path):
    if not Path(library("libasan.so")).is_absolute():
        pytest.skip("the compiler has no libasan.so")
    environment = {name: value for name, value in os.environ.items() if name != "COMPACTILP_THOROUGH"}
    # The sanitizer must be loaded first, and must find the C++ library's exceptions when it is.
    environment["LD_PRELOAD"] = f"{library('libasan.so')} {library('libstdc++.so')}"
    environment["ASAN_OPTIONS"] = "detect_leaks=0"  # the interpreter leaves much unfreed at exit
    tests = [path for pattern in KERNEL_TESTS for path in sorted((ROOT / "tests").glob(pattern))]
    command = [sys.executable, "-c", RUNNER, sanitized_module(tmp_path), *tests]
    assert subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode == 0
