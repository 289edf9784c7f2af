"""Intervals too short or too long to be lives: the marks of a double entry, or of a mistyped date."""

import numpy as np
from scipy import special

from maxrel.core.arrays import Bools, Floats, least_by, offsets_of
from maxrel.history.tracing.intervals import Intervals

CHANCE = 0.005
"""What is less likely than this in a true log is suspect."""

BRIEF = (1 / 100, 1 / 30, 1 / 8)
"""Ages at which to look for double entries, as parts of the shortest stated life."""

_FALLING_RATE = 1.5
"""A mix of classes may fail this much faster when new than over its shortest life."""

_LATE_FAILURES = 30
_OVERDUE = 3


def too_short(intervals: Intervals, shortest: Floats) -> tuple[Bools, Bools]:
    """The very short finished intervals, and the contracts that have too many of them for chance.

    Parts that wear fail no faster when new. So of the failures before the shortest stated life, the number
    below a brief age is at most binomial, with that age's share of the time at risk.
    """
    life = shortest[intervals.owner]
    early = intervals.total(intervals.finished & (intervals.length <= life)).astype(int)
    exposure = intervals.total(np.minimum(intervals.length, life))
    level = np.zeros(intervals.contracts)
    for part in BRIEF:
        count = intervals.total(intervals.finished & (intervals.length <= part * life))
        share = _FALLING_RATE * intervals.total(np.minimum(intervals.length, part * life)) / exposure
        level[special.bdtrc(count - 1, early, np.minimum(share, 1)) < CHANCE] = part
    brief = np.where(level > 0, level, BRIEF[1])[intervals.owner] * life
    return intervals.finished & (intervals.length <= brief), level > 0


def too_long(intervals: Intervals, longest: Floats, tick: Floats) -> Bools:
    """The intervals that are far longer than both the stated lives and the log's other intervals."""
    usual = np.fmax(longest, intervals.greatest(intervals.length * intervals.finished))
    overdue = intervals.length > _OVERDUE * usual[intervals.owner]
    beyond = intervals.length > 2 * longest[intervals.owner]
    if not beyond.any():
        return beyond
    return overdue | (
        beyond & (_beyond_the_tail(intervals, beyond, longest) | _far_ahead(intervals, longest * tick))
    )


def _beyond_the_tail(intervals: Intervals, beyond: Bools, longest: Floats) -> Bools:
    """Whether an interval outlasts the failure rate at the greatest ages up to twice the longest life.

    If N parts reach age a, and D fail in a time E after it, N (1 + (x − a)/E)^−D are expected to reach x.
    """
    owner, failed = intervals.owner, intervals.finished & ~beyond
    count = intervals.total(failed).astype(int)
    ages = np.append(intervals.length[failed][np.lexsort((intervals.length[failed], owner[failed]))], 0)
    start = ages[np.where(count > _LATE_FAILURES, offsets_of(count)[1:] - _LATE_FAILURES - 1, -1)]
    excess = np.maximum(intervals.length - start[owner], 0)
    exposure = intervals.total(np.minimum(excess, (2 * longest - start)[owner]))
    late, reaching = intervals.total(failed & (excess > 0)), intervals.total(excess > 0)
    return np.asarray(reaching[owner] * (1 + excess / exposure[owner]) ** -late[owner] < CHANCE)


def _far_ahead(intervals: Intervals, life: Floats) -> Bools:
    """Whether an interval starts a whole life before any other, and is much the longest too."""
    first = least_by(intervals.owner, intervals.start, intervals.contracts, np.inf)
    leads = intervals.start == first[intervals.owner]
    second = least_by(intervals.owner[~leads], intervals.start[~leads], intervals.contracts, np.inf)
    alone = (
        (intervals.total(leads) == 1) & (second - first > life) & (intervals.total(intervals.finished) >= 10)
    )
    others = intervals.greatest(intervals.length * ~leads)
    return np.asarray(leads & alone[intervals.owner] & (intervals.length > 1.25 * others[intervals.owner]))
