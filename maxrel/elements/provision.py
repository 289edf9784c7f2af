"""An upper quantile of a period's cost, S = Σ cost × N, with independent Poisson counts N."""

from math import gcd, log, sqrt

import numpy as np
from scipy import fft
from scipy.stats import poisson

from maxrel.core.arrays import Floats

_TAIL = 1e-15
"""The probability that may be neglected at either end of a distribution."""
_MOST_SUMS = 4_000_000
_MOST_POINTS = 2**21


def cost_quantile(cost: Floats, expected: Floats, level: float) -> tuple[float, float]:
    """The least s with P(S ≤ s) ≥ level, and an estimate of its error: 0 where it is exact."""
    live = (cost > 0) & (expected > 0)
    cost, which = np.unique(cost[live], return_inverse=True)
    expected = np.bincount(which, expected[live]).astype(float)
    if np.exp(-expected.sum()) >= level:
        return 0.0, 0.0
    if len(cost) == 1:
        return float(cost[0] * poisson.ppf(level, expected[0])), 0.0
    ceiling = _upper_bound(cost, expected, level)
    listed = _by_enumeration(cost, expected, level, ceiling)
    if listed is not None:
        return listed, 0.0
    # One failure that costs more than the ceiling puts the period above the quantile, whatever else happens.
    within = cost <= ceiling
    return _on_lattice(cost[within], expected[within], level * np.exp(expected[~within].sum()))


def _upper_bound(cost: Floats, expected: Floats, level: float) -> float:
    """A bound above the quantile, by Cantelli's inequality. Capping costs above a bound tightens it."""
    bound = np.inf
    for _ in range(20):
        capped = np.minimum(cost, 1.01 * bound)
        bound = min(bound, float(capped @ expected) + sqrt(capped**2 @ expected * level / (1 - level)))
    return bound * (1 + 1e-9)


def _by_enumeration(cost: Floats, expected: Floats, level: float, ceiling: float) -> float | None:
    """The quantile from every total up to the ceiling, or None if there are too many."""
    totals, pmf, work = np.zeros(1), np.ones(1), 0
    for price, mean in zip(cost[::-1], expected[::-1], strict=True):
        below, above = _tail_bounds(1.0, mean)
        fewest, most = max(0, int(mean - below)), int(min(mean + above, ceiling / price))
        work += (most - fewest + 1) * len(totals)
        if work > _MOST_SUMS:
            return None
        counts = np.arange(fewest, most + 1)
        sums = np.add.outer(price * counts, totals).ravel()
        joint = np.outer(poisson.pmf(counts, mean), pmf).ravel()
        kept = (sums <= ceiling) & (joint > _TAIL / _MOST_SUMS)
        totals, which = np.unique(sums[kept], return_inverse=True)
        pmf = np.bincount(which, joint[kept]).astype(float)
    return float(totals[np.searchsorted(np.cumsum(pmf), level)])


def _on_lattice(cost: Floats, expected: Floats, level: float) -> tuple[float, float]:
    """The quantile by Fourier transform, E[z^S] = exp Σ mean (z^cost − 1), over a window about the mean.

    It is exact if a common unit of the costs spans the window in 2^21 steps. Otherwise they are rounded
    to a step, the mean of what that loses is put back, and its spread is the error.
    """
    mean = float(cost @ expected)
    below, above = _tail_bounds(float(cost.max()), float(cost**2 @ expected))
    width = min(below, mean) + above
    unit = _common_unit(cost)
    exact = unit * _MOST_POINTS >= width
    step = unit if exact else width / _MOST_POINTS
    units = np.rint(cost / step).astype(np.int64)
    first = max(0, int(units @ expected - below / step))
    size = fft.next_fast_len(int(width / step) + 2, real=True)
    transform = fft.rfft(np.bincount(units % size, expected, size))
    pmf = np.roll(fft.irfft(np.exp(transform - transform[0]), size), -(first % size))
    quantile = step * (first + int(np.argmax(np.cumsum(pmf) >= level)))
    if exact:
        return quantile, 0.0
    lost = cost - step * units
    return quantile + float(lost @ expected), 4 * (step + sqrt(lost**2 @ expected))


def _tail_bounds(largest: float, variance: float) -> tuple[float, float]:
    """How far below and above its mean a sum of Poisson terms can lie, by Bernstein's inequality."""
    spread = sqrt(-2 * log(_TAIL) * variance)
    return spread, spread - 2 / 3 * log(_TAIL) * largest


def _common_unit(cost: Floats) -> float:
    """The greatest amount, of up to six decimals, that divides every cost; or 0."""
    for places in range(7):
        scaled = cost * 10**places
        if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
            return float(gcd(*map(int, np.rint(scaled))) / 10**places)
    return 0.0
