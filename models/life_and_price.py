"""The invoices give a second mean, which shows what the mean life alone would miss."""

import cvxpy as cp

import maxrel


@maxrel.convex
def life_and_price(
    life: maxrel.PerState,
    price: maxrel.PerState,
    mean_life: maxrel.Observed,
    mean_price: maxrel.Observed,
    min_share: maxrel.Limit = 0.0,
    max_share: maxrel.Limit = 1.0,
) -> cp.Problem:
    """Did the contractor keep to the limits, going by lives and invoices?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    means = [life @ p == mean_life, price @ p == mean_price]
    limits = [p >= min_share, p <= max_share]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, *means, *limits])
