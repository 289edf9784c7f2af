"""How widely the lives of a mix of classes can scatter."""

import numpy as np
from scipy.special import gammaln

from maxrel.compliance.region.linear import LinearRegion
from maxrel.compliance.region.region import Region
from maxrel.core.arrays import Floats
from maxrel.solve.batched import total


def class_spreads(life: Floats, shape: Floats) -> Floats:
    """The sd life · √(Γ(1 + 2/k) / Γ(1 + 1/k)² − 1) of Weibull lives of shape k.

    A shape given once, or alike on several rows, holds for every class. Otherwise a blank is 1.
    """
    if np.isnan(shape).all():
        return life
    lowest, highest = np.fmin.reduce(shape, axis=0), np.fmax.reduce(shape, axis=0)
    k = np.where(np.isnan(shape), np.where(lowest == highest, lowest, 1), shape)
    squared_cv = np.where(k == 1, 1, np.expm1(gammaln(1 + 2 / k) - 2 * gammaln(1 + 1 / k)))
    return np.asarray(life * np.sqrt(np.maximum(squared_cv, 0)))


def cheapest_mix(region: Region, cost: Floats, mean: Floats | None = None) -> Floats:
    """The mix of least cost within the limits, and with this mean; NaN if there is none."""
    assert isinstance(region, LinearRegion)
    return region.cheapest(cost, None if mean is None else mean[None])


def widest_mix(region: Region, life: Floats, spreads: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """Of the mixes within the limits that have this mean, the one whose lives scatter most; and its sd."""
    scatter = (spreads / mean) ** 2 + (life / mean - 1) ** 2
    mix = cheapest_mix(region, -scatter, mean)
    return mix, mean * np.sqrt(total(scatter * mix))


def least_spread(life: Floats, mean: Floats) -> Floats:
    """The sd that no mix with this mean goes below: that of the two nearest lives alone."""
    above = np.where(life >= mean, life - mean, np.inf).min(axis=0)
    below = np.where(life <= mean, mean - life, np.inf).min(axis=0)
    return np.asarray(np.sqrt(above) * np.sqrt(below))
