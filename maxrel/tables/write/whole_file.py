"""Output files: refused before the work starts, or written whole."""

import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from maxrel.core.errors import InputError

_HELD = "is open in another program, such as Excel, or is locked."
_PAUSES = (0, 0.1, 0.4)
"""Seconds before each try at replacing a file. A virus scanner holds a new one for a moment."""


def check_target(
    path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = (), may_be_open: bool = False
) -> None:
    """Refuse a path that is one of the inputs, under any name, or that cannot be written.

    Once there is a result to lose, a file ``may_be_open`` elsewhere: ``whole_file`` then writes beside it.
    """
    with _explained(path):
        target = _resolved(path)
        for other in inputs:
            if _same(target, other):
                raise InputError(f"{path} is an input of this run. Write the result to another file.")
        if len(target.name) > 255:  # Windows would say so only when the finished file is given this name
            raise InputError(f"{path} cannot be written: its name is too long. Choose a shorter one.")
        if target.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not target.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {target.parent}. Make it first.")
        if target.exists():
            if not target.is_file():
                raise InputError(f"{path} is not an ordinary file. Write the result to another file.")
            if _is_held(target) and not may_be_open:
                raise InputError(f"{path} {_HELD} Close it there, or write the result to another file.")
        draft = _draft(target)
        draft.touch(exist_ok=False)
        draft.unlink()


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes take the path's place only once all are written."""
    check_target(path, may_be_open=True)
    target = _resolved(path)
    draft = _draft(target)
    try:
        with _explained(path):
            with draft.open("xb") as stream:
                if target.exists():
                    with suppress(OSError):  # some shared drives have no permissions to copy
                        shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            _put_in_place(draft, target, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_held(target: Path) -> bool:
    """Whether a file that we may write is locked, as Windows locks one that Excel has open."""
    try:
        target.open("r+b").close()
    except PermissionError:
        if not os.access(target, os.W_OK):
            raise
        return True
    return False


def _put_in_place(draft: Path, target: Path, path: str | os.PathLike[str]) -> None:
    """Replace the target. If it stays locked, the draft takes a free name beside it."""
    for pause in _PAUSES:
        time.sleep(pause)
        with suppress(PermissionError):
            return os.replace(draft, target)
    names = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
    beside = next(name for name in names if not os.path.lexists(name))
    os.rename(draft, beside)
    raise InputError(f"{path} {_HELD} It was left as it is, and the result is in {beside}.")


def _resolved(path: str | os.PathLike[str]) -> Path:
    if "\0" in os.fspath(path):
        raise InputError("A file's name cannot hold a null character.")
    return Path(os.path.realpath(os.path.expanduser(path)))


def _same(target: Path, other: str | os.PathLike[str]) -> bool:
    try:
        ours, theirs = target.stat(), os.fstat(0) if other == "-" else os.stat(os.path.expanduser(other))
    except OSError:
        return False
    if ours.st_ino and theirs.st_ino:
        return os.path.samestat(ours, theirs)
    # Some network and cloud drives number no file, and one file may have a drive letter and a share's name.
    alike = all(getattr(ours, key) == getattr(theirs, key) for key in ("st_size", "st_mtime_ns"))
    return alike and (other == "-" or target.name.casefold() == _resolved(other).name.casefold())


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Choose another place."
        ) from None
