"""Plotting positions from exact failures and suspensions, and the Weibull line through them."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, spans
from maxrel.survival.weibull.likelihood import log_ratio
from maxrel.survival.records import Records
from maxrel.survival.groups import Groups


@dataclass(frozen=True, eq=False)
class Ranks:
    """For each record of exact failures (NaN for any other), figures that assume no law of life."""

    last: Floats
    """Johnson's adjusted rank of the last of the record's units."""
    step: Floats
    """How much the rank rises from one of its units to the next."""
    before: Floats
    after: Floats
    """Kaplan and Meier's share failed, just before and just after the record."""


def adjusted_ranks(records: Records) -> Ranks:
    """Rank failures among n units: n + 1 − rank shrinks by R / (R + 1) at each failure with R at risk.

    A unit suspended at the age of a failure is still at risk; one that enters at that age is not.
    """
    groups = records.groups
    # Ages are not negative, so their bits sort as they do; the spare bit puts failures first among ties.
    key = (records.lower + 0.0).view(np.uint64) << np.uint64(1) | ~records.exact
    order = groups.order(key)
    count, exact = records.count[order], np.flatnonzero(records.exact[order])
    gone, rows, failed = (groups.cumsum(count) - count)[exact], order[exact], count[exact]
    groups = groups.keep(records.exact)
    units = groups.repeat(records.units)
    at_risk = units - gone - (_yet_to_enter(records)[rows] if records.has_entries.any() else 0)
    shrink, drop = np.log1p(-failed / (at_risk + 1)), np.maximum(np.log1p(-failed / at_risk), -40)
    log_left, log_alive = groups.cumsum(shrink), groups.cumsum(drop)
    last, step, before, after = np.full((4, len(order)), np.nan)
    last[rows] = -(units + 1) * np.expm1(log_left)
    step[rows] = (units + 1) * np.exp(log_left - shrink) / (at_risk + 1)
    before[rows], after[rows] = -np.expm1(log_alive - drop), -np.expm1(log_alive)
    return Ranks(last, step, before, after)


def median_rank(rank: Floats, units: Floats) -> Floats:
    """Benard's approximation to the median share failed at a rank."""
    return (rank - 0.3) / (units + 0.4)


def _yet_to_enter(records: Records) -> Floats:
    """For each record, the number of its case's units that enter at its age or later."""
    groups, size = records.groups, len(records.lower)
    owner = np.tile(groups.owner, 2)
    order = np.lexsort((np.r_[records.lower, records.entry], owner))
    entered = np.empty(2 * size)
    entered[order] = Groups(2 * groups.sizes).cumsum(np.r_[np.zeros(size), records.count][order])
    return np.asarray(groups.repeat(records.units) - entered[:size])
