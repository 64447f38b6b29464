"""One file of a batch. It is solved in a child process, so that a crash costs that file alone."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from compactilp.cli.problems import option_files, problem_of, with_input
from compactilp.formats.decoding.text import read_bytes
from compactilp.formats.flags import Arguments
from compactilp.problems.catalogue import CATALOGUE
from compactilp.solving.problem import posed_of
from compactilp.solving.solution_file import FORMAT, json_object
from compactilp.solving.supervisor import work_was_abandoned
from compactilp.support.child import Child, serve
from compactilp.support.errors import CompactILPError, CompactILPWarning
from compactilp.support.files import stand_in

ERROR = "error"  # the status of a file that could not be solved


class Outcome(NamedTuple):
    status: str
    line: str
    error: str | None = None
    spoils_process: bool = False


@dataclass(frozen=True)
class Job:
    problem: str
    file: str
    digest: str | None  # None if the file cannot be read
    own: Arguments  # the problem's own options
    solving: Arguments
    recorded: Arguments  # the options of both kinds that differ from their defaults
    contents: Mapping[str, bytes] | None = None  # of its files, if it runs on another machine

    def packed(self) -> "Job":
        paths = [self.file, *option_files(CATALOGUE[self.problem], self.own).values()]
        return replace(self, contents={path: read_bytes(path) for path in paths})

    def failed(self, error: str, **more: Any) -> Outcome:
        members = {"format": FORMAT, "problem": self.problem, "status": ERROR, "error": error}
        return Outcome(ERROR, self.line(members | more), error)

    def crashed(self, cause: str) -> Outcome:
        """The file may be blameless, so a later run tries it again."""
        return self.failed(f"{self.file}: {cause}", crashed=True)

    def line(self, members: Mapping[str, Any]) -> str:
        return json_object(
            {"format": FORMAT, "file": self.file, **members, "options": self.recorded, "sha256": self.digest}
        )


class Runner(Child):
    def __init__(self) -> None:
        super().__init__(__name__)

    def run(self, job: Job) -> Outcome:
        outcome: Outcome | None = next(self.replies(job), None)
        return outcome or job.crashed(f"the solving {self.ending()}")._replace(spoils_process=True)


def run_once(job: Job) -> Outcome:
    with closing(Runner()) as runner:
        return runner.run(job)


def _solve(job: Job) -> Outcome:
    entry = CATALOGUE[job.problem]
    with warnings.catch_warnings(record=True) as caught, stand_in(job.contents or {}):
        warnings.simplefilter("default", CompactILPWarning)
        problem = problem_of(entry, with_input(entry, job.file, job.own))
        result = problem.solve(**job.solving)
    notes = [str(warning.message) for warning in caught if warning.category is CompactILPWarning]
    return Outcome(
        str(result.status),
        job.line(posed_of(problem).document(result) | ({"warnings": notes} if notes else {})),
    )


def answer_job(job: Job, reply: Callable[[Outcome], None]) -> None:
    try:
        outcome = _solve(job)
    except CompactILPError as error:
        outcome = job.failed(str(error))
    except MemoryError:
        outcome = job.crashed("this input needs more memory than there is")
    except Exception as error:
        outcome = job.crashed(f"the solve failed, which is a bug: {error!r}")
    # Work that has not noticed its stop would take time from the next file.
    reply(outcome._replace(spoils_process=work_was_abandoned()))


if __name__ == "__main__":
    from compactilp.cli.batch import job as imported  # what is pickled must not belong to __main__

    serve(imported.answer_job)
