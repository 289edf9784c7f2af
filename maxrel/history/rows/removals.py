"""A log with one row a part: the event of each part's removal, beside that of its fitting."""

from dataclasses import replace

import numpy as np

from maxrel.core.cases import Faults
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.rows.events import FAILED, REMOVES, Events, microseconds
from maxrel.history.rows.left_out import LeftOut, Reason


def removals_of(events: Events, log: Table) -> Events:
    """The removal on each event's row. That of a part which is still in place has no time."""
    blank = np.full(len(log.lines), np.nan)
    date = microseconds(log.columns["date_removed"]) if "date_removed" in log.columns else blank
    meter = log.columns.get("removed", blank)
    return events.take(np.arange(len(events)), action=REMOVES, date=date[events.row], meter=meter[events.row])


def with_removals(events: Events, log: Table) -> tuple[Events, LeftOut, Faults, list[Texts]]:
    """The fittings and the removals; then what was left out, the faults, and the caveats.

    If the parts of a case follow one another on each asset, a fitting also ends a part that has no removal.
    If they overlap, each is followed by itself.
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
    overtaken = earlier[follows & np.isnan(removed[earlier]) & (fitted[later] > fitted[earlier])]
    caveats = [
        sentences(
            "Some parts are in place on one asset at once, so each row counts by itself. ", side_by_side
        ),
        events.on_rows(
            overtaken[~side_by_side[events.owner[overtaken]]],
            "Parts with no removal were taken to fail when the next was fitted on their asset ({rows}). ",
        ),
    ]
    left_out = [(Reason.NO_TIME, events.take(removed == fitted))]
    events = replace(events, lane=np.where(side_by_side[events.owner], events.row + 1, 0).astype(np.int32))
    out = lasting[~np.isnan(date[lasting]) | ~np.isnan(meter[lasting])]
    removals = removals.take(out, lane=events.lane[out])
    return events.take(lasting, cause=FAILED).adding(removals), left_out, faults, caveats
