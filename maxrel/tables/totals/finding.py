"""Which rows of a table are totals, subtotals or averages.

Leaving out a row of data is as bad as fitting a total. So a row goes only where its words and its figures
agree, or where its figures alone are beyond chance. The rows of life data are a sample. Those of other tables
are states that someone chose, such as lives of 12, 8 and 4, and there figures alone prove nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.schema import Field, Schema
from maxrel.core.text import listed
from maxrel.tables.cells import Cells, RawTable
from maxrel.tables.totals.arithmetic import best_totals, is_statistic
from maxrel.tables.totals.footer import footer_rows
from maxrel.tables.totals.labels import Labels, read_labels
from maxrel.tables.values.columns import NUMERIC, shown
from maxrel.tables.values.numbers import figures_in

_SURE, _SUSPECT = 1e-4, 1e-2
"""The chances of a coincidence below which rows are left out, and below which they are warned of."""
_STANDING_OUT = 100
"""How much more it shows when just those rows differ from the rest in their labels."""
_ENDS = 2000
"""A long table is searched only if so many rows at its top or its foot show a sign of totals."""
_TRIED = 20
"""So many rows of a label tell whether it is that of a total."""


@dataclass
class Totals:
    """What was found, by position among the table's rows."""

    rows: list[int] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    """Rows that are surely no data, or else are mislabelled."""
    doubts: list[str] = field(default_factory=list)
    """Warnings of rows that were kept."""


def find_totals(table: RawTable, used: Mapping[int, Field], schema: Schema) -> Totals:
    """The totals in a table."""
    size = len(table.lines)
    if size < 3 or (size > 2 * _ENDS and not _shows_signs(table, used, schema)):
        return Totals()
    used = {at: _as_held(table.columns[at], its) for at, its in used.items()}
    labels = read_labels(table, used, schema)
    found, sample = [], schema.bare is not None
    footer, doubtful = footer_rows(table, used, labels) if sample else ([], {})
    for values in _readings(table, used):
        with np.errstate(all="ignore"):
            found.append(totals := _unlabelled(table, values, labels, sample))
            if sample:
                _add_mentioned(totals, table, values, labels)
            totals.rows += [row for row in footer if row not in totals.rows]
            _add_labelled(totals, table, values, labels, sample)
            _add_closing(totals, table, doubtful)
    return max(found, key=lambda totals: len(totals.rows))


def _as_held(cells: Cells, field: Field) -> Field:
    """A field of dates or readings is one of numbers, if that is what its column holds."""
    if field.or_number and 2 * np.isfinite(figures_in(cells, field)[0]).sum() > cells.filled().sum():
        return replace(field, kind="number", or_number=False)
    return field


def _shows_signs(table: RawTable, used: Mapping[int, Field], schema: Schema) -> bool:
    size = len(table.lines)
    top, foot = table.take(np.arange(_ENDS)), table.take(np.arange(size - _ENDS, size))
    for end in (top, foot):
        figures = np.abs(np.nan_to_num(_readings(end, used)[0], posinf=0, neginf=0))
        if read_labels(end, used, schema).mentioned or np.any(figures[[0, -1]] > figures[5:-5].sum(axis=0)):
            return True
    return bool(find_totals(top, used, schema).rows)


def _readings(table: RawTable, used: Mapping[int, Field]) -> list[Floats]:
    """The figures that belong to single rows, under each decimal mark that they may have."""
    columns = [
        figures_in(table.columns[at], field)
        for at, field in used.items()
        if field.kind in NUMERIC and field.per == "row"
    ] or [[np.full(len(table.lines), np.nan)]]
    return [np.column_stack([column[-side] for column in columns]) for side in range(max(map(len, columns)))]


def _unlabelled(table: RawTable, values: Floats, labels: Labels, sample: bool) -> Totals:
    """The totals that only their arithmetic shows, beneath their groups or above them."""
    rows = np.setdiff1d(np.flatnonzero(~np.isnan(values).all(axis=1)), list(labels.said))
    marked = np.any(labels.odd, axis=0) if sample else labels.hinted
    allowed = ~labels.records & (sample | marked)
    allowed[rows[-1:]] = ~labels.records[rows[-1:]]
    found = []
    for order in (rows, rows[::-1])[: 1 + sample] if len(rows) > 2 else ():
        if total := best_totals(values[order], allowed[order], marked[order]):
            totals = np.sort(order[list(total.upwards())])
            ways = labels.odd if sample else [labels.hinted]
            stands_out = any(np.array_equal(rows[way[rows]], totals) for way in ways)
            found.append((np.exp(total.log_chance) / (_STANDING_OUT if stands_out else 1), totals.tolist()))
    chance, suspects = min(found, default=(1, []))
    if chance < _SURE and (sample or marked[suspects].all()):
        return Totals(suspects)
    if chance < _SUSPECT:
        return Totals(
            doubts=[_doubt(table.lines[suspects], "equals the sum or the mean of the rows next to it")]
        )
    return Totals()


