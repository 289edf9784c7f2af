"""The marks of slips in a log, and the readings that set the doubtful rows aside."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc
from scipy import special

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.table import Table
from maxrel.core.text import Texts, joined, sentences
from maxrel.history.doubts.gaps import Gaps, unexplained_gaps
from maxrel.history.doubts.outliers import too_long, too_short
from maxrel.history.doubts.rereadings import Rereading
from maxrel.history.remarks import written_times
from maxrel.history.rows.events import REMOVES, STOPS, Events
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.intervals import Intervals
from maxrel.history.tracing.timeline import History, trace_history
from maxrel.history.units import DAY, TIME_UNITS

_LATE = 31 * DAY
"""A job may be dated so long after its reading was taken."""

_LEFT = r"(?i)(\w+ )?(sold|retired|withdrawn|disposed( of)?|written off|off[ -]hire|decommissioned)\.?"


def lenient(history: History, log: Table, shortest: Floats) -> tuple[Rereading, Texts]:
    """The reading in which parts last longest, with no double entries and no sales; and its caveats."""
    events, intervals = history.events, history.intervals
    sales = np.zeros(len(log.lines) + 1, bool)
    for column in log.spare.values():
        sales[:-1] |= np.append(column.categories.str.fullmatch(_LEFT), False)[column.codes]
    short, too_many = too_short(intervals, shortest)
    sold = intervals.finished & sales[events.row[intervals.closer]] & ~sales[events.row[intervals.opener]]
    short &= ~sold
    caveats = joined(
        events.on_rows(
            intervals.closer[short & too_many[intervals.owner]],
            "Too many replacements follow the one before almost at once ({rows}). Look for double entries. ",
        ),
        events.on_rows(
            intervals.closer[sold],
            "Rows that an unused column marks as sold or retired were counted as replacements ({rows}). "
            "Write end for them in a column event. ",
        ),
    )
    remark = events.on_rows(
        intervals.closer[short],
        "The breach rests on very short intervals ({rows}). They are few enough to be real, but check "
        "that they are not double entries. ",
    )
    reading = replace(intervals.merging(short), finished=intervals.finished & ~sold)
    differs, binding = intervals.total(short | sold) > 0, too_many | (intervals.total(sold) > 0)
    return Rereading(events, reading, differs, binding, sentences("breach", ~binding), remark), caveats


def strict(history: History, clock: Clock, longest: Floats) -> tuple[Rereading, Texts]:
    """The reading in which parts last least, with no outsize interval and no gap; and its caveats."""
    events, intervals = history.events, history.intervals
    gaps, reading = unexplained_gaps(intervals, longest, clock.tick)
    long = too_long(reading, longest, clock.tick)
    hours = (events.date[intervals.closer] - events.date[intervals.opener] + _LATE) / TIME_UNITS["hours"]
    fast = (intervals.length > hours) & (clock.unit == "hours")[intervals.owner] & ~long
    fast &= intervals.closer != intervals.opener
    caveats = joined(
        events.on_rows(
            intervals.closer[fast],
            "Some lives hold more hours than the calendar does between their dates ({rows}). Look for a "
            "mistyped date or reading, a meter that counts something else, or several meters on one asset. ",
        ),
        _on_gaps(events, clock, gaps),
        events.on_rows(
            intervals.opener[long & ~intervals.finished],
            "Some parts stay in place far longer than any lasted, which raises the mean ({rows}). "
            "Look for a mistyped date, a missing replacement, a missing end row or a wrong until. ",
        ),
        _on_long_lives(events, intervals, long & intervals.finished),
    )
    long |= fast
    differs = (intervals.total(long) > 0) | (np.bincount(gaps.owner, minlength=events.cases) > 0)
    return Rereading(events, reading.stopping(long, intervals.start), differs, differs), caveats


def in_file_order(events: Events, clock: Clock) -> tuple[Rereading, Texts]:
    """Where a log with no dates is in order but for a few great falls of the meter: the reading as listed."""
    at = np.flatnonzero(np.isnan(events.date) & (events.row >= 0) & (events.action != REMOVES))
    at = at[np.lexsort((events.line[at], events.track[at]))]
    follows = events.track[at[1:]] == events.track[at[:-1]]
    earlier, later = at[:-1][follows], at[1:][follows]
    step = events.meter[later] - events.meter[earlier]
    rises, falls = events.count(later[step > 0]), events.count(later[step < 0])
    direction = np.where(rises >= falls, 1, -1)
    ordered = special.bdtr(np.minimum(rises, falls), rises + falls, 0.5) < 0.01
    ordered &= 3 * np.minimum(rises, falls) < rises + falls
    owner = events.owner[later]
    great = 2 * np.abs(step) > np.maximum(events.meter[later], events.meter[earlier])
    # Nothing follows an asset's end, so a fall from there shows only that the end rows are listed apart.
    great &= events.action[np.where(direction[owner] > 0, earlier, later)] != STOPS
    fallen = later[(step * direction[owner] < 0) & great & (ordered & ~clock.dated)[owner]]
    differs = events.count(fallen) > 0
    some = events.take(differs[events.owner])
    date = np.where(some.row >= 0, some.line * direction[some.owner] * DAY, np.nan)
    history = trace_history(replace(some, date=date), clock, real_dates=False)
    caveats = events.on_rows(
        fallen,
        "The rows are in order, but the meter falls ({rows}). With no dates, a meter that rolled over or was "
        "swapped cannot be told from a row out of place, so the lives around it are not known. "
        "Add the dates. ",
    )
    return Rereading(history.events, history.intervals, differs, differs), caveats


def _by_case(cases: int, owner: Ints, at: Ints) -> Ints:
    chosen = np.full(cases, -1)
    chosen[owner] = at
    return chosen


def _second(events: Events, first: Ints, second: Ints) -> Texts:
    """Cite the second of two events, without its file if that is the first's."""
    line, logged = np.append(events.line, 0), np.append(events.row >= 0, False)
    both = logged[first] & logged[second]
    return pc.if_else(both, sentences("row {line}", both, line=line[second]), events.cite_each(second))


