"""Meters that roll over, are swapped or are misread, put on a scale that only rises.

What a meter does not tell is estimated from the dates. A long life is likelier than a short one to span a
slip, so leaving out the lives that do would shorten the mean. So would suspending them at the last good
reading, since that drops only time in which nothing failed.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.history.rows.events import FAILED, FITS, NEW, SEEN, STOPS, Events
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.misreadings import LEEWAY, Readings, mistyped, stale
from maxrel.history.tracing.own_meters import by_meter
from maxrel.history.units import DAY

_SMALLEST_METER = 1_000


@dataclass(frozen=True, eq=False)
class Usage:
    """Arrays over events, and then the rows at which a meter was mended."""

    time: Floats
    """The reading that a sound meter would show. NaN for an end that cannot be estimated."""
    breaks: Ints
    """The use between two events of an asset is known only if they have the same number."""
    lost: Bools
    """Whether a job's reading could not even be estimated, so that its time gives only its order."""
    estimated: Bools
    borrowed: Bools
    """Whether that was at the rate of other assets, for want of its own."""
    own_meter: Bools
    """Whether the event's position has a meter to itself."""
    bridged: Events
    swapped: Events
    """The readings just after a rollover, and just after any other lasting fall."""


def as_read(events: Events, times: Floats) -> Usage:
    """Times that need no mending."""
    no, none = np.zeros(len(times), bool), events.take(np.arange(0))
    return Usage(times, np.zeros(len(times), np.int32), no, no, no, no, none, none)


def unwound(events: Events, usage: Usage, chosen: Bools, sightings: Events, clock: Clock) -> Usage:
    """Mend the readings of the chosen events in the order of their dates, with the help of other rows'."""
    with np.errstate(all="ignore"):
        pool, own_meter = by_meter(events.take(chosen).adding(sightings), clock)
        date = _dates(pool)
        order = np.lexsort((pool.action, pool.meter, date, pool.machine))
        mended = _mended(pool.take(order), pool.machine[order], date[order], own_meter[order])
    own = np.argsort(order)[pool.action != SEEN]
    keys = ("time", "breaks", "lost", "estimated", "borrowed", "own_meter")
    columns = {key: getattr(usage, key).copy() for key in keys}
    for key, column in columns.items():
        column[chosen] = getattr(mended, key)[own]
    return replace(mended, **columns)


def _dates(events: Events) -> Floats:
    """Each event's date. A row with none is placed by its reading; a start comes first, and an end last."""
    date = events.date.copy()
    if (undated := np.isnan(date) & (events.row >= 0)).any():
        at = np.flatnonzero(np.isfinite(events.meter) & (undated | ~np.isnan(date)))
        at = at[np.lexsort((date[at], events.meter[at], events.machine[at]))]
        machine, reading = events.machine[at], events.meter[at]
        pace = np.nan_to_num(1 / _median_rate(events.owner[at], machine, date[at], reading))
        date[at] = np.where(undated[at], _estimates(machine, date[at], reading, pace), date[at])
    return np.where(np.isnan(date), np.where(events.cause == NEW, -np.inf, np.inf), date)


def _mended(events: Events, machine: Ints, date: Floats, own_meter: Bools) -> Usage:
    """For events in order of asset and date. Rows with the same date and reading count as one."""
    read = np.flatnonzero(np.isfinite(events.meter))
    keys = np.array([machine[read], date[read], events.meter[read]])
    new = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))[: len(read)]
    at, same = read[new], np.cumsum(new) - 1
    rate = _median_rate(events.owner[at], machine[at], date[at], events.meter[at])
    readings = Readings(machine[at], date[at], events.meter[at], rate)
    frozen = stale(readings, np.bincount(same, _failures(events)[read]) > 0)
    good = ~frozen
    good[good] = ~mistyped(readings.take(good))
    at = at[good]
    rising, bridged, swapped, own_rate = _rising(readings.take(good), np.roll(frozen, 1)[good], len(events))
    time = np.full(len(events), np.nan)
    time[read[good[same]]] = rising[(np.cumsum(good) - 1)[same[good[same]]]]

    first = np.flatnonzero(np.diff(machine, prepend=-1))
    rates = pd.Series(own_rate[machine[first]])
    if events.lane.any():  # A part with its own readings runs like the others at its place.
        place = [events.owner[first], events.name[first], events.position[first]]
        rates = rates.fillna(rates.groupby(place).transform("median"))
        own_rate[machine[first]] = rates
    of_others = rates.groupby(events.owner[first]).transform("median")
    rate = np.where(np.isnan(own_rate[machine]), of_others.to_numpy()[machine], own_rate[machine])
    blank, stops = np.isnan(time), events.action == STOPS
    last_read = pd.Series(np.where(blank, np.nan, date)).groupby(machine).ffill().to_numpy()
    time = np.where(blank, _estimates(machine, time, date, rate), time)
    blank &= ~(stops & np.isnan(events.meter) & (date == last_read) & np.isfinite(date))  # read that very day
    borrowed = blank & np.isnan(own_rate[machine])
    lost = blank & ~stops & ~(time > _at_the_start(events, machine))
    if lost.any():  # Such a job needs only its place in the order.
        placed = _estimates(machine, np.where(lost, np.nan, time), date, np.full(len(time), 1e-6 / DAY))
        time = np.where(lost, np.where(np.isnan(placed), np.abs(date) / DAY, placed), time)
    unknown = np.zeros(len(events), bool)
    unknown[at] = swapped & ~np.isfinite(readings.take(good).steps()[1]) & (date[at] < np.inf)
    swaps = events.take(at[swapped & ~unknown[at]])
    rollovers = events.take(at[bridged])
    return Usage(time, np.cumsum(unknown), lost, blank & ~lost, borrowed, own_meter, rollovers, swaps)


