"""Each asset's events in order of time, and the intervals between them."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by, least_by
from maxrel.history.rows.events import ENDED, FAILED, FITS, NEW, REMOVES, STOPS, Events, first_of
from maxrel.history.rows.left_out import LeftOut, Reason
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.intervals import Intervals
from maxrel.history.tracing.meters import Usage, as_read, unwound


@dataclass(frozen=True)
class History:
    """Its arrays of positions point into ``events``."""

    events: Events
    intervals: Intervals
    """Those that count: of a known length above 0, and fitted in the period."""
    left_out: LeftOut
    empty: Ints
    """Replacements at the very time at which their asset's observation is stated to stop."""
    unended: Ints
    """The last fittings on assets whose observation has no stated end."""
    estimated: Ints
    """The fittings of parts whose last reading was estimated from dates."""
    misread: Ints
    """The other events that bound an interval, and whose reading was estimated."""
    borrowed: Ints
    """The fittings of parts whose age rests on the rate of use of other assets."""
    usage: Usage
    last_time: Floats
    """For each contract, the greatest time of an event that counts, or of any other of its rows."""
    last_day: Floats
    """For each contract, its last date, if some meter was carried forward to that for want of an end."""


def trace_history(events: Events, clock: Clock, real_dates: bool = True) -> History:
    """Follow each asset from its first event to its first end, ``until``, or the log's last time.

    Without ``real_dates``, the dates of metered events give their order and no more.
    """
    metered = ~clock.dated[events.owner]
    seen = clock.sightings.take((events.count(metered) > 0)[clock.sightings.owner] & real_dates)
    has_both = (metered & ~np.isnan(events.date)).any()
    last_day = np.full(events.cases, np.nan)
    if has_both and real_dates:
        ends, last_day = _last_days(events, metered & _with_dates(events, seen), clock)
        events = events.adding(ends)
        metered = ~clock.dated[events.owner]
    usage = as_read(events, np.where(metered, events.meter, events.date))
    if has_both:
        usage = unwound(events, usage, metered & _with_dates(events, seen), seen, clock)
    at = np.lexsort((4 * events.action + events.cause, usage.time, events.track))
    at = at[~np.isnan(usage.time[at])]
    track, owner, time, action = events.track[at], events.owner[at], usage.time[at], events.action[at]
    until = np.where(clock.dated, clock.until.date, clock.until.meter)[owner]
    stops, new, tracks = action == STOPS, events.cause[at] == NEW, int(track.max(initial=0)) + 1
    stated = stops & (events.line[at] > 0)
    end = least_by(track[stated], time[stated], tracks)[track]
    until = np.fmin(until, least_by(track[stops & ~stated], time[stops & ~stated], tracks)[track])
    duplicate = (
        (np.diff(track, prepend=-1) == 0) & (time == np.roll(time, 1)) & (action == np.roll(action, 1))
    )
    reasons = {
        Reason.DUPLICATE: duplicate,
        Reason.BEFORE_START: time < least_by(track[new], time[new], tracks)[track],
        Reason.AFTER_END: time > end,
        Reason.AFTER_UNTIL: time > until,
    }
    left_out, counted = [], np.ones(len(at), bool)
    own_row = (events.row[at] >= 0) & (action != REMOVES)
    own_row &= ~(duplicate & np.roll(events.row[at] < 0, 1))  # to agree with the list is to repeat no row
    for reason, marked in reasons.items():
        left_out.append((reason, events.take(at[marked & counted & own_row])))
        counted &= ~marked
    stop = np.fmin(end, until)
    at, track, owner = at[counted], track[counted], owner[counted]
    time, action, stop = time[counted], action[counted], stop[counted]
    first = np.diff(track, prepend=-1) != 0
    left_out.append((Reason.UNSTARTED, events.take(at[first & (action == STOPS) & (events.row[at] >= 0)])))
    last_time = np.fmax(greatest_by(owner, time, events.cases), np.where(clock.dated, *clock.last))

    opens = np.flatnonzero(action == FITS)
    closed = ~np.append(first[1:], True)[opens]
    opener, closer, owner, start, stop = at[opens], at[opens + closed], owner[opens], time[opens], stop[opens]
    close = np.where(closed, time[opens + closed], np.where(np.isnan(stop), last_time[owner], stop))
    finished = closed & (events.cause[closer] == FAILED)
    length = (close - start) / clock.tick[owner]
    intervals = Intervals(
        events.cases, owner, events.place[opener], start, close, length, finished, opener, closer
    )
    early = _before(events, opener, clock)
    unknown = (
        (usage.breaks[opener] != usage.breaks[closer]) | usage.lost[opener] | usage.lost[closer]
    ) & ~early
    left_out += [
        (Reason.BEFORE_SINCE, events.take(opener[early])),
        (Reason.UNKNOWN_LENGTH, events.take(opener[unknown])),
    ]
    kept = (length > 0) & (length < np.inf) & ~early & ~unknown
    guessed = (events.action[closer] == STOPS) & usage.estimated[closer]
    unread = (metered & np.isnan(events.meter) & (events.action == STOPS))[closer]
    bounds = np.append(opener[kept], closer[kept & ~guessed])
    return History(
        events=events,
        intervals=intervals if kept.all() else intervals.take(kept),
        left_out=left_out,
        empty=opener[(start == stop) & (events.row[opener] >= 0) & ~guessed & ~unread],
        unended=opener[~closed & np.isnan(stop)],
        estimated=opener[guessed & kept],
        misread=bounds[usage.estimated[bounds]],
        borrowed=opener[(usage.borrowed[opener] | usage.borrowed[closer]) & kept],
        usage=usage,
        last_time=last_time,
        last_day=last_day,
    )


def _with_dates(events: Events, seen: Events) -> Bools:
    """The events of the assets that have a date on some row."""
    dated = ~np.isnan(events.date)
    if len(seen):
        dated |= events.on_assets_of(seen)
    return np.asarray(np.bincount(events.machine, dated)[events.machine] > 0)


def _last_days(events: Events, chosen: Bools, clock: Clock) -> tuple[Events, Floats]:
    """Ends with a date and no reading: at ``until``, or for a track with no end, on the log's last date.

    Then that date, for the contracts that need it.
    """
    at = first_of(events.track)
    owner = events.owner[at]
    unended = (np.bincount(events.track, events.action == STOPS) == 0) & ~clock.until.given[owner]
    last = np.fmax(greatest_by(events.owner, events.date, events.cases), clock.last.date)
    date = np.where(unended, last[owner], clock.until.date[owner])
    # An end reading with no date is that of until, unless the log goes on beyond it.
    read = (events.action == STOPS) & np.isnan(events.date) & np.isfinite(events.meter)
    kept = chosen[at] & ~np.isnan(date) & ~((np.bincount(events.track, read) > 0) & (date >= last[owner]))
    ends = events.take(at[kept], row=-1, line=0, action=STOPS, cause=ENDED, date=date[kept], meter=np.nan)
    return ends, np.where(events.count(at[kept & unended]) > 0, last, np.nan)


def _before(events: Events, opener: Ints, clock: Clock) -> Bools:
    """Which of these fittings are not known to be from ``since`` on."""
    early = np.zeros(len(opener), bool)
    for since, times in zip(clock.since, (events.date, events.meter), strict=True):
        if not np.isnan(since).all():
            since = since[events.owner[opener]]
            early |= ~np.isnan(since) & ~(times[opener] >= since)
    return early
