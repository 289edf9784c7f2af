"""Parts that were issued and then went back to the store, which a negative count records."""

import numpy as np

from maxrel.core.arrays import Bools
from maxrel.core.table import Table
from maxrel.history.rows.events import FITS, Events
from maxrel.history.units import DAY

_LONGEST = 31 * DAY
"""A later return is not taken to undo the job before it."""


def returned(events: Events, log: Table) -> Bools:
    """Each return, and the job just before it at that place if it returns all of that job's parts."""
    count = log.columns["count"][events.row] if "count" in log.columns else np.zeros(len(events))
    marked = np.asarray((count < 0) & (events.action == FITS))
    if marked.any():
        time, longest = (events.date, _LONGEST) if "date" in log.columns else (events.meter, 0)
        order = np.lexsort((marked, time, events.place))
        issue, back = order[:-1], order[1:]
        undone = marked[back] & (events.place[issue] == events.place[back]) & (events.action[issue] == FITS)
        undone &= (time[back] - time[issue] <= longest) & ~(count[issue] + count[back] > 0)
        marked[issue[undone]] = True
    return marked
