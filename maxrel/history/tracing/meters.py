"""Meters that roll over, are swapped or are misread, put on a scale that only rises."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.history.rows.events import NEW, STOPS, Events
from maxrel.history.units import DAY

_LEEWAY = 0.5
"""A step fits the asset's usual rate of use if it is within this share of what that rate gives."""

_SMALLEST_METER = 1_000
_LONGEST_IDLE = 31 * DAY
"""A job with the reading of one that is longer ago than this has a stale reading."""


@dataclass(frozen=True, eq=False)
class Usage:
    """Arrays over events."""

    time: Floats
    """The reading that a meter which never fell would show. NaN for an end that cannot be estimated."""
    breaks: Ints
    """The use between two events of an asset is known only if they have the same number."""
    bridged: Bools
    """Whether the meter rolled over just before."""


def as_read(times: Floats) -> Usage:
    """Times that need no mending."""
    return Usage(times, np.zeros(len(times), np.int32), np.zeros(len(times), bool))


def unwound(events: Events, usage: Usage, chosen: Bools) -> Usage:
    """Mend the readings of the chosen events, in the order of their dates.

    A fall is a rollover if the step past the next power of ten fits the asset's usual rate. Any other fall
    leaves its step unknown, and an outsize step beside it too, since one reading may be wrong. A blank
    reading is estimated. That will do for the end of a watch, but not for a replacement.
    """
    at = np.flatnonzero(chosen)
    date = np.where(
        np.isnan(events.date[at]), np.where(events.cause[at] == NEW, -np.inf, np.inf), events.date[at]
    )
    order = np.lexsort((events.action[at], events.meter[at], date, events.machine[at]))
    at, date = at[order], date[order]
    machine, reading = events.machine[at], events.meter[at]
    read = np.flatnonzero(~np.isnan(reading))
    with np.errstate(all="ignore"):
        rate = _usual_rate(events.owner[at], machine, reading, date, read)
        time, unknown, bridged = np.full(len(at), np.nan), np.zeros(len(at), bool), np.zeros(len(at), bool)
        time[read], unknown[read], bridged[read] = _steps(
            machine[read], reading[read], date[read], rate[read], events.action[at[read]] != STOPS
        )
        blank, stops = np.isnan(reading), events.action[at] == STOPS
        time[blank] = _estimates(machine, time, date, np.where(np.isnan(rate) & ~stops, 1 / DAY, rate))[blank]
    guessed = blank & ~stops
    time = np.where(guessed & np.isnan(time), date / DAY, time)
    whole = Usage(usage.time.copy(), usage.breaks.copy(), usage.bridged.copy())
    whole.time[at], whole.bridged[at] = time, bridged
    whole.breaks[at] = np.cumsum(unknown | guessed | np.roll(guessed, 1))
    return whole


def _usual_rate(owner: Ints, machine: Ints, reading: Floats, date: Floats, read: Ints) -> Floats:
    """The median use in a unit of time: the asset's, or else its contract's."""
    rates = np.full(len(owner), np.nan)
    rates[read[1:]] = np.where(
        np.diff(machine[read]) == 0, np.diff(reading[read]) / np.diff(date[read]), np.nan
    )
    seen = pd.Series(np.where(np.isfinite(rates) & (rates > 0), rates, np.nan))
    return np.asarray(
        seen.groupby(machine).transform("median").fillna(seen.groupby(owner).transform("median"))
    )


def _steps(
    machine: Ints, reading: Floats, date: Floats, rate: Floats, job: Bools
) -> tuple[Floats, Bools, Bools]:
    """The rising readings; and whether the step to each is unknown, or is a rollover."""
    follows = np.diff(machine, prepend=-1) == 0
    step = np.where(follows, reading - np.roll(reading, 1), 0)
    expected = rate * (date - np.roll(date, 1))
    highest = greatest_by(machine, reading, int(machine.max(initial=0)) + 1)[machine]
    modulus = 10 ** np.ceil(np.log10(highest + 0.05))
    bridged = (step < 0) & (modulus >= _SMALLEST_METER) & (np.abs((step + modulus) / expected - 1) <= _LEEWAY)
    stale = follows & job & (step == 0) & (date - np.roll(date, 1) > _LONGEST_IDLE) & np.isfinite(expected)
    fallen = ((step < 0) & ~bridged) | stale
    outsize = follows & (step > (1 + _LEEWAY) * expected) & (np.roll(fallen, 1) | np.roll(fallen, -1))
    usual = np.where(np.isfinite(expected) & (expected > 0), expected, 1)
    added = np.select([bridged, fallen | outsize], [modulus, usual - step], 0)
    return reading + pd.Series(added).groupby(machine).cumsum().to_numpy(), fallen | outsize, bridged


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
