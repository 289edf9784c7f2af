"""A table's numeric columns, and the decimal mark that they settle between them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.text import Texts
from maxrel.tables.cells import ERROR_CELL, Cells, Remarks, error_words, matches
from maxrel.tables.values.columns import shown
from maxrel.tables.values.distinct import content, distinct
from maxrel.tables.values.durations import settle_durations
from maxrel.tables.values.number_forms import Forms, read_forms

_ADVICE = {
    "number": "is not a number. Give one figure alone, with its unit in the header.",
    "count": "is not a count. Give a whole number.",
    "share": "is not a share. Write 15% or 0.15.",
    "date": "is a date, not a length of time. Give the hours or days that passed.",
}
_DATE = r"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|\pL{3,})[-/.](\d\d|\d{4}))([ T]|$)"


@dataclass(frozen=True, eq=False)
class _Written:
    """The text of a numeric column, read both ways until the table's decimal mark is known."""

    codes: Ints
    words: Texts
    forms: Forms
    remarks: Remarks

    def word(self, at: int) -> str:
        return shown(self.words[at].as_py())


def read_numbers(
    columns: Mapping[str, tuple[Field, Cells, Remarks]], decimal: str | None, separator: str | None
) -> dict[str, tuple[Floats, Bools, str | None]]:
    """For each numeric column of a table: its values, which were marked as per cent, and its cells' unit.

    ``1,250`` and ``1.250`` follow the other numbers of their column, or else those of the table.
    """
    quick = {key: _quick(cells, decimal) for key, (_, cells, _) in columns.items()}
    slow = {key: _written(*columns[key]) for key, values in quick.items() if values is None}
    found = {mark for written in slow.values() for mark in written.forms.evidence()}
    if slow and any(_has_point(columns[key][1]) for key in quick if key not in slow):
        found.add("point")
    result = {}
    for key, (_, cells, remarks) in columns.items():
        percent = np.zeros(cells.size, dtype=bool) if cells.percent is None else cells.percent
        values, unit = quick[key], None
        if values is None:
            written = slow[key]
            settled = _obeying(written, decimal) if decimal else _inferred(written, found, separator)
            values = np.append(settled, np.nan)[written.codes]
            percent, unit = (
                percent | np.append(written.forms.percent, False)[written.codes],
                written.forms.unit,
            )
        if cells.text is not None and cells.numbers is not None:
            values = np.where(np.isnan(cells.numbers), values, cells.numbers)
        if key in slow and slow[key].forms.durations.any():
            unit = settle_durations(
                values, np.append(slow[key].forms.durations, False)[slow[key].codes], cells, remarks
            )
        _fault_dates(cells, remarks)
        result[key] = values, percent, unit
    return result


def figures_in(cells: Cells, field: Field) -> list[Floats]:
    """A column's numbers before it is read in earnest, with NaN for other cells: once, or for each mark."""
    readings = [_quick(cells, None)]
    if readings[0] is None:
        codes, words = distinct(cells.text)
        point, comma = (np.append(values, np.nan) for values in read_forms(words, field).values.values())
        readings = [np.where(np.isnan(point), comma, point)[codes]]
        readings += [np.where(np.isnan(comma), point, comma)[codes]] * bool(
            np.any((point < comma) | (point > comma))
        )
    numbers = np.full(cells.size, np.nan) if cells.numbers is None else cells.numbers
    return [np.where(np.isnan(numbers), values, numbers) for values in readings if values is not None]


def _fault_dates(cells: Cells, remarks: Remarks) -> None:
    for row in () if cells.dates is None else np.flatnonzero(~np.isnat(cells.dates)).tolist():
        remarks.fault(
            row,
            f"this is the date {shown(cells.dates[row])}, not a number. Spreadsheets turn entries "
            "such as 1.5 into dates: format the cell as a number and type it again.",
        )


