"""The exit codes."""

from enum import IntEnum

from compactilp.solving.result import Status


class Exit(IntEnum):
    ANSWERED = 0
    REJECTED = 1
    BAD_INPUT = 2
    UNFINISHED = 3
    INTERRUPTED = 130


def exit_for(status: str, has_limit: bool) -> Exit:
    is_unfinished = status == Status.UNKNOWN or (status == Status.FEASIBLE and not has_limit)
    return Exit.UNFINISHED if is_unfinished else Exit.ANSWERED
