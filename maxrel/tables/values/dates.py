"""Dates in any usual form. Whether day, month or year comes first is decided for the whole column."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.table import Reading, Source
from maxrel.core.text import Texts, listed
from maxrel.tables.cells import (
    DAY_ZERO,
    ERROR_CELL,
    NOTHING,
    Cells,
    Remarks,
    error_words,
    from_objects,
    matches,
)
from maxrel.tables.values.columns import shown
from maxrel.tables.values.date_forms import in_each_order, moment
from maxrel.tables.values.distinct import distinct, half_width_words

ORDERS = ("day-first", "month-first", "year-first")
_SERIALS = (10_000, 80_000)
"""The spreadsheet day numbers of 1927 and 2119. A smaller number is more likely a year or a meter reading."""
_NAT = np.datetime64("NaT", "us")


def read_dates(cells: Cells, order: str | None, remarks: Remarks, day_zero: str = DAY_ZERO) -> Column:
    """A column of dates, from text, spreadsheet dates and day numbers. A time with a zone becomes UTC."""
    dates = np.full(cells.size, _NAT) if cells.dates is None else cells.dates
    for row in np.flatnonzero(dates < np.datetime64("1905")).tolist():
        remarks.fault(row, f"{shown(dates[row])} is how a spreadsheet shows a small number. Type the date.")
    if cells.numbers is not None:
        counted = _from_numbers(cells.numbers, remarks, day_zero)
        for row in np.flatnonzero(np.isnat(counted) & ~np.isnan(cells.numbers)).tolist():
            remarks.fault(row, _not_a_date(cells.numbers[row]))
        dates = np.where(np.isnat(dates), counted, dates)
    if cells.text is not None:
        codes, words = distinct(cells.text)
        written = np.append(
            _from_words(half_width_words(words), codes, order, cells.dates, remarks, day_zero), _NAT
        )[codes]
        dates = np.where(np.isnat(dates), written, dates)
    return dates


def holds_dates(cells: Cells) -> bool:
    """Whether any cell can only be a date, and not a number."""
    words = [] if cells.text is None else distinct(cells.text)[1][:1000].to_pylist()
    written = (word for word in words if not re.fullmatch(r"\d+([.,]\d+)?", word))
    return cells.dates is not None or any(
        not np.isnat(np.array(in_each_order(word, False), "M8[us]")).all() for word in written
    )


def read_date(value: Any, option: str, reading: Reading | None = None) -> np.datetime64:
    """One date given as an option, in any form that a column may have."""
    remarks = _OptionRemarks(Source(option), option, np.zeros(1, dtype=int), [])
    date: np.datetime64 = read_dates(from_objects([value]), reading.dates if reading else None, remarks)[0]
    if remarks.faults or np.isnat(date):
        raise InputError(remarks.faults.get(0, f"{option}: {_not_a_date(value)}"))
    return date


class _OptionRemarks(Remarks):
    def cite(self, row: int | None = None) -> str:
        return self.key


def _not_a_date(value: Any) -> str:
    return f"{shown(value)} is not a date. Write it in the form 2024-03-31."


def _from_numbers(numbers: Floats, remarks: Remarks, day_zero: str) -> Column:
    """Spreadsheet day numbers, and dates written as 20240331."""
    dates = np.full(len(numbers), _NAT)
    serial = (numbers >= _SERIALS[0]) & (numbers < _SERIALS[1])
    if serial.any():
        dates[serial] = np.datetime64(day_zero) + np.rint(numbers[serial] * 86_400).astype("timedelta64[s]")
        at = serial.argmax()
        remarks.note(f"numbers were read as spreadsheet dates: {shown(numbers[at])} is {shown(dates[at])}.")
    packed = (numbers > 19_000_000) & (numbers < 22_000_000) & (numbers == np.floor(numbers))
    values, places = np.unique(numbers[packed].astype(int), return_inverse=True)
    days = [moment(value // 10_000, value // 100 % 100, value % 100, 0) for value in values.tolist()]
    dates[packed] = np.array(days, dtype="datetime64[us]")[places]
    return dates


def _from_words(
    words: Texts, codes: Ints, order: str | None, native: Any, remarks: Remarks, day_zero: str
) -> Column:
    with suppress(pa.ArrowInvalid):
        return words.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    listing = words.to_pylist()
    each = [in_each_order(word, order == "year-first") for word in listing]
    readings = np.array(each, dtype="datetime64[us]").reshape(-1, len(ORDERS))
    figures = [
        float(word.replace(",", ".")) if re.fullmatch(r"\d{5,8}([.,]\d+)?", word) else np.nan
        for word in listing
    ]
    counted = _from_numbers(np.array(figures), remarks, day_zero)
    readings = np.where(np.isnat(readings), counted[:, None], readings)
    if order is None:
        _refuse_half_converted(readings[:, :2], native, remarks)
    chosen = order or _order(readings, listing, codes, remarks)
    dates = readings[:, ORDERS.index(chosen)]
    errors, problems = matches(words, ERROR_CELL), {}
    for at in np.flatnonzero(np.isnat(dates)).tolist():
        if not np.isnat(readings[at]).all():
            problems[at] = f"{shown(listing[at])} is not a {chosen} date. Retype it, or change --dates."
        elif listing[at].lower() not in NOTHING:
            problems[at] = error_words(listing[at]) if errors[at] else _not_a_date(listing[at])
    remarks.fault_words(codes, problems)
    return dates


def _order(readings: Column, words: list[str], codes: Ints, remarks: Remarks) -> str:
    """The one order that fits all the column's dates."""
    possible = _possible(readings)
    dated = np.flatnonzero(possible.any(axis=1))
    fits = np.flatnonzero(possible[dated].all(axis=0)).tolist()
    if not fits:
        _refuse_mixed_orders(possible, words, codes, remarks)
    chosen = readings[dated, fits[0]]
    for side in np.flatnonzero(~np.isnat(readings[dated]).any(axis=0)).tolist():
        # A rival that only its future dates tell against is dismissed if it also scatters the dates more.
        if side not in fits and not _closer(chosen, readings[dated, side], strictly=fits[0] == 2):
            fits.append(side)
    differing = dated[(readings[dated][:, fits] != chosen[:, None]).any(axis=1)]
    if len(differing):
        at, fits = differing[0], sorted(fits)
        days = dict.fromkeys(readings[at, fits].tolist())
        ways = [f"{day.day} {day:%B}" + f" {day.year}" * (2 in fits) for day in days]
        raise InputError(
            f"{remarks.cite(int(np.argmax(codes == at)))}: {shown(words[at])} could be "
            f"{listed(ways, 'or')}. {_remedy(fits)}"
        )
    rivals = (~np.isnat(readings[dated]) & (readings[dated] != chosen[:, None])).any(axis=0)
    if rivals.any():
        at = dated[np.argmax((~possible[dated][:, rivals]).sum(axis=1))]
        remarks.note(f"dates were read {ORDERS[fits[0]].replace('-', ' ')}, as {shown(words[at])} shows.")
        remarks.date_orders.append(ORDERS[fits[0]])
    return ORDERS[fits[0]]


