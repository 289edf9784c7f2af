"""Stretches of a log with no replacement, where many were due: a stale log, or a date typed far ahead."""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats, Ints, greatest_by, least_by, offsets_of, spans
from maxrel.history.tracing.intervals import Intervals
from maxrel.survival.kaplan_meier import kaplan_meier

_CHANCE = 0.001
_TRIED = 3
"""How many of a log's longest gaps are tested."""


class Gaps(NamedTuple):
    """Stretches between one replacement and the next on any asset, by contract."""

    owner: Ints
    start: Floats
    end: Floats
    before: Ints
    after: Ints
    """The positions of the events on either side; -1 where observation ends with no row."""
    rivals: Floats
    """Among how many gaps it was looked for. The last two are suspect in their own right."""

    def take(self, at: Ints) -> "Gaps":
        return Gaps(*(part[at] for part in self))  # type: ignore[arg-type]


def unexplained_gaps(intervals: Intervals, longest: Floats, tick: Floats) -> tuple[Gaps, Intervals]:
    """The gaps that chance does not explain, and the intervals as they stood when each began.

    The failures due in a gap are the cumulative hazard Λ that the parts in place gained during it, by the
    log's own Nelson-Aalen curve. None comes with chance e^−Λ.
    """
    gaps = _long_gaps(intervals, longest * tick)
    if not len(gaps.owner):
        return gaps, intervals
    sizes = np.bincount(intervals.owner, minlength=intervals.contracts)
    gap = np.repeat(np.arange(len(gaps.owner)), sizes[gaps.owner])
    at = spans(offsets_of(sizes)[gaps.owner], sizes[gaps.owner])
    across = (intervals.start[at] <= gaps.start[gap]) & (intervals.end[at] > gaps.start[gap])
    gap, at = gap[across], at[across]
    times = np.array([gaps.start[gap], np.minimum(gaps.end[gap], intervals.end[at])])
    hazard = _hazard(
        intervals, sizes, intervals.owner[at], (times - intervals.start[at]) / tick[intervals.owner[at]]
    )
    unexplained = np.bincount(gap, hazard[1] - hazard[0], len(gaps.owner)) > np.log(gaps.rivals / _CHANCE)
    stop = least_by(at[unexplained[gap]], gaps.start[gap[unexplained[gap]]], len(intervals.owner), np.inf)
    return gaps.take(np.flatnonzero(unexplained)), intervals.stopping(np.isfinite(stop), stop)


def _long_gaps(intervals: Intervals, life: Floats) -> Gaps:
    """Each log's longest gaps, if over a quarter of a life and five times its average gap.

    Shorter ones come of holidays, and of work done in batches.
    """
    last = greatest_by(intervals.owner, intervals.end, intervals.contracts, -np.inf)
    logged, done = np.flatnonzero(np.isfinite(last)), intervals.finished
    owner = np.concatenate([intervals.owner, intervals.owner[done], logged])
    time = np.concatenate([intervals.start, intervals.end[done], last[logged]])
    row = np.concatenate([intervals.opener, intervals.closer[done], np.full(len(logged), -1)])
    order = np.lexsort((time, owner))
    owner, time, row = owner[order], time[order], row[order]
    at = np.flatnonzero((np.diff(owner) == 0) & (np.diff(time) > 0))
    whose, width = owner[at], time[at + 1] - time[at]
    count = np.bincount(whose, minlength=intervals.contracts)
    from_last = offsets_of(count)[1:][whose] - np.arange(len(at))
    gaps = Gaps(whose, time[at], time[at + 1], row[at], row[at + 1], np.where(from_last > 2, count[whose], 1))
    others = (np.bincount(whose, width, intervals.contracts)[whose] - width) / np.maximum(count[whose] - 1, 1)
    long = np.flatnonzero(width > np.maximum(life[whose] / 4, 5 * others))
    long = long[np.lexsort((-width[long], whose[long]))]
    return gaps.take(long[np.arange(len(long)) - np.searchsorted(whose[long], whose[long]) < _TRIED])


def _hazard(intervals: Intervals, sizes: Ints, owner: Ints, age: Floats) -> Floats:
    """The cumulative hazard of these contracts at these ages."""
    sample = kaplan_meier(intervals.length, intervals.finished, sizes)
    running = sample.cumsum(sample.hazard)
    # Complex numbers sort by their real part first, so one search serves all contracts.
    place = np.searchsorted(sample.owner + 1j * sample.age, owner + 1j * age, side="right")
    return np.where(place > offsets_of(sizes)[owner], running[place - 1], 0)
