"""What the three kinds of workbook have in common."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

from maxrel.core.errors import InputError
from maxrel.core.table import Upload
from maxrel.tables import limits
from maxrel.tables.cells import Percent

Rows = list[list[Any]]
Merge = tuple[int, int, int]
"""Cells merged downwards: the first row, the row after the last, and the column, all from 0."""


@dataclass(frozen=True)
class Sheet:
    """A sheet that is unpacked only if it is needed."""

    name: str
    visible: bool
    rows: Callable[[], Rows]


def formatted(value: Any, code: str) -> Any:
    """A number with what its format adds to its meaning: a per cent sign, or the zeros of ``007``."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if is_percent(code):
        return Percent(value)
    if re.fullmatch("00+", code) and value >= 0 and value % 1 == 0:
        return str(int(value)).zfill(len(code))
    return value


def is_percent(code: str) -> bool:
    """Whether a number format multiplies by 100. A quoted % is only a label."""
    return "%" in code and "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def unmerge(rows: Rows, merges: Iterable[Merge]) -> Rows:
    """Give every row of a merged cell the value that it shows."""
    for first, stop, column in merges:
        if first < len(rows) and column < len(rows[first]):
            for row in rows[first + 1 : stop]:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = rows[first][column]
    return rows


def open_archive(upload: Upload) -> zipfile.ZipFile:
    """A zipped workbook, once its parts are known to be of a tolerable size and to declare no entities."""
    archive = zipfile.ZipFile(io.BytesIO(upload.content))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            f"{upload.name} unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**20:,.0f} MiB. "
            "Save the table alone as CSV."
        )
    for part in archive.infolist():
        with archive.open(part) as stream:
            opening = stream.read(2**20)
            while stream.read(2**24):  # reading to the end shows up a part whose stated size is false
                pass
        if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in opening:
            raise InputError(f"{upload.name} declares XML entities, which are never expanded. Save it again.")
    return archive


def scan(
    content: bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Pass each element of an XML part to the handlers. A document type is refused, so nothing expands."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares an XML document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.Parse(content, True)