def _possible(readings: Column) -> Bools:
    """The orders in which each word is a date. 28-03-22 is not in 2028, while that is over a year away."""
    valid = ~np.isnat(readings)
    past = readings <= np.datetime64(today()) + np.timedelta64(366, "D")
    year_last = past[:, :2].any(axis=1)
    possible = valid & (year_last | ~past[:, 2])[:, None]
    possible[:, 2] = past[:, 2] | (valid[:, 2] & valid[:, :2].any(axis=1) & ~year_last)
    return np.asarray(possible)


def today() -> datetime.date:
    return datetime.date.today()


def _closer(dates: Column, others: Column, strictly: bool) -> bool:
    span, other = np.ptp(dates), np.ptp(others)
    return bool(span < other if strictly else span <= other)


def _refuse_mixed_orders(possible: Bools, words: list[str], codes: Ints, remarks: Remarks) -> None:
    usual = int(possible.sum(axis=0).argmax())
    other = int(np.argmax(possible.any(axis=1) & ~possible[:, usual]))
    rival = int(possible[other].argmax())
    one = int(np.argmax(possible[:, usual] & ~possible[:, rival]))
    first, second = (ORDERS[side].replace("-", " ") for side in (usual, rival))
    raise InputError(
        f"{remarks.cite(int(np.argmax(codes == one)))}: {shown(words[one])} has the {first}, but "
        f"{shown(words[other])} in row {remarks.lines[np.argmax(codes == other)]} has the {second}. "
        + _remedy(sorted((usual, rival)))
    )


def _remedy(sides: list[int]) -> str:
    return f"Add {listed((f'--dates {ORDERS[side]}' for side in sides), 'or')}."


def _refuse_half_converted(both: Column, native: Any, remarks: Remarks) -> None:
    """A spreadsheet that expects the other order swaps what dates it can, and leaves the rest as text."""
    if native is None or not np.any(np.isnat(both).sum(axis=1) == 1):
        return
    days = np.unique(native[~np.isnat(native)]).tolist()
    if all(day.day <= 12 for day in days) and any(day.day != day.month for day in days):
        raise InputError(
            f"{remarks.cite()}: dates after the 12th are text and the others are date cells, so the "
            "spreadsheet may have swapped day and month when it opened them. Give the original file; or, if "
            "the cells are right, add --dates day-first or --dates month-first for the text."
        )
