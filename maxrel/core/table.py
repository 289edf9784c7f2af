"""A user's table once it is read and typed, and where it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from maxrel.core.arrays import Column, Ints


@dataclass(frozen=True)
class Upload:
    """The bytes of one input file."""

    name: str
    content: bytes
    sha256: str


@dataclass(frozen=True)
class Source:
    """What a message or a report says of an input."""

    name: str
    sha256: str | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    """Each column's header as the user typed it, by key."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that a header gave in brackets, by key."""
    per_cent: frozenset[str] = frozenset()
    """The keys of the columns that were typed as percentages, and are held as fractions."""
    parts: tuple["Source", ...] = ()
    """The files of an input that has several."""

    @property
    def files(self) -> tuple["Source", ...]:
        """Each file by itself, for the record of a run."""
        return self.parts or (self,)

    def cite(self, line: int | None = None, column: str | None = None) -> str:
        """Name a cell, a row or a column: ``contracts.csv, row 7, max_share``."""
        parts = [self.name]
        if line is not None:
            parts.append(f"row {line}")
        if column is not None:
            parts.append(self.headers.get(column, column))
        return ", ".join(parts)


JOIN = " + "
"""Stands between the headers of columns that name one thing together, as in ``Site + Lift No``."""


@dataclass(frozen=True)
class Reading:
    """The user's answers to what a file leaves open."""

    sheet: str | None = None
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """The user's header for each of our column names; or several, where the tables of a run differ."""
    decimal: str | None = None
    """"point" or "comma"."""
    dates: str | None = None
    """"day-first", "month-first" or "year-first"."""
    encoding: str | None = None
    where: Sequence[str] = ()
    """Conditions that rows must meet, such as ``Component=Brake pad``."""
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """A site's own codes in a log, by what they mean."""

    def choices(self) -> list[tuple[str, str]]:
        """Each of our column names with each header that was chosen for it."""
        return [
            (ours, str(header))
            for ours, theirs in self.columns.items()
            for header in (theirs if isinstance(theirs, list | tuple) else [theirs])
        ]


@dataclass(frozen=True)
class Condition:
    """One ``--where``, as typed and in its parts."""

    text: str
    header: str
    sign: str
    """"=", "!=" or "~"."""
    value: str


@dataclass(frozen=True)
class Table:
    """Typed columns of equal length, keyed as in ``Schema.keyed``. Absent columns are left out."""

    source: Source
    columns: Mapping[str, Column]
    lines: Ints
    """Each row's number as the user sees it in a spreadsheet."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """A whole message for each row (by position) with a cell that could not be read. That cell is blank."""
    notes: tuple[str, ...] = ()
    column_faults: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    """The faults again, by key, so that those of a column which a keyword overrides can be dropped."""
    unused: tuple[str, ...] = ()
    """The headers that matched no field."""
    tags: tuple[str, ...] = ()
    """Those whose cells differ from row to row, as names do and statuses do not. Text comes first."""
    doubts: tuple[tuple[str, str], ...] = ()
    """Warnings of rows and columns that may change the answer, each with the key that would settle it."""
    spare: Mapping[str, Column] = field(default_factory=dict)
    """Those columns as text, by header, if the schema keeps them."""
    reading: Reading = field(default_factory=Reading)
    conditions: tuple[Condition, ...] = ()
    """The conditions that the rows were kept by."""
    filtered_out: int = 0
    """How many rows did not meet them."""
    filled_down: Ints = field(default_factory=lambda: np.arange(0))
    """The numbers of the rows that took the name of their case from the row above."""
    date_order: str | None = None
    """The order of day and month, if the dates showed it."""

    def take(self, rows: Ints) -> "Table":
        """The rows at these positions, which must be ascending."""

        def moved(faults: Mapping[int, str]) -> dict[int, str]:
            at = np.flatnonzero(np.isin(rows, list(faults))).tolist() if faults else ()
            return {new: faults[int(rows[new])] for new in at}

        return replace(
            self,
            columns={key: column[rows] for key, column in self.columns.items()},
            spare={key: column[rows] for key, column in self.spare.items()},
            lines=self.lines[rows],
            faults=moved(self.faults),
            column_faults={key: moved(faults) for key, faults in self.column_faults.items()},
        )
