"""CSV and its kin. A regular file is parsed by Arrow, and any other by Python's forgiving reader."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.core.errors import InputError
from maxrel.tables import limits
from maxrel.tables.cells import RawTable, from_arrow
from maxrel.tables.formats.grid import from_rows, locate
from maxrel.tables.headers import Headers, is_figure

_DECLARED = re.compile(rb'"?sep=([^\w\r\n"\x80-\xff])"?[,;\t ]*(?:\r\n?|\n)', re.I)
_SEPARATORS = ",;\t|"


def read_delimited(content: bytes, headers: Headers, name: str, decimal: str | None) -> RawTable:
    """The table in UTF-8 text. Rows are numbered as a spreadsheet shows them, so a ``sep=`` line is not."""
    if b"\r\r\n" in content[:100_000]:  # Windows line ends, translated twice
        content = content.replace(b"\r\r\n", b"\n")
    if declared := _DECLARED.match(content):
        content, separator = content[declared.end() :], declared[1].decode()
    else:
        separator = _separator(content, headers)
    top = _top(content, separator)
    if decimal is None and not declared:
        _refuse_pairs(top, name)
    table = _regular(content, top, separator, headers, name) or _irregular(content, separator, headers, name)
    return replace(table, separator=separator if len(table.headers) > 1 else None)


def _reader(content: bytes, separator: str, strict: bool = False) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _top(content: bytes, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # reported by the full reading, if this is the separator
        rows.extend(islice(_reader(content, separator), limits.HEADER_ROWS))
    return rows


def _separator(content: bytes, headers: Headers) -> str:
    """The separator under which the header names the most columns, or else the rows are most regular."""

    def merit(separator: str) -> tuple[int, int, bool]:
        rows = [row[: limits.COLUMNS] for row in _top(content, separator)]
        at, keys = headers.find(rows)
        if at is None:
            split = sum(len(row) > 1 and not is_figure(separator.join(row)) for row in rows)
            heading = next((row for row in reversed(rows) if row and not any(map(is_figure, row))), [])
            return 0, split * (len(heading) != 1), separator == ";"
        if len(rows[at]) > 1 and {len(row) for row in rows[at + 1 :] if row} == {1}:
            return -1, 0, False  # as in "Valve life, hours" above a lone column
        return len(keys), len(rows[at]), len(rows[at]) == 1 and separator == ";"

    # In a lone column a comma belongs to the number, so such a file is read as if parted by semicolons.
    return max(_SEPARATORS, key=merit)


def _refuse_pairs(top: list[list[str]], name: str) -> None:
    cells = [row[0].strip() for row in top if len(row) == 1 and is_figure(row[0])]
    if cells and all(re.fullmatch(r"\d+,[01]", cell) for cell in cells):
        raise InputError(
            f'{name}: "{cells[0]}" could be one number or two columns. Give each column a header, '
            "or add --decimal comma."
        )


def _regular(
    content: bytes, top: list[list[str]], separator: str, headers: Headers, name: str
) -> RawTable | None:
    """The table, if each line is one row and all rows are as wide as the header."""
    from pyarrow import csv as arrow_csv

    if not top or b' "' in content[: content.rfind(b'"') + 1]:
        return None
    head, start = locate(top, headers, name)
    names = head.headers or [""]
    keys = [str(position) for position in range(len(names))]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(column_names=keys, skip_rows=start, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(keys, pa.string()), null_values=[""], strings_can_be_null=True
            ),
        )
    except pa.ArrowInvalid:
        return None
    if b'"' in content and not _one_line_each(content, top[:start], start + len(table)):
        return None
    columns = [from_arrow(column) for column in table.columns]
    return replace(head, headers=names, columns=columns, lines=np.arange(len(table)) + start + 1)


def _one_line_each(content: bytes, above: list[list[str]], rows: int) -> bool:
    """Whether no quoted cell ran over a line's end, as one does whose closing quote is missing."""
    signs = np.frombuffer(content, np.uint8)
    lines, quotes = (np.count_nonzero(signs == sign) for sign in b'\n"')
    if b"\r" in content:
        lines += np.count_nonzero((signs[:-1] == ord("\r")) & (signs[1:] != ord("\n"))) + content.endswith(
            b"\r"
        )
    broken = any("\n" in cell or "\r" in cell for row in above for cell in row)
    return bool(rows == lines + (content[-1] not in b"\r\n") and not broken and not quotes % 2)


def _irregular(content: bytes, separator: str, headers: Headers, name: str) -> RawTable:
    rows = list(_rows(content, separator, name))
    table = from_rows(rows, headers, name)
    if not len(table.lines) or table.lines[0] == 1:
        return table
    start = int(table.lines[0]) - 1
    width = len(rows[start - 1])
    usual = Counter(len(row) for row in rows[start:] if row).most_common(1)
    faults = {}
    for line, row in enumerate(rows[start:], start + 1):
        if len(row) > width and (
            any(map(str.strip, row[width:])) or (len(row) > usual[0][0] and _split_number(row, separator))
        ):
            faults[line] = (
                f"this row has {len(row)} cells, but the header has {width}. "
                f'Put quotes round any name or number that holds a "{separator}", or add the missing header.'
            )
    return replace(table, headers=table.headers[:width], columns=table.columns[:width], faults=faults)


def _split_number(row: list[str], separator: str) -> bool:
    return separator == "," and any(
        one.isdigit() and other[:3].rstrip("%.").isdigit() for one, other in pairwise(row)
    )


def _rows(content: bytes, separator: str, name: str) -> Iterator[list[str]]:
    # Spaces after a closing quote are harmless. Any other text there means that a quote was left open.
    padded = re.compile(rb'" +(?=[\r\n' + re.escape(separator.encode()) + rb"]|\Z)")
    count = 0
    try:
        for row in _reader(padded.sub(b'"', content), separator, strict=True):
            count += 1
            yield row
    except csv.Error:
        raise InputError(
            f"{name}, row {count + 1}: a cell opens with a quote that does not close at its end, or is "
            f'over {csv.field_size_limit():,} characters. Close the quote; within quotes, write " as "".'
        ) from None
