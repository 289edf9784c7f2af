"""Weibull lives, one for each case."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from maxrel.core.arrays import Floats, Ints
from maxrel.survival.weibull.likelihood import log_ratio


@dataclass(frozen=True, eq=False)
class WeibullLife:
    """H(t) = exp(intercept) · (t / unit)^shape. This form holds even where the scale overflows a float."""

    shape: Floats
    unit: Floats
    intercept: Floats

    def take(self, which: Ints) -> "WeibullLife":
        return WeibullLife(self.shape[which], self.unit[which], self.intercept[which])

    @property
    def scale(self) -> Floats:
        return self._times_unit(-self.intercept / self.shape)

    @property
    def mean(self) -> Floats:
        """scale · Γ(1 + 1/shape)."""
        return self._times_unit(gammaln(1 + 1 / self.shape) - self.intercept / self.shape)

    def log_cumulative_hazard(self, age: Floats) -> Floats:
        return self.intercept + self.shape * log_ratio(age, self.unit)

    def cumulative_hazard(self, age: Floats) -> Floats:
        return np.exp(self.log_cumulative_hazard(age))

    def age_at(self, cumulative: Floats) -> Floats:
        return self._times_unit((np.log(cumulative) - self.intercept) / self.shape)

    def hazard(self, age: Floats) -> Floats:
        at_zero = np.exp(self.intercept + xlogy(self.shape - 1, 0)) / self.unit
        return np.where(age == 0, at_zero, self.shape * self.cumulative_hazard(age) / age)

    def restricted_mean(self, age: Floats) -> Floats:
        """mean · P(1/shape, H), with P the regularised incomplete gamma function."""
        cumulative = self.cumulative_hazard(age)
        return np.where(cumulative < 1e-17, age, self.mean * gammainc(1 / self.shape, cumulative))

    def _times_unit(self, log_factor: Floats) -> Floats:
        extreme = np.exp(np.log(self.unit) + log_factor)
        return np.where(np.abs(log_factor) < 600, self.unit * np.exp(log_factor), extreme)
