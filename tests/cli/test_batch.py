"""Batches, in local processes and on a Dask cluster that runs on loopback."""

import fcntl
import hashlib
import json
import os
import pty
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from instances import random_instance
from processes import PATIENCE, states_by_process, wait_until

from compactilp.cli.batch import command
from compactilp.cli.batch.local import run_locally
from compactilp.cli.commands import run

COMMAND = [sys.executable, "-m", "compactilp", "batch", "vertex-cover"]
# A line in format 1, for the file "0 1\n". Later releases must resume from it.
SAVED = (
    '{"format": 1, "file": "edge", "problem": "vertex-cover", "status": "optimal", "objective": 1, '
    '"bound": 1, "solution": {"vertices": [1]}, "verified": true, "method": "reductions", "seconds": 0.001, '
    '"options": {}, "sha256": "a79122992d53d358e6bbbbb98883d64fa0c15df3bcb08ff7b65a0580870af424"}\n'
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def path_files(count):
    """The file called i is a path whose cover has i vertices."""
    for size in range(1, count + 1):
        Path(str(size)).write_text("".join(f"v{end} v{end + 1}\n" for end in range(2 * size)))
    return [str(size) for size in range(1, count + 1)]


def hard_file(name):
    Path(name).write_text("".join(f"{u} {v}\n" for u, v in random_instance(1, 400, 30).edges))
    return name


def lines():
    text = Path("out").read_text() if Path("out").exists() else ""
    return [json.loads(line) for line in text.split("\n")[:-1]]


def batch(*words, problem="vertex-cover"):
    return run(["batch", problem, *words, "-o", "out"])


def test_a_bad_file_does_not_stop_the_rest(write, capsys):
    write("p edge 2 1\ne 1 7\n", "[red]bad")
    write("caf\xe9 b\n".encode("cp1252"), "legacy")
    assert batch("[red]bad", "missing", *path_files(3), "./2", "legacy", "out") == 2
    by_file = {os.path.normpath(line["file"]): line for line in lines()}
    assert len(lines()) == 6 and [by_file[name]["objective"] for name in "123"] == [1, 2, 3]
    assert by_file["[red]bad"]["error"].startswith("[red]bad, line 2: there is no vertex '7'")
    assert by_file["missing"]["status"] == "error" and "Windows-1252" in by_file["legacy"]["warnings"][0]
    printed = capsys.readouterr()
    assert (
        printed.out == "6 of 6 files done: 4 optimal, 2 error\n" and "Error: [red]bad, line 2" in printed.err
    )
    assert run(["verify", "vertex-cover", "3", "--solution", str(write(json.dumps(by_file["3"])))]) == 0
    assert batch("[red]bad") == 2 and len(lines()) == 6 and "[red]bad, line 2" in capsys.readouterr().err


@pytest.mark.parametrize("kept", [0, 5, 60, len(SAVED) - 1, len(SAVED)])
def test_a_saved_line_is_kept_and_a_torn_one_done_again(kept, write):
    write("0 1\n", "edge")
    write(SAVED[:kept], "out")
    assert batch("edge", *path_files(1), "-j", "1") == 0
    assert [line["file"] for line in lines()] == ["edge", "1"]
    assert Path("out").read_text().startswith(SAVED) == (kept >= len(SAVED) - 1)


def test_only_what_has_changed_is_done_again(write):
    files = [*path_files(2), hard_file("hard")]
    assert batch(*files, "--time-limit", "0.6") == batch(*files, "--time-limit", "0.5") == 3
    assert len(lines()) == 3
    write("a b\n", "2")
    assert batch(*files, "--time-limit", "0.7") == 3
    assert sorted(line["file"] for line in lines()[3:]) == ["2", "hard"]
    assert batch("1", "--at-most", "0") == 0
    assert (lines()[-1]["status"], lines()[-1]["options"]) == ("infeasible", {"at_most": "0"})


def test_a_problem_keeps_its_own_options(write):
    assert batch(str(write("ab\nba\n")), problem="string-partition") == 0
    assert batch(*path_files(1), "--terminals", "v0,v2", "--edges", problem="multiway-cut") == 0
    assert [line["objective"] for line in lines()] == [2, 1]
    assert lines()[1]["options"] == {"terminals": ["v0", "v2"], "edges": True}


@pytest.mark.parametrize(
    "content", ["notes", "notes\n", '{"format": 1}', "[1]\n", SAVED.replace(": 1", ": 2", 1)]
)
def test_another_file_is_not_appended_to(content, write, capsys):
    write(content, "out")
    assert batch(*path_files(1)) == 2
    assert Path("out").read_text() == content and "out, line 1: this is" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", ["--threads 0", "--at-most x", "--weights none", "--columns 1", "-", "--weights ./-", "-j 0"]
)
def test_a_bad_option_is_refused_before_anything_is_written(words):
    assert batch(*path_files(2), *words.split()) == 2 and not Path("out").exists()


def test_the_results_need_a_file_of_their_own():
    assert batch("out") == run(["batch", "vertex-cover", *path_files(1), "-o", "-"]) == 2
    assert os.listdir() == ["1"]


