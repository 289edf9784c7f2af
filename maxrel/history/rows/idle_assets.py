"""Assets that a log names, but on which a case's part was never replaced."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.core.table import Table
from maxrel.history.rows.events import Events, first_of, paired
from maxrel.history.rows.ownership import kinds_of, matches


def idle_assets(events: Events, done: Events, party: Ints, log: Table, chosen: Bools) -> tuple[Events, Bools]:
    """For each chosen case, an event for each other asset of its contract, and whether that holds the part.

    It is taken to, unless half of the kinds of part that its rows name occur on none of the case's assets.
    ``done`` is every job of the log by contract, and ``party`` each case's contract.
    """
    done = done.without(done.asset < 0)
    kind = kinds_of(log.columns["part"])[0][done.row] if "part" in log.columns else np.full(len(done), -1)
    once = first_of(paired(done.machine, kind))
    cases = np.flatnonzero(chosen & (events.count(events.row >= 0) > 0))
    at, case = matches(done.owner[once], party[cases])
    found, kind = done.take(once[at], owner=cases[case]), kind[once[at]]
    own = np.isin(found.owner * 2**32 + found.asset, events.owner * 2**32 + events.asset)
    usual = np.isin(found.owner * 2**32 + kind, (found.owner * 2**32 + kind)[own])
    shared, foreign = (np.bincount(found.machine, marked & (kind >= 0)) for marked in (usual, ~usual))
    alike = (shared > foreign) | (foreign == 0)
    firsts = first_of(found.machine)
    firsts = firsts[~own[firsts]]
    idle = found.take(firsts, row=-1, line=0, position=-1, date=np.nan, meter=np.nan)
    return replace(idle, cases=events.cases), alike[found.machine[firsts]]
