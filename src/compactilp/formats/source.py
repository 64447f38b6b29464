"""An input, which is read once. What its reading assumed is told here, and nowhere else."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from compactilp.formats.notes import Notes
from compactilp.support.errors import warn

Instance = TypeVar("Instance")
Made = TypeVar("Made")


class Source(Generic[Instance]):
    """An object is copied at once. A file waits for its first use, so that a time limit can cover it."""

    def __init__(self, read: Callable[[Notes], Instance], *, is_file: bool) -> None:
        self._read: Callable[[Notes], Instance] | None = read
        self._instance: Instance
        self._lock = threading.Lock()
        self.summary = ""
        if not is_file:
            self.instance()

    @staticmethod
    def of(instance: Made) -> "Source[Made]":
        return Source(lambda notes: instance, is_file=False)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy holds the input itself, so a file is read now. Its reader and its lock stay here."""
        instance = self.instance()
        return Source.of, (instance,), {"summary": self.summary}

    @property
    def is_read(self) -> bool:
        return self._read is None

    def instance(self) -> Instance:
        if self._read is None:
            return self._instance
        with self._lock:
            if self._read is not None:
                notes = Notes()
                instance = self._read(notes)
                for assumption in notes.assumptions:
                    warn(assumption)
                self._instance, self.summary, self._read = instance, notes.summary, None
            return self._instance

    def then(self, step: Callable[[Instance], Made]) -> "Source[Made]":
        def read(notes: Notes) -> Made:
            made = step(self.instance())
            notes.summary = self.summary
            return made

        return Source(read, is_file=not self.is_read)
