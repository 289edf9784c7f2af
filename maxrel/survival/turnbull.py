"""The share failed by each age, assuming no law of life, from failures known only within intervals."""

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records

_STEPS = 1000
_TOLERANCE = 1e-8


def turnbull(records: Records) -> Floats:
    """Turnbull's estimate of the share failed by each failure's ``upper`` age, for units watched from new.

    All probability lies on the innermost intervals: a lower end followed at once by an upper end. Each step
    shares every record's units among the intervals that it covers, in proportion to their probabilities.
    """
    size, groups = len(records.lower), records.groups
    owner, is_upper = np.tile(groups.owner, 2), np.arange(2 * size) >= size
    ties = np.r_[np.where(records.exact, 0, 2), np.ones(size)]
    order = np.lexsort((ties, np.r_[records.lower, records.upper], owner))
    closes = np.r_[False, is_upper[order][1:] & ~is_upper[order][:-1]]
    passed = np.empty(2 * size, dtype=np.intp)
    passed[order] = np.cumsum(closes)
    first, last = passed[:size], passed[size:]
    cells = Groups(np.bincount(owner[order][closes], minlength=len(groups)))
    mass, share = 1 / cells.repeat(cells.sizes), records.count / groups.repeat(records.units)
    moving = np.ones(len(mass), dtype=bool)
    for _ in range(_STEPS):
        below = np.r_[0, np.cumsum(mass)]
        pull = share / np.maximum(below[last] - below[first], 1e-15)
        gain = np.cumsum(np.bincount(first, pull, len(below)) - np.bincount(last, pull, len(below)))[:-1]
        change = np.where(moving, mass * (gain - 1), 0)
        mass = mass + change
        moving = cells.repeat(cells.total(np.abs(change)) > _TOLERANCE)
        if not moving.any():
            break
    estimate = np.round(cells.cumsum(mass) / cells.repeat(cells.total(mass)), 12)
    return np.where(records.failed, estimate[last - 1], np.nan)
