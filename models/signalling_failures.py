"""Each department's failures delay trains by a known time, and the mean delay is known only roughly."""

import cvxpy as cp

import maxrel


@maxrel.convex
def signalling_failures(
    train_delay: maxrel.PerState, mean_delay: maxrel.PerCase, margin: maxrel.PerCase = 0.0
) -> cp.Problem:
    """Which department most probably causes our signalling failures?"""
    p = cp.Variable(train_delay.size, nonneg=True, name="share")
    mean = train_delay @ p
    constraints = [cp.sum(p) == 1, mean >= mean_delay - margin, mean <= mean_delay + margin]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), constraints)
