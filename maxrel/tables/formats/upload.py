"""Taking in a file's bytes, once, so that what is hashed is what is read."""

import hashlib
import os
import sys
from typing import BinaryIO

from maxrel.core.errors import InputError
from maxrel.core.table import Upload
from maxrel.tables import limits


def read_upload(path: str | os.PathLike[str]) -> Upload:
    """The bytes of a file, or of standard input for ``-``."""
    name = os.fspath(path)
    try:
        if name == "-":
            name = "standard input"
            content = _within_limit(sys.stdin.buffer, name)
        else:
            with open(os.path.expanduser(name), "rb") as stream:
                _check_size(size := os.fstat(stream.fileno()).st_size, name)
                content = _within_limit(stream, name, size)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. Check its name and folder.") from None
    except (IsADirectoryError, PermissionError) as error:
        if os.path.isdir(os.path.expanduser(name)):
            raise InputError(f"{name} is a folder. Name a file in it.") from None
        raise InputError(
            f"{name} cannot be read: {error.strerror}. If another program has it open, close it there."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    return Upload(name, content, hashlib.sha256(content).hexdigest())


def _within_limit(stream: BinaryIO, name: str, expected: int = 0) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(max(expected - size, 2**20)):
        pieces.append(piece)
        size += len(piece)
        _check_size(size, name)
    return b"".join(pieces)


def _check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {limits.FILE_BYTES / 2**20:,.0f} MiB for one file. "
            "Split it into several files of whole cases."
        )
