"""The lognormal, gamma and log-logistic lives of greatest likelihood.

Each is sought in two parameters that are little related however the records are censored: the standard
score of the failures' typical age, and the logarithm of a slope or shape. The Weibull fit gives the start.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from maxrel.core.arrays import Floats, Ints
from maxrel.life.laws.bfgs import curvatures, maximise
from maxrel.life.laws.distributions import GammaLife, LoglogisticLife, LognormalLife, ShapeAndScale
from maxrel.life.laws.likelihood import Sample
from maxrel.survival.weibull.distribution import WeibullLife

_NUDGE = 1e-5
_FLAT, _SETTLED = 1e-6, 1e-3
"""A peak has at least this curvature for each failure, and Newton's step from it is no longer than that."""
_REACH = np.array([1e4, 40])


def fit_law(law: str, sample: Sample, weibull: WeibullLife) -> dict[str, Floats]:
    """``shape``, ``scale`` and ``loglik``; NaN where the likelihood has no peak."""
    lives, start = _LAWS[law]

    def objective(point: Floats, at: Ints) -> tuple[Floats, Floats]:
        some = sample.take(at)

        def value(nudge: Floats) -> Floats:
            return some.loglik(lives(*(point + nudge).T)) / some.failures

        slopes = [(value(nudge) - value(-nudge)) / (2 * _NUDGE) for nudge in _NUDGE * np.eye(2)]
        return value(np.zeros(2)), np.transpose(slopes)

    hazard = np.clip(weibull.cumulative_hazard(sample.centre), 1e-100, 5)
    point = maximise(objective, np.transpose(start(weibull.shape, hazard)), 1e-13, _REACH)
    bends, step = curvatures(objective, point, np.arange(len(point)))
    peaked = (bends[:, 0] > _FLAT) & (np.abs(step).max(axis=1) < _SETTLED)
    life = lives(*np.where(peaked[:, None], point + step, np.nan).T)
    loglik = sample.loglik(life) - sample.log_exact_ages
    return {"shape": life.shape, "scale": sample.centre * np.exp(life.log_scale), "loglik": loglik}


Start = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""The parameters that resemble a Weibull life of this shape, with this hazard at the centre."""


def _through_two_points(score: Callable[[Floats], Floats]) -> Start:
    return lambda shape, hazard: (score(hazard), np.log(shape * (score(hazard) - score(hazard / np.e))))


def _spread(shape: Floats) -> Floats:
    """About the standard deviation of the logarithm of a gamma variate."""
    return np.sqrt(1 / shape + 1 / shape**2)


def _gamma(score: Floats, log_shape: Floats) -> GammaLife:
    return GammaLife(np.exp(log_shape), -log_shape - score * _spread(np.exp(log_shape)))


def _gamma_start(shape: Floats, hazard: Floats) -> tuple[Floats, Floats]:
    """The two shapes agree in the early tail; in the middle, the gamma's is nearer the other's square."""
    own = shape * np.maximum(1, shape * 0.6 / (1 - 0.5 * np.log(np.minimum(hazard, 1))) ** 1.5)
    scaled = np.maximum(special.gammaincinv(own, -np.expm1(-hazard)), 1e-300)
    return np.log(scaled / own) / _spread(own), np.log(own)


_LAWS: dict[str, tuple[Callable[[Floats, Floats], ShapeAndScale], Start]] = {
    "lognormal": (
        lambda score, log_slope: LognormalLife(np.exp(-log_slope), -score * np.exp(-log_slope)),
        _through_two_points(lambda hazard: -special.ndtri_exp(-hazard)),
    ),
    "gamma": (_gamma, _gamma_start),
    "loglogistic": (
        lambda score, log_slope: LoglogisticLife(np.exp(log_slope), -score * np.exp(-log_slope)),
        _through_two_points(lambda hazard: np.log(np.expm1(hazard))),
    ),
}
