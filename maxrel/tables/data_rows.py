"""Leaving out the rows and columns that are no part of the data."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Ints
from maxrel.core.schema import Field
from maxrel.core.text import listed
from maxrel.tables.cells import Cells, RawTable, marks
from maxrel.tables.headers import is_figure, tidy
from maxrel.tables.values.columns import NUMERIC
from maxrel.tables.values.distinct import as_text, distinct
from maxrel.tables.values.number_forms import read_forms
from maxrel.tables.values.units import known_unit, split_unit

_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|итого|всего)\s*:?", re.I)


def without_blank_columns(table: RawTable) -> RawTable:
    """The columns that have a header or a value."""
    kept = [at for at, header in enumerate(table.headers) if header or table.columns[at].filled().any()]
    return replace(
        table, headers=[table.headers[at] for at in kept], columns=[table.columns[at] for at in kept]
    )


def with_unit_row(table: RawTable, name: str) -> RawTable:
    """A first row that holds nothing but units, above columns of figures, becomes part of the header."""
    if len(table.lines) < 2:
        return table
    units = []
    for column in table.columns:
        top = column.take(np.arange(min(column.size, 20)))
        unit = top.word(0).strip("()[]-– ")
        if top.filled()[0] and not (top.word(0) and (not unit or _is_unit_above_figures(top))):
            return table
        units.append(unit)
    if not any(column.word(0) for column in table.columns):
        return table
    headers = [
        f"{header} ({unit})" if header and unit and split_unit(header)[1] is None else header
        for header, unit in zip(table.headers, units, strict=True)
    ]
    notes = (*table.notes, f"{name}, row {table.lines[0]}: read as the columns' units.")
    return replace(_taken(table, np.arange(1, len(table.lines))), headers=headers, notes=notes)


def _is_unit_above_figures(top: Cells) -> bool:
    unit = known_unit(top.word(0)) or re.fullmatch(r"[(\[](1/)?\D+[)\]]|[$€£¥₽]|1/[^\W\d]+", top.word(0))
    return bool(unit) and (
        top.numbers is not None or any(is_figure(top.word(row)) for row in range(top.size))
    )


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
    last = rows[-12:]
    filled = np.array([column.take(last).filled() for column in table.columns]).T
    gaps = np.flatnonzero(np.diff(table.lines[last]) > 1) + 1
    for place in range(len(last) - 1, 0, -1):
        words = [column.word(int(last[place])) for column in table.columns]
        lone = "".join(words) if filled[place].sum() == 1 else ""
        remark = " " in lone and not lone[0].isdigit() and ((gaps <= place).any() or lone[0] in "#*")
        if not (remark or _is_total(table, used, words, rows[rows <= last[place]], filled[: place + 1])):
            break
        found[last[place]] = True
    return found


def _is_total(
    table: RawTable, used: Mapping[int, Field], words: list[str], rows: Ints, filled: Bools
) -> bool:
    """Whether the last of these rows says Total and is one. A contractor may have that name too."""
    at = next((at for at, word in enumerate(words) if _TOTAL.fullmatch(word)), None)
    if at is None or table.columns[at].word(int(rows[-2])) == words[at]:
        return False
    labels = [other for other, field in used.items() if field.kind == "text" and field.per == "row"]
    if filled[:-1, labels].all() and not filled[-1, labels].all():
        return True
    return any(
        _adds_up(table.columns[at].take(rows), field) for at, field in used.items() if field.kind in NUMERIC
    )


def _adds_up(cells: Cells, field: Field) -> bool:
    """Whether the last cell is the sum of two or more above it, but for rounding."""
    if cells.text is None:
        readings = [] if cells.numbers is None else [cells.numbers]
    else:
        codes, words = distinct(as_text(cells))
        readings = [np.append(values, np.nan)[codes] for values in read_forms(words, field).values.values()]
    return any(
        np.count_nonzero(values[:-1] > 0) > 1 and np.isclose(values[-1], np.nansum(values[:-1]), 1e-3, 0)
        for values in readings
    )
