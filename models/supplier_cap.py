"""Three means of the parts fitted, and a cap on the share that comes from brokers."""

import cvxpy as cp

import maxrel


@maxrel.convex
def supplier_cap(
    source: maxrel.Label,
    life: maxrel.PerState,
    price: maxrel.PerState,
    lead_time: maxrel.PerState,
    mean_life: maxrel.Observed,
    mean_price: maxrel.Observed,
    mean_lead_time: maxrel.Observed,
    broker_cap: maxrel.CaseLimit = 1.0,
) -> cp.Problem:
    """Did the contractor buy more from brokers than was agreed?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    means = [life @ p == mean_life, price @ p == mean_price, lead_time @ p == mean_lead_time]
    cap = (source == "broker") @ p <= broker_cap
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, *means, cap])
