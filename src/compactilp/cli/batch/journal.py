"""The results file of a batch: a line of JSON for each solve, which is only ever appended to."""

import fcntl
import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

from compactilp.cli.batch.job import ERROR
from compactilp.cli.exits import Exit, exit_for
from compactilp.cli.options import has_limit
from compactilp.solving.solution_file import FORMAT
from compactilp.support.errors import file_error, shown

_OPENING = b'{"format": '
_FOREIGN = "this is no result of a batch; give -o another file"


@dataclass(frozen=True)
class Line:
    status: str
    options: Mapping[str, Any]
    error: str | None = None

    @property
    def exit(self) -> Exit:
        return Exit.BAD_INPUT if self.status == ERROR else exit_for(self.status, has_limit(self.options))

    def settles(self, options: Mapping[str, Any]) -> bool:
        """More time is a reason to try again only if time ran out."""
        mine, theirs = dict(self.options), dict(options)
        has_no_more_time = mine.pop("time_limit", math.inf) >= theirs.pop("time_limit", math.inf)
        return mine == theirs and (has_no_more_time or self.exit != Exit.UNFINISHED)


class Journal:
    def __init__(self, name: str, stream: BinaryIO) -> None:
        self._name, self._stream = name, stream
        self._lines: dict[tuple[str, str, str | None], list[Line]] = {}
        stream.seek(0)
        for number, text in enumerate(stream, 1):
            try:
                saved = json.loads(text) if text.strip() else {}
            except (ValueError, RecursionError):
                # A kill can cut the last line short. Anything else is not ours to delete.
                if text.endswith(b"\n") or not text.startswith(_OPENING[: len(text)]):
                    raise file_error(name, number, _FOREIGN) from None
                stream.truncate(stream.tell() - len(text))
                return
            if text.strip():
                self._recall(saved, number)
            if not text.endswith(b"\n"):
                self._write(b"\n")

    def find(self, problem: str, file: str, digest: str | None, options: Mapping[str, Any]) -> Line | None:
        lines = self._lines.get((problem, os.path.abspath(file), digest), [])
        return next((line for line in reversed(lines) if line.settles(options)), None)

    def append(self, text: str) -> None:
        self._write(f"{text}\n".encode())

    def _recall(self, saved: Any, number: int) -> None:
        try:
            if saved["format"] != FORMAT:
                cause = f"this is format {shown(saved['format'])}, and this release reads format {FORMAT}"
                raise file_error(self._name, number, cause)
            key = saved["problem"], os.path.abspath(saved["file"]), saved["sha256"]
            line = Line(saved["status"], {**saved["options"]}, saved.get("error"))
            if not saved.get("crashed"):
                self._lines.setdefault(key, []).append(line)
        except (KeyError, TypeError):
            raise file_error(self._name, number, _FOREIGN) from None

    def _write(self, content: bytes) -> None:
        try:
            self._stream.write(content)
            self._stream.flush()
            os.fsync(self._stream.fileno())
        except OSError as error:
            raise file_error(self._name, None, f"cannot be written: {error.strerror}") from None


@contextmanager
def open_journal(path: str) -> Iterator[Journal]:
    if os.path.exists(path) and not os.path.isfile(path):
        raise file_error(path, None, "is not a plain file, which a batch needs to resume from")
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o666)
    except OSError as error:
        raise file_error(path, None, f"cannot be written: {error.strerror}") from None
    with open(descriptor, "a+b") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise file_error(path, None, "another batch is writing to it") from None
        yield Journal(path, stream)
