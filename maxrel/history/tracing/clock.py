"""How each contract's log tells time: by date or by meter, in what unit, and over what period."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.cases import Cases, Faults
from maxrel.core.shell import quoted
from maxrel.core.table import Reading, Table
from maxrel.core.text import listed
from maxrel.history.inputs import BARE_TIMES, LOG, option, switched_on
from maxrel.history.rows.columns import are_day_numbers, date_option
from maxrel.history.rows.date_or_reading import When, read_when
from maxrel.history.rows.events import NEW, REMOVES, Events
from maxrel.history.rows.ownership import contracts_of
from maxrel.history.rows.reading import ReadLog
from maxrel.history.tracing.sightings import last_times, sightings, with_other_rows
from maxrel.history.units import CALENDAR, DAY, TIME_UNITS, unit_of
from maxrel.tables.headers import Headers
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import shown
from maxrel.tables.values.units import measures_in

_TIME_WORDS = listed(TIME_UNITS, "or")


@dataclass(frozen=True)
class Clock:
    """Arrays over contracts. Times are meter readings, or for a dated log microseconds."""

    dated: Bools
    unit: Any
    """The unit of life, or "" if it is not stated."""
    tick: Floats
    """The time in one unit of life."""
    until: When
    since: When
    last: When
    """The last date and the highest reading on all the contract's rows, if some are not the case's own."""
    sightings: Events
    own_meters: Bools
    """Whether each position is known to have its own meter."""
    own_readings: Bools
    """Whether each part has."""
    faults: Faults


def read_clock(cases: Cases, events: Events, read: ReadLog, usual_unit: str) -> Clock:
    """Put each log on one scale. Where it has both dates and meter readings, the unit of life chooses."""
    faults: Faults = {}
    log = read.table
    logged, unit = events.row >= 0, _units(cases, events, faults)
    has_dates, has_meter = (
        (events.count(logged & ~np.isnan(times)) > 0) | ((events.count(logged) == 0) & (key in log.columns))
        for key, times in (("date", events.date), ("meter", events.meter))
    )
    metered_in = _meter_unit(log, unit)
    by_meter = np.where(
        unit == "",
        events.count(~logged & ~np.isnan(events.meter)) > 0,
        ~np.isin(unit, CALENDAR) & ~((unit == "hours") & (metered_in not in ("", "hours"))),
    )
    dated = has_dates & ~(has_meter & by_meter)
    unit = np.where(unit == "", np.where(dated, usual_unit, metered_in), unit)
    length = np.select([unit == word for word in TIME_UNITS], list(TIME_UNITS.values()), np.nan)
    on_meter = length / TIME_UNITS[metered_in] if metered_in in CALENDAR else np.nan
    tick = np.where(dated, length, np.where((unit == metered_in) | (not metered_in), 1, on_meter))
    tick[~dated & (" and " in metered_in)] = np.nan
    for case in np.flatnonzero(np.isnan(tick) & (events.count(logged) > 0)).tolist():
        faults.setdefault(
            case,
            _no_time_unit(cases, case, str(unit[case]))
            if dated[case]
            else f"{log.source.cite(None, 'meter')}: the meter is in {metered_in}, but the lives are in "
            f"{unit[case]}. Give both in one unit.",
        )
    faults = (
        _time_faults(events, log, dated) | faults | _on_another_meter(log, unit, events.count(logged) > 0)
    )
    until, since = (read_when(cases, name, log, faults) for name in ("until", "since"))
    for case in np.flatnonzero(dated & ~np.isnan(until.meter)).tolist():
        faults.setdefault(
            case, "until is a number, but the lives go by the log's dates. Write it as 2025-12-31."
        )
    # A bare date takes in the whole of its day, where the log gives times of day.
    whole_day = (until.date % DAY == 0) & (events.count(events.date % DAY > 0) > 0)
    until = until._replace(date=until.date + whole_day * (DAY - 1))
    party = contracts_of(cases)[0]
    others = with_other_rows(read.events, read.done, party)
    last = When(*last_times(read.done, party, others))
    own_meters = switched_on(cases, "own_meters")
    seen = sightings(events, read.done, party, others & ~dated & ~own_meters & ~read.own_readings)
    return Clock(dated, unit, tick, until, since, last, seen, own_meters, read.own_readings, faults)


def _units(cases: Cases, events: Events, faults: Faults) -> Any:
    """Each contract's unit, from its own cell or else from the header of ``life``."""
    column, in_header = option(cases, "unit"), unit_of(cases.source.units.get("life", ""))
    unit = np.array([*map(unit_of, column.categories), in_header])[column.codes]
    for case in np.flatnonzero(
        (unit != in_header) & (events.count(events.row >= 0) > 0) & bool(in_header)
    ).tolist():
        faults[case] = (
            f"{cases.cite(None, 'life')}: the header says {in_header}, but the unit is {unit[case]}. "
            "Make them agree."
        )
    return unit


