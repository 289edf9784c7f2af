"""Numbers as people write them: with either decimal mark, in groups, with a currency or a per cent sign."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.text import Texts
from maxrel.tables.cells import ERROR_CELL, NOTHING, Cells, Remarks, error_words, marks, matches
from maxrel.tables.columns import shown
from maxrel.tables.units import known_unit
from maxrel.tables.words import content, distinct

_CURRENCY = (
    r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|RUB|UAH|PLN|CZK|SEK|NOK|DKK|JPY|CNY|INR|CAD|AUD"
    r"|kr\.?|zł|Kč|руб\.?|р\.|грн\.?)"
)
_PARTS = (
    rf"^(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<sign2>-?)"
    rf"(?P<digits>(?:\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?(?:[eE][-+]?\d{{1,4}})?|(?i:inf|infinity))"
    rf" ?(?P<after>%|{_CURRENCY}|\pL+\.?)?$"
)
_ADVICE = {
    "number": "is not a number. Write it as 1250.5, with its unit in the header.",
    "count": "is not a count. Write a whole number, such as 93.",
    "share": "is not a share. Write 15% or 0.15.",
}


@dataclass(eq=False)
class Numbers:
    """A numeric column, read both ways until the table's decimal mark is known."""

    remarks: Remarks
    codes: Ints
    """Each row's place in ``words``, or -1 where it holds no text."""
    words: Texts
    readings: dict[str, Floats]
    """Each word's value under "point" and under "comma", or NaN."""
    signed: Bools
    """Which words have a per cent sign."""
    cells: Cells
    unit: str | None = None
    problems: dict[int, str] = field(default_factory=dict)

    def evidence(self) -> set[str]:
        """The decimal marks that some word can only have."""
        point, comma = (np.isnan(self.readings[mark]) for mark in ("point", "comma"))
        return {mark for mark, only in (("point", comma & ~point), ("comma", point & ~comma)) if only.any()}


def read_numbers(
    columns: Mapping[str, tuple[Field, Cells, Remarks]], decimal: str | None, separator: str | None
) -> dict[str, tuple[Floats, Bools, str | None]]:
    """For each numeric column of a table: its values, which were marked as per cent, and its cells' unit.

    ``1,250`` and ``1.250`` follow the other numbers of their column, or else those of the table.
    """
    quick = {key: _quick(cells, decimal, separator) for key, (_, cells, _) in columns.items()}
    slow = {key: _both_ways(*columns[key]) for key, values in quick.items() if values is None}
    found = {mark for numbers in slow.values() for mark in numbers.evidence()}
    if slow and any(_has_point(columns[key][1]) for key in quick if key not in slow):
        found.add("point")
    result = {}
    for key, (item, cells, remarks) in columns.items():
        signed = np.zeros(cells.size, dtype=bool) if cells.percent is None else cells.percent
        values, unit = quick[key], None
        if values is None:
            numbers = slow[key]
            values = np.append(_settled(numbers, item, decimal, found, separator), np.nan)[numbers.codes]
            signed, unit = signed | np.append(numbers.signed, False)[numbers.codes], numbers.unit
        if cells.text is not None and cells.numbers is not None:
            values = np.where(np.isnan(cells.numbers), values, cells.numbers)
        for row in () if cells.dates is None else np.flatnonzero(~np.isnat(cells.dates)).tolist():
            remarks.fault(
                row,
                f"this is the date {shown(cells.dates[row])}, not a number. Spreadsheets turn entries "
                "such as 1.5 into dates: format the cell as a number and type it again.",
            )
        result[key] = values, signed, unit
    return result


def hundredths(values: Floats) -> Floats:
    """Values over 100, by moving the decimal point: 12.3 gives the float 0.123, which division misses."""
    plain = (np.abs(values) > 1e-5) & (np.abs(values) < 1e9) & (values != np.floor(values))
    result = values / 100
    digits = pa.array(values[plain]).cast(pa.string())
    result[plain] = pc.binary_join_element_wise(digits, "e-2", "").cast(pa.float64()).to_numpy()
    return result


def _quick(cells: Cells, decimal: str | None, separator: str | None) -> Floats | None:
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


def _both_ways(item: Field, cells: Cells, remarks: Remarks) -> Numbers:
    codes, words = distinct(cells.text)
    plain = words
    for pattern, replacement in (
        ("[−–]", "-"),
        ("’", "'"),
        ("∞", "inf"),
        ("^'", ""),
        (r"^\((.*)\)$", r"-\1"),
    ):
        plain = pc.replace_substring_regex(plain, pattern, replacement)
    parts = pc.extract_regex(plain, _PARTS)
    sign, before, sign2, digits, after = (part.fill_null("") for part in parts.flatten())
    signed = marks(pc.equal(after, "%"))
    nothing = marks(pc.is_in(pc.utf8_lower(words), pa.array(NOTHING, words.type))) | matches(
        words, rf"^{_CURRENCY} ?- ?$|^- ?{_CURRENCY}$"
    )
    unit, strange = _suffixes(before, after, signed, nothing)
    strange |= matches(plain, r"^[-+][^\d]*-") | (signed & (item.kind == "count" or _is_life(item)))
    factor = np.where(
        strange, np.nan, np.where(marks(pc.equal(sign, "-")) | marks(pc.equal(sign2, "-")), -1, 1)
    )
    readings = {
        mark: factor * _values(digits, point, group, item.kind != "share")
        for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
    }
    for values in readings.values():
        values[signed] = hundredths(values[signed])
    numbers = Numbers(remarks, codes, words, readings, signed, cells, unit)
    errors = matches(words, ERROR_CELL)
    for at in np.flatnonzero(np.isnan(readings["point"]) & np.isnan(readings["comma"]) & ~nothing).tolist():
        word = words[at].as_py()
        numbers.problems[at] = error_words(word) if errors[at] else f"{shown(word)} {_ADVICE[item.kind]}"
    if nothing.any():
        remarks.note(f"{shown(words[int(nothing.argmax())].as_py())} was read as a blank cell.")
    return numbers


