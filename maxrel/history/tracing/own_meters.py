"""Whether an asset has one meter, or its positions or its kinds of part have one each."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.history.rows.events import SEEN, STOPS, Events, paired


def by_meter(events: Events) -> tuple[Events, Bools]:
    """The events with each meter as an asset; and whether that is a position's own."""
    seen = events.action == SEEN
    own = np.zeros(len(events), bool)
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
    A whole case shows the difference on less evidence than one asset does.
    """
    at = np.flatnonzero(np.isfinite(events.date + events.meter) & among & (events.action != STOPS))
    at = at[np.lexsort((events.meter[at], events.date[at], events.machine[at]))]
    switch = (np.diff(events.machine[at]) == 0) & (np.diff(group[at]) != 0)
    switches, conflicts = at[1:][switch], at[1:][switch & (np.diff(events.meter[at]) < 0)]
    at = at[np.argsort(group[at], kind="stable")]
    step, later = np.diff(events.meter[at]), at[1:]
    stuck = (step == 0) & (np.diff(events.date[at]) > 0) & (events.action[later] != SEEN)
    slips = later[(np.diff(group[at]) == 0) & ((step < 0) | stuck) & orderly[later]]

    def shown_by(whole: Ints, share: float, least: int) -> Bools:
        steps, falls, excused = (
            np.bincount(whole[found], minlength=whole.max(initial=0) + 1)
            for found in (switches, conflicts, slips)
        )
        return np.asarray((falls - excused >= np.maximum(share * steps, least))[whole])

    return shown_by(events.owner, 1 / 5, 2) | shown_by(events.machine, 1 / 3, 4)
