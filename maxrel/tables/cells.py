"""Cells as a file holds them, before they are given a meaning."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.table import Source
from maxrel.core.text import Texts

ERROR_CELL = r"^(#(N/A|N/D|N/B|NV|Н/Д|¡?¿?[\p{Lu}_/0 ]{3,}[!?]|GETTING_DATA|#{2,})|Err:\d{3})$"
"""What spreadsheets show, in their several languages, in a cell whose formula failed."""
NO_VALUE = "#NOT CALCULATED!"
"""Stands for a formula that was saved without its value."""
DAY_ZERO = "1899-12-30"
DAY_ZERO_1904 = "1904-01-01"
NOTHING = ("-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "<na>", r"\n")
"""What people and programs write, in lower case, for a number or a date that is not there."""


class Percent(float):
    """A number in a cell formatted as per cent: 0.15, shown as 15%."""


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. Each cell is text, a number, a date or blank; a kind that no cell has is None."""

    size: int
    text: Texts | None = None
    numbers: Floats | None = None
    dates: Any = None
    percent: Bools | None = None
    """Which numbers are formatted as per cent."""

    def take(self, rows: Ints) -> "Cells":
        """The cells in these rows."""
        parts: tuple[Any, ...] = (self.text, self.numbers, self.dates, self.percent)
        taken: list[Any] = [None if part is None else part.take(rows) for part in parts]
        return Cells(len(rows), *taken)

    def filled(self) -> Bools:
        """Which cells hold more than spaces."""
        found = np.zeros(self.size, dtype=bool)
        if self.text is not None:
            spaces = pc.or_(pc.utf8_is_space(self.text), pc.equal(pc.binary_length(self.text), 0))
            found |= ~marks(spaces, blank=True)
        for part in (self.numbers, self.dates):
            if part is not None:
                found |= ~np.isnan(part)
        return found

    def word(self, row: int) -> str:
        """One cell's text, or "" if it is not text."""
        return "" if self.text is None else (self.text[row].as_py() or "").strip()


@dataclass(frozen=True, eq=False)
class RawTable:
    """Headers, and the cells beneath them."""

    headers: Sequence[str]
    columns: Sequence[Cells]
    lines: Ints
    notes: tuple[str, ...] = ()
    faults: Mapping[int, str] = field(default_factory=dict)
    """What is wrong with a row as a whole, by line."""
    separator: str | None = None
    """What parts the cells of a text file."""
    day_zero: str = DAY_ZERO
    """The date from which a workbook counts its day numbers."""
    titles: tuple[str, ...] = ()
    """The text of each row above the header, which a printed list repeats on every page."""
    doubts: tuple[str, ...] = ()
    """Warnings of rows that may be no data."""

    def take(self, rows: Ints) -> "RawTable":
        """The rows at these positions."""
        return replace(self, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])


