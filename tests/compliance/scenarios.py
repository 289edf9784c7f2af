"""Scenarios and tables that the tests of the engine share."""

import cvxpy as cp
import pandas as pd

import maxrel
from maxrel import CaseLimit, Limit, Observed, PerState

RAIL = {
    "name": ["original", "non-original", "restored"],
    "life": [12, 8, 4],
    "price": [100, 45, 40],
    "min_share": [0.8, None, None],
    "max_share": [None, 0.15, 0.05],
}


def entropy(p, *constraints):
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, *constraints])


def shares(column):
    return cp.Variable(column.size, nonneg=True, name="share")


@maxrel.convex
def two_means(
    life: PerState,
    price: PerState,
    mean_life: Observed,
    mean_price: Observed,
    min_share: Limit = 0.0,
    max_share: Limit = 1.0,
):
    p = shares(life)
    return entropy(p, life @ p == mean_life, price @ p == mean_price, p >= min_share, p <= max_share)


@maxrel.convex
def one_mean(life: PerState, observed_mean: Observed, min_share: Limit = 0.0, max_share: Limit = 1.0):
    p = shares(life)
    return entropy(p, life @ p == observed_mean, p >= min_share, p <= max_share)


@maxrel.convex
def ratio(life: PerState, mean: Observed, most: CaseLimit):
    p = shares(life)
    return entropy(p, life @ p == mean, p[1] <= most * p[0])


def rail(mean_life, mean_price, **more):
    errors = {"mean_life_se": 0.36, "mean_price_se": 2}
    return pd.DataFrame({**RAIL, "mean_life": mean_life, "mean_price": mean_price, **errors, **more})


def audited(model, table, **options):
    """The summary of the only case."""
    return maxrel.audit(pd.DataFrame(table), model=model, **options).summary.iloc[0]
