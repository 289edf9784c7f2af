"""Many cases, held as columns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints, offsets_of, spans
from maxrel.core.table import Source
from maxrel.core.text import as_column, texts

Faults = dict[int, str]
"""Why a case, known by its position, is invalid."""


@dataclass(frozen=True, eq=False)
class Cases:
    """Case ``i`` owns rows ``offsets[i]:offsets[i + 1]``, in the order in which the user gave them.

    Every field of the schema is present, with its default or blank where the user gave nothing.
    """

    names: "pd.Index[str]"
    offsets: Ints
    rows: Mapping[str, Column]
    """The per-row fields, and "name" (a row's number within its case, where it has no name)."""
    values: Mapping[str, Column]
    """The per-case fields."""
    source: Source
    lines: Ints
    """Each row's number in the user's file."""
    shared: Mapping[str, Any] = field(default_factory=dict)
    """What holds for every case and is no column: an array given as a keyword, a parsed fault tree."""
    keywords: frozenset[str] = frozenset()
    """The fields that were given as keywords."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """Why a case (by position) is invalid. A model's ``solve`` never sees such a case."""
    linked: Mapping[str, "Cases"] = field(default_factory=dict)
    """The rows of further tables, split into these same cases."""
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    """The table's headers that matched no field."""
    tags: tuple[str, ...] = ()
    """Those of them that may name the rows, the likeliest first."""
    labels: tuple[str, ...] = ()
    """Keys of ``values`` that the input made part of a case's name, so that ``names`` may repeat."""

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows in each case."""
        return np.diff(self.offsets)

    @cached_property
    def owner(self) -> Ints:
        """The case of each row."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def full_names(self) -> "pd.Index[str]":
        """Each case's name, with its kind of part where that splits the cases: ``North (Wiper)``."""
        if "part" not in self.labels:
            return self.names
        parts = as_column(texts(self.values["part"]))
        return self.names.where(parts == "", self.names + " (" + parts + ")")

    def take(self, which: Ints) -> "Cases":
        """The cases at these positions, in this order. A position may come more than once."""
        sizes = self.sizes[which]
        rows = spans(self.offsets[which], sizes)
        faulty = np.flatnonzero(np.isin(which, list(self.faults))) if self.faults else ()
        return replace(
            self,
            names=self.names[which],
            offsets=offsets_of(sizes),
            rows={key: column[rows] for key, column in self.rows.items()},
            values={key: column[which] for key, column in self.values.items()},
            lines=self.lines[rows],
            faults={int(at): self.faults[int(which[at])] for at in faulty},
            linked={key: other.take(which) for key, other in self.linked.items()},
        )

    def by_size(self) -> Iterator[tuple[Ints, Ints]]:
        """For each size of case: the cases' positions, and their rows' as a (cases, size) matrix."""
        for size in np.unique(self.sizes):
            which = np.flatnonzero(self.sizes == size)
            yield which, self.offsets[which, None] + np.arange(size)

    def cite(self, row: int | None = None, column: str | None = None) -> str:
        """Name a cell for a message, given its row's position among all rows."""
        if column is not None and column in self.keywords:
            return column
        return self.source.cite(None if row is None else int(self.lines[row]), column)

    def refusing(self, faults: Mapping[int, str]) -> "Cases":
        """These cases with more of them invalid. A case keeps the first fault found."""
        return replace(self, faults={**faults, **self.faults}) if faults else self


@dataclass(frozen=True)
class Case:
    """One of many cases, for a model that solves them one at a time."""

    cases: Cases
    position: int

    def __getitem__(self, key: str) -> Any:
        """A per-row field as an array (of objects, for text); any other as it is, or None if blank."""
        cases = self.cases
        if key in cases.shared:
            return cases.shared[key]
        if key in cases.rows:
            column = cases.rows[key][cases.offsets[self.position] : cases.offsets[self.position + 1]]
            if isinstance(column, pd.Categorical):
                return np.where(column.codes < 0, np.array(None), np.asarray(column, dtype=object))
            return column.copy()
        value = cases.values[key][self.position]
        if pd.isna(value):
            return None
        return float(value) if isinstance(value, np.floating) else value

    @property
    def size(self) -> int:
        """The number of rows."""
        return int(self.cases.sizes[self.position])

    def cite(self, row: int | None = None, column: str | None = None) -> str:
        """Name a cell for a message, given its row's position within this case."""
        return self.cases.cite(None if row is None else int(self.cases.offsets[self.position]) + row, column)