def _meter_unit(log: Table, unit: Any) -> str:
    """The unit that its header names, or a column beside it.

    Under ``fitted``, a spreadsheet's day numbers are days.
    """
    if named := log.source.units.get("meter", ""):
        return listed(map(unit_of, named.split(" and ")))
    if "removed" in log.columns and np.isin(unit, CALENDAR).all():
        return "days" * are_day_numbers(log.columns["meter"])
    return ""


def _on_another_meter(log: Table, unit: Any, chosen: Bools) -> Faults:
    """The cases whose lives are in the unit of an unused meter, and not in that of the one that was read."""
    faults: Faults = {}
    taken, headers = log.source.headers.get("meter"), Headers(LOG, Reading())
    if taken is None or "meter" in map(folded, log.reading.columns):
        return faults
    for header in log.unused:
        if (match := headers.match(header)) and match.key == "meter" and folded(header) not in BARE_TIMES:
            own = unit_of(match.unit or "")
            if own and not measures_in(taken, log.source.units.get("meter"), own):
                faults |= dict.fromkeys(
                    np.flatnonzero(chosen & (unit == own)).tolist(),
                    f"{log.source.name}: {shown(taken)} was read as the meter, but these lives are in {own}. "
                    "A run reads one meter, so run these by themselves with "
                    f"--column {quoted(f'meter={header}')}.",
                )
    return faults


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


def _time_faults(events: Events, log: Table, dated: Bools) -> Faults:
    """The cases with an event that cannot be placed in time. A date will do to place a blank reading."""
    on_dates, faults = dated[events.owner], {}
    blank = np.isnan(np.where(on_dates, events.date, events.meter))
    blank &= on_dates | np.isnan(events.date) | (events.cause == NEW)
    for case, at in events.firsts(blank):
        if events.row[at] < 0:
            given, wanted = ("reading", "date") if dated[case] else ("date", "meter reading")
            column = "start" if events.cause[at] == NEW else "end"
            also = ", or add --start 0 if each meter read 0 then" * (
                column == "start" and bool(events.line[at]) and not dated[case]
            )
            faults[case] = (
                f"{events.cite(at, column)}: this is a {given}, but the lives go by {wanted}. "
                f"Give a {wanted}{also}."
            )
            continue
        key = "date" if dated[case] or "meter" not in log.columns else "meter"
        if events.action[at] == REMOVES and "removed" in log.columns:
            key = "date_removed" if dated[case] else "removed"
        faults[case] = f"{events.cite(at, key)}: this cell is blank. " + (
            f"Add {date_option(log)}, and blank readings are estimated from the dates."
            if date_option(log)
            else f"Give the {key.replace('_', ' ')} of every row that changed a part: to leave one out would "
            "join two lives into one. Delete the row only if no work was done."
        )
    for case, at in events.firsts(np.isinf(events.meter) & ~on_dates):
        faults[case] = f"{events.cite(at)}: a reading is infinite. Give a number, or leave the cell blank."
    for key, cells in log.column_faults.items():
        if key in ("date", "date_removed", "meter", "removed"):
            needed = (on_dates == key.startswith("date")) | ("meter" not in log.columns)
            unreadable = np.isin(events.row, list(cells)) & needed
            faults |= {case: cells[int(events.row[at])] for case, at in events.firsts(unreadable)}
    return faults
