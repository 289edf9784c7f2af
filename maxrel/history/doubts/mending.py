"""Whether the mending of readings can be trusted. It is right only where few of them are at fault."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools
from maxrel.core.cases import Faults
from maxrel.core.text import Texts, sentences
from maxrel.history.doubts.rereadings import Rereading
from maxrel.history.rows.events import STOPS, paired
from maxrel.history.tracing.clock import Clock
from maxrel.history.tracing.misreadings import DIGIT, LEEWAY
from maxrel.history.tracing.timeline import History

_MOST = 0.25
"""The share of a case's readings, or of its time, that mending may change."""

_DOUBTFUL = 0.1
"""From this share of its time, a verdict must hold without the change too."""

_FEW = 3
"""So many readings may be mended in the shortest log."""


def as_logged(history: History, clock: Clock) -> tuple[Rereading, Texts, Faults]:
    """The reading in which a life is what its own readings say, if nothing at its place is against them.

    Then its caveat, and the cases in which too much was mended for any answer.
    """
    events, intervals, usage = history.events, history.intervals, history.usage
    read = np.isfinite(events.meter) & (events.row >= 0) & ~clock.dated[events.owner]
    read &= ~(usage.own_meter & (events.action == STOPS))  # that may be another meter's reading
    overwritten = read & (usage.estimated | np.isin(events.row, usage.swapped.row))
    logged = (events.meter[intervals.closer] - events.meter[intervals.opener]) / clock.tick[intervals.owner]
    slipped = (logged <= 0) & (intervals.closer != intervals.opener)
    ratio = events.meter / usage.time
    a_digit_out = read & usage.estimated & (np.abs(np.log10(ratio)) > 0.9)
    in_order = np.bincount(intervals.asset, slipped, len(events)) == 0
    disputed = (
        (overwritten[intervals.opener] | overwritten[intervals.closer])
        & in_order[intervals.asset]
        & ~(a_digit_out[intervals.opener] | a_digit_out[intervals.closer])
        & (logged > 0)
    )
    shift = np.where(disputed, np.abs(intervals.length - logged), 0)
    great = disputed & (shift > LEEWAY * np.fmin(logged, intervals.length))
    pooled = _pooled(history, clock, read)
    caveats = events.on_rows(
        intervals.opener[great],
        "Some estimated lives differ greatly from their own two readings, which are in order at that "
        "position (from {rows}). {remedy}",
        remedy=sentences(
            "If it has a meter of its own, add --set own_meters=yes. ",
            (events.count(intervals.opener[great & pooled[intervals.opener]]) > 0) & ~clock.own_meters,
        ),
    )
    count, whole = events.count(overwritten), events.count(read)
    # No wild reading counts for more than a few lives.
    shift = np.fmin(shift, np.fmin(intervals.length, DIGIT * logged) * disputed)
    moved = intervals.total(shift) / intervals.total(intervals.length)
    too_much = (count > np.maximum(_MOST * whole, _FEW)) | (moved > _MOST)
    faults = {
        case: f"{events.cite(at, 'meter')}: {count[case]} of {whole[case]} readings, such as this one, "
        "are out of line with their asset's others, and estimates would decide the answer. If an "
        "asset has several meters, name each in a column position"
        f"{'' if clock.own_meters[case] else ' and add --set own_meters=yes'}. "
        "If they are each part's own life, add them up for each asset. "
        "Otherwise correct the readings, or blank those that are wrong."
        for case, at in events.firsts(overwritten & too_much[events.owner])
    }
    faults |= {
        case: f"{events.cite(at, 'meter')}: this reading is in order for its own position and kind of part, "
        "but not with the asset's other readings, and too few rows show whether they share a meter. If each "
        "has its own, as a standby does, add --set own_meters=yes. "
        "Otherwise correct the reading, or blank it."
        for case, at in events.firsts(
            overwritten & in_order[events.place] & _perhaps_apart(history, read, pooled)
        )
    }
    # Meters that are said to be apart run at different paces, so that one is a poor guide to another.
    guessed = intervals.total(intervals.length * np.isin(intervals.opener, history.borrowed))
    guessed /= intervals.total(intervals.length)
    faults |= {
        case: f"{events.cite(at, 'meter')}: with own_meters, the asset's other readings say nothing of this "
        f"part's use, and it has too few of its own. For such parts, {guessed[case]:.0%} of all the time "
        "would be guessed from other meters. If each asset has one meter, leave out own_meters. "
        "Otherwise give each such part an end row with its reading."
        for case, at in events.firsts(
            np.isin(np.arange(len(events)), history.borrowed)
            & (clock.own_meters & (guessed > _DOUBTFUL))[events.owner]
        )
    }
    differs = moved > _DOUBTFUL
    reading = replace(intervals, length=np.where(disputed, logged, intervals.length))
    return Rereading(events, reading, differs, differs), caveats, faults


def _pooled(history: History, clock: Clock, read: Bools) -> Bools:
    """The events whose readings were put in order with those of other positions, or of other rows."""
    events, seen = history.events, clock.sightings
    alone = np.bincount(events.place, read)[events.place] == np.bincount(events.machine, read)[events.machine]
    return np.asarray(
        (~alone | (seen.count(seen.row >= 0) > 0)[events.owner]) & ~clock.own_readings[events.owner]
    )


def _perhaps_apart(history: History, read: Bools, pooled: Bools) -> Bools:
    """The events of the assets on which a seldom read position, or kind of part, was pooled with others."""
    events = history.events
    position = paired(events.owner, events.position)
    seldom = read & (np.bincount(position, read)[position] <= _FEW) & ~history.usage.own_meter
    return np.asarray(np.bincount(events.machine, seldom & pooled)[events.machine] > 0)
