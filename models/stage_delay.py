"""Each late project was held up at one stage, and each stage causes a known delay."""

import cvxpy as cp

import maxrel


@maxrel.convex
def stage_delay(delay: maxrel.PerState, mean_delay: maxrel.Observed, cap: maxrel.Limit = 1.0) -> cp.Problem:
    """Did any stage cause more than its agreed share of the late projects?"""
    p = cp.Variable(delay.size, nonneg=True, name="probability")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, delay @ p == mean_delay, p <= cap])
