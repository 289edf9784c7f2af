"""How much life is left in the parts that outlast what a log shows."""

import numpy as np
from scipy import special

from maxrel.core.arrays import Floats
from maxrel.survival.kaplan_meier import KaplanMeier
from maxrel.survival.records import Records
from maxrel.survival.weibull.fit import fit_weibull

SHAPES = (0.5, 20.0)
"""The range of the fitted Weibull shape. Outside it the fit says more of a small sample than of the parts."""


def life_left_at_late_rate(sample: KaplanMeier) -> Floats:
    """The mean life left if parts go on failing at the least rate that the log's late failures allow.

    Late failures are the longest quarter of the finished intervals. With D of them in a total time E spent
    at such ages, the rate's lower 95% bound is G/E, where G is the 5% point of the gamma law of shape D.
    """
    owner, finished = sample.owner, sample.failed
    rank = np.cumsum(finished) - (np.cumsum(sample.failures) - sample.failures)[owner]
    first_late = sample.total(sample.age * (finished & (rank == np.floor(0.75 * sample.failures)[owner] + 1)))
    start = sample.greatest(sample.age * (finished & (sample.age < first_late[owner])))
    excess = np.maximum(sample.age - start[owner], 0)
    left: Floats = sample.total(excess) / special.gammaincinv(sample.total(finished & (excess > 0)), 0.05)
    return left


def weibull_tail(curve: KaplanMeier) -> tuple[Floats, Floats]:
    """The maximum-likelihood shape, held within ``SHAPES``, and mean. Both are NaN if nothing has failed."""
    rows, which = np.arange(len(curve.age)), np.flatnonzero(curve.failures > 0)
    count = np.ones(len(rows)) if curve.weight is None else curve.weight
    upper = np.where(curve.failed, curve.age, np.inf)
    life = fit_weibull(Records(curve, np.zeros(len(rows)), curve.age, upper, count, rows).take(which), SHAPES)
    shape, mean = np.full((2, len(curve)), np.nan)
    shape[which], mean[which] = life.shape, life.mean
    return shape, mean


def life_left(age: Floats, shape: Floats, mean: Floats) -> Floats:
    """The mean life left at an age under a Weibull law: mean · eᶻ Q(1/k, z), with z = (age/scale)ᵏ."""
    a = 1 / shape
    z = np.clip(age * special.gamma(1 + a) / mean, 0, 1e12) ** shape
    near, far = np.minimum(z, 600), np.maximum(z, 600)
    asymptote = far ** (a - 1) * (1 + (a - 1) / far) / special.gamma(a)  # where Q underflows
    left: Floats = mean * np.where(z < 600, np.exp(near) * special.gammaincc(a, near), asymptote)
    return left
