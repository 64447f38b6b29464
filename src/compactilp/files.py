"""Writes output files whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from compactilp.errors import file_error

FilePath = str | os.PathLike[str]


def write_whole(path: FilePath, pieces: Iterable[str]) -> None:
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            _write(target, pieces)
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        try:
            _write(draft, pieces)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(os.fspath(path), None, f"cannot be written: {error.strerror}") from None


def _write(path: Path, pieces: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)
