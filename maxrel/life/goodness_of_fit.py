"""Plotting positions, and a test that the Weibull plot is straight."""

from itertools import accumulate
from typing import TypeVar

import numpy as np
from scipy.special import chdtrc

from maxrel.core.arrays import Bools, Floats
from maxrel.life.replacement import Life
from maxrel.survival.observed import Observed
from maxrel.survival.ranks import adjusted_ranks, median_rank
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife

_FEWEST_TO_TEST = 5
_TAIL = 0.04
"""Below this, the score test's own p-value is too small."""
AnyLife = TypeVar("AnyLife", bound=Life)


def plotting_positions(observed: Observed, life: Life) -> tuple[dict[str, Floats], Floats]:
    """Each record's rank, position and fitted share failed; and each case's greatest gap from the fit.

    Records with late entry say nothing of ages before the first entry, so there the fit stands in for them.
    A case with both late entry and intervals gets no positions.
    """
    records = observed.records
    groups, lives = records.groups, _by_row(records, life)
    intervals, late = groups.repeat(records.has_intervals), groups.repeat(records.has_entries)
    fitted = -np.expm1(-lives.cumulative_hazard(np.where(records.failed, records.upper, records.lower)))
    ranks, units = adjusted_ranks(observed), groups.repeat(records.units)
    rank = ranks.last - ranks.step * (records.count - 1) / 2
    position, before, after = median_rank(rank, units), ranks.before, ranks.after
    if late.any():
        alive = groups.repeat(np.exp(-life.cumulative_hazard(groups.min(records.entry))))
        position = np.where(late, 1 - alive * (1 - rank / (units + 1)), position)
        before, after = 1 - alive * (1 - before), 1 - alive * (1 - after)
    if intervals.any():
        position[intervals] = observed.turnbull.failed[observed.turnbull.last - 1]
        position[intervals & (late | ~records.failed)] = np.nan
    gap = np.where(intervals, np.abs(position - fitted), np.maximum(after - fitted, fitted - before))
    # Turnbull's estimate jumps to 1 whenever the oldest unit inspected had failed, however few were that old.
    distance = groups.max(np.where((gap >= 0) & (position < 1), gap, -np.inf))
    columns = {
        "adjusted_rank": np.where(intervals | late, np.nan, rank),
        "position": position,
        "fitted": fitted,
    }
    return columns, np.where(distance >= 0, distance, np.nan)


def curvature_test(records: Records, life: WeibullLife) -> Floats:
    """The p-value of a score test that the Weibull plot is straight, at the maximum-likelihood fit.

    With z = ln H, the alternative multiplies the hazard by exp(a z² + b z³), which bends the plot once or
    twice. The score of z^k is its sum over the failures less its integral by dH over the time at risk; the
    information is the integral of the products. This holds with suspensions and late entry. The value is
    NaN with intervals, or with fewer than five failures.

    One very early failure gives a huge z³, so the score's tail is far heavier than chi-square's. There the
    p-value is at least that with a third of the information taken from the failures themselves, a mixture
    under which a martingale has normal tails.
    """
    records = records.keep(records.exposed | records.failed)
    groups, lives = records.groups, _by_row(records, life)
    z = lives.log_cumulative_hazard(records.lower)
    failed = records.count * records.exact
    centre = groups.repeat(groups.total(failed * z) / records.failures)
    sums = _integrals(records, z, centre)
    if records.has_entries.any():
        sums -= _integrals(records, np.maximum(lives.log_cumulative_hazard(records.entry), -800), centre)
    powers, testable = np.arange(4), (records.failures >= _FEWEST_TO_TEST) & ~records.has_intervals
    shifted = z - centre
    observed = np.array([groups.total(term) for term in accumulate([failed, *[shifted] * 6], np.multiply)])
    testable &= np.isfinite(sums).all(axis=0)

    def tested(moments: Floats, which: Bools) -> Floats:
        score, information = (observed - sums)[:4].T[which], moments.T[which][:, powers[:, None] + powers]
        return np.asarray(chdtrc(2, np.einsum("ci,cij,cj->c", score, np.linalg.pinv(information), score)))

    p_value = np.full(len(groups), np.nan)
    p_value[testable] = tested(sums, testable)
    tail = p_value < _TAIL
    p_value[tail] = np.clip(tested((2 * sums + observed) / 3, tail), p_value[tail], _TAIL)
    return p_value


def _by_row(records: Records, life: AnyLife) -> AnyLife:
    """Each record's life. That of a lone case broadcasts as it is."""
    return life if len(records.groups) == 1 else life.take(records.groups.owner)


def _integrals(records: Records, z: Floats, centre: Floats) -> Floats:
    """Each case's sum of the integrals of (z − centre)^k dH from age 0, for k = 0 to 6, by parts."""
    term, shifted = records.count * np.exp(z), z - centre
    sums = [records.groups.total(term)]
    for k in range(1, 7):
        term *= shifted
        sums.append(records.groups.total(term) - k * sums[-1])
    return np.array(sums)
