"""What is known of a life, as weighted points and intervals, and its likelihood under a density."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.life.maxent.density import Density
from maxrel.survival.records import Records


@dataclass(frozen=True, eq=False)
class Evidence:
    """``count`` units, each watched from ``entry``, failed between ``lower`` and ``upper``.

    Counts need not be whole. ``entry`` is −inf for a unit watched from new.
    """

    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats

    @classmethod
    def of_records(cls, records: Records) -> "Evidence":
        kept = records.keep(records.exposed | records.failed)
        return cls(np.where(kept.entry > 0, kept.entry, -np.inf), kept.lower, kept.upper, kept.count)

    @classmethod
    def of_points(cls, ages: Floats, weight: float) -> "Evidence":
        return cls(np.full(len(ages), -np.inf), ages, ages, np.full(len(ages), weight / len(ages)))

    def with_opinion(self, age: float, share: float, weight: float) -> "Evidence":
        """Add ``weight`` imagined units, of which ``share`` failed before ``age`` and the rest after."""
        return Evidence(
            np.r_[self.entry, -np.inf, -np.inf],
            np.r_[self.lower, 0, age],
            np.r_[self.upper, age, np.inf],
            np.r_[self.count, weight * share, weight * (1 - share)],
        )

    def standard(self, centre: float, spread: float) -> "Evidence":
        """The same in standardised time, with counts that sum to 1."""
        entry, lower, upper = ((ages - centre) / spread for ages in (self.entry, self.lower, self.upper))
        return replace(self, entry=entry, lower=lower, upper=upper, count=self.count / self.count.sum())

    @property
    def complete(self) -> bool:
        """Whether it is a plain sample of lives."""
        return bool(np.array_equal(self.lower, self.upper) and np.isinf(self.entry).all())

    @property
    def extent(self) -> float:
        """The greatest size of any finite age."""
        ages = np.abs(np.r_[self.lower, self.upper])
        return float(ages[np.isfinite(ages)].max())

    def power_sums(self, order: int) -> Floats:
        """The weighted sums of the exact ages' powers, from 0 to ``order``."""
        exact = self.lower == self.upper
        return np.asarray(self.count[exact] @ np.vander(self.lower[exact], order + 1, increasing=True))

    def loglik(self, density: Density) -> float:
        """Σ ln f over exact ages, plus Σ ln P(interval), less Σ ln R(entry)."""
        start, end, weight = self._intervals
        sums = self._sums[: len(density.multipliers) + 1]
        exact = -sums[1:] @ density.multipliers - sums[0] * density.log_normaliser
        value = float(exact + weight @ np.log(density.between(start, end)[0]))
        return value if np.isfinite(value) else -np.inf

    def derivatives(self, density: Density) -> tuple[Floats, Floats, Floats]:
        """The gradient and curvature of ``loglik`` by the multipliers, and the covariance of z … z^N.

        The gradient is the density's moments less the evidence's, where a unit known only to lie in an
        interval counts with the density's own moments over that interval.
        """
        order = len(density.multipliers)
        start, end, weight = self._intervals
        integrals = density.between(np.r_[-np.inf, start], np.r_[np.inf, end], 2 * order)
        moments, weight = integrals / integrals[0], np.r_[-self._sums[0] - weight.sum(), weight]
        powers = np.arange(1, order + 1)
        means, pairs = moments[powers], powers[:, None] + powers
        curvature = (moments @ weight)[pairs] - (means * weight) @ means.T
        covariance = moments[pairs, 0] - np.outer(means[:, 0], means[:, 0])
        return -self._sums[powers] - means @ weight, curvature, covariance

    @cached_property
    def _sums(self) -> Floats:
        return self.power_sums(6)

    @cached_property
    def _intervals(self) -> tuple[Floats, Floats, Floats]:
        """Each interval whose log probability enters the likelihood, and its weight there."""
        vague, late = self.lower < self.upper, np.isfinite(self.entry)
        return (
            np.r_[self.lower[vague], self.entry[late]],
            np.r_[self.upper[vague], np.full(late.sum(), np.inf)],
            np.r_[self.count[vague], -self.count[late]],
        )


def fewest_points(evidence: Evidence, support: tuple[float, float]) -> float:
    """The fewest ages that would explain every record, counting an end of the support as a half.

    With N / 2 or fewer, a density of N moments can shrink onto those ages, and none fits best.
    """
    exact = evidence.lower == evidence.upper
    counts = []
    for ends in ((), support[:1], support[1:], support):
        ages = np.unique(np.r_[evidence.lower[exact], ends])
        lower, upper = evidence.lower[~exact], evidence.upper[~exact]
        missed = np.searchsorted(ages, lower) == np.searchsorted(ages, upper, side="right")
        count = len(ages) - np.isin(ages, support).sum() / 2
        while missed.any() and count <= 3:
            missed &= lower > upper[missed].min()
            count += 1
        counts.append(float(count))
    return min(counts)
