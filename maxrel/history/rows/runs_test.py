"""Tests of whether kinds take turns on an asset, as parts do that wear out side by side."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.history.rows.events import Events, first_of, paired


class Turns(NamedTuple):
    """For each case. A score is below 0 if a kind follows itself less often than in a random order."""

    score: Floats
    close_score: Floats
    """Over the pairs of rows that are close in time, where a column that follows the calendar stays alike."""
    together: Floats
    """The number of unlike pairs at one time."""
    mixed: Bools
    """Whether some place has had more than one kind."""

    @property
    def plain(self) -> Bools:
        """Evidence enough against a column of which nothing else is known."""
        return np.asarray((self.score < -4) & (self.close_score < -2))

    @property
    def strong(self) -> Bools:
        """The same, if it is a whole log's, and the only test of that column."""
        return np.asarray((self.score < -3) & (self.close_score < -2))

    @property
    def likely(self) -> Bools:
        """Evidence enough against a column that is known to name parts."""
        return np.asarray((self.score < -2) | (self.together >= 3))


def in_order(events: Events) -> Events:
    """The events by place and time."""
    return events.take(np.lexsort((_times(events), events.place)))


def runs_test(events: Events, kind: Ints) -> Turns:
    """Compare each event that has a kind with the next at its place. The events must be in order."""
    return _turns(events, kind)[0]


def in_the_whole(events: Events, kind: Ints) -> Turns:
    """The same for a log as a whole: its cases together, and its plainest, allowing for their number."""
    each, together = _turns(events, kind)
    plainest = np.argmin(each.score)
    tested = np.log(max(each.mixed.sum(), 1))
    score = special.ndtri_exp(min(special.log_ndtr(each.score[plainest]) + tested, -1))
    return Turns(*map(np.append, together, (score, each.close_score[plainest], 0, each.mixed.any())))


def come_in_sets(events: Events, kind: Ints) -> Bools:
    """The cases in which three or more rows at one place and time are mostly one of every kind.

    An overhaul of all positions leaves such a set. A pair shows nothing, as two people may share a job.
    """
    time = _times(events)
    at = np.flatnonzero((kind >= 0) & ~np.isnan(time))
    owner, kind = events.owner[at], kind[at]
    moment = np.cumsum((np.diff(events.place[at], prepend=-1) != 0) | (np.diff(time[at], prepend=0) != 0)) - 1
    first, rows = first_of(moment), np.bincount(moment)
    unlike = np.bincount(moment[first_of(paired(moment, kind))])
    kinds = events.count(at[first_of(paired(owner, kind))])[owner[first]]
    sets = events.count(at[first[(rows >= 3) & (rows == unlike) & (unlike == kinds)]])
    return np.asarray((sets >= 4) & (sets > 0.75 * events.count(at[first[rows >= 3]])))


def begin_together(events: Events, kind: Ints) -> Bools:
    """The cases in which nearly every place begins with several kinds at once, which then go their own ways.

    Lines of one job, such as labour and material, would stay together. The events must be in order.
    """
    at = np.flatnonzero(kind >= 0)
    opens = np.diff(events.place[at], prepend=-1) != 0
    moment = np.cumsum(opens | (np.diff(_times(events)[at], prepend=0) != 0)) - 1
    first, unlike = first_of(moment), np.bincount(moment[first_of(paired(moment, kind[at]))])
    together, places = (events.count(at[first[opens[first] & (unlike > least)]]) for least in (1, 0))
    later, alone = (events.count(at[first[~opens[first] & (unlike <= most)]]) for most in (np.inf, 1))
    return np.asarray((together >= np.maximum(4, 0.75 * places)) & (alone > 0.75 * later))


def read_apart(events: Events, kind: Ints) -> Bools:
    """The cases in which each kind's readings rise, but the meter keeps falling where a kind comes back.

    With a meter each, up to half of those steps fall. A slip makes one, and a swap none.
    """
    at = np.flatnonzero((kind >= 0) & np.isfinite(events.date + events.meter))
    group, fell = paired(events.place[at], kind[at]), np.diff(events.meter[at], prepend=0) < 0
    returns = np.diff(group, prepend=-1) != 0
    returns[first_of(group)] = False
    order = np.argsort(group, kind="stable")
    slips = at[order[1:]][(np.diff(group[order]) == 0) & (np.diff(events.meter[at[order]]) < 0)]
    falls = events.count(at[returns & fell]) - events.count(slips)
    return np.asarray(falls >= np.maximum(events.count(at[returns]) / 4, 4))


def back_and_forth(events: Events, kind: Ints) -> Bools:
    """The events of each asset that keeps returning to a kind it had left, whatever the position.

    A transfer, a loan or a few slips among many rows are not enough.
    """
    at = np.lexsort((_times(events), events.machine))
    at = at[kind[at] >= 0]
    machine, kind = events.machine[at], kind[at]
    arrives = np.diff(visit := paired(machine, kind), prepend=-1) != 0
    arrives[first_of(visit)] = False
    returns, rows = (np.bincount(machine, marked, len(events)) for marked in (arrives, None))
    return np.asarray((returns >= np.maximum(3, rows / 10))[events.machine])


def _turns(events: Events, kind: Ints) -> tuple[Turns, Turns]:
    """For each case, and for all together."""
    at = np.flatnonzero(kind >= 0)
    place, kind, owner = events.place[at], kind[at], events.owner[at]
    group = paired(place, kind)
    alike = np.bincount(place, np.bincount(group)[group] - 1)
    size = np.bincount(place)
    pair = np.flatnonzero(place[1:] == place[:-1])
    chance = (alike / np.maximum(size * (size - 1), 1))[place[pair]]
    same, gap, owner = (
        kind[pair] == kind[pair + 1],
        np.nan_to_num(np.diff(_times(events)[at])[pair]),
        owner[pair],
    )

    def total(values: Floats | Bools) -> Floats:
        return np.append(np.bincount(owner, values, events.cases), np.sum(values))

    def score(chosen: Bools) -> Floats:
        return np.asarray(
            total(chosen * (same - chance)) / np.sqrt(total(chosen * chance * (1 - chance)) + 1e-9)
        )

    usual = total(gap) / np.maximum(total(gap >= 0), 1)
    together = total((gap == 0) & ~same)
    together[-1] /= max(np.count_nonzero(total(~same)[:-1]), 1)
    both: tuple[Any, ...] = score(gap >= 0), score(gap <= usual[owner]), together, total(~same) > 0
    return Turns(*(column[:-1] for column in both)), Turns(*(column[-1:] for column in both))


def _times(events: Events) -> Floats:
    return events.meter if np.isnan(events.date).all() else events.date
