"""A grid's cells as text, and its columns shared out among tables that fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from rich.cells import cell_len

from maxrel.core.document import Grid, Mark, Worded
from maxrel.report.words import number, one_line, percent, shortened

LONGEST_CELL = 2000
UNBROKEN = 26
"""Text up to this length is kept on one line."""


@dataclass(frozen=True)
class Cells:
    """One column, ready to show."""

    header: str
    texts: list[str]
    values: list[Any]
    numeric: bool
    marks: Mapping[str, Mark]

    @property
    def widest(self) -> int:
        """The width of the longest cell."""
        return max(map(cell_len, self.texts), default=0)

    @property
    def narrowest(self) -> int:
        """The width that it needs if long text wraps, and the header at spaces and underscores."""
        header = max(map(cell_len, self.header.replace("_", "_ ").split()), default=1)
        return max(self.widest if self.numeric else min(self.widest, UNBROKEN), min(header, UNBROKEN))


def cell(value: Any, form: str | None = None) -> str:
    """Any value of a table as one line of text."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Worded):
        return one_line(value.text)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        if form == "share":
            return percent(float(value))
        return str(value) if isinstance(value, Integral) else number(float(value))
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return one_line(shortened(str(value), LONGEST_CELL))


def columns_of(grid: Grid) -> list[Cells]:
    """Every column of a grid as text."""
    columns = []
    for key, column in grid.frame.items():
        values, form = column.tolist(), grid.formats.get(str(key))
        texts = [cell(value, form) for value in values]
        values = [value.value if isinstance(value, Worded) else value for value in values]
        numeric = form is not None or all(
            isinstance(v, Real) for v, t in zip(values, texts, strict=True) if t
        )
        columns.append(Cells(one_line(key), texts, values, numeric, grid.marks.get(str(key), {})))
    return columns


def split(columns: Sequence[Cells], keys: int, width: int, gap: int = 2) -> list[list[Cells]]:
    """Tables no wider than ``width`` characters, if that can be, each starting with the key columns."""
    first, rest = list(columns[:keys]), columns[keys:]
    room = width + gap - sum(column.narrowest + gap for column in first)
    parts: list[list[Cells]] = [[]]
    for column in rest:
        if parts[-1] and sum(other.narrowest + gap for other in [*parts[-1], column]) > room:
            parts.append([])
        parts[-1].append(column)
    return [first + part for part in parts]
