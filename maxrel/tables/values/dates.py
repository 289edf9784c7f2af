"""Dates in any usual form. Whether day or month comes first is decided for the whole column."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.core.arrays import Column, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.table import Reading, Source
from maxrel.core.text import Texts
from maxrel.tables.cells import ERROR_CELL, NOTHING, Cells, Remarks, error_words, from_objects, matches
from maxrel.tables.values.columns import shown
from maxrel.tables.values.date_forms import both_orders, moment
from maxrel.tables.values.distinct import distinct

_ORDERS = ("day-first", "month-first")
_SERIALS = (10_000, 80_000)
"""The spreadsheet day numbers of 1927 and 2119. A smaller number is more likely a year or a meter reading."""
_NAT = np.datetime64("NaT", "us")


def read_dates(cells: Cells, order: str | None, remarks: Remarks) -> Column:
    """A column of dates, from text, spreadsheet dates and day numbers. A time with a zone becomes UTC."""
    dates = np.full(cells.size, _NAT) if cells.dates is None else cells.dates
    for row in np.flatnonzero(dates < np.datetime64("1905")).tolist():
        remarks.fault(row, f"{shown(dates[row])} is how a spreadsheet shows a small number. Type the date.")
    if cells.numbers is not None:
        counted = _from_numbers(cells.numbers, remarks)
        for row in np.flatnonzero(np.isnat(counted) & ~np.isnan(cells.numbers)).tolist():
            remarks.fault(row, _not_a_date(cells.numbers[row]))
        dates = np.where(np.isnat(dates), counted, dates)
    if cells.text is not None:
        codes, words = distinct(cells.text)
        written = np.append(_from_words(words, codes, order, cells.dates, remarks), _NAT)[codes]
        dates = np.where(np.isnat(dates), written, dates)
    return dates


def holds_dates(cells: Cells) -> bool:
    """Whether any cell can only be a date, and not a number."""
    words = [] if cells.text is None else distinct(cells.text)[1][:1000].to_pylist()
    written = (word for word in words if not re.fullmatch(r"\d+([.,]\d+)?", word))
    return cells.dates is not None or any(
        not np.isnat(np.array(both_orders(word), "M8[us]")).all() for word in written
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
    return f"{shown(value)} is not a date. Write it as 2024-03-31."


def _from_numbers(numbers: Floats, remarks: Remarks) -> Column:
    """Spreadsheet day numbers, and dates written as 20240331."""
    dates = np.full(len(numbers), _NAT)
    serial = (numbers >= _SERIALS[0]) & (numbers < _SERIALS[1])
    if serial.any():
        dates[serial] = np.datetime64("1899-12-30") + np.rint(numbers[serial] * 86_400).astype(
            "timedelta64[s]"
        )
        at = serial.argmax()
        remarks.note(f"numbers were read as spreadsheet dates: {shown(numbers[at])} is {shown(dates[at])}.")
    packed = (numbers > 19_000_000) & (numbers < 22_000_000) & (numbers == np.floor(numbers))
    values, places = np.unique(numbers[packed].astype(int), return_inverse=True)
    days = [moment(value // 10_000, value // 100 % 100, value % 100, 0) for value in values.tolist()]
    dates[packed] = np.array(days, dtype="datetime64[us]")[places]
    return dates


def _from_words(words: Texts, codes: Ints, order: str | None, native: Any, remarks: Remarks) -> Column:
    with suppress(pa.ArrowInvalid):
        return words.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    listing = words.to_pylist()
    both = np.array([both_orders(word) for word in listing], dtype="datetime64[us]").reshape(-1, 2)
    figures = [
        float(word.replace(",", ".")) if re.fullmatch(r"\d{5,8}([.,]\d+)?", word) else np.nan
        for word in listing
    ]
    both = np.where(np.isnat(both), _from_numbers(np.array(figures), remarks)[:, None], both)
    if order is None:
        _refuse_half_converted(both, native, remarks)
    chosen = order or _order(both, listing, codes, remarks)
    dates = both[:, _ORDERS.index(chosen)]
    errors, problems = matches(words, ERROR_CELL), {}
    for at in np.flatnonzero(np.isnat(dates)).tolist():
        if not np.isnat(both[at]).all():
            problems[at] = f"{shown(listing[at])} is not a {chosen} date. Retype it, or change --dates."
        elif listing[at].lower() not in NOTHING:
            problems[at] = error_words(listing[at]) if errors[at] else _not_a_date(listing[at])
    remarks.fault_words(codes, problems)
    return dates


def _order(both: Column, words: list[str], codes: Ints, remarks: Remarks) -> str:
    """The order that the column's own dates prove."""
    valid = ~np.isnat(both)
    proofs = [np.flatnonzero(valid[:, side] & ~valid[:, 1 - side]) for side in (0, 1)]
    open_ = np.flatnonzero(valid.all(axis=1) & (both[:, 0] != both[:, 1]))
    remedy = "Add --dates day-first or --dates month-first."
    if len(proofs[0]) and len(proofs[1]):
        one, other = (int(np.argmax(codes == proof[0])) for proof in proofs)
        raise InputError(
            f"{remarks.cite(one)}: {shown(words[proofs[0][0]])} has the day first, but "
            f"{shown(words[proofs[1][0]])} in row {remarks.lines[other]} has the month first. {remedy}"
        )
    for order, proof in zip(_ORDERS, proofs, strict=True):
        if len(proof):
            if len(open_):
                remarks.note(f"dates were read {order.replace('-', ' ')}, as {shown(words[proof[0]])} shows.")
            return order
    if len(open_):
        at = open_[0]
        first, second = (f"{day.day} {day:%B}" for day in both[at].tolist())
        raise InputError(
            f"{remarks.cite(int(np.argmax(codes == at)))}: {shown(words[at])} could be {first} or {second}. "
            + remedy
        )
    return _ORDERS[0]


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
