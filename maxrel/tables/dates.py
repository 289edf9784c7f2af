"""Dates in any usual form. Whether day or month comes first is decided for the whole column."""

import datetime
import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.core.arrays import Column, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.table import Reading, Source
from maxrel.core.text import Texts
from maxrel.tables.cells import ERROR_CELL, NOTHING, Cells, Remarks, error_words, from_objects, matches
from maxrel.tables.columns import shown
from maxrel.tables.words import distinct

_ORDERS = ("day-first", "month-first")
_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari январь января січня",
    "february februar fevrier febrero febbraio fevereiro februari февраль февраля лютого",
    "march marz maerz mrz mars marzo marco maart mrt март марта березня",
    "april avril abril aprile апрель апреля квітня",
    "may mai mayo maggio maio mei маи мая травня",
    "june juni juin junio giugno junho июнь июня червня",
    "july juli juillet julio luglio julho июль июля липня",
    "august aout agosto augustus август августа серпня",
    "september septembre septiembre settembre setembro сентябрь сентября вересня",
    "october oktober octobre octubre ottobre outubro октябрь октября жовтня",
    "november novembre noviembre novembro ноябрь ноября листопада",
    "december dezember decembre diciembre dicembre dezembro декабрь декабря грудня",
)
"""Month names without their accents. Any start of three letters or more that fits one month stands for it."""
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|г(?:ода)?\.?$"
)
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
    days = [_moment(value // 10_000, value // 100 % 100, value % 100, 0) for value in values.tolist()]
    dates[packed] = np.array(days, dtype="datetime64[us]")[places]
    return dates


def _from_words(words: Texts, codes: Ints, order: str | None, native: Any, remarks: Remarks) -> Column:
    with suppress(pa.ArrowInvalid):
        return words.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    listing = words.to_pylist()
    both = np.array([_readings(word) for word in listing], dtype="datetime64[us]").reshape(-1, 2)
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


def _readings(word: str) -> tuple[Any, Any]:
    """A date as read day first and as read month first: the same where the form leaves no doubt."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word[:80].lower().lstrip("'")))
    seconds = 0.0
    if time := _TIME.search(text):
        text, seconds = text[: time.start()], _seconds(time)
    parts = re.findall(r"[0-9]+|[^\s0-9/.,'年月日-]+", _FILLERS.sub(" ", text))
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3 or len(figures) < 2 or np.isnan(seconds):
        return None, None
    if len(figures) == 2:
        month = _month(next(part for part in parts if part not in figures))
        year, day = figures if len(figures[0]) == 4 else figures[::-1]
        return (_moment(_year(year), month, int(day), seconds),) * 2
    if len(figures[0]) == 4:
        return (_moment(*map(int, figures), seconds=seconds),) * 2
    one, other, year_ = int(figures[0]), int(figures[1]), _year(figures[2])
    return _moment(year_, other, one, seconds), _moment(year_, one, other, seconds)


def _seconds(time: re.Match[str]) -> float:
    """Seconds since midnight in UTC, or NaN for a time that no clock shows."""
    hour, minute, second = int(time[1]), int(time[2]), float((time[3] or "0").replace(",", "."))
    if hour > (12 if time[4] else 24) or minute > 59 or second >= 61:
        return np.nan
    if time[4]:
        hour = hour % 12 + 12 * (time[4] == "p")
    zone = int(f"{time[5]}1") * (60 * int(time[6]) + int(time[7] or 0)) if time[5] else 0
    return 60 * (60 * hour + minute - zone) + second


def _month(word: str) -> int:
    fits = [month for month, names in enumerate(_NAMES, 1) if f" {word}" in f" {names}"]
    return fits[0] if len(fits) == 1 and len(word) >= 3 else 0


def _year(digits: str) -> int:
    """Two digits stand for 1969 to 2068."""
    if len(digits) == 2:
        return int(digits) + (1900 if int(digits) >= 69 else 2000)
    return int(digits) if len(digits) == 4 else 0


def _moment(year: int, month: int, day: int, seconds: float) -> datetime.datetime | None:
    try:
        return datetime.datetime(year, month, day) + datetime.timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