def _doubt(lines: Ints, why: str) -> str:
    others = f", and so {'do' if len(lines) > 2 else 'does'} {len(lines) - 1:,} more" * (len(lines) > 1)
    return f"Row {lines[0]} {why}{others}, but was read as data. If it is a total or an average, delete it."


def _add_closing(totals: Totals, table: RawTable, labels: Mapping[int, str]) -> None:
    """Name the rows of a footer that were kept."""
    kept = [f"{table.lines[row]} ({shown(label)})" for row, label in labels.items() if row not in totals.rows]
    if kept:
        rows = f"Rows {listed(kept)} stand" if kept[1:] else f"Row {kept[0]} stands"
        totals.doubts.append(
            f"{rows} apart at the foot, and counted as data. Delete any row that is not a unit."
        )


def _add_mentioned(totals: Totals, table: RawTable, values: Floats, labels: Labels) -> None:
    """Judge the rows whose labels only mention a statistic, as "Fleet average" and "Total loss" both do.

    Of many such remarks one would fit by chance, so all of a kind must.
    """
    for kind in ("sum", "mean", "other"):
        known = {*totals.rows, *labels.said}
        rows = sorted(row for row, (its, _) in labels.mentioned.items() if its == kind and row not in known)
        blocks = _Blocks.of(values, [*known, *rows], labels.starts, nearest=2)
        if rows and kind != "other" and all(blocks.covered(row, kind) > 2 for row in rows):
            totals.rows, totals.doubts = totals.rows + rows, []
        elif rows == [len(values) - 1] and not totals.doubts:
            totals.doubts.append(_doubt(table.lines[rows], f"says {shown(labels.mentioned[rows[0]][1])}"))


def _add_labelled(totals: Totals, table: RawTable, values: Floats, labels: Labels, sample: bool) -> None:
    """Judge the rows that say they are totals."""
    blocks = _Blocks.of(values, [*totals.rows, *labels.said], labels.starts, nearest=30)
    foot = np.flatnonzero(~blocks.summing).max(initial=0)
    largest = np.fmax.reduce(values[~blocks.summing], initial=0)
    rows_of: dict[tuple[str, str], list[int]] = {}
    for row, what in sorted(labels.said.items()):
        rows_of.setdefault(what, []).append(row)
    covered: dict[int, int] = {}
    for (kind, _), rows in rows_of.items():
        covered |= blocks.covered_by_most(rows, kind)
    proven = {
        row
        for row, (kind, _) in labels.said.items()
        if covered.get(row, 0) >= (2 if sample or kind == "sum" else 3)
        or (labels.bare[row] and (row > foot or not sample))
    }
    for (kind, label), rows in rows_of.items():
        sure = [row for row in rows if row in proven or (covered.get(row) and kind == "sum" and proven)]
        totals.rows += sure
        rest = sorted(set(rows) - set(sure))
        closing = rows[0] > foot and (kind == "mean" or bool(proven))
        outsized = kind == "sum" and (values[rows] > 1.5 * largest).any(axis=1).all()
        if sample and (sure or closing or outsized):
            totals.faults |= dict.fromkeys(
                rest,
                f"this row says {shown(label)}, but its figures do not follow from the other rows. "
                "If it sums them up, delete it. If it is data, give it another label.",
            )
        elif rest and (kind == "sum" or rest[0] > foot or any(map(covered.get, rest))):
            totals.doubts.append(_doubt(table.lines[rest], f"says {shown(label)}"))


@dataclass(frozen=True, eq=False)
class _Blocks:
    """The runs of rows that a labelled row may sum up: to one of the nearest cuts, or to the table's end."""

    values: Floats
    summing: Bools
    cuts: Ints
    nearest: int

    @classmethod
    def of(cls, values: Floats, totals: list[int], starts: Ints, nearest: int) -> "_Blocks":
        summing = np.zeros(len(values), bool)
        summing[totals] = True
        return cls(values, summing, np.union1d(starts, np.flatnonzero(summing)), nearest)

    def covered(self, row: int, kind: str) -> int:
        """How many rows, next to it above or below, a row is a statistic of; 0 if it fits none."""
        at = int(np.searchsorted(self.cuts, row))
        above = [slice(start, row) for start in (*self.cuts[:at][::-1][: self.nearest], 0)]
        below = [slice(row + 1, stop) for stop in (*self.cuts[at + 1 :][: self.nearest], None)]
        most = 0
        for rows in (*above, *below):
            block, inner = self.values[rows], self.summing[rows]
            # A careless grand total counts the subtotals too, and a grand mean may be that of the means.
            for part in (block[~inner], *((block, block[inner]) if inner.any() and kind != "other" else ())):
                if len(part) > most and is_statistic(self.values[row], part, kind):
                    most = len(part)
            if most > 2:
                break
        return most

    def covered_by_most(self, rows: list[int], kind: str) -> dict[int, int]:
        """That for the rows of one label, unless most fit nothing: among Good, Average and Poor, one may."""
        first = {row: self.covered(row, kind) for row in rows[:_TRIED]}
        if 2 * np.count_nonzero(list(first.values())) < len(first) + (kind != "sum"):
            return {}
        return first | {row: self.covered(row, kind) for row in rows[_TRIED:]}
