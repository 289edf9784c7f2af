"""The invoices give a second mean. The status is infeasible if no mix within the limits gives both."""

import cvxpy as cp

import maxrel


@maxrel.convex
def life_and_price(
    life: maxrel.PerState,
    price: maxrel.PerState,
    mean_life: maxrel.PerCase,
    mean_price: maxrel.PerCase,
    min_share: maxrel.PerState = 0.0,
    max_share: maxrel.PerState = 1.0,
) -> cp.Problem:
    """Which mix within the limits explains both the mean life and the mean invoice price?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    means = [life @ p == mean_life, price @ p == mean_price]
    limits = [p >= min_share, p <= max_share]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, *means, *limits])
