"""A log with one row a part: the event of each part's removal, beside that of its fitting."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, greatest_by
from maxrel.core.cases import Faults
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.rows.events import ENDED, FAILED, REMOVES, Events, microseconds
from maxrel.history.rows.left_out import LeftOut, Reason

_AT_ONCE = 3
"""So many parts do not fail on a log's last day, leaving none in place. That is the day of the export."""


def removals_of(events: Events, log: Table) -> Events:
    """The removal on each event's row. That of a part which is still in place has no time."""
    blank = np.full(len(log.lines), np.nan)
    date = microseconds(log.columns["date_removed"]) if "date_removed" in log.columns else blank
    meter = log.columns.get("removed", blank)
    return events.take(np.arange(len(events)), action=REMOVES, date=date[events.row], meter=meter[events.row])


def with_removals(
    events: Events, log: Table, unexplained: Bools
) -> tuple[Events, LeftOut, Faults, list[Texts], Bools]:
    """The fittings and the removals; what was left out; the faults; the caveats; and the cases whose
    readings are each part's own, since they mostly start afresh with the next part.

    If the parts of a case follow one another on each asset, a fitting also ends a part that has no removal.
    If they overlap, or have their own readings, each is followed by itself.
    """
    removals = removals_of(events, log)
    date, meter = removals.date, removals.meter
    key = "date_removed" if "date_removed" in log.columns else "removed"
    fitted, removed = (events.date, date) if key == "date_removed" else (events.meter, meter)
    faults = {
        case: f"{events.cite(at, key)}: the part is removed before it is fitted. Correct one of the two."
        for case, at in events.firsts(removed < fitted)
    }
    lasting = np.flatnonzero(removed != fitted)
    order = lasting[np.lexsort((removed[lasting], fitted[lasting], events.place[lasting]))]
    earlier, later = order[:-1], order[1:]
    follows = events.place[earlier] == events.place[later]
    repeats = (fitted[earlier] == fitted[later]) & (removed[earlier] == removed[later])
    side_by_side = events.count(earlier[follows & ~repeats & (removed[earlier] > fitted[later])]) > 0
    follows &= fitted[later] > fitted[earlier]
    overtaken = follows & np.isnan(removed[earlier]) & ~side_by_side[events.owner[earlier]]
    both = key == "date_removed" and "removed" in log.columns
    fall = np.where(removed[earlier] <= fitted[later], meter[earlier] - events.meter[later], np.nan)
    afresh = follows & ((events.meter[later] == 0) | (fall > (meter - events.meter)[earlier] / 2))
    own_readings = (2 * events.count(later[afresh]) > events.count(later[follows])) & both
    in_place = np.isnan(date) & ~np.isnan(meter) & (events.count(~np.isnan(date)) > 0)[events.owner]
    in_place[earlier[overtaken]] = False
    on_last_day = unexplained[events.row] & (
        date == greatest_by(events.owner, date, events.cases)[events.owner]
    )
    exported = (events.count(on_last_day) >= _AT_ONCE) & (events.count(np.isnan(date)) == 0)
    on_last_day &= exported[events.owner]
    removals.cause[in_place | on_last_day] = ENDED
    unread = overtaken & own_readings[events.owner[earlier]]
    date[earlier[unread]] = fitted[later[unread]]
    caveats = [
        sentences(
            "Some parts are in place on one asset at once, so each row counts by itself. ", side_by_side
        ),
        events.on_rows(
            earlier[overtaken],
            "Parts with no removal were taken to fail when the next was fitted on their asset ({rows}). ",
        ),
        events.on_rows(
            in_place,
            "Parts with a reading but no date of removal were taken as still in place at that reading "
            "({rows}). If they came out, give the date. ",
        ),
        events.on_rows(
            on_last_day,
            "Parts that all end on the log's last date, with no reason, were taken as still in place "
            "({rows}). If they failed, say so in a column reason. ",
        ),
        sentences("The readings start afresh with each part, and were taken as its own. ", own_readings),
    ]
    left_out = [(Reason.NO_TIME, events.take(removed == fitted))]
    apart = (side_by_side | own_readings)[events.owner]
    events = replace(events, lane=np.where(apart, events.row + 1, 0).astype(np.int32))
    out = lasting[~np.isnan(date[lasting]) | ~np.isnan(meter[lasting])]
    removals = removals.take(out, lane=events.lane[out])
    return events.take(lasting, cause=FAILED).adding(removals), left_out, faults, caveats, own_readings
