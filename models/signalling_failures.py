"""Each department's failures delay trains by a time that is known to within a margin."""

import cvxpy as cp

import maxrel


@maxrel.convex
def signalling_failures(
    train_delay: maxrel.PerState,
    mean_delay: maxrel.Observed,
    margin: maxrel.PerCase = 0.0,
    max_share: maxrel.Limit = 1.0,
) -> cp.Problem:
    """Did any department cause more than its agreed share of our signalling failures?"""
    p = cp.Variable(train_delay.size, nonneg=True, name="share")
    mean = train_delay @ p
    known = [cp.sum(p) == 1, mean >= mean_delay - margin, mean <= mean_delay + margin]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [*known, p <= max_share])
