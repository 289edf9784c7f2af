"""Whether an asset has one meter, or its positions, its kinds of part or its parts have one each."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.history.rows.events import SEEN, STOPS, Events, paired
from maxrel.history.tracing.clock import Clock

_TELLING = 4
"""So many falls between groups, with none within one, are not slips."""


def by_meter(events: Events, clock: Clock) -> tuple[Events, Bools]:
    """The events with each meter as an asset; and whether that is a position's own."""
    seen = events.action == SEEN
    if (apart := clock.own_readings[events.owner]).any():
        events = replace(events, asset=paired(events.machine, np.where(apart, events.lane, 0)))
    own = clock.own_meters[events.owner] & (events.position >= 0) & ~apart
    if (events.position >= 0).any():
        for among in (~seen, events.position >= 0)[: 1 + seen.any()]:
            own |= _read_apart(events, events.place, among, among)
    if own.any():
        # An end of the whole asset has one reading, which cannot be that of every meter.
        row = paired(events.owner, events.row)
        shared = own & (events.action == STOPS) & (np.bincount(row)[row] > 1) & ~np.isnan(events.date)
        asset = paired(events.machine, np.where(own, events.position, -1))
        events = replace(events, asset=asset, meter=np.where(shared, np.nan, events.meter))
    if seen.any():
        foreign = seen & _read_apart(events, paired(events.machine, 1 * seen), seen | ~seen, ~seen)
        events, own = events.without(foreign), own[~foreign]
    return events, own


def _read_apart(events: Events, group: Ints, among: Bools, orderly: Bools) -> Bools:
    """The events of the assets whose groups of readings rise on their own, but conflict when pooled.

    With a meter each, up to half of the steps from one group to another fall. A slip in a shared meter makes
    one such fall, and mostly one within its group too, which is set against it if the group is ``orderly``.
    Meters that keep nearly level conflict seldom, and only a whole case with hardly a slip can show them.
    """
    at = np.flatnonzero(np.isfinite(events.date + events.meter) & among & (events.action != STOPS))
    at = at[np.lexsort((events.meter[at], events.date[at], events.machine[at]))]
    switch = (np.diff(events.machine[at]) == 0) & (np.diff(group[at]) != 0)
    switches, conflicts = at[1:][switch], at[1:][switch & (np.diff(events.meter[at]) < 0)]
    at = at[np.argsort(group[at], kind="stable")]
    step, later = np.diff(events.meter[at]), at[1:]
    stuck = (step == 0) & (np.diff(events.date[at]) > 0) & (events.action[later] != SEEN)
    slips = later[(np.diff(group[at]) == 0) & ((step < 0) | stuck) & orderly[later]]

    def counts(whole: Ints) -> list[Ints]:
        size = whole.max(initial=0) + 1
        return [np.bincount(whole[found], minlength=size)[whole] for found in (switches, conflicts, slips)]

    steps, falls, excused = counts(events.owner)
    in_the_case = (falls - excused >= np.maximum(steps / 5, 2)) | (falls >= _TELLING + 6 * excused)
    steps, falls, excused = counts(events.machine)
    return np.asarray(in_the_case | (falls - excused >= np.maximum(steps / 3, _TELLING)))
