"""A back end in a process of its own, which can be killed when the solver ignores its time limit."""

import importlib
from collections.abc import Callable, Iterator

from compactilp.ilp.back_ends.messages import Report, Request
from compactilp.support.child import Child, serve


def solve_here(request: Request, report: Callable[[Report], None]) -> Report:
    """Only HiGHS heeds the stop flag. The others always run in a worker."""
    back_end = importlib.import_module(f"compactilp.ilp.back_ends.{request.back_end}")
    final: Report = back_end.solve(request, report)
    return final


class Worker(Child):
    def __init__(self) -> None:
        super().__init__(__name__)

    def solve(self, request: Request, report: Callable[[Report], None]) -> Report:
        reports: Iterator[Report] = self.replies(request)
        for news in reports:
            if news.final:
                return news
            report(news)
        return Report(final=True, failure=f"the solver's {self.ending()}")


def _answer(request: Request, report: Callable[[Report], None]) -> None:
    try:
        report(solve_here(request, report))
    except Exception as error:
        report(Report(final=True, failure=f"the solver failed: {str(error) or type(error).__name__}"))


if __name__ == "__main__":
    serve(_answer)
