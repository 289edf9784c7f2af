"""The test of one observation against the range of values that the contract allows it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from maxrel.compliance.evidence import LOG, STANDARD_ERROR, Evidence
from maxrel.compliance.figures import Observation
from maxrel.compliance.log.looks import each_look
from maxrel.compliance.log.planning import POWER
from maxrel.core.arrays import Bools, Floats

_ROUNDING = 1e-11


class Test(NamedTuple):
    """Arrays over cases."""

    p_value: Floats
    """Against the contract."""
    rejected: Bools
    """Whether no compliant point comes within chance of the observations."""
    unexplained: Bools
    """Whether no point at all does."""
    distance: Floats
    sides: Floats


def one_mean_test(observed: Observation) -> Test:
    evidence, sd = observed.evidence, observed.assumed_sd
    low = np.fmax(observed.compliant_min, observed.least)
    high = np.fmin(observed.compliant_max, observed.greatest)

    def rejects(p: Floats, evidence: Evidence = evidence) -> Bools:
        return np.asarray((evidence.exact | (evidence.overall(p) < 1 - evidence.confidence)) & ~evidence.thin)

    p_value = _with_far_side(evidence.p_value(low, high, sd), low, high, observed)
    unexplained = observed.out_of_reach & rejects(p_value)
    if unexplained.any():
        at_ends = evidence.allowing(variance=observed.end_variance)
        unexplained &= rejects(at_ends.p_value(observed.least, observed.greatest, observed.end_sd), at_ends)
    p_value = np.where(unexplained, p_value, _at_least_binomial(p_value, evidence, observed.extreme_share))
    gap, error = observed.gap, evidence.error(sd)
    distance = np.where(error > 0, gap / error, np.nan)
    rejected = (gap > 0) & rejects(p_value)
    return Test(evidence.overall(p_value), rejected, unexplained, distance, np.ones(len(gap)))


def count_needed(observed: Observation, test: Test) -> Floats:
    """The count that would show the gap seen; NaN if none would."""
    evidence = observed.evidence
    needed = evidence.count_to_show(_gap_for_sampling(observed), observed.assumed_sd)
    # Where the test is more cautious than the standard error implies, plan by what the test itself found.
    cautious = ~test.rejected & (needed <= evidence.count)
    p_value = each_look(test.p_value * evidence.share, evidence.looks)
    by_test = evidence.count_for(-ndtri(p_value) / np.sqrt(evidence.count))
    needed = np.where(cautious, np.where(p_value < 0.5, np.maximum(needed, by_test), np.nan), needed)
    if evidence.log is not None:
        needed[evidence.logged] = evidence.log.count_to_show(observed.nearest[evidence.logged])
    return np.where(evidence.kind == STANDARD_ERROR, np.nan, needed)


def margin_of_limits(observed: Observation) -> Floats:
    """The fraction by which the means allowed must shrink for a breach to vanish; negative to grow."""
    evidence, low, high = observed.evidence, observed.compliant_min, observed.compliant_max
    level, bounds = evidence.level, (observed.low, observed.high)
    if (_with_far_side(level, low, high, observed) > level * (1 + 1e-6)).any():
        for _ in range(20):
            level = level * evidence.level / _with_far_side(level, low, high, observed)
        share = evidence.overall(level) * evidence.share / (1 - evidence.confidence)
        nearer = evidence.allowing(share=share).bounds(observed.assumed_sd)
        bounds = tuple(np.where(level < evidence.level * (1 - 1e-6), nearer, bounds))
    return np.asarray(1 - np.where(evidence.mean < low, bounds[1] / low, bounds[0] / high))


def _gap_for_sampling(observed: Observation) -> Floats:
    """(z + z') s, for the error s at which z √(s² + v) + z' s is the gap; v is the limit's variance."""
    evidence, gap = observed.evidence, observed.gap
    if not evidence.variance.any():
        return gap
    z, power = -ndtri(evidence.level), ndtri(POWER)
    variance = np.where(evidence.mean < observed.nearest, evidence.variance[0], evidence.variance[1])
    spare = np.where(gap**2 > z**2 * variance, gap**2 - z**2 * variance, np.nan)
    error = spare / (gap * power + np.sqrt((gap * power) ** 2 + (z**2 - power**2) * spare))
    return np.where(variance > 0, (z + power) * error, gap)


def _with_far_side(p: Floats, low: Floats, high: Floats, observed: Observation) -> Floats:
    """Where limits hem the mean in on both sides, add the chance of missing as badly on the other side."""
    both = (observed.apart(low, observed.least) > 0) & (observed.apart(high, observed.greatest) > 0)
    far = ndtr(ndtri(p) - (high - low) / observed.evidence.error(observed.assumed_sd))
    return np.minimum(p + np.where(both & ~np.isnan(far), far, 0), 1)


def _at_least_binomial(p: Floats, evidence: Evidence, extreme_share: Floats) -> Floats:
    """No p-value is below the chance that a compliant mix gave only classes at least this extreme.

    A normal law misses that chance when there are very few replacements.
    """
    applies = (evidence.kind != LOG) & (extreme_share < 1 - _ROUNDING)
    return np.maximum(p, np.where(applies, np.nan_to_num(extreme_share**evidence.count), 0))
