"""Two groups of parts, each with a Weibull life of its own."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.survival.roots import falling_root
from maxrel.survival.weibull.distribution import WeibullLife


@dataclass(frozen=True, eq=False)
class WeibullMixture:
    """The ``share`` has the life ``weak``. With an intercept of −inf, the ``rest`` never fail."""

    share: Floats
    weak: WeibullLife
    rest: WeibullLife

    def take(self, which: Ints) -> "WeibullMixture":
        return WeibullMixture(self.share[which], self.weak.take(which), self.rest.take(which))

    @property
    def mean(self) -> Floats:
        return self._mixed(self.weak.mean, self.rest.mean)

    def restricted_mean(self, age: Floats) -> Floats:
        return self._mixed(self.weak.restricted_mean(age), self.rest.restricted_mean(age))

    def cumulative_hazard(self, age: Floats) -> Floats:
        weak, rest = self._hazards(age)
        failed = -self._mixed(np.expm1(-weak), np.expm1(-rest))
        late = np.logaddexp(np.log(self.share) - weak, np.log1p(-self.share) - rest)
        return -np.where(failed < 0.5, np.log1p(-failed), late)

    def hazard(self, age: Floats) -> Floats:
        weak, rest = self._hazards(age)
        odds = np.exp(np.log(self.share / (1 - self.share)) + rest - weak)
        parts = (self.weak.hazard(age), 1 / (1 + 1 / odds)), (self.rest.hazard(age), 1 / (1 + odds))
        return np.asarray(sum(np.where(weight == 0, 0, hazard * weight) for hazard, weight in parts))

    def age_at(self, cumulative: Floats) -> Floats:
        """It lies between the ages at which each group alone reaches that hazard."""
        alone = self.weak.age_at(-np.log1p(np.maximum(np.expm1(-cumulative) / self.share, -1)))
        ends = np.log([self.weak.age_at(cumulative), np.minimum(self.rest.age_at(cumulative), alone)])
        sought = np.isfinite(self.rest.intercept) & (cumulative > 0) & np.isfinite(cumulative)
        low, high = np.sort(np.where(sought, np.clip(ends, -700, 700), 0), axis=0)

        def shortfall(log_age: Floats) -> tuple[Floats, Floats]:
            age = np.exp(log_age)
            reached = self.cumulative_hazard(age)
            return np.log(cumulative / reached), -age * self.hazard(age) / reached

        return np.where(sought, np.exp(falling_root(shortfall, low, high, high)), alone)

    def troughs(self) -> Floats:
        """ln H at some ages where one group dies out or the other sets in, as (age, case)."""
        levels = np.array([[2.0], [4], [8], [16]])
        ages = np.vstack([self.weak.age_at(levels), self.rest.age_at(np.exp(-levels))])
        return np.log(self.cumulative_hazard(ages))

    def _hazards(self, age: Floats) -> tuple[Floats, Floats]:
        rest = np.where(np.isinf(self.rest.intercept), 0, self.rest.cumulative_hazard(age))
        return self.weak.cumulative_hazard(age), rest

    def _mixed(self, weak: Floats, rest: Floats) -> Floats:
        return self.share * weak + (1 - self.share) * rest
