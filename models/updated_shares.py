"""Last year's shares are known. Change them as little as this year's mean life demands."""

import cvxpy as cp

import maxrel


@maxrel.convex
def updated_shares(
    life: maxrel.PerState, last_share: maxrel.PerState, observed_mean: maxrel.PerCase
) -> cp.Problem:
    """What are the shares of parts now, given last year's?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    change = cp.sum(cp.rel_entr(p, last_share))
    return cp.Problem(cp.Minimize(change), [cp.sum(p) == 1, life @ p == observed_mean])
