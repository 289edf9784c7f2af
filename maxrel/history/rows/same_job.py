"""Rows that belong together: the lines of one job, a removal and its fitting, and a part that is moved."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools
from maxrel.core.table import Table
from maxrel.history.rows.events import FITS, PLANNED, REMOVES, Events, paired

_OUT = r"(?i)(?!.*(replac|\b(re)?(install|fit)|renew)).*\b(remov|dismantl|dismount|(un|de-?)install)"
_IN = r"(?i)(?!.*(replac|remov|de-install)).*\b(install|fit|mount)"
_SERIAL = re.compile(r"(?i)serial|\bs/?n\b")


def as_whole_jobs(events: Events, log: Table, unexplained: Bools) -> Events:
    """The events, where a row that gives no cause has that of a planned change on another row of its job.

    A row that only removes a part fits none, if the log has other rows for that.
    """
    time = np.where(np.isnan(events.date), events.meter, events.date)
    fits, blank, planned = events.action == FITS, unexplained[events.row], events.cause == PLANNED
    action = events.action
    if planned.any() and blank.any():
        job = paired(events.place, pd.factorize(time)[0])
        planned |= fits & blank & (np.bincount(job, planned)[job] > 0)
    if (column := log.columns.get("event")) is not None:
        cells, codes = [*column.categories, ""], column.codes[events.row]
        out, into = (fits & np.array([bool(re.match(p, cell)) for cell in cells])[codes] for p in (_OUT, _IN))
        if out.any() and into.any():
            at = np.lexsort((into, time, events.place))
            follows = np.diff(events.place[at]) == 0
            pair = follows & out[at[:-1]] & into[at[1:]]
            removal, fitting, last = at[:-1][pair], at[1:][pair], at[np.append(~follows, True)]
            planned[removal] |= planned[fitting] & blank[removal]
            action = action.copy()
            action[removal] = REMOVES
            action[last[out[last] & (events.count(removal) > 0)[events.owner[last]]]] = REMOVES
    return replace(events, action=action, cause=np.where(planned, np.int8(PLANNED), events.cause))


def refitted(log: Table, events: Events) -> Bools:
    """The rows whose part has the serial number of another row's. An asset's own number does not count."""
    found = np.zeros(len(log.lines), bool)
    for header, column in log.spare.items():
        if _SERIAL.search(header):
            codes = column.codes[events.row]
            if len(np.unique(codes[codes >= 0])) > events.place.max(initial=0) + 1:
                found[events.row] |= (codes >= 0) & pd.Index(paired(events.owner, codes)).duplicated(False)
    return found
