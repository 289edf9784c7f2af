"""Each asset's rows in order of time, and the intervals between them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by, least_by
from maxrel.core.cases import Cases
from maxrel.history.clock import Clock
from maxrel.history.intervals import Intervals


@dataclass(frozen=True)
class History:
    """Arrays over the log's rows, sorted by contract, asset and time."""

    row: Ints
    """The row's position in the log."""
    owner: Ints
    duplicate: Bools
    after_until: Bools
    after_end: Bools
    unstarted: Bools
    """An ``end`` row with no row before it."""
    empty: Bools
    """A replacement at the very time at which its asset's observation is stated to stop."""
    unended: Bools
    """The last row of an asset whose observation has no stated end."""
    last_time: Floats
    """For each contract, the greatest time on a row that counts."""
    spans: Intervals
    """The intervals of a length above 0."""


def trace_history(log: Cases, clock: Clock, place: Ints) -> History:
    """Follow each asset from its first row to its first ``end`` row, ``until``, or the log's last time."""
    ends = np.asarray(log.rows["event"] == "end")
    row = np.lexsort((ends, clock.time, place))
    owner, time, ends = log.owner[row], clock.time[row], ends[row]
    first = np.diff(place[row], prepend=-1) != 0
    asset = np.cumsum(first) - 1
    end = least_by(asset[ends], time[ends], int(first.sum()))
    stop = np.fmin(end[asset], clock.until[owner])

    duplicate = ~first & (time == np.roll(time, 1)) & (ends == np.roll(ends, 1))
    after_end = ~duplicate & (time > end[asset])
    after_until = ~duplicate & ~after_end & (time > clock.until[owner])
    counted = ~(duplicate | after_end | after_until)
    last_time = greatest_by(owner[counted], time[counted], len(log))

    starts = counted & ~ends
    at = np.flatnonzero(starts)
    finished, close = np.zeros(len(row), dtype=bool), np.where(np.isnan(stop), last_time[owner], stop)
    finished[at[:-1]] = asset[at[:-1]] == asset[at[1:]]
    close[at[:-1]] = np.where(finished[at[:-1]], time[at[1:]], close[at[:-1]])
    length = np.where(starts, close - time, 0) / clock.tick[owner]
    closer = row.copy()
    closer[at[:-1]] = np.where(finished[at[:-1]], row[at[1:]], row[at[:-1]])
    parts: list[Any] = [owner, place[row], time, close, length, finished, row, closer]
    return History(
        row=row,
        owner=owner,
        duplicate=duplicate,
        after_until=after_until,
        after_end=after_end,
        unstarted=first & ends & counted,
        empty=starts & (time == stop),
        unended=starts & ~finished & np.isnan(stop),
        last_time=last_time,
        spans=Intervals(len(log), *(part[length > 0] for part in parts)),
    )
