"""Fitted lives as frozen ``scipy.stats`` distributions."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy import stats

from maxrel.core.arrays import Floats
from maxrel.core.errors import InputError
from maxrel.life.maxent.distribution import MaxentLife

_quiet = np.errstate(all="ignore")


def scipy_weibull(shape: float, scale: float) -> Any:
    """A Weibull life, if it has a scale."""
    if not 0 < scale < np.inf:
        raise InputError(
            "This case has no estimate of the scale, so no distribution; its message says why. "
            "For the life at its lower bound, run weibull with shape, and with scale set to scale_low."
        )
    return stats.weibull_min(shape, scale=scale)


def scipy_maxent(life: MaxentLife) -> Any:
    """A maximum-entropy life."""
    return _MaxentDistribution(life, a=life.support[0], b=life.support[1], name="maxent-life")()


class _MaxentDistribution(stats.rv_continuous):  # type: ignore[misc]
    def __init__(self, life: MaxentLife, **settings: Any) -> None:
        super().__init__(**settings)
        self._life = life

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by making it anew from these arguments."""
        return {**super()._updated_ctor_param(), "life": self._life}

    @_quiet
    def _logpdf(self, x: Floats) -> Floats:
        return np.where(np.isinf(x), -np.inf, self._life.log_pdf(x))

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._logpdf(x))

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
