"""The laws of life beside Weibull's, one life a case. Shapes and scales are those of ``scipy.stats``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from maxrel.core.arrays import Floats, Ints
from maxrel.life.replacement import Life
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.mixture import WeibullMixture


@dataclass(frozen=True, eq=False)
class ShapeAndScale:
    """A law of x = ln(age / scale). The scale is held as its logarithm, which a search cannot overflow."""

    shape: Floats
    log_scale: Floats

    def take(self, which: Ints) -> Self:
        return type(self)(self.shape[which], self.log_scale[which])

    def log_density(self, x: Floats) -> Floats:
        """ln of the density of x."""
        raise NotImplementedError

    def log_survival(self, x: Floats) -> Floats:
        raise NotImplementedError

    def x(self, age: Floats) -> Floats:
        return np.log(age) - self.log_scale

    def cumulative_hazard(self, age: Floats) -> Floats:
        return -self.log_survival(self.x(age))

    def hazard(self, age: Floats) -> Floats:
        age = np.maximum(age, 1e-300)
        return np.asarray(
            np.exp(self.log_density(self.x(age)) - self.log_survival(self.x(age)) - np.log(age))
        )


class LognormalLife(ShapeAndScale):
    """x is normal, with the shape as its standard deviation."""

    def log_density(self, x: Floats) -> Floats:
        return np.asarray(-((x / self.shape) ** 2) / 2 - np.log(self.shape * np.sqrt(2 * np.pi)))

    def log_survival(self, x: Floats) -> Floats:
        return np.asarray(special.log_ndtr(-x / self.shape))

    @property
    def mean(self) -> Floats:
        return np.exp(self.log_scale + self.shape**2 / 2)

    def age_at(self, cumulative: Floats) -> Floats:
        return np.asarray(np.exp(self.log_scale - self.shape * special.ndtri_exp(-cumulative)))

    def restricted_mean(self, age: Floats) -> Floats:
        z = self.x(age) / self.shape
        failed = np.exp(self.log_scale + self.shape**2 / 2 + special.log_ndtr(z - self.shape))
        return np.asarray(age * special.ndtr(-z) + failed)


class LoglogisticLife(ShapeAndScale):
    """The odds of having failed are (age / scale)^shape. With a shape of 1 or less the mean is infinite."""

    def log_density(self, x: Floats) -> Floats:
        return np.log(self.shape) + self.shape * x + 2 * self.log_survival(x)

    def log_survival(self, x: Floats) -> Floats:
        return np.asarray(special.log_expit(-self.shape * x))

    @property
    def mean(self) -> Floats:
        return np.where(self.shape > 1, np.exp(self.log_scale) / np.sinc(1 / self.shape), np.inf)

    def age_at(self, cumulative: Floats) -> Floats:
        return np.asarray(np.exp(self.log_scale + np.log(np.expm1(cumulative)) / self.shape))

    def restricted_mean(self, age: Floats) -> Floats:
        power, log_odds = 1 / self.shape, self.shape * self.x(age)
        within = self.mean * special.betainc(power, 1 - power, special.expit(log_odds))
        if (power < 1).all():
            return np.asarray(within)
        endless = age * special.hyp2f1(1, power, 1 + power, -np.exp(log_odds))
        return np.asarray(np.where(power < 1, within, endless))


class GammaLife(ShapeAndScale):
    """The density is proportional to age^(shape − 1) · exp(−age / scale)."""

    def log_density(self, x: Floats) -> Floats:
        # Taken about the mode, with Stirling's series, so that nothing cancels at a large shape.
        a, apart = self.shape, x - np.log(self.shape)
        stirling = np.log(a / (2 * np.pi)) / 2 - 1 / (12 * a) + 1 / (360 * a**3)
        peak = np.where(a > 200, stirling, a * np.log(a) - a - special.gammaln(a))
        return np.asarray(peak + a * (apart - np.expm1(apart)))

    def log_survival(self, x: Floats) -> Floats:
        shape, scaled = np.broadcast_arrays(self.shape, np.exp(x))
        failed = special.gammainc(shape, scaled)
        survival, late = np.log1p(-failed), failed > 0.9
        survival[late] = np.log(special.gammaincc(shape[late], scaled[late]))
        return np.asarray(survival)

    @property
    def mean(self) -> Floats:
        return self.shape * np.exp(self.log_scale)

    def age_at(self, cumulative: Floats) -> Floats:
        shape, cumulative = np.broadcast_arrays(self.shape, cumulative)
        scaled, late = np.empty(shape.shape), cumulative > 2
        scaled[~late] = special.gammaincinv(shape[~late], -np.expm1(-cumulative[~late]))
        scaled[late] = special.gammainccinv(shape[late], np.exp(-cumulative[late]))
        return scaled * np.exp(self.log_scale)

    def restricted_mean(self, age: Floats) -> Floats:
        scaled = np.exp(self.x(age))
        failed = self.mean * special.gammainc(self.shape + 1, scaled)
        return np.asarray(age * special.gammaincc(self.shape, scaled) + failed)


def life_of(law: str, fitted: Mapping[str, Floats]) -> Life:
    """The lives that a law's parameters describe."""
    shape, scale = fitted["shape"], fitted["scale"]
    others = {"lognormal": LognormalLife, "gamma": GammaLife, "loglogistic": LoglogisticLife}
    if law in others:
        return others[law](shape, np.log(scale))  # type: ignore[return-value]
    weibull = WeibullLife(shape, scale, np.zeros(len(shape)))
    if law != "weibull-mixture":
        return weibull
    unseen = np.isinf(fitted["scale_2"])
    rest = np.where(unseen, 1, fitted["shape_2"]), np.where(unseen, scale, fitted["scale_2"])
    return WeibullMixture(fitted["share"], weibull, WeibullLife(*rest, np.where(unseen, -np.inf, 0)))
