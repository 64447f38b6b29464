"""Paths: inputs must exist, and outputs are written whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from compactilp.errors import file_error

FilePath = str | os.PathLike[str]

_STREAM_FOLDERS = (Path("/dev"), Path("/dev/fd"))


def require_file(path: FilePath) -> None:
    """A file is read at its first use, but a wrong name is better reported at once."""
    if os.fspath(path) != "-" and not os.path.exists(path):
        raise file_error(os.fspath(path), None, "there is no such file")


def write_whole(path: FilePath, pieces: Iterable[str]) -> None:
    target = Path(path)
    try:
        # A device or a pipe must not be replaced, nor the file that /dev/stdout leads to.
        if target.parent in _STREAM_FOLDERS or (target.exists() and not target.is_file()):
            _write(target, "a", pieces)
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        try:
            _write(draft, "x", pieces)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(os.fspath(path), None, f"cannot be written: {error.strerror}") from None


def _write(path: Path, mode: str, pieces: Iterable[str]) -> None:
    with path.open(mode, encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)