def _at_the_start(events: Events, machine: Ints) -> Floats:
    new = events.cause == NEW
    return greatest_by(machine[new], events.meter[new], len(events), -np.inf)[machine]


def _failures(events: Events) -> Bools:
    """Which of these events, in order of time, end the life of a part that an earlier one fitted."""
    at = np.flatnonzero(events.action != SEEN)
    at = at[np.argsort(events.track[at], kind="stable")]
    ends = np.zeros(len(events), bool)
    ends[at[1:]] = (np.diff(events.track[at]) == 0) & (events.action[at[:-1]] == FITS)
    return np.asarray(ends & (events.cause == FAILED))


def _median_rate(owner: Ints, machine: Ints, date: Floats, reading: Floats) -> Floats:
    """The use in a unit of time, which a few slips do not sway: the asset's, or else its contract's."""
    rates, dated = np.full(len(owner), np.nan), np.flatnonzero(~np.isnan(date))
    rates[dated[1:]] = np.diff(reading[dated]) / np.diff(date[dated]) * (np.diff(machine[dated]) == 0)
    fell = rates[dated] < 0
    rates[dated[np.roll(fell, 1) | np.roll(fell, -1)]] = np.nan  # the reading on either side may be the slip
    seen = pd.Series(np.where(np.isfinite(rates) & (rates > 0), rates, np.nan))
    return np.asarray(
        seen.groupby(machine).transform("median").fillna(seen.groupby(owner).transform("median"))
    )


def _rising(readings: Readings, thawed: Bools, machines: int) -> tuple[Floats, Bools, Bools, Floats]:
    """The rising readings; which steps are rollovers, and which are not known; and each asset's mean rate.

    A fall is a rollover if the step past the next power of ten fits the usual rate. Any other fall leaves
    its step unknown, and an outsize step beside it too. So does a short step of a meter that had stuck,
    or of one so new that a second swap would show no fall.
    """
    machine, date, reading, _ = readings
    step, usual = readings.steps()
    modulus = 10 ** np.ceil(np.log10(greatest_by(machine, reading, machines)[machine] + 0.05))
    bridged = (step < 0) & (modulus >= _SMALLEST_METER) & (np.abs((step + modulus) / usual - 1) <= LEEWAY)
    fallen = (step < 0) & ~bridged
    unknown = fallen | ((step > (1 + LEEWAY) * usual) & (np.roll(fallen, 1) | np.roll(fallen, -1)))
    young = (pd.Series(fallen).groupby(machine).cumsum().to_numpy() > 0) & (reading < (1 + LEEWAY) * usual)
    unknown |= (thawed | young) & (step < (1 - LEEWAY) * usual)
    unknown |= young & (np.bincount(machine, fallen)[machine] > 1) & (step < usual)
    added, span = np.where(bridged, modulus, 0), date - np.roll(date, 1)
    sound = ~unknown & np.isfinite(step + span)
    use, days = (np.bincount(machine[sound], column[sound], machines) for column in (step + added, span))
    rate = np.where((days > 0) & (use > 0), use / days, np.nan)
    usual = np.where(np.isnan(rate[machine]), usual, rate[machine] * span)
    # With no estimate, an undated end is put at the reading before it, and a job just after that.
    usual = np.where(np.isfinite(usual), usual, np.where(date == np.inf, 0, 1e-6))
    added = np.where(unknown, usual - step, added)
    return reading + pd.Series(added).groupby(machine).cumsum().to_numpy(), bridged, unknown, rate


def _estimates(machine: Ints, time: Floats, date: Floats, rate: Floats) -> Floats:
    """The reading at each date: on the line between those on either side, or at the usual rate from one."""
    known = pd.DataFrame({"time": time, "date": np.where(np.isnan(time), np.nan, date)}).groupby(machine)
    (before, since), (after, until) = known.ffill().to_numpy().T, known.bfill().to_numpy().T
    between = before + (after - before) * (date - since) / (until - since)
    onward = np.fmin(before + np.where(date == since, 0, rate * (date - since)), after)
    backward = np.fmax(after - rate * (until - date), before)
    usable = [
        np.isfinite(until - since) & (until > since),
        np.isfinite(since) & (np.isfinite(rate) | (date == since)),
    ]
    usable.append(np.isfinite(until) & np.isfinite(rate))
    return np.asarray(np.select(usable, [between, onward, backward], np.nan))
