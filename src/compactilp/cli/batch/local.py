"""Runs a batch's jobs in processes on this machine."""

import queue
import threading
from collections.abc import Generator, Sequence

from compactilp.cli.batch.job import Job, Outcome, Runner


def run_locally(jobs: Sequence[Job], at_once: int) -> Generator[Outcome, None, None]:
    """The outcomes as they come. Closing the generator kills the processes."""
    waiting, outcomes = list(reversed(jobs)), queue.SimpleQueue[Outcome | Exception]()
    runners: set[Runner] = set()
    lock = threading.Lock()

    def work() -> None:
        runner = None  # it is kept from job to job, since starting one takes longer than many a solve
        try:
            while True:
                with lock:
                    if not waiting:
                        return
                    job, runner = waiting.pop(), runner or Runner()
                    runners.add(runner)
                outcomes.put(outcome := runner.run(job))
                if outcome.spoils_process:
                    runner.close()
                    runner = None
        except Exception as error:
            outcomes.put(error)
        finally:
            if runner is not None:
                runner.close()

    threads = [threading.Thread(target=work, daemon=True) for _ in jobs[:at_once]]
    try:
        for thread in threads:
            thread.start()
        for _ in jobs:
            if isinstance(outcome := outcomes.get(), Exception):
                raise outcome
            yield outcome
    finally:
        with lock:
            waiting.clear()
            for runner in runners:
                runner.kill()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
