"""Leaving out the rows and columns that are no part of the data."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools
from maxrel.core.schema import Field, Schema
from maxrel.core.text import listed
from maxrel.tables.cells import Cells, RawTable, marks
from maxrel.tables.headers import is_figure, tidy
from maxrel.tables.totals.finding import find_totals
from maxrel.tables.values.units import known_unit, split_unit

_MARKED = re.compile(
    r"(?i)[#*†©]|(sources?|notes?|n\.?b\.?)\s*:|(printed|exported|generated|extracted) (on|by|at|from)\b"
)
"""How a footnote may begin that has no blank row above it."""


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
    return replace(table.take(np.arange(1, len(table.lines))), headers=headers, notes=notes)


def _is_unit_above_figures(top: Cells) -> bool:
    unit = known_unit(top.word(0)) or re.fullmatch(r"[(\[](1/)?\D+[)\]]|[$€£¥₽]|1/[^\W\d]+", top.word(0))
    return bool(unit) and (
        top.numbers is not None or any(is_figure(top.word(row)) for row in range(top.size))
    )


def data_rows(table: RawTable, used: Mapping[int, Field], name: str, schema: Schema) -> RawTable:
    """The rows that are not blank, a repeated header, a footnote or a total. All but blanks are noted."""
    keep = _any_filled(table, list(used)) | np.isin(table.lines, list(table.faults))
    heads = _page_heads(table, list(used))
    table, keep = _without(table, heads, name, "a repeat of the header"), keep[~heads]
    if not keep.all():
        others = _any_filled(table, [at for at in range(len(table.columns)) if at not in used])
        noted = _without(table, ~keep & others, name, "nothing in the columns that are used")
        table = replace(table.take(np.flatnonzero(keep)), notes=noted.notes)
    table = _without(table, _footnotes(table), name, "a footnote")
    totals = find_totals(table, used, schema)
    faults = {int(table.lines[row]): words for row, words in totals.faults.items()}
    table = replace(table, faults={**faults, **table.faults}, doubts=tuple(totals.doubts))
    summing = np.zeros(len(table.lines), dtype=bool)
    summing[totals.rows] = True
    return _without(table, summing, name, "a total, an average or the like")


def _without(table: RawTable, rows: Bools, name: str, what: str) -> RawTable:
    if not rows.any():
        return table
    lines = [str(line) for line in table.lines[rows][:6]]
    more = [f"{rows.sum() - 5:,} more"] * (len(lines) > 5)
    which = f"rows {listed([*lines[:5], *more])}" if lines[1:] else f"row {lines[0]}"
    note = f"{name}, {which}: left out, as {'each' if lines[1:] else 'it'} holds {what}."
    return replace(table.take(np.flatnonzero(~rows)), notes=(*table.notes, note))


def _any_filled(table: RawTable, positions: list[int]) -> Bools:
    found = np.zeros(len(table.lines), dtype=bool)
    for at in sorted(positions, key=lambda at: table.columns[at].text is not None):
        if not found.all():
            found |= table.columns[at].filled()
    return found


def _page_heads(table: RawTable, positions: list[int]) -> Bools:
    """The rows that repeat the header, and those just above them that repeat a title but for its numbers."""
    found = np.zeros(len(table.lines), dtype=bool)
    if not positions or any(table.columns[at].text is None for at in positions):
        return found
    first_word = table.headers[positions[-1]].partition(" ")[0]
    holding = (
        marks(pc.match_substring(table.columns[positions[-1]].text, first_word)) if first_word else found
    )
    titles = {_without_numbers(title) for title in table.titles} - {""}
    for row in np.flatnonzero(holding).tolist():
        found[row] = all(tidy(table.columns[at].word(row)) == table.headers[at] for at in positions)
        for above in range(max(row - len(table.titles), 0), row) if found[row] and titles else ():
            found[above] |= (
                _without_numbers("".join(column.word(above) for column in table.columns)) in titles
            )
    return found


def _without_numbers(text: str) -> str:
    return re.sub(r"[\W\d]+", "", text)


def _footnotes(table: RawTable) -> Bools:
    """The remarks among the last few rows."""
    found = np.zeros(len(table.lines), dtype=bool)
    last = np.arange(max(len(table.lines) - 12, 0), len(table.lines))
    filled = np.array([column.take(last).filled() for column in table.columns]).T
    gaps = np.flatnonzero(np.diff(table.lines[last]) > 1) + 1
    for place in range(len(last) - 1, 0, -1):
        words = [column.word(int(last[place])) for column in table.columns]
        lone = "".join(words) if filled[place].sum() == 1 else ""
        remark = " " in lone and not lone[0].isdigit() and ((gaps <= place).any() or _MARKED.match(lone))
        if not (remark or re.fullmatch(r"[-=_*`~]{3,}", lone)):
            break
        found[last[place]] = True
    return found
