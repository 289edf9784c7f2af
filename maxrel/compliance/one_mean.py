"""The test of one observation against the range of values that the contract allows it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from maxrel.compliance.evidence import EXACT, LOG, STANDARD_ERROR, Evidence
from maxrel.compliance.figures import Observation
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

    def rejects(p: Floats) -> Bools:
        return np.asarray(((evidence.kind == EXACT) | (p < 1 - evidence.confidence)) & ~evidence.thin)

    p_value = _with_far_side(evidence.p_value(low, high, sd), low, high, observed)
    unexplained = observed.out_of_reach & rejects(p_value)
    if unexplained.any():
        unexplained &= rejects(evidence.p_value(observed.least, observed.greatest, observed.end_sd))
    p_value = np.where(unexplained, p_value, _at_least_binomial(p_value, evidence, observed.extreme_share))
    gap, error = observed.gap, evidence.error(sd)
    distance = np.where(error > 0, gap / error, np.nan)
    return Test(p_value, (gap > 0) & rejects(p_value), unexplained, distance, np.ones(len(gap)))


def count_needed(observed: Observation, test: Test) -> Floats:
    """The count that would show the gap seen."""
    evidence = observed.evidence
    needed = evidence.count_to_show(observed.gap, observed.assumed_sd)
    # Where the test is more cautious than the standard error implies, plan by what the test itself found.
    cautious = (evidence.kind == LOG) | (~test.rejected & (needed <= evidence.count))
    by_test = evidence.count_for(-ndtri(test.p_value) / np.sqrt(evidence.count))
    needed = np.where(cautious, np.where(test.p_value < 0.5, np.maximum(needed, by_test), np.nan), needed)
    return np.where(evidence.kind == STANDARD_ERROR, np.nan, needed)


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
