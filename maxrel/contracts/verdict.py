"""The rule that turns a contract's figures into a verdict."""

import numpy as np
from scipy.special import ndtr, ndtri

from maxrel.contracts.evidence import EXACT, LOG, Evidence
from maxrel.contracts.figures import ContractFigures
from maxrel.contracts.limits import ROUNDING
from maxrel.core.arrays import Bools, Floats

VERDICTS = ("breach", "unexplained", "inconclusive", "consistent")
BREACH, UNEXPLAINED, INCONCLUSIVE, CONSISTENT, NO_VERDICT = range(len(VERDICTS) + 1)


def judge(evidence: Evidence, summary: ContractFigures) -> None:
    """Add the verdict, its p-value, the bounds of the mean, and the count that would show the gap seen."""
    low, high, sd, gap = (
        summary.compliant_mean_min,
        summary.compliant_mean_max,
        summary.assumed_sd,
        summary.gap,
    )
    contradictory = np.isnan(low)
    low, high = np.fmax(low, summary.shortest), np.fmin(high, summary.longest)

    def rejects(p: Floats) -> Bools:
        return np.asarray(((evidence.kind == EXACT) | (p < 1 - evidence.confidence)) & ~evidence.thin)

    p_value = _with_far_side(evidence.p_value(low, high, sd), low, high, evidence.error(sd), summary)
    unexplained = (np.abs(evidence.mean - summary.attainable_mean) > ROUNDING * evidence.mean) & rejects(
        p_value
    )
    if unexplained.any():
        unexplained &= rejects(evidence.p_value(summary.shortest, summary.longest, summary.end_sd))
    p_value = np.where(unexplained, p_value, _at_least_binomial(p_value, evidence, summary.extreme_share))
    summary.unexplained = unexplained
    summary.verdict = np.select(
        [
            contradictory | (np.isnan(evidence.mean) & ~evidence.thin),
            unexplained,
            (gap > 0) & rejects(p_value),
            (summary.within == 1) & ~evidence.thin,
        ],
        [NO_VERDICT, UNEXPLAINED, BREACH, CONSISTENT],
        INCONCLUSIVE,
    )
    summary.p_value = np.where(contradictory | evidence.thin, np.nan, p_value)
    summary.mean_low, summary.mean_high = evidence.bounds(sd)
    showable = (gap > 0) & (summary.relaxation > 0) & ~unexplained & ~evidence.thin
    needed = evidence.count_to_show(gap, sd)
    # Where the test is more cautious than the standard error implies, plan by what the test itself found.
    cautious = (evidence.kind == LOG) | ((summary.verdict != BREACH) & (needed <= evidence.count))
    by_test = evidence.count_for(-ndtri(p_value) / np.sqrt(evidence.count))
    needed = np.where(cautious, np.where(p_value < 0.5, np.maximum(needed, by_test), np.nan), needed)
    summary.replacements_needed = np.where(showable, needed, np.nan)


def _with_far_side(p: Floats, low: Floats, high: Floats, error: Floats, summary: ContractFigures) -> Floats:
    """Where limits hem the mean in on both sides, add the chance of missing as badly on the other side."""
    both = (low > summary.shortest * (1 + ROUNDING)) & (high < summary.longest * (1 - ROUNDING))
    far = ndtr(ndtri(p) - (high - low) / error)
    return np.minimum(p + np.where(both & ~np.isnan(far), far, 0), 1)


def _at_least_binomial(p: Floats, evidence: Evidence, extreme_share: Floats) -> Floats:
    """No p-value is below the chance that a compliant mix gave only classes at least this extreme.

    A normal law misses that chance when there are very few replacements.
    """
    applies = (evidence.kind != LOG) & (extreme_share < 1 - ROUNDING)
    return np.maximum(p, np.where(applies, np.nan_to_num(extreme_share**evidence.count), 0))
