"""Watching other processes. The clock only guards against a hang."""

import subprocess
import time

PATIENCE = 90


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def states_by_process(parent=None):
    listing = subprocess.run(
        ["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True
    )
    rows = (line.split() for line in listing.stdout.splitlines())
    return {int(pid): state for pid, ppid, state in rows if parent in (None, int(ppid))}
