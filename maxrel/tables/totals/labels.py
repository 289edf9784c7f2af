"""What the cells beside a row's figures say of whether it is a total."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.core.schema import Field, Schema
from maxrel.core.text import Texts, texts
from maxrel.tables.cells import Cells, RawTable, matches
from maxrel.tables.spelling import folded, spellings
from maxrel.tables.totals.words import ANY_WORD, meaning
from maxrel.tables.values.columns import NUMERIC
from maxrel.tables.values.distinct import distinct
from maxrel.tables.values.units import split_unit


@dataclass(frozen=True, eq=False)
class Labels:
    """The signs, for each row."""

    mentioned: dict[int, tuple[str, str]]
    """The rows whose label mentions a statistic: its kind, and the label."""
    said: dict[int, tuple[str, str]]
    """Those whose label says no more than that, and which have no status or date."""
    hinted: Bools
    """The rows whose label mentions a statistic, or that have no label."""
    bare: Bools
    """The rows that lack a name, a status or a date, where most have one."""
    odd: list[Bools]
    """For each way of standing out from the other rows, those that do."""
    records: Bools
    """The rows with a status or a date."""
    starts: Ints
    """Where a group of rows may begin."""


@dataclass(frozen=True, eq=False)
class _Column:
    field: Field | None
    filled: Bools
    codes: Ints
    words: Texts

    def holds(self, pattern: str) -> Bools:
        return np.append(matches(self.words, pattern), False)[self.codes]

    def repeats(self) -> Bools:
        """Which rows have the text of the row above."""
        return np.append(False, (self.codes[1:] == self.codes[:-1]) & (self.codes[1:] >= 0))

    def in_runs(self) -> Bools:
        return np.asarray(self.repeats() | np.append(self.repeats()[1:], False))

    def is_kind(self, *kinds: str) -> bool:
        return self.field is not None and self.field.kind in kinds


def read_labels(table: RawTable, used: Mapping[int, Field], schema: Schema) -> Labels:
    """The signs in a table's cells."""
    columns = [_column(cells, used.get(at)) for at, cells in enumerate(table.columns)]
    beside = [column for column in columns if not column.is_kind(*NUMERIC)]
    nowhere = np.zeros(len(table.lines), bool)
    usual = [column for column in beside if column.filled.mean() > 0.5]
    own = [c for c in usual if c.field and c.field.per == "row" and c.field is not schema.case]
    bare = np.any([nowhere, *(~column.filled for column in own)], axis=0)
    records = np.any([nowhere, *map(_recorded, beside)], axis=0)
    mentioned, said = _statistics_named(table, columns, schema)
    mentioned = {row: what for row, what in mentioned.items() if row in said or not records[row]}
    said = {row: what for row, what in said.items() if not records[row]}
    hinted = np.all([~column.filled for column in own], axis=0) & bare
    hinted[list(mentioned)] = True
    odd = [hinted, *(~column.filled for column in usual)]
    starts = np.append(False, np.diff(table.lines) > 1)
    for column in beside:
        written = column.codes >= 0
        ways = (written & ~column.in_runs(), written & ~column.holds(r"\d"))
        odd += [rows for rows in ways if rows.mean() <= 0.5 and not column.is_kind("choice")]
        if column.repeats().mean() > 0.3 or written.mean() < 0.5 or column.field is schema.case:
            starts |= written & ~column.repeats()
    return Labels(mentioned, said, hinted, bare, odd, records, np.flatnonzero(starts))


def _column(cells: Cells, field: Field | None) -> _Column:
    codes, words = distinct(cells.text) if cells.text is not None else (np.full(cells.size, -1), texts([""]))
    return _Column(field, cells.filled(), codes, words)


def _recorded(column: _Column) -> Bools:
    """The rows to which a column gives a date or a status."""
    if column.field and column.field.kind == "choice" and column.field.per == "row":
        known = spellings(column.field)
        return np.array([*(folded(word) in known for word in column.words.to_pylist()), False])[column.codes]
    if column.is_kind("date"):
        return column.holds(r"\d") | (column.filled & (column.codes < 0))
    return np.zeros(len(column.codes), bool)


def _statistics_named(
    table: RawTable, columns: list[_Column], schema: Schema
) -> tuple[dict[int, tuple[str, str]], dict[int, tuple[str, str]]]:
    """The rows whose labels mention a statistic, and those that are labelled as one alone."""
    said: dict[int, tuple[str, str]] = {}
    mentioned: dict[int, tuple[str, str]] = {}
    names: set[str] = set()
    for column in columns:
        candidates = np.flatnonzero(column.holds(ANY_WORD) & ~_named_elsewhere(column, columns, schema))
        if not len(candidates):
            continue
        names = names or _names(table, columns)
        words, runs = column.words.to_pylist(), np.cumsum(~column.repeats())
        # A word on neighbouring rows is a name, as of the firm Total. But a grand total may follow a total.
        run_lengths, longest = np.bincount(runs)[runs], {"sum": 1 if column.field is schema.case else 2}
        meanings = {code: meaning(words[code], names) for code in np.unique(column.codes[candidates])}
        for row in candidates.tolist():
            kind, alone = meanings[column.codes[row]]
            if kind and (schema.bare or kind != "other"):
                mentioned[row] = kind, words[column.codes[row]]
                if alone and run_lengths[row] <= longest.get(kind, 1):
                    said[row] = mentioned[row]
    return mentioned, said


def _named_elsewhere(column: _Column, columns: list[_Column], schema: Schema) -> Bools:
    """The rows that another column names as a state, such as a transition to the state "total"."""
    undated = np.any([~other.filled for other in columns if other.is_kind("date")], axis=0)
    names = [
        other.filled
        for other in columns
        if other is not column and other.field not in (None, schema.case) and other.is_kind("text")
    ]
    return np.asarray(np.any(names, axis=0) & ~undated & (schema.bare is None))


def _names(table: RawTable, columns: list[_Column]) -> set[str]:
    """The headers and labels, any of which may stand beside the word Total."""
    headers = [split_unit(header)[0] for header in table.headers]
    labels = (word for column in columns for word in column.words[:50_000].to_pylist())
    return set(map(folded, (*headers, *labels, "life", "lives", "hours")))