def test_two_batches_do_not_share_a_file(write, capsys):
    with write("", "out").open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert batch(*path_files(1)) == 2
    assert "another batch" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("blow", "code"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
def test_it_resumes_after_a_kill_with_nothing_lost_or_done_twice(blow, code):
    files = path_files(4)
    files.insert(2, hard_file("hard"))
    with subprocess.Popen(
        [*COMMAND, *files, "-o", "out", "-j", "1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    ) as process:
        wait_until(lambda: len(lines()) == 2)
        (child,) = states_by_process(process.pid)
        process.send_signal(blow)
        assert process.wait(PATIENCE) == code
    wait_until(lambda: states_by_process().get(child, "Z").startswith("Z"))
    before = lines()
    assert batch(*files, "--time-limit", "0.5") == 3
    assert lines()[:2] == before and sorted(line["file"] for line in lines()) == sorted(files)


def test_a_crash_costs_one_file_and_a_terminal_shows_a_bar():
    screen, terminal = pty.openpty()
    first, last = path_files(2)
    with subprocess.Popen(
        [*COMMAND, first, hard_file("hard"), last, "-o", "out", "-j", "1"],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
    ) as process:
        shown = b""
        while b"1/3" not in shown:
            shown += os.read(screen, 4096)
        os.kill(*states_by_process(process.pid), signal.SIGKILL)
        while b"process ended with code -9" not in shown:
            shown += os.read(screen, 4096)
        assert process.wait(PATIENCE) == 2
    os.close(screen), os.close(terminal)
    assert [line["status"] for line in lines()] == ["optimal", "error", "optimal"]
    assert batch(first, "hard", last, "--time-limit", "0.5") == 3
    assert [(line["file"], line["status"]) for line in lines()[3:]] == [("hard", "feasible")]


def test_a_line_has_the_hashes_of_the_bytes_that_were_solved(write, monkeypatch):
    def after_a_change(jobs, at_once):
        write("a b\nc d\n", "graph")
        write("a 1\nb 2\nc 3\nd 4\n", "weights")
        return run_locally(jobs, at_once)

    write("a b\n", "graph")
    write("a 7\nb 7\n", "weights")
    monkeypatch.setattr(command, "run_locally", after_a_change)
    assert batch("graph", "--weights", "weights") == 0
    (line,) = lines()
    graph, weights = (hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("graph", "weights"))
    assert (line["objective"], line["sha256"], line["options"]["weights_sha256"]) == (4, graph, weights)


def test_a_file_whose_solver_died_is_tried_again():
    words = [hard_file("hard"), "--method", "standard", "--threads", "2"]  # so the solver has a process
    with subprocess.Popen([*COMMAND, *words, "-o", "out"]) as process:
        (job,) = wait_until(lambda: states_by_process(process.pid))
        os.kill(*wait_until(lambda: states_by_process(job)), signal.SIGKILL)
        assert process.wait(PATIENCE) == 3
    assert batch(*words, "--time-limit", "0.1") == 3
    assert [line.get("crashed") for line in lines()] == [True, None]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers. They run in another folder, where the batch's file names mean nothing."""
    (elsewhere := tmp_path / "elsewhere").mkdir()

    def start(kind, *words):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{kind}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        options = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json", *words]
        return subprocess.Popen([*command, *options], cwd=elsewhere, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [
        start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".") for _ in range(2)
    ]
    try:
        described = elsewhere / "scheduler.json"
        wait_until(lambda: described.exists() and described.read_text().endswith("}"))
        yield json.loads(described.read_text())["address"], *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_finishes_though_a_worker_dies_midway(cluster, write):
    address, scheduler, *workers = cluster
    hard = [shutil.copy(hard_file("hard"), f"hard{copy}") for copy in range(3)]
    files = [*path_files(2), *hard, "missing"]
    with subprocess.Popen(
        [*COMMAND, *files, "-o", "out", "--scheduler", address, "--time-limit", "1"]
    ) as process:
        wait_until(lambda: lines() and states_by_process(workers[0].pid))
        workers[0].kill()
        assert process.wait(PATIENCE) == 2
    by_file = {line["file"]: line for line in lines()}
    assert len(lines()) == len(files) and [by_file[name]["objective"] for name in "12"] == [1, 2]
    assert [by_file[name]["status"] for name in (*hard, "missing")] == ["feasible"] * 3 + ["error"]

    write("v0 1\nv1 7\nv2 2\n", "weights")
    words = ["1", "hard", "--weights", "weights", "-o", "out", "--scheduler", address]
    assert subprocess.run([*COMMAND, *words, "-j", "1"], timeout=PATIENCE).returncode == 2
    assert lines()[-2]["objective"] == 3 and lines()[-1]["error"].startswith("weights")

    words = ["hard", "-o", "out", "--scheduler", address]
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: states_by_process(workers[1].pid))
        scheduler.kill()
        message = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 2 and message.endswith("resumes the batch\n") and "Traceback" not in message


def test_ctrl_c_stops_the_solves_on_a_cluster(cluster):
    address, _, *workers = cluster

    def solves():
        return [
            pid
            for worker in workers
            for pid, state in states_by_process(worker.pid).items()
            if state[0] != "Z"
        ]

    with subprocess.Popen(
        [*COMMAND, hard_file("hard"), "-o", "out", "--scheduler", address],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(solves)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
    wait_until(lambda: not solves())


def test_a_scheduler_that_is_not_there_is_named(monkeypatch, capsys):
    monkeypatch.setattr("compactilp.cli.batch.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert batch(*path_files(1), "--scheduler", address) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
