"""SIGTERM and a closed pipe lose nothing. The clock only guards against a hang."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from instances import random_instance
from processes import PATIENCE, wait_until

COMMAND = [sys.executable, "-m", "compactilp"]
HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("on_ctrl_c", [signal.SIG_DFL, signal.SIG_IGN], ids=["in front", "in the background"])
def test_sigterm_saves_the_best_and_gives_the_cursor_back(on_ctrl_c):
    Path("hard").write_text("".join(f"{u} {v}\n" for u, v in random_instance(1, 400, 30).edges))
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", "vertex-cover", "hard", "-o", "best.json"],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, on_ctrl_c),
    ) as process:
        shown = b""
        while b"%" not in shown:  # a gap, so there is a solution
            shown += os.read(screen, 4096)
        process.terminate()
        assert process.wait(PATIENCE) == 143
    while shown.count(SHOW_CURSOR) < shown.count(HIDE_CURSOR):
        shown += os.read(screen, 4096)
    os.close(screen), os.close(terminal)
    saved = json.loads(Path("best.json").read_text())
    assert (saved["status"], saved["verified"]) == ("feasible", True) and HIDE_CURSOR in shown


def test_sigterm_leaves_the_old_file_and_no_draft():
    Path("graph").write_text("old")
    with subprocess.Popen(
        [*COMMAND, "generate", "planted", "-k", "50", "-n", "200000", "-o", "graph"]
    ) as process:
        wait_until(
            lambda: any(os.path.exists(draft) and draft.stat().st_size for draft in Path().glob(".*.part"))
        )
        process.terminate()
        assert process.wait(PATIENCE) == 143
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("graph", "old")]


def test_a_closed_pipe_keeps_the_files():
    Path("path").write_text("a b\nb c\n")
    reading, writing = os.pipe()
    os.close(reading)
    words = ["solve", "vertex-cover", "path", "-o", "best.json", "--plot", "cover.svg"]
    done = subprocess.run([*COMMAND, *words], stdout=writing, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert Path("best.json").exists() and "<svg" in Path("cover.svg").read_text()
