"""Fitted lives as frozen ``scipy.stats`` distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy import stats
from scipy.special import gamma

from maxrel.core.arrays import Floats
from maxrel.core.errors import InputError
from maxrel.life.laws.distributions import life_of
from maxrel.life.laws.inputs import MIXTURE
from maxrel.life.maxent.distribution import MaxentLife
from maxrel.life.replacement import Life
from maxrel.survival.weibull.mixture import WeibullMixture

_quiet = np.errstate(all="ignore")


def scipy_weibull(shape: float, scale: float) -> Any:
    """A Weibull life, if it has a scale."""
    if not 0 < scale < np.inf:
        raise InputError(
            "This case has no estimate of the scale, so no distribution; its message says why. "
            "For the life at its lower bound, run weibull with shape, and with scale set to scale_low."
        )
    return stats.weibull_min(shape, scale=scale)


def scipy_law(law: str, fitted: Mapping[Any, Any]) -> Any:
    """A law of ``life-laws``, from its row of parameters."""
    if law == MIXTURE:
        life = life_of(law, {key: np.array([value]) for key, value in fitted.items()})
        return _MixtureDistribution(life, a=0, name=law)()
    if law == "exponential":
        return stats.expon(scale=fitted["scale"])
    name = {"weibull": "weibull_min", "lognormal": "lognorm", "gamma": "gamma", "loglogistic": "fisk"}[law]
    return getattr(stats, name)(fitted["shape"], scale=fitted["scale"])


def scipy_maxent(life: MaxentLife) -> Any:
    """A maximum-entropy life."""
    return _MaxentDistribution(life, a=life.support[0], b=life.support[1], name="maxent-life")()


class _Distribution(stats.rv_continuous):  # type: ignore[misc]
    """Any one life."""

    def __init__(self, life: Life, **settings: Any) -> None:
        super().__init__(**settings)
        self._life = life

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by making it anew from these arguments."""
        return {**super()._updated_ctor_param(), "life": self._life}

    def _pdf(self, x: Floats) -> Floats:
        return np.asarray(np.exp(self._logpdf(x)))

    @_quiet
    def _logsf(self, x: Floats) -> Floats:
        return -self._life.cumulative_hazard(x)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    @_quiet
    def _ppf(self, q: Floats) -> Floats:
        return self._life.age_at(np.asarray(-np.log1p(-q)))

    @_quiet
    def _isf(self, q: Floats) -> Floats:
        return self._life.age_at(np.asarray(-np.log(q)))


class _MixtureDistribution(_Distribution):
    _life: WeibullMixture

    @_quiet
    def _logpdf(self, x: Floats) -> Floats:
        return np.where(np.isinf(x), -np.inf, np.log(self._life.hazard(x)) + self._logsf(x))

    @_quiet
    def _munp(self, n: int) -> float:
        life = self._life
        weak, rest = (one.scale**n * gamma(1 + n / one.shape) for one in (life.weak, life.rest))
        return float((life.share * weak + (1 - life.share) * rest)[0])


class _MaxentDistribution(_Distribution):
    _life: MaxentLife

    @_quiet
    def _logpdf(self, x: Floats) -> Floats:
        return np.where(np.isinf(x), -np.inf, self._life.log_pdf(x))

    def _munp(self, n: int) -> float:
        return self._moment(self._life.centre, int(n))

    def _stats(self) -> tuple[float, float, float, float]:
        mean, sd = float(self._life.mean), self._life.sd
        third, fourth = (self._moment(self._life.centre - mean, k) / sd**k for k in (3, 4))
        return mean, sd**2, third, fourth - 3

    def _entropy(self) -> float:
        return self._life.entropy

    def _moment(self, shift: float, order: int) -> float:
        """E (shift + spread · z)^order."""
        terms = (Polynomial([shift, self._life.spread]) ** order).coef.astype(float)
        return float(terms @ self._life.density.moments(order))
