"""How each contract's log tells time: by date or by meter, in what unit, and until when."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.text import listed
from maxrel.history.units import DAY, TIME_UNITS, unit_of
from maxrel.tables.cases.keywords import read_number
from maxrel.tables.values.columns import shown
from maxrel.tables.values.dates import read_date

_TIME_WORDS = listed(TIME_UNITS, "or")


@dataclass(frozen=True)
class Clock:
    """Times are meter readings, or for a dated log microseconds, which a float holds exactly."""

    time: Floats
    """For each row of the log. The rest are for each contract."""
    dated: Bools
    unit: Any
    """The unit of life, or "" if it is not stated."""
    tick: Floats
    """The time in one unit of life."""
    until: Floats
    """NaN if it is not given."""
    faults: dict[int, str]


def read_clock(cases: Cases, log: Cases) -> Clock:
    """Put each log on one scale. Where it has both dates and meter readings, the unit of life chooses."""
    faults: dict[int, str] = {}
    unit = _units(cases, log, faults)
    dates, meter = _microseconds(log.rows["date"]), log.rows["meter"]
    has_dates, has_meter = _any(log, ~np.isnan(dates)), _any(log, ~np.isnan(meter))
    dated = has_dates & (~has_meter | np.isin(unit, ["", "days", "weeks", "months", "years"]))
    tick = np.where(
        dated, np.select([unit == word for word in TIME_UNITS], list(TIME_UNITS.values()), np.nan), 1
    )
    for case in np.flatnonzero(np.isnan(tick)).tolist():
        faults.setdefault(case, _no_time_unit(cases, case, str(unit[case])))
    metered_in = unit_of(log.source.units.get("meter", ""))
    for case in np.flatnonzero(
        has_meter & ~dated & (unit != "") & (unit != metered_in) & bool(metered_in)
    ).tolist():
        faults.setdefault(
            case,
            f"{log.cite(None, 'meter')}: the meter is in {metered_in}, but the lives are in {unit[case]}. "
            "Give both in one unit.",
        )
    time = np.where(dated[log.owner], dates, meter)
    for row in np.flatnonzero(np.isnan(time)).tolist():
        case = int(log.owner[row])
        key = "date" if dated[case] or "meter" not in log.source.headers else "meter"
        faults.setdefault(case, f"{log.cite(row, key)}: this cell is blank. Give the {key} of every row.")
    until = _until(cases, log.sizes > 0, dated, faults)
    # A bare date takes in the whole of its day, where the log gives times of day.
    whole_day = dated & (until % DAY == 0) & _any(log, dates % DAY > 0)
    return Clock(time, dated, unit, tick, until + whole_day * (DAY - 1), faults)


def _any(log: Cases, rows: Bools) -> Bools:
    return np.bincount(log.owner[rows], minlength=len(log)) > 0


def _microseconds(dates: Any) -> Floats:
    return np.asarray((dates - np.datetime64(0, "us")) / np.timedelta64(1, "us"))


def _units(cases: Cases, log: Cases, faults: dict[int, str]) -> Any:
    """Each contract's unit, from its own cell or else from the header of ``life``."""
    column, in_header = cases.values["unit"], unit_of(cases.source.units.get("life", ""))
    unit = np.array([*map(unit_of, column.categories), in_header])[column.codes]
    for case in np.flatnonzero((unit != in_header) & (log.sizes > 0) & bool(in_header)).tolist():
        faults[case] = (
            f"{cases.cite(None, 'life')}: the header says {in_header}, but the unit is {unit[case]}. "
            "Make them agree."
        )
    return unit


def _no_time_unit(cases: Cases, case: int, unit: str) -> str:
    if unit:
        return (
            f"{cases.cite(int(cases.offsets[case]), 'unit')}: the log holds dates, which cannot be "
            f"turned into {shown(unit)}. Use {_TIME_WORDS}, or give the log a meter column."
        )
    return (
        f"{cases.source.name}: the log holds dates, but nothing says in what unit the lives are. "
        f"Add a column unit that says {_TIME_WORDS}."
    )


def _until(cases: Cases, logged: Bools, dated: Bools, faults: dict[int, str]) -> Floats:
    """Read each distinct ``until`` once. An option that suits no contract at all stops the run."""
    column = cases.values["until"]
    asked = np.flatnonzero(logged & (column.codes >= 0))
    kinds, kind_of = np.unique(2 * column.codes[asked].astype(np.intp) + dated[asked], return_inverse=True)
    times, errors = np.full(len(kinds), np.nan), {}
    for place, kind in enumerate(kinds.tolist()):
        try:
            times[place] = _moment(column.categories[kind // 2], bool(kind % 2))
        except InputError as error:
            errors[place] = str(error)
    if "until" in cases.keywords and errors and len(errors) == len(kinds):
        raise InputError(errors[0])
    until = np.full(len(cases), np.nan)
    until[asked] = times[kind_of]
    for at in np.flatnonzero(np.isnan(times[kind_of])).tolist():
        case = int(asked[at])
        where = "" if "until" in cases.keywords else f"{cases.cite(int(cases.offsets[case]))}, "
        faults.setdefault(case, where + errors[int(kind_of[at])])
    return until


def _moment(text: str, dated: bool) -> float:
    try:
        reading = read_number(text, "until")
    except InputError:
        if dated:
            return float(_microseconds(read_date(text, "until")))
        raise InputError(
            f"until: {shown(text)} is not a number, but the log holds meter readings. Give the reading at "
            "which observation stops, or give each asset an end row."
        ) from None
    if dated:
        raise InputError(
            f"until: {shown(text)} is a number, but the log holds dates. Write it as 2025-12-31."
        )
    if not np.isfinite(reading):
        raise InputError(f"until: {shown(text)} is not allowed. Give a finite reading.")
    return reading
