"""The built-in audit, declared as any other is."""

import cvxpy as cp

from maxrel.declare.signature import Limit, Observed, PerState


def contract(
    life: PerState, observed_mean: Observed, min_share: Limit, max_share: Limit, groups: PerState = None
) -> cp.Problem:
    """The limits are on the shares of the classes, and then on those of some groups of classes."""
    p = cp.Variable(life.size, nonneg=True, name="share")
    shares = p if groups is None else cp.hstack([p, groups @ p])
    limits = [shares >= min_share, shares <= max_share]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, life @ p == observed_mean, *limits])