@dataclass(frozen=True, eq=False)
class Remarks:
    """Where the reading of one column leaves its faults and notes."""

    source: Source
    key: str
    lines: Ints
    notes: list[str]
    faults: dict[int, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    """Warnings that belong beside each answer."""
    date_orders: list[str] = field(default_factory=list)
    """The order of day and month, if the dates showed it."""

    def cite(self, row: int | None = None) -> str:
        """Name the column, or its cell at a position."""
        return self.source.cite(None if row is None else int(self.lines[row]), self.key)

    def note(self, words: str) -> None:
        """Say what was assumed of the column."""
        self.notes.append(f"{self.cite()}: {words}")

    def fault(self, row: int, words: str) -> None:
        """Say why a cell cannot be read. A cell keeps its first fault."""
        self.faults.setdefault(int(row), f"{self.cite(row)}: {words}")

    def fault_words(self, codes: Ints, problems: Mapping[int, str]) -> None:
        """Fault every cell that holds one of these distinct words."""
        if problems:
            for row in np.flatnonzero(np.isin(codes, list(problems))).tolist():
                self.fault(row, problems[int(codes[row])])


def marks(mask: Any, blank: bool = False) -> Bools:
    """An Arrow mask as a NumPy one."""
    return np.asarray(mask.fill_null(blank).to_numpy(zero_copy_only=False))


def matches(words: Texts, pattern: str) -> Bools:
    """Which words hold a pattern."""
    return marks(pc.match_substring_regex(words, pattern))


def error_words(word: str) -> str:
    """What to say of a spreadsheet's error cell."""
    if word == NO_VALUE:
        return (
            "this formula was saved without its value. Open the file in a spreadsheet and save it again "
            "(in LibreOffice, press Ctrl+Shift+F9 first), or type the value."
        )
    return f"the cell shows the error {word}. Mend its formula, or type the value."


def from_objects(objects: Sequence[Any]) -> Cells:
    """A column from Python values of any types."""
    size = len(objects)
    kinds = set(map(type, objects))
    if kinds <= {str, type(None)}:
        return Cells(size, _strings(objects))
    if kinds == {float}:
        return Cells(size, numbers=np.array(objects, dtype=float))
    text: list[str | None] = [None] * size
    numbers, dates = np.full(size, np.nan), np.full(size, "NaT", dtype="datetime64[us]")
    for row, item in enumerate(objects):
        if isinstance(item, str):
            text[row] = item or None
        elif isinstance(item, float):
            numbers[row] = item
        elif item is None or item is pd.NA or item is pd.NaT:
            continue
        elif isinstance(item, bool | np.bool_):
            text[row] = "TRUE" if item else "FALSE"
        elif isinstance(item, int | np.integer) and abs(int(item)) > 2**53:
            text[row] = str(item)  # a long identifier, which a float would round
        elif isinstance(item, Real | Decimal) and not isinstance(item, np.timedelta64):
            numbers[row] = float(item)
        elif isinstance(item, datetime.date | np.datetime64):
            dates[row] = _in_utc(item)
        elif isinstance(item, datetime.timedelta | np.timedelta64):
            text[row] = _hours_and_minutes(item)
        else:
            text[row] = str(item)
    return Cells(
        size,
        _strings(text) if any(text) else None,
        None if np.isnan(numbers).all() else numbers,
        None if np.isnat(dates).all() else dates,
        np.array([type(item) is Percent for item in objects]) if Percent in kinds else None,
    )


def from_arrow(column: Any) -> Cells:
    """A column from a typed Arrow array."""
    if isinstance(column, pa.ChunkedArray):
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind, size = column.type, len(column)
    if pa.types.is_float64(kind):
        return Cells(size, numbers=column.to_numpy(zero_copy_only=False))
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # By way of its digits, a single-precision 0.15 stays 0.15 and does not become 0.15000000596.
        return from_arrow(column.cast(pa.string()).cast(pa.float64()))
    if pa.types.is_integer(kind):
        numbers = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        if not np.any(np.abs(numbers) >= 2**53):
            return Cells(size, numbers=numbers)
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return Cells(size, dates=column.to_numpy(zero_copy_only=False).astype("datetime64[us]"))
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return Cells(size, column)
    return from_objects(column.to_pylist())


def _strings(items: Sequence[str | None]) -> Texts:
    try:
        return pa.array(items, pa.large_string())
    except UnicodeError:
        mended = [item and item.encode(errors="backslashreplace").decode() for item in items]
        return pa.array(mended, pa.large_string())


def _hours_and_minutes(duration: Any) -> str | None:
    """A duration as a spreadsheet shows it: 1230:30, or 1230:30:05 if it has seconds."""
    if pd.isna(duration):
        return None
    total = round(pd.Timedelta(duration).total_seconds(), 6)
    minutes, seconds = divmod(abs(total), 60)
    rest = f":{seconds:09.6f}".rstrip("0").rstrip(".") if seconds else ""
    return f"{'-' * (total < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}{rest}"


def _in_utc(moment: Any) -> Any:
    if getattr(moment, "tzinfo", None) is not None:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(moment, "us")
