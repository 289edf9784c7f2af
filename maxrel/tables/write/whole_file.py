"""Output files: refused before the work starts, or written whole."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from maxrel.core.errors import InputError


def check_target(path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a path that is one of the inputs, under any name, or that cannot be written."""
    with _explained(path):
        target = _resolved(path)
        for other in inputs:
            if _same(target, other):
                raise InputError(f"{path} is an input of this run. Write the result to another file.")
        if target.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not target.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {target.parent}. Make it first.")
        if target.exists():
            if not target.is_file():
                raise InputError(f"{path} is not an ordinary file. Write the result to another file.")
            target.open("r+b").close()
        draft = _draft(target)
        draft.touch(exist_ok=False)
        draft.unlink()


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes take the path's place only once all are written."""
    check_target(path)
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
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _resolved(path: str | os.PathLike[str]) -> Path:
    if "\0" in os.fspath(path):
        raise InputError("A file's name cannot hold a null character.")
    return Path(os.path.realpath(os.path.expanduser(path)))


def _same(target: Path, other: str | os.PathLike[str]) -> bool:
    try:
        status = os.fstat(0) if other == "-" else os.stat(os.path.expanduser(other))
        return os.path.samestat(target.stat(), status)
    except OSError:
        return False


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Close it if it is open, or choose" if isinstance(error, PermissionError) else "Choose"
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. {remedy} another place."
        ) from None
