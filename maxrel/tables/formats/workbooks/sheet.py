"""What all kinds of workbook have in common."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from maxrel.tables.cells import DAY_ZERO, Percent
from maxrel.tables.formats.grid import check_area

Rows = list[list[Any]]
Merge = tuple[int, int, int]
"""Cells merged downwards: the first row, the row after the last, and the column, all from 0."""


@dataclass(frozen=True)
class Sheet:
    """A sheet that is unpacked only if it is needed."""

    name: str
    visible: bool
    rows: Callable[[], Rows]
    day_zero: str = DAY_ZERO


class SparseSheet:
    """Filled cells, each with its place and how far down and across it repeats.

    A few bytes can put a cell a billion rows away, so a sheet is measured before it is laid out.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells: list[tuple[int, int, int, int, Any]] = []
        self.merges: list[Merge] = []

    def put(self, row: int, column: int, value: Any, span: int = 1, down: int = 1, across: int = 1) -> None:
        """Add a cell that is merged over ``span`` rows."""
        if value != "":
            self.cells.append((row, column, down, across, value))
            if span > 1:
                self.merges.append((row, row + span, column))

    def rows(self) -> Rows:
        height = max((row + down for row, _, down, _, _ in self.cells), default=0)
        width = max((column + across for _, column, _, across, _ in self.cells), default=0)
        check_area(height, max(width, 8), self.name)
        rows: Rows = [[""] * width for _ in range(height)]
        for row, column, down, across, value in self.cells:
            for cells in rows[row : row + down]:
                cells[column : column + across] = [value] * across
        return unmerge(rows, self.merges)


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


def is_duration(code: str) -> bool:
    """Whether a number format shows a time with no date, as ``[h]:mm`` and ``h:mm:ss`` do."""
    if not re.search(r":|\[[hms]|Time", code):
        return False
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", code.lower())
    return bool(re.search(r"\[[hms]|[hm]:|time", bare)) and not re.search("[dy]", bare.replace("medium", ""))


def unmerge(rows: Rows, merges: Iterable[Merge]) -> Rows:
    """Give every row of a merged cell the value that it shows."""
    for first, stop, column in merges:
        if first < len(rows) and column < len(rows[first]):
            for row in rows[first + 1 : stop]:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = rows[first][column]
    return rows
