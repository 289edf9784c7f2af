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
)
from maxrel.compliance.one_mean import Test, count_needed, one_mean_test


def judge(found: Assessment[Figures], joint: Test | None) -> None:
    """Add the verdict and its p-value, and the bounds of each observation.

    ``joint`` is the test of the cases that have several observations.
    """
    summary, thin = found.summary, found.thin
    blank, false = np.full(len(thin), np.nan), np.zeros(len(thin), bool)
    test = joint or Test(blank, false, false, blank, blank)
    for observed in found.observations.values():
        observed.low, observed.high = observed.evidence.bounds(observed.assumed_sd)
        if (alone := (summary.observed == 1) & ~np.isnan(observed.evidence.mean)).any():
            own = one_mean_test(observed)
            test = Test(*(np.where(alone, *pair) for pair in zip(own, test, strict=True)))
            showable = alone & (observed.gap > 0) & (summary.relaxation > 0) & ~own.unexplained & ~thin
            summary.replacements_needed[showable] = count_needed(observed, own)[showable]
    summary.unexplained = test.unexplained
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
