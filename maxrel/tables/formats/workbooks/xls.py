"""xls workbooks, as Excel saved them until 2003."""

import io
import struct
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from maxrel.tables.cells import DAY_ZERO, DAY_ZERO_1904, NO_VALUE
from maxrel.tables.formats.workbooks.sheet import Rows, Sheet, formatted, is_duration, unmerge

_FORMULA, _EOF, _WRITEACCESS, _UNCALCED, _BOUNDSHEET, _RECALCID, _BOF = 6, 10, 0x5C, 0x5E, 0x85, 0x1C1, 0x809
"""Kinds of record, by their names in the format's specification."""


def xls_sheets(content: bytes) -> list[Sheet]:
    """The worksheets, in the order of their tabs."""
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    document = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    head = list(_records(stream, 0))
    starts = [
        int.from_bytes(body[:4], "little") for kind, body in head if kind == _BOUNDSHEET and not body[5]
    ]
    # Excel records which of its versions calculated the workbook, and LibreOffice signs as "Calc".
    calculated = any(
        (kind == _RECALCID and any(body[4:8])) or (kind == _WRITEACCESS and body[3:].strip() == b"Calc")
        for kind, body in head
    )

    def rows(sheet: Any, start: int) -> Rows:
        values = [[_value(book, cell) for cell in row] for row in sheet.get_rows()]
        for row, column in _placeholders(stream, start, calculated):
            values[row][column] = NO_VALUE
        return unmerge(values, (merged[:3] for merged in sheet.merged_cells))

    day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO
    return [
        Sheet(sheet.name, not sheet.visibility, partial(rows, sheet, start), day_zero)
        for sheet, start in zip(book.sheets(), starts, strict=True)
    ]


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = (style and style.format_str) or ""
    if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER) and is_duration(code):
        return timedelta(milliseconds=round(cell.value * 86_400_000)) if abs(cell.value) < 1e5 else "#NUM!"
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode) if 0 <= cell.value < 2.9e6 else "#NUM!"
    return formatted(cell.value, code)


def _placeholders(stream: bytes, start: int, calculated: bool) -> Iterator[tuple[int, int]]:
    """The formulas for which a script stored "", or 0 and a flag that asks for the real value.

    xlrd gives those results as if they were typed, so the sheet's records are gone through again.
    """
    for kind, body in _records(stream, start):
        calculated &= kind != _UNCALCED
        if kind == _FORMULA and not calculated:
            row, column, _, result, flags = struct.unpack_from("<HHH8sH", body)
            if (result[0], result[6:]) == (3, b"\xff\xff") or (flags and not any(result)):
                yield row, column


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record of the section that starts here."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
