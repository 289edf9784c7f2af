"""How much life is left in the parts that outlast what a log shows."""

import numpy as np
from scipy import special

from maxrel.core.arrays import Floats
from maxrel.survival.kaplan_meier import Sample

SHAPES = (0.5, 20.0)
"""The range of the fitted Weibull shape. Outside it the fit says more of a small sample than of the parts."""


def life_left_at_late_rate(sample: Sample) -> Floats:
    """The mean life left if parts go on failing at the least rate that the log's late failures allow.

    Late failures are the longest quarter of the finished intervals. With D of them in a total time E spent
    at such ages, the rate's lower 95% bound is G/E, where G is the 5% point of the gamma law of shape D.
    """
    owner, finished = sample.owner, sample.finished
    rank = np.cumsum(finished) - (np.cumsum(sample.count) - sample.count)[owner]
    first_late = sample.total(sample.length * (finished & (rank == np.floor(0.75 * sample.count)[owner] + 1)))
    start = sample.greatest(sample.length * (finished & (sample.length < first_late[owner])))
    excess = np.maximum(sample.length - start[owner], 0)
    left: Floats = sample.total(excess) / special.gammaincinv(sample.total(finished & (excess > 0)), 0.05)
    return left


def fit_weibull(sample: Sample) -> tuple[Floats, Floats]:
    """The maximum-likelihood shape k, within ``SHAPES``, and mean. Both are NaN if nothing has failed.

    Newton's method solves Σ tᵏ ln t / Σ tᵏ − 1/k = mean ln t of the finished intervals.
    The scale is then (Σ tᵏ / count)^(1/k).
    """
    logs = np.log(sample.length / sample.horizon[sample.owner])
    count = np.where(sample.count > 0, sample.count, np.nan)
    target = sample.total(logs * sample.finished) / count
    shape = np.ones(len(count))
    for _ in range(12):
        power = np.exp(shape[sample.owner] * logs)
        total = np.maximum(sample.total(power), 1)
        first, second = sample.total(power * logs) / total, sample.total(power * logs**2) / total
        step = (first - 1 / shape - target) / (second - first**2 + shape**-2)
        shape = np.clip(np.maximum(shape - step, shape / 2), *SHAPES)
    scale = sample.horizon * (sample.total(np.exp(shape[sample.owner] * logs)) / count) ** (1 / shape)
    return shape, scale * special.gamma(1 + 1 / shape)


def life_left(age: Floats, shape: Floats, mean: Floats) -> Floats:
    """The mean life left at an age under a Weibull law: mean · eᶻ Q(1/k, z), with z = (age/scale)ᵏ."""
    a = 1 / shape
    z = np.clip(age * special.gamma(1 + a) / mean, 0, 1e12) ** shape
    near, far = np.minimum(z, 600), np.maximum(z, 600)
    asymptote = far ** (a - 1) * (1 + (a - 1) / far) / special.gamma(a)  # where Q underflows
    left: Floats = mean * np.where(z < 600, np.exp(near) * special.gammaincc(a, near), asymptote)
    return left
