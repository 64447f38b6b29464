"""Paths: inputs must exist, and outputs are written whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from compactilp.support.errors import InputError, file_error, shown

FilePath = str | os.PathLike[str]

_STREAM_FOLDERS = (Path("/dev"), Path("/dev/fd"))
_WRITE_BITS = 0o222
_stand_ins: dict[Path, bytes] = {}


@contextmanager
def stand_in(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Meanwhile, these are read in place of the named files, which may have changed or be elsewhere."""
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


def require_writable(path: FilePath, inputs: Iterable[str] = ()) -> None:
    """Better to learn of it before a long solve than after."""
    name, target = os.fspath(path), Path(path)
    if target.is_dir() or not target.parent.is_dir():
        raise file_error(name, None, "cannot be written: it is a folder, or its folder does not exist")
    if _is_stream(target):
        return
    if target.exists() and any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise file_error(name, None, "is an input of this command, and is not replaced; choose another name")
    with _draft_of(path) as draft:
        draft.touch(exist_ok=False)


def _is_stream(target: Path) -> bool:
    """A device or a pipe must not be replaced, nor the file that /dev/stdout leads to."""
    return target.parent in _STREAM_FOLDERS or (target.exists() and not target.is_file())


@contextmanager
def _draft_of(path: FilePath) -> Iterator[Path]:
    """A new name beside the file. Replacing a file needs no right to write it, so that is asked here."""
    with _blamed_on(path):
        target = Path(path).resolve()
        if target.exists() and not (target.stat().st_mode & _WRITE_BITS and os.access(target, os.W_OK)):
            raise file_error(os.fspath(path), None, "is read-only, and is not replaced")
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        try:
            yield draft
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _blamed_on(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise file_error(os.fspath(path), None, f"cannot be written: {error.strerror}") from None


def write_whole(path: FilePath, pieces: Iterable[str] | bytes) -> None:
    """A file that is replaced keeps its mode."""
    target = Path(path)
    with _blamed_on(path):
        if _is_stream(target):
            _write(target, "a", pieces)
            return
    with _draft_of(path) as draft:
        draft.touch(stat.S_IMODE(target.stat().st_mode) if target.exists() else 0o666, exist_ok=False)
        _write(draft, "w", pieces)
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))  # whatever the mask has taken from it
        draft.replace(target.resolve())


def _write(path: Path, mode: str, pieces: Iterable[str] | bytes) -> None:
    if isinstance(pieces, bytes):
        with path.open(f"{mode}b") as binary:
            binary.write(pieces)
        return
    with path.open(mode, encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)