def _is_life(item: Field) -> bool:
    return item.kind == "number" and item.measure is not None


def _suffixes(before: Texts, after: Texts, signed: Bools, nothing: Bools) -> tuple[str | None, Bools]:
    """The unit that all cells carry, if one does; and those with any other word or a second currency."""
    extra = np.array(
        pc.binary_join_element_wise(before, after, pa.scalar("", before.type)).to_pylist(), dtype=object
    )
    carrying = (extra != "") & (extra != "%")
    if not carrying.any():
        return None, carrying
    first = str(extra[carrying][0])
    if matches(pa.array([first]), f"^{_CURRENCY}$")[0]:
        return None, carrying & (extra != first)
    units = {known_unit(word) for word in set(extra[~nothing])}
    if len(units) == 1 and not units & {None, "%"}:
        return units.pop(), np.zeros(len(extra), dtype=bool)
    return None, carrying


def _values(digits: Texts, point: str, group: str, may_group: bool) -> Floats:
    """Each word's value with this decimal mark, or NaN where it is not well formed."""
    mark, gap = re.escape(point), re.escape(group)
    groups = "".join(rf"|[1-9]\d{{0,2}}(?:{sign}\d{{3}})+" for sign in (gap, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    whole = r"\d+" + (groups + lakhs if may_group else "")
    fraction = rf"(?:{mark}\d*|{mark}(?:\d{{3}} )+\d{{1,3}})?"
    pattern = rf"^(?:(?:{whole}){fraction}|(?:\d+{mark}?\d*|{mark}\d+)(?:[eE][-+]?\d+)?|(?i:inf|infinity))$"
    bare: Any = pc.replace_substring(pc.replace_substring_regex(digits, f"[{gap} ']", ""), point, ".")
    valid = pc.if_else(pc.match_substring_regex(digits, pattern), bare, None)
    values: Floats = valid.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isinf(values) & ~matches(digits, "^[iI]"), np.nan, values)


def _settled(
    numbers: Numbers, item: Field, decimal: str | None, found: set[str], separator: str | None
) -> Floats:
    """Each word's value. The cells that have none are faulted."""
    point, comma = numbers.readings["point"], numbers.readings["comma"]
    values = np.where(np.isnan(point), comma, point)
    if decimal:
        for at in np.flatnonzero(np.isnan(numbers.readings[decimal]) & ~np.isnan(values)).tolist():
            numbers.problems[at] = (
                f"{shown(numbers.words[at].as_py())} is not a number with a decimal {decimal}. "
                "Retype it, or change --decimal."
            )
        values = numbers.readings[decimal]
    elif (open_ := np.abs(point - np.where(np.isinf(comma), np.nan, comma)) > 0).any():
        values = np.where(open_, numbers.readings[_mark(numbers, open_, found, separator)], values)
    elif len(numbers.evidence()) == 2:
        numbers.remarks.note("some numbers have a decimal point and some a decimal comma. Both were read.")
    numbers.remarks.fault_words(numbers.codes, numbers.problems)
    return values


def _mark(numbers: Numbers, open_: Bools, found: set[str], separator: str | None) -> str:
    """The decimal mark of the words that could have either."""
    evidence = numbers.evidence() or found
    with_comma = open_ & matches(numbers.words, r"\d,\d")
    at = int((with_comma if with_comma.any() else open_).argmax())
    word = shown(numbers.words[at].as_py())
    point, comma = (numbers.readings[mark][at] for mark in ("point", "comma"))
    if len(evidence) == 1:
        mark = next(iter(evidence))
        if mark == "comma" or with_comma.any():
            numbers.remarks.note(
                f"{word} was read as {numbers.readings[mark][at]:.15g}, "
                f"since other numbers have a decimal {mark}."
            )
        return mark
    if not with_comma.any() and separator != ";" and not evidence:
        if separator != ",":
            numbers.remarks.note(
                f"{word} was read as {point:.15g}. If it is {comma:.15g}, add --decimal comma."
            )
        return "point"
    raise InputError(
        f"{numbers.remarks.cite(int(np.argmax(numbers.codes == at)))}: {word} could be {point:.15g} or "
        f"{comma:.15g}. Add --decimal point for the first, or --decimal comma for the second."
    )