def _on_long_lives(events: Events, intervals: Intervals, long: Bools) -> Texts:
    """Either row of the interval may be the mistyped one, so both are cited."""
    count = intervals.total(long)
    if not count.any():
        return sentences("", count > 0)
    worst = long & (intervals.length == intervals.greatest(intervals.length * long)[intervals.owner])
    first, second = (
        _by_case(events.cases, intervals.owner[worst], at[worst])
        for at in (intervals.opener, intervals.closer)
    )
    return sentences(
        "A part seems to last far longer than the rest, which raises the mean ({first} to {second}{more}). "
        "Look for a mistyped date or reading, or a missing replacement. ",
        count > 0,
        first=events.cite_each(first),
        second=_second(events, first, second),
        more=sentences(", and {count} more like it", count > 1, count=count - 1),
    )


def _on_gaps(events: Events, clock: Clock, gaps: Gaps) -> Texts:
    """Each contract's longest gap."""
    owner, first = np.unique(gaps.owner, return_index=True)
    gaps, times = gaps.take(first), np.zeros((2, events.cases))
    times[:, owner] = gaps.start, gaps.end
    before, after = (_by_case(events.cases, owner, at) for at in (gaps.before, gaps.after))
    if not len(owner):
        return sentences("", before >= 0)
    return sentences(
        "The log has no replacement from {start} ({before}) to {end}{resumed}{stale}",
        before >= 0,
        start=written_times(times[0], clock.dated),
        end=written_times(times[1], clock.dated),
        before=events.cite_each(before),
        resumed=sentences(
            " ({after}), though many were due. Look for a mistyped date or reading, or missing rows. ",
            after >= 0,
            after=_second(events, before, after),
        ),
        stale=sentences(
            ", though many were due. Bring the log up to date, or correct until or the end rows. "
            "If the contract had ended by then, "
            "give it its own until. ",
            (before >= 0) & (after < 0),
        ),
    )
