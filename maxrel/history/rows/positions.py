"""The positions on an asset: which are usual, and the ends that name none."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Ints, greatest_by
from maxrel.history.rows.events import FITS, STOPS, Events, first_of, paired
from maxrel.history.rows.ownership import matches

_RARE = 0.15
"""A position with less than this share of the commonest one's jobs may be another name for some other."""


def at_rare_positions(events: Events) -> Bools:
    """The events at positions that their case seldom names."""
    if not (named := events.position >= 0).any():
        return named
    position = paired(events.owner, events.position)
    jobs = np.bincount(position, named & (events.action == FITS) & (events.row >= 0))[position]
    return np.asarray(named & (jobs < _RARE * greatest_by(events.owner, jobs, events.cases)[events.owner]))


def with_ends_placed(events: Events) -> tuple[Events, Ints]:
    """The events, where an end with no position has one of its asset's or its case's; and those rows."""
    unplaced = (events.action == STOPS) & (events.position < 0)
    if not unplaced.any() or not (events.position >= 0).any():
        return events, events.row[:0]
    usual = np.where(at_rare_positions(events), -1, events.position)
    of_asset = greatest_by(events.machine, events.position, len(events))[events.machine]
    of_case = greatest_by(events.owner, usual, events.cases)[events.owner]
    unplaced &= (of_asset >= 0) | (np.bincount(events.machine, events.action == FITS)[events.machine] == 0)
    position = np.where(unplaced, np.where(of_asset >= 0, of_asset, of_case), events.position)
    return replace(events, position=position.astype(np.int32)), events.row[unplaced]


def with_ends_everywhere(events: Events, rows: Ints) -> Events:
    """The events, with the ends on these rows at every other position of their assets."""
    if not len(rows):
        return events
    ends, places = np.flatnonzero(np.isin(events.row, rows)), first_of(events.place)
    place, end = matches(events.machine[places], events.machine[ends])
    other = events.place[places[place]] != events.place[ends[end]]
    return events.adding(events.take(ends[end[other]], position=events.position[places[place[other]]]))