def _quick(cells: Cells, decimal: str | None) -> Floats | None:
    """The values of a column that is all plain numbers, whose point can be nothing but a decimal point."""
    if cells.text is None:
        return np.full(cells.size, np.nan) if cells.numbers is None else cells.numbers.copy()
    if decimal == "comma" and b"." in content(cells.text):
        return None
    with suppress(pa.ArrowInvalid):
        cells.text[:1000].cast(pa.float64())  # Arrow takes long to fail on a long column
        values: Floats = cells.text.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        complete = np.count_nonzero(~np.isfinite(values)) == cells.text.null_count
        if complete and (decimal or b"." not in content(cells.text) or _has_point(cells)):
            return values
    return None


def _has_point(cells: Cells) -> bool:
    """Whether some plain number has a point that cannot be grouping thousands."""
    if cells.text is None or b"." not in content(cells.text):
        return False
    pattern = r"^[-+]?(0?\.|\d{4,}\.)|\.(\d{0,2}|\d{4,})$|\.\d*[eE]"
    return bool(matches(cells.text[:1000], pattern).any() or matches(cells.text, pattern).any())


def _written(field: Field, cells: Cells, remarks: Remarks) -> _Written:
    """The column's words. The cells that are no number under either mark are faulted."""
    codes, words = distinct(cells.text)
    forms = read_forms(words, field)
    written, errors = _Written(codes, words, forms, remarks), matches(words, ERROR_CELL)
    unread = np.flatnonzero(
        np.isnan(forms.values["point"]) & np.isnan(forms.values["comma"]) & ~forms.nothing
    )
    dated = matches(words, _DATE) & field.is_timed
    problems = {
        at: error_words(words[at].as_py())
        if errors[at]
        else f"{written.word(at)} {_ADVICE['date' if dated[at] else field.kind]}"
        for at in unread.tolist()
    }
    remarks.fault_words(codes, problems)
    if forms.nothing.any():
        remarks.note(f"{written.word(int(forms.nothing.argmax()))} was read as a blank cell.")
    return written


def _obeying(written: _Written, decimal: str) -> Floats:
    """Each word's value under the mark that the user named."""
    values = written.forms.values[decimal]
    advice = f"is not a number with a decimal {decimal}. Retype it, or change --decimal."
    unread = np.flatnonzero(np.isnan(values) & ~written.forms.nothing).tolist()
    written.remarks.fault_words(written.codes, {at: f"{written.word(at)} {advice}" for at in unread})
    return values


def _inferred(written: _Written, found: set[str], separator: str | None) -> Floats:
    """Each word's only value, or the one that the evidence picks."""
    point, comma = written.forms.values["point"], written.forms.values["comma"]
    values = np.where(np.isnan(point), comma, point)
    two_ways = (point < comma) | (point > comma)
    if two_ways.any():
        return np.where(two_ways, written.forms.values[_mark(written, two_ways, found, separator)], values)
    if len(written.forms.evidence()) == 2:
        written.remarks.note("some numbers have a decimal point and some a decimal comma. Both were read.")
    return values


def _mark(written: _Written, two_ways: Bools, found: set[str], separator: str | None) -> str:
    """The decimal mark of the words that could have either."""
    evidence, remarks = written.forms.evidence() or found, written.remarks
    with_comma = two_ways & matches(written.words, r"\d,\d")
    at = int((with_comma if with_comma.any() else two_ways).argmax())
    word = written.word(at)
    reads = {mark: shown(values[at]) for mark, values in written.forms.values.items()}
    if len(evidence) == 1:
        (mark,) = evidence
        if mark == "comma" or with_comma.any():
            remarks.note(f"{word} was read as {reads[mark]}, since other numbers have a decimal {mark}.")
        return mark
    if not with_comma.any() and separator != ";" and not evidence:
        if separator != ",":
            remarks.note(
                f"{word} was read as {reads['point']}. If it is {reads['comma']}, add --decimal comma."
            )
        return "point"
    raise InputError(
        f"{remarks.cite(int(np.argmax(written.codes == at)))}: {word} could be {reads['point']} or "
        f"{reads['comma']}. Add --decimal point for the first, or --decimal comma for the second."
    )
