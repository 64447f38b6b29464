"""Runs a batch's jobs on a Dask cluster. Each takes its files along, so workers need no shared disk."""

import logging
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any

import distributed

from compactilp.cli.batch.job import Job, Outcome, Runner
from compactilp.support.errors import CompactILPError, InputError, warn
from compactilp.support.helping import helped_by

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


def run_on_cluster(jobs: Sequence[Job], address: str, at_once: int | None) -> Generator[Outcome, None, None]:
    """The outcomes as they come. Dask gives the jobs of a worker that dies to another."""
    for logger in "distributed", "distributed.client":  # they log what is reported here, with tracebacks
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # scattered data would be lost with its worker
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield from _outcomes(client, jobs, at_once)
        except (
            CancelledError,
            OSError,
            getattr(distributed.client, "ClosedClientError", OSError),
        ):  # since 2025.2
            raise CompactILPError(
                f"the scheduler at {address} is gone; the same command resumes the batch"
            ) from None


def run_once(job: Job) -> Outcome:
    """On a worker. Dask cannot stop a running task, and only marks it once its client has let it go."""
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with closing(Runner()) as runner, helped_by([], lambda: task.state == "cancelled", runner.kill):
        return runner.run(job)


def _outcomes(client: Any, jobs: Sequence[Job], at_once: int | None) -> Generator[Outcome, None, None]:
    waiting, running = list(reversed(jobs)), dict[Any, Job]()
    was_idle = False
    while waiting or running:
        threads = sum(client.nthreads().values())
        if not threads and not was_idle:
            warn("the scheduler has no workers; waiting for one")
        was_idle = not threads
        # Only so many files are in memory at a time, and workers may come and go.
        room = at_once or 2 * max(1, threads)
        while waiting and len(running) < room:
            job = waiting.pop()
            try:
                running[client.submit(run_once, job.packed(), pure=False)] = job
            except InputError as error:
                yield job.failed(str(error))
        try:
            distributed.wait(list(running), _RECOUNT_SECONDS, "FIRST_COMPLETED")
        except TimeoutError:
            continue
        for future in [future for future in running if future.done()]:
            yield _outcome(future, running.pop(future))


def _outcome(future: Any, job: Job) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except distributed.KilledWorker:
        return job.crashed("every worker that tried this file died")
    except (CancelledError, OSError):
        raise
    except Exception as error:
        cause = f"the cluster cannot run a job ({type(error).__name__})"
        raise CompactILPError(
            f"{cause}; install this release of compactilp on its scheduler and workers"
        ) from None
    return outcome
