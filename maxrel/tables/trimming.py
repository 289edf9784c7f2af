"""Leaving out the rows and columns that are no part of the data."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Ints
from maxrel.core.schema import Field
from maxrel.core.text import listed
from maxrel.tables.cells import RawTable, marks
from maxrel.tables.headers import is_figure, tidy
from maxrel.tables.units import known_unit, split_unit

_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|итого|всего|average|mean)\s*:?", re.I)


def without_blank_columns(table: RawTable) -> RawTable:
    """The columns that have a header or a value."""
    kept = [at for at, header in enumerate(table.headers) if header or table.columns[at].filled().any()]
    return replace(
        table, headers=[table.headers[at] for at in kept], columns=[table.columns[at] for at in kept]
    )


def with_unit_row(table: RawTable) -> RawTable:
    """A first row that holds nothing but units becomes part of the header."""
    if len(table.lines) < 2:
        return table
    first = [column.take(np.arange(1)) for column in table.columns]
    units = [cell.word(0).strip("()[]") for cell in first]
    filled = [unit for unit, cell in zip(units, first, strict=True) if cell.filled()[0]]
    beneath = [column.take(np.arange(1, min(len(table.lines), 20))) for column in table.columns]
    numeric = [
        cells.numbers is not None or any(is_figure(cells.word(row)) for row in range(cells.size))
        for unit, cells in zip(units, beneath, strict=True)
        if unit
    ]
    if not (filled and all(map(known_unit, filled)) and all(numeric)):
        return table
    headers = [
        f"{header} ({unit})" if header and unit and split_unit(header)[1] is None else header
        for header, unit in zip(table.headers, units, strict=True)
    ]
    return replace(_taken(table, np.arange(1, len(table.lines))), headers=headers)


def data_rows(table: RawTable, used: Mapping[int, Field], name: str) -> RawTable:
    """The rows that are not blank, a repeated header, a total or a footnote. All but blanks are noted."""
    keep = _any_filled(table, list(used)) | np.isin(table.lines, list(table.faults))
    dropped: dict[str, Bools] = {}
    if not keep.all():
        others = [at for at in range(len(table.columns)) if at not in used]
        dropped["nothing in the columns that are used"] = ~keep & _any_filled(table, others)
    dropped["a repeat of the header"] = _header_repeats(table, list(used))
    dropped["a total or a footnote"] = _foot(table, used, np.flatnonzero(keep))
    notes = list(table.notes)
    for what, rows in dropped.items():
        if rows.any():
            keep &= ~rows
            lines = [str(line) for line in table.lines[rows][:6]]
            which = (
                f"rows {listed([*lines[:5], 'others'] if lines[5:] else lines)}"
                if lines[1:]
                else f"row {lines[0]}"
            )
            notes.append(f"{name}, {which}: left out, as {'each' if lines[1:] else 'it'} holds {what}.")
    return replace(table if keep.all() else _taken(table, np.flatnonzero(keep)), notes=tuple(notes))


def _taken(table: RawTable, rows: Ints) -> RawTable:
    return replace(table, columns=[column.take(rows) for column in table.columns], lines=table.lines[rows])


def _any_filled(table: RawTable, positions: list[int]) -> Bools:
    found = np.zeros(len(table.lines), dtype=bool)
    for at in sorted(positions, key=lambda at: table.columns[at].text is not None):
        if not found.all():
            found |= table.columns[at].filled()
    return found


def _header_repeats(table: RawTable, positions: list[int]) -> Bools:
    found = np.zeros(len(table.lines), dtype=bool)
    if positions and all(table.columns[at].text is not None for at in positions):
        last = positions[-1]
        for row in np.flatnonzero(marks(pc.equal(table.columns[last].text, table.headers[last]))).tolist():
            found[row] = all(tidy(table.columns[at].word(row)) == table.headers[at] for at in positions)
    return found


def _foot(table: RawTable, used: Mapping[int, Field], rows: Ints) -> Bools:
    """The totals and footnotes among the last few of these rows."""
    found = np.zeros(len(table.lines), dtype=bool)
    rows = rows[-12:]
    filled = np.array([column.take(rows).filled() for column in table.columns]).T
    gaps = np.flatnonzero(np.diff(table.lines[rows]) > 1) + 1
    for place in range(len(rows) - 1, 0, -1):
        words = [column.word(int(rows[place])) for column in table.columns]
        lone = "".join(words) if filled[place].sum() == 1 else ""
        remark = " " in lone and lone[0] not in "0123456789" and ((gaps <= place).any() or lone[0] in "#*")
        if not (remark or _is_total(words, filled[: place + 1], used)):
            break
        found[rows[place]] = True
    return found


def _is_total(words: list[str], filled: Bools, used: Mapping[int, Field]) -> bool:
    """A row with the word Total in it, unless it is as full as a row of data for something of that name."""
    at = next((at for at, word in enumerate(words) if _TOTAL.fullmatch(word)), None)
    if at is None:
        return False
    labels = [other for other, field in used.items() if field.kind == "text" and field.required]
    return at not in used or (
        bool(labels) and filled[:-1, labels].any(axis=0).all() and not filled[-1, labels].all()
    )
