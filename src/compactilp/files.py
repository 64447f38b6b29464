"""Paths: inputs must exist, and outputs are written whole or not at all."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from compactilp.errors import InputError, file_error, shown

FilePath = str | os.PathLike[str]

_STREAM_FOLDERS = (Path("/dev"), Path("/dev/fd"))
_stand_ins: dict[Path, bytes] = {}


@contextmanager
def stand_in(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Meanwhile, these are read in place of the files of those names, which are on another machine."""
    _stand_ins.update({Path(name): content for name, content in contents.items()})
    try:
        yield
    finally:
        _stand_ins.clear()


def stand_in_for(path: FilePath) -> bytes | None:
    return _stand_ins.get(Path(path))


def require_file(path: FilePath) -> None:
    """A file is read at its first use, but a wrong name is better reported at once."""
    if os.fspath(path) != "-" and not os.path.exists(path) and stand_in_for(path) is None:
        raise file_error(os.fspath(path), None, "there is no such file")


def require_extension(path: FilePath, kind: str, *extensions: str) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found {shown(path)}")
    if Path(path).suffix.lower() not in extensions:
        raise file_error(os.fspath(path), None, f"a {kind}'s file name must end in {' or '.join(extensions)}")


def write_whole(path: FilePath, pieces: Iterable[str] | bytes) -> None:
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


def _write(path: Path, mode: str, pieces: Iterable[str] | bytes) -> None:
    if isinstance(pieces, bytes):
        with path.open(f"{mode}b") as binary:
            binary.write(pieces)
        return
    with path.open(mode, encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)
