"""What happened on each asset, as columns, and how a message cites it."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.table import Source
from maxrel.core.text import Texts, sentences, texts

REMOVES, FITS, STOPS, SEEN = range(4)
"""An event's action, in their order at one time: a part comes out; a new one goes in; watching stops; or
the meter is read for some other job."""

FAILED, PLANNED, ENDED, NEW = range(4)
"""An event's cause, which tells what became of the part before it. An asset that is new has none."""


@dataclass(frozen=True, eq=False)
class Events:
    """Arrays over events. A row of a file may make several, or none."""

    files: tuple[Source, Source]
    """The log, and the list of assets."""
    cases: int
    owner: Ints
    row: Ints
    """The position in the log; -1 for an event that the list of assets or an option gives."""
    line: Ints
    """The row's number in its file; 0 for an option."""
    name: Ints
    """The asset's name as it was typed."""
    asset: Ints
    position: Ints
    """Both are the same for every spelling of a name. A blank is -1."""
    lane: Ints
    """What tells apart several parts at one position, if the log follows each by itself; else 0."""
    action: Ints
    cause: Ints
    date: Floats
    """In microseconds, which a float holds exactly."""
    meter: Floats

    def __len__(self) -> int:
        return len(self.owner)

    def take(self, at: Ints | Bools, **changes: Any) -> "Events":
        """The events at these positions. A change is a column, or one value for all."""
        taken = {key: getattr(self, key)[at] for key in _COLUMNS}
        for key, value in changes.items():
            taken[key][:] = value
        return replace(self, **taken)

    def without(self, marked: Bools) -> "Events":
        return self.take(~marked) if marked.any() else self

    def adding(self, *others: "Events") -> "Events":
        """These events and the others, in order of case."""
        whole = self
        if any(map(len, others)):
            columns = ([getattr(part, key) for part in (self, *others)] for key in _COLUMNS)
            whole = Events(self.files, self.cases, *map(np.concatenate, columns))
        unsorted = np.any(whole.owner[1:] < whole.owner[:-1])
        return whole.take(np.argsort(whole.owner, kind="stable")) if unsorted else whole

    @cached_property
    def machine(self) -> Ints:
        """A number for each asset of each case. Like the next two, it counts up in order of appearance."""
        return paired(self.owner, self.asset)

    @cached_property
    def place(self) -> Ints:
        """A number for each position of each asset."""
        return paired(self.machine, self.position) if (self.position >= 0).any() else self.machine

    @cached_property
    def track(self) -> Ints:
        """A number for each succession of parts."""
        return paired(self.place, self.lane) if self.lane.any() else self.place

    def on_assets_of(self, others: "Events") -> Bools:
        """Which of these events have the case and the asset of one of the others."""
        return np.isin(
            self.owner * np.int64(2**32) + self.asset, others.owner * np.int64(2**32) + others.asset
        )

    def count(self, marked: Ints | Bools) -> Ints:
        """How many of these events each case has."""
        return np.bincount(self.owner[marked], minlength=self.cases)

    def firsts(self, marked: Bools) -> list[tuple[int, int]]:
        """Each case that has a marked event, with the first of them."""
        at = np.flatnonzero(marked)
        cases, first = np.unique(self.owner[at], return_index=True)
        return list(zip(cases.tolist(), at[first].tolist(), strict=True))

    def cite(self, at: int, column: str | None = None) -> str:
        """Name an event's row, or one of its cells."""
        if not self.line[at]:
            return column or "the options"
        return self.files[int(self.row[at] < 0)].cite(int(self.line[at]), column)

    def cite_each(self, at: Ints) -> Texts:
        """For each case, ``log.csv, row 7`` for the event at a position, or "" for -1."""
        line, listed = np.append(self.line, 0)[at], np.append(self.row, 0)[at] < 0
        files = texts([file.name for file in self.files]).take(1 * listed)
        rows = sentences("{file}, row {line}", line > 0, file=files, line=line)
        return pc.if_else((at >= 0) & (line == 0), "the start", rows)

    def on_rows(self, marked: Ints | Bools, template: str, **columns: Any) -> Texts:
        """The template for each case that has any of these events, which count once for each row.

        ``{rows}`` cites the first and counts the rest, ``{count}`` counts all, and ``{s}`` makes a plural.
        """
        at = np.arange(len(self))[marked] if marked.dtype == bool else marked
        if not len(at):
            return sentences("", np.zeros(self.cases, bool))
        rank = np.where(self.row[at] < 0, np.int64(2**31), 0) + self.line[at]
        at = at[np.unique(self.owner[at] * 2**32 + rank, return_index=True)[1]]
        count, first = self.count(at), np.full(self.cases, -1)
        first[self.owner[at[::-1]]] = at[::-1]
        more = sentences(" and {count} more", count > 1, count=count - 1)
        rows = sentences("{first}{more}", count > 0, first=self.cite_each(first), more=more)
        return sentences(template, count > 0, rows=rows, count=count, s=plural(count), **columns)


_COLUMNS = [item.name for item in fields(Events)][2:]


def plural(count: Ints | Floats) -> Texts:
    """The ending of a noun after each count."""
    return texts(["", "s"]).take(1 * (count != 1))


def paired(first: Ints, second: Ints) -> Ints:
    """A number for each distinct pair, in order of first appearance. The second may be -1."""
    return pd.factorize(first.astype(np.int64) * (int(second.max(initial=0)) + 2) + second + 1)[0]


def first_of(number: Ints) -> Ints:
    """Where each number first stands, given numbers that count up in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(number), prepend=-1))


def microseconds(dates: Any) -> Floats:
    """Dates as events hold them."""
    return np.asarray((dates - np.datetime64(0, "us")) / np.timedelta64(1, "us"))
