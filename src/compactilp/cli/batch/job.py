"""One file of a batch. It is solved in a child process, so that a crash costs that file alone."""

import hashlib
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from compactilp.cli.exits import Exit, exit_for
from compactilp.cli.options import has_limit
from compactilp.cli.problems import option_files, problem_of, with_input
from compactilp.formats.decoding.text import read_bytes
from compactilp.formats.flags import Arguments
from compactilp.problems.catalogue import CATALOGUE
from compactilp.solving.problem import posed_of
from compactilp.solving.solution_file import FORMAT, json_object
from compactilp.solving.supervisor import work_was_abandoned
from compactilp.support.child import Child, serve
from compactilp.support.errors import CompactILPError, CompactILPWarning, SolverDied, printable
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
    contents: Mapping[str, bytes] | None = None  # of its files, which are then not read again

    def packed(self, *, with_streams: bool = True) -> "Job":
        """With its files' bytes and their hashes. A file may have changed since the batch began.

        A pipe has no hash. It can be left for the solve to read, under its time limit.
        """
        others = option_files(CATALOGUE[self.problem], self.own)
        paths = {self.file, *others.values()}
        contents = {path: read_bytes(path) for path in paths if with_streams or os.path.isfile(path)}

        def digest(path: str) -> str | None:
            return (
                hashlib.sha256(contents[path]).hexdigest()
                if path in contents and os.path.isfile(path)
                else None
            )

        recorded = self.recorded | {f"{name}_sha256": digest(path) for name, path in others.items()}
        return replace(self, contents=contents, digest=digest(self.file), recorded=recorded)

    def failed(self, error: str, **more: Any) -> Outcome:
        members = {"format": FORMAT, "problem": self.problem, "status": ERROR, "error": error}
        return Outcome(ERROR, self.line(members | more), error)

    def crashed(self, cause: str) -> Outcome:
        """The file may be blameless, so a later run tries it again."""
        return self.failed(f"{printable(self.file)}: {cause}", crashed=True)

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


def _solve(job: Job) -> Outcome:
    entry = CATALOGUE[job.problem]
    with warnings.catch_warnings(record=True) as caught, stand_in(job.contents or {}):
        warnings.simplefilter("default", CompactILPWarning)
        problem = problem_of(entry, with_input(entry, job.file, job.own))
        result = problem.solve(**job.solving)
    members = posed_of(problem).document(result)
    if notes := [
        str(warning.message) for warning in caught if issubclass(warning.category, CompactILPWarning)
    ]:
        members["warnings"] = notes
    is_unfinished = exit_for(result.status, has_limit(job.solving)) == Exit.UNFINISHED
    if is_unfinished and any(warning.category is SolverDied for warning in caught):
        members["crashed"] = True  # so that a later run tries the file again
    return Outcome(str(result.status), job.line(members))


def answer_job(job: Job, reply: Callable[[Outcome], None]) -> None:
    try:
        if job.contents is None:
            job = job.packed(with_streams=False)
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
