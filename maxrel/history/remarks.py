"""What is said of how a log was traced: each reading that had to be chosen, and each assumption."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import Texts, figures, sentences, texts
from maxrel.history.rows.columns import date_option, has_removals
from maxrel.history.rows.events import FAILED, NEW
from maxrel.history.rows.names import asset_names_by_case
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.timeline import History
from maxrel.history.units import DAY
from maxrel.tables.values.columns import shown
from maxrel.tables.values.units import is_odometer

_HOUR_METER = re.compile(r"(?i)^(?!.*(labou?r|down|man|work)).*(hour|hrs|meter|reading|counter)")


def caveats(history: History, clock: Clock, log: Table, unexplained: Bools, audited: bool) -> list[Texts]:
    """For each contract, sentences on what in its log needs a second look.

    ``unexplained`` marks the rows that give no cause, as that of a first fitting does not.
    """
    events, intervals = history.events, history.intervals
    meters = [header for header in log.unused if _HOUR_METER.search(header)]
    meter = log.source.headers.get("meter", "")
    first_fits = intervals.total(events.cause[intervals.opener] == NEW)
    fitted = intervals.opener[np.diff(intervals.asset, prepend=-1) != 0]
    fitted = fitted[(events.cause[fitted] == FAILED) & (not has_removals(log.columns))]
    fitted = fitted[
        ~np.isin(events.track[fitted], events.track[events.cause == NEW]) & (events.meter[fitted] != 0)
    ]
    unused, used = events.count(fitted), intervals.total(intervals.finished)
    told = events.count(fitted[~unexplained[events.row[fitted]]]) > 0
    return [
        sentences(
            "A failure with no earlier row only starts a life, "
            "since the old part's age is not known ({count} "
            "in all, against {used} used). If the assets were watched from new, give --start. ",
            ((unused > used) | told) & ~clock.since.given & (not audited),
            count=unused,
            used=used,
        ),
        sentences(
            "Hours were counted from the dates, 24 a day. If the lives are running hours, "
            "the log needs an hour "
            "meter{option}. ",
            clock.dated & (clock.unit == "hours"),
            option=": columns hours fitted and hours removed, which may hold 0 and the part's own hours"
            if has_removals(log.columns)
            else "".join([f", as with --column {quoted(f'meter={header}')}" for header in meters][:1]),
        ),
        sentences(
            "The meter {header} was taken to count hours. If it counts distance, these figures are wrong. ",
            ~clock.dated & (clock.unit == "hours") & is_odometer(meter) & ("meter" not in log.source.units),
            header=shown(meter),
        ),
        sentences(
            "The dates were used, and {header} was not. To go by that meter, add --unit {unit}. ",
            clock.dated & (events.count(~np.isnan(events.meter)) > 0) & (not audited),
            header=shown(meter),
            unit=quoted(log.source.units.get("meter") or ("hours" if "hour" in meter.lower() else "units")),
        ),
        sentences(
            "With no dates, the order of the readings was not checked, nor whether an asset has several "
            "meters. If the log has the day of each job, add {option}. ",
            np.full(events.cases, bool(date_option(log))),
            option=date_option(log),
        ),
        _default_end(history, clock, log),
        events.on_rows(
            history.empty,
            "Zero-length open intervals, of parts fitted as observation stops, add nothing ({rows}). ",
        ),
        *_on_meters(history, clock, log),
        sentences(
            "Of the {whole} parts, {count} were there from the start, and count in the mean and in any "
            "saving. If they were not the contractor's choice, give --since a time just after the start. ",
            (first_fits > 0) & audited,
            count=first_fits,
            whole=intervals.total(intervals.length > 0),
        ),
    ]


def assumptions(history: History, clock: Clock, log: Table) -> Texts:
    """For each contract, lines that say how its times were read."""
    events, headers = history.events, log.source.headers
    has_dates = events.count(~np.isnan(events.date)) > 0
    by_part, started = has_removals(log.columns), events.count(events.cause == NEW) > 0
    estimates = events.count(np.append(history.estimated, history.misread)) > 0
    estimates[history.usage.swapped.owner] = True
    lines = {
        "Each row is one part, which was new when it was fitted.\n": np.full(events.cases, by_part),
        "Each asset's first row is the fitting of a new part.\n": ~started & (not by_part),
        "Each asset had a new part at its start, or else at its first row.\n": started,
        "The dates are those under {date}.\n": clock.dated & (headers.get("date", "date").lower() != "date"),
        "Dates were turned into {unit} of {days:6} days.\n": clock.dated & (clock.tick > 7 * DAY),
        "The figures under {meter} are readings of each asset's meter or age, and not lives.\n": ~clock.dated,
        "The lives go by the meter. Dates were not used, except to order its readings.\n": has_dates
        & ~clock.dated
        & ~estimates,
        "The lives go by the meter. Dates order its readings, and give those that had to be estimated: "
        "at an even pace between two readings, or else at the asset's average use.\n": estimates,
        "With no dates, the readings were taken to rise: a meter that rolled over or was swapped cannot be "
        "known.\n": ~has_dates & (not by_part),
    }
    columns = {key: shown(headers.get(key, key)) for key in ("date", "meter")}
    parts = [
        sentences(line, where, unit=texts(clock.unit), days=clock.tick / DAY, **columns)
        for line, where in lines.items()
    ]
    return pc.binary_join_element_wise(*parts, pa.scalar("", parts[0].type))


def written_times(times: Floats, dated: Bools) -> Texts:
    """A time on each contract's clock, as a date or a reading."""
    days = np.nan_to_num(np.where(dated, times, 0) // DAY).astype(np.int32)
    return pc.if_else(dated, texts(pa.array(days, pa.date32())), figures(times, 10))


def _on_meters(history: History, clock: Clock, log: Table) -> list[Texts]:
    """Each way in which readings were mended or estimated."""
    events, bridged, swapped = history.events, history.usage.bridged, history.usage.swapped
    still_in, carried = events.count(history.estimated), ~np.isnan(history.last_day)
    remedy = "asset, or each position with its own meter, an end row with its reading"
    if has_removals(log.columns):
        remedy = "part in place its present reading as that of removal, with no date"
    return [
        sentences(
            "Each position was taken to have its own meter, since their readings rise on their own but "
            "conflict when pooled ({names}). ",
            (events.count(history.usage.own_meter) > 0) & ~clock.own_meters,
            names=asset_names_by_case(events, np.flatnonzero(history.usage.own_meter), log.columns["name"]),
        ),
        bridged.on_rows(
            np.arange(len(bridged)),
            "The meter rolled over, and the lives were carried across that ({rows}). ",
        ),
        swapped.on_rows(
            np.arange(len(swapped)),
            "The meter falls or sticks, as when it is swapped or broken, so the use since the reading before "
            "was estimated ({rows}). ",
        ),
        events.on_rows(
            history.misread,
            "Readings that are blank, stale or out of line with the asset's others were estimated from their "
            "dates ({rows}). ",
        ),
        sentences(
            "The last readings of parts still in place ({count}) were estimated from the dates{day}; "
            "for exact ones, give each {remedy}. ",
            still_in > 0,
            remedy=remedy,
            count=still_in,
            day=sentences(
                ", up to {last} date, {day} (give --until if it is later)",
                carried,
                day=written_times(history.last_day, carried),
                last=_last(log),
            ),
        ),
        sentences(
            "The watch ends on {last} date, {day}; give --until if it is later. ",
            carried & (still_in == 0),
            day=written_times(history.last_day, carried),
            last=_last(log),
        ),
        sentences(
            "The positions on an asset were taken to share its meter: if each has its own, add "
            "--set own_meters=yes. ",
            (events.count((events.position >= 0) & ~history.usage.own_meter) > 0)
            & ~clock.own_readings
            & ((still_in > 0) | carried),
        ),
        sentences(
            "Some assets have too few dated readings to show their own use, and were taken to run as much as "
            "the others ({names}). If one is a standby, its ages are too high: give each such {remedy}. ",
            events.count(history.borrowed) > 0,
            remedy=remedy,
            names=asset_names_by_case(events, history.borrowed, log.columns["name"]),
        ),
    ]


def _last(log: Table) -> str:
    return "the kept rows' last" if log.filtered_out else "the log's last"


def _default_end(history: History, clock: Clock, log: Table) -> Texts:
    unended = history.events.count(history.unended) > 0
    last = written_times(history.last_time, clock.dated)
    return sentences(
        "{by_date}{by_meter}",
        unended,
        by_date=sentences(
            "Assets with no end row were taken as watched until {last} date, {day}; "
            "give --until if it is later. ",
            unended & clock.dated,
            day=last,
            last=_last(log),
        ),
        by_meter=sentences(
            "Assets with no end row were taken as watched until {last} reading, {day}; "
            "if each has its own meter, give each an end row. ",
            unended & ~clock.dated,
            day=last,
            last=_last(log),
        ),
    )
