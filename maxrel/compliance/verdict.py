"""The rule that turns the tests and the most probable point into a verdict."""

import numpy as np

from maxrel.compliance.figures import (
    BREACH,
    CONSISTENT,
    INCONCLUSIVE,
    NO_VERDICT,
    UNEXPLAINED,
    Assessment,
    Figures,
    Observation,
)
from maxrel.compliance.one_mean import Test, count_needed, one_mean_test
from maxrel.compliance.several_means import several_means_test
from maxrel.core.arrays import Bools


def every_test(found: Assessment[Figures], joint: Test | None = None) -> Test:
    """Each case's test. ``joint`` is that of the cases with several observations, if it has been made."""
    summary = found.summary
    if joint is None and (summary.observed > 1).any():
        joint = several_means_test(found)
    blank, false = np.full(len(summary.observed), np.nan), np.zeros(len(summary.observed), bool)
    test = joint or Test(blank, false, false, blank, blank)
    for observed in found.observations.values():
        if (alone := _alone(observed, summary)).any():
            test = Test(*(np.where(alone, *pair) for pair in zip(one_mean_test(observed), test, strict=True)))
    return test


def _alone(observed: Observation, summary: Figures) -> Bools:
    return np.asarray((summary.observed == 1) & ~np.isnan(observed.evidence.mean))


def judge(found: Assessment[Figures], joint: Test | None) -> None:
    """Add the verdict and its p-value, and the bounds of each observation.

    ``joint`` is the test of the cases that have several observations.
    """
    summary, thin, test = found.summary, found.thin, every_test(found, joint)
    for observed in found.observations.values():
        observed.low, observed.high = observed.evidence.bounds(observed.assumed_sd)
        apart = _alone(observed, summary) & (observed.gap > 0) & (summary.relaxation > 0)
        if (showable := apart & ~test.unexplained & ~thin).any():
            summary.replacements_needed[showable] = count_needed(observed, test)[showable]
    summary.unexplained = test.unexplained
    proved = summary.unsolved & (test.unexplained | (test.rejected & ~summary.explained))
    summary.unsolved, summary.unestimated = summary.unsolved & ~proved, proved
    summary.verdict = np.select(
        [
            summary.contradictory | summary.unsolved | ((summary.observed == 0) & ~thin),
            test.unexplained,
            test.rejected & ~summary.explained,
            summary.within & ~thin,
        ],
        [NO_VERDICT, UNEXPLAINED, BREACH, CONSISTENT],
        INCONCLUSIVE,
    )
    untested = summary.contradictory | summary.unsolved | thin
    summary.p_value, summary.distance, summary.sides = (
        np.where(untested, np.nan, column) for column in (test.p_value, test.distance, test.sides)
    )
