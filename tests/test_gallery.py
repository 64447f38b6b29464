"""Runs the gallery's scripts, and compares what they print with its page."""

import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "gallery.md").read_text("utf-8")
OUTPUTS = dict(re.findall(r"^\$ python examples/gallery/(.*)\n([^`]*)", PAGE, re.M))


@pytest.mark.parametrize(
    "script", sorted((ROOT / "examples/gallery").glob("*.py")), ids=lambda path: path.stem
)
def test_a_script_prints_and_draws_what_the_page_shows(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    runpy.run_path(str(script))
    plt.close("all")
    assert capsys.readouterr().out == OUTPUTS[script.name]
    (picture,) = tmp_path.glob("*.png")
    assert f"(pictures/gallery/{picture.name})" in PAGE
