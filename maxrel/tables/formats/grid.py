"""Finding the table in rows of cells: below any titles, and beside any blank columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from maxrel.core.errors import InputError
from maxrel.tables import limits
from maxrel.tables.cells import RawTable, from_objects
from maxrel.tables.headers import Headers, is_figure, tidy
from maxrel.tables.values.columns import shown

Rows = Sequence[Sequence[Any]]


def locate(rows: Rows, headers: Headers, name: str) -> tuple[RawTable, int]:
    """A table that has its headers and no cells yet, and the position of the first row beneath them.

    A bare column of numbers has no headers.
    """
    top = rows[: limits.HEADER_ROWS]
    widths = [sum(bool(tidy(cell)) for cell in row) for row in top]
    if not any(widths):
        raise InputError(f"{name} is empty. It needs a header row, and the figures beneath it.")
    check_width(max(map(len, top)), name)
    at, _ = headers.find(top)
    if at is None:
        first = next((position for position, row in enumerate(top) if any(map(is_figure, row))), len(top))
        above = [position for position in range(first) if widths[position]]
        if not above and max(widths) == 1 and headers.schema.bare:
            return RawTable([], [], np.arange(0)), first
        if not above:
            known = ",".join(field.name for field in headers.fields.values() if field.required)
            raise InputError(
                f"{name} has no header row. Put the names of the columns above the figures"
                + (f", such as {known}." if known else ".")
            )
        at = max(reversed(above) if first < len(top) else above, key=lambda position: widths[position])
    titles = tuple(" ".join(filter(None, map(tidy, row))) for row in top[:at])
    first_title = next((tidy(cell) for row in top[:at] for cell in row if tidy(cell)), "")
    note = f"{name}: the header is in row {at + 1}. What stands above it was not read: {shown(first_title)}."
    names = [tidy(cell) for cell in top[at]]
    return RawTable(names, [], np.arange(0), (note,) if first_title else (), titles=titles), at + 1


def from_rows(rows: Rows, headers: Headers, name: str) -> RawTable:
    """The table in a sheet's rows."""
    head, start = locate(rows, headers, name)
    body = rows[start:]
    check_area(len(body), max(map(len, body), default=0), name)
    columns = [from_objects(column) for column in zip_longest(*body)]
    columns += [from_objects([None] * len(body))] * (len(head.headers) - len(columns))
    names = [*head.headers, *[""] * (len(columns) - len(head.headers))]
    return replace(head, headers=names, columns=columns, lines=np.arange(len(body)) + start + 1)


def check_width(columns: int, name: str) -> None:
    """Refuse a table with more columns than a spreadsheet holds."""
    if columns > limits.COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, above the limit of {limits.COLUMNS:,}. "
            "Give one row for each class or record, and one column for each kind of figure."
        )


def check_area(rows: int, columns: int, name: str) -> None:
    """Refuse a sheet whose filled cells lie too far apart to be held as a rectangle."""
    check_width(columns, name)
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, above the limit of {limits.SHEET_CELLS:,} "
            "cells. Delete stray cells far from the table, or save the table alone as CSV."
        )
