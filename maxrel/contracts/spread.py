"""How widely lives could scatter under a compliant contractor, when nobody has measured it."""

import numpy as np
from scipy.special import gammaln

from maxrel.contracts.book import Book
from maxrel.core.arrays import Floats
from maxrel.solve.batched import total
from maxrel.solve.linear import least_mix


def class_variances(life: Floats, shape: Floats) -> Floats:
    """life² · (Γ(1 + 2/k) / Γ(1 + 1/k)² − 1), for Weibull lives of shape k.

    A shape given once, or alike on several rows, holds for every class. Otherwise a blank is 1.
    """
    if np.isnan(shape).all():
        return life**2
    lowest, highest = np.fmin.reduce(shape, axis=0), np.fmax.reduce(shape, axis=0)
    k = np.where(np.isnan(shape), np.where(lowest == highest, lowest, 1), shape)
    return np.asarray(life**2 * np.where(k == 1, 1, np.expm1(gammaln(1 + 2 / k) - 2 * gammaln(1 + 1 / k))))


def widest_mix(book: Book, variances: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """Of the mixes within the limits that have this mean, the one whose lives scatter most; and its sd."""
    scatter = variances + (book.life - mean) ** 2
    mix = least_mix(-scatter, book.mixes(mean))
    return mix, np.sqrt(total(scatter * mix))
