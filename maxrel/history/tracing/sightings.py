"""What a contract's other rows tell a case: how long the log runs, and what each asset's meter showed."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.history.rows.events import REMOVES, SEEN, Events, first_of, paired
from maxrel.history.rows.ownership import matches


def with_other_rows(events: Events, done: Events, party: Ints) -> Bools:
    """The cases whose contract has rows that are not among their events."""
    rows = np.bincount(done.owner, done.action != REMOVES, party.max() + 1)[party]
    return np.asarray(rows > events.count(events.row >= 0) - events.count(events.action == REMOVES))


def last_times(done: Events, party: Ints, chosen: Bools) -> tuple[Floats, Floats]:
    """The last date and the highest reading of each chosen case's contract; NaN for the other cases."""
    size = max(done.cases, int(party.max()) + 1)
    date, meter = (
        np.where(
            chosen, greatest_by(done.owner, np.where(np.isinf(t), np.nan, t), size, np.nan)[party], np.nan
        )
        for t in (done.date, done.meter)
    )
    return date, meter


def sightings(events: Events, done: Events, party: Ints, chosen: Bools) -> Events:
    """The dated readings of the chosen cases' assets, on their contracts' rows that are not their own."""
    done = done.take(np.isfinite(done.date + done.meter) & (done.meter > 0) & chosen.any())
    if not len(done):
        return replace(done, cases=events.cases)
    machines = first_of(events.machine)
    machines = machines[chosen[events.owner[machines]]]
    owner = events.owner[machines]
    both = paired(np.append(done.owner, party[owner]), np.append(done.asset, events.asset[machines]))
    row, machine = matches(*np.split(both, [len(done)]))
    found = replace(done.take(row, owner=owner[machine], action=SEEN), cases=events.cases)
    return found.without(np.isin(found.owner * 2**32 + found.row, events.owner * 2**32 + events.row))
