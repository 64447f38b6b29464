"""The time limit and Ctrl-C. The instances here would take years, so the clock only guards against a hang."""

import json
import os
import pty
import signal
import subprocess
import sys
import threading

import pytest
from instances import hard_instance, random_instance
from processes import PATIENCE, states_by_process, wait_until

import compactilp as ci
from compactilp.ilp.back_ends import highs
from compactilp.problems.vertex_cover.planted import planted_graph

COMMAND = [sys.executable, "-m", "compactilp", "solve", "vertex-cover"]


@pytest.fixture
def hard_file(write):
    return write("".join(f"{u} {v}\n" for u, v in random_instance(1, 900, 60).edges))


def test_a_time_limit_returns_the_best_so_far():
    instance = hard_instance()
    result = instance.problem().solve(time_limit=1)
    assert (result.status, result.verified, result.interrupted) == ("feasible", True, False)
    assert instance.is_cover(result.solution)
    assert 0 < result.bound < result.objective == len(result.solution)


def test_a_limit_that_is_neither_met_nor_refuted_is_unknown():
    result = hard_instance().problem().solve(at_most=680, time_limit=0.5)
    assert (result.status, result.solution, result.objective) == ("unknown", None, None)


def test_a_limit_that_is_met_ends_the_search():
    result = hard_instance().problem().solve(at_most=850)
    assert result.status == "feasible"
    assert result.objective <= 850


@pytest.mark.parametrize("seconds", [0, 0.001, 0.003, 0.01, 0.03, 0.1])
def test_stopping_at_any_stage_leaves_a_true_result(seconds):
    graph = planted_graph(60, 5000, edge_chance=0.05, inner_chance=0.1, scale=2)
    problem = ci.VertexCover(graph.edges, graph.weights.values)
    cut_off, optimum = problem.solve(time_limit=seconds), problem.solve().objective
    assert (cut_off.bound or 0) <= optimum <= (cut_off.objective or optimum)


def test_the_limit_covers_a_read_that_never_ends():
    with subprocess.Popen(
        [*COMMAND, "-", "--json", "--time-limit", "0.2"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        assert process.wait(PATIENCE) == 3
        assert json.load(process.stdout)["status"] == "unknown"


def test_the_limit_holds_when_a_solver_in_this_process_ignores_it(monkeypatch):
    release = threading.Event()

    def stuck(request, report):
        report(highs.Report(request.program.upper))
        release.wait(PATIENCE)
        return highs.Report(bound=1.0, final=True)

    monkeypatch.setattr(highs, "solve", stuck)
    result = ci.VertexCover([(0, 1)]).solve("standard", time_limit=0.5)
    release.set()
    assert (result.status, result.objective, result.bound) == ("feasible", 2, 0)


def test_a_frozen_worker_is_killed_and_its_solution_kept(workers):
    def freeze_then_interrupt(progress):
        if progress.objective is not None:
            workers[0].send_signal(signal.SIGSTOP)
            raise KeyboardInterrupt

    result = (
        random_instance(1, 900, 60)
        .problem()
        .solve("standard", progress=freeze_then_interrupt, time_limit=PATIENCE)
    )
    assert (result.status, result.interrupted) == ("feasible", True)
    assert workers[0].wait(PATIENCE) == -signal.SIGKILL


def test_a_small_solve_starts_no_process_and_more_threads_do(workers):
    problem = random_instance(0, 20, 4).problem()
    optimum = problem.solve("compact").objective
    assert not workers
    assert problem.solve("compact", threads=2).objective == optimum
    assert workers[0].poll() is not None


def test_an_unguarded_script_runs_once(write):
    script = write(
        "import compactilp as ci\nprint('start')\n"
        "print(ci.VertexCover([(0, 1), (1, 2)]).solve('compact', threads=2).objective)\n",
        "script.py",
    )
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, timeout=PATIENCE, check=True
    )
    assert (done.stdout, done.stderr) == ("start\n1\n", "")


def test_a_solve_works_outside_the_main_thread():
    results = []
    thread = threading.Thread(target=lambda: results.append(hard_instance().problem().solve(time_limit=0.5)))
    thread.start()
    thread.join(PATIENCE)
    assert results[0].status == "feasible"


def test_the_worker_does_not_outlive_a_killed_parent(hard_file):
    with subprocess.Popen([*COMMAND, hard_file, "--method", "standard"]) as process:
        (child,) = wait_until(lambda: states_by_process(process.pid))
        process.kill()
    wait_until(lambda: states_by_process().get(child, "Z").startswith("Z"))


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_so_far(hard_file):
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, hard_file, "--json", "--time-limit", str(PATIENCE)],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert all(word in shown for word in (b"best", b"bound", b"gap"))
    assert (process.returncode, result["status"], result["verified"]) == (130, "feasible", True)


def test_progress_is_silent_when_piped(hard_file):
    done = subprocess.run([*COMMAND, hard_file, "--time-limit", "0.5"], capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (3, b"")


def test_a_solve_shares_a_process_with_the_callers_own_highs():
    code = """
import highspy, compactilp as ci
for _ in range(2):
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.minimize(own.addBinary())
    print(own.getModelStatus().name, ci.VertexCover([(0, 1)]).solve("compact").status)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE)
    assert (done.stdout, done.stderr) == ("kOptimal optimal\n" * 2, "")
