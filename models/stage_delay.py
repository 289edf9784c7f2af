"""Each late project was held up at one stage, and each stage causes a known delay."""

import cvxpy as cp

import maxrel


@maxrel.convex
def stage_delay(delay: maxrel.PerState, mean_delay: maxrel.PerCase) -> cp.Problem:
    """Which stage most probably makes our projects late?"""
    p = cp.Variable(delay.size, nonneg=True, name="probability")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, delay @ p == mean_delay])
