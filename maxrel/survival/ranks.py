"""Plotting positions from exact failures and suspensions."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.survival.observed import Observed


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


def adjusted_ranks(observed: Observed) -> Ranks:
    """Rank failures among n units: n + 1 − rank shrinks by R / (R + 1) at each failure with R at risk."""
    records, curve = observed.records, observed.kaplan_meier
    groups, exact = curve.keep(curve.failed), np.flatnonzero(curve.failed)
    rows, at_risk, units = curve.order[exact], curve.at_risk[exact], groups.repeat(records.units)
    shrink = np.log1p(-curve.events[exact] / (at_risk + 1))
    log_left = groups.cumsum(shrink)
    last, step, before, after = np.full((4, len(curve.order)), np.nan)
    last[rows] = -(units + 1) * np.expm1(log_left)
    step[rows] = (units + 1) * np.exp(log_left - shrink) / (at_risk + 1)
    before[rows], after[rows] = 1 - curve.reaching[exact], 1 - curve.survival[exact]
    return Ranks(last, step, before, after)


def median_rank(rank: Floats, units: Floats) -> Floats:
    """Benard's approximation to the median share failed at a rank."""
    return (rank - 0.3) / (units + 0.4)
