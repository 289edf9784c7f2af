"""The mean life that a log shows, with open intervals counted."""

from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.survival.kaplan_meier import KaplanMeier
from maxrel.survival.tails import life_left, weibull_tail

FEWEST = 10
"""With fewer finished intervals, a log says too little of the spread of lives to accuse anyone."""

MOST_SURVIVING = 0.5
"""If a greater share of parts outlives the log, it does not even show their median life."""


class Estimate(NamedTuple):
    """Arrays over logs, NaN where too little has failed."""

    mean: Floats
    """The area under the Kaplan-Meier curve, with a fitted Weibull tail if parts outlive the log."""
    error: Floats
    shape: Floats
    fitted_mean: Floats
    """Those of that Weibull law."""
    left: Floats
    """The mean life that it leaves to a part which outlives the log."""


def estimate_mean(sample: KaplanMeier) -> Estimate:
    """The standard error is the root of Greenwood's Σ A² / n(n − 1), for the area A beyond each failure.

    The area beyond the horizon adds the variance of an exponential mean from a quarter of the failures.
    """
    shape, fitted_mean = weibull_tail(sample)
    left = life_left(sample.horizon, shape, fitted_mean)
    mean = sample.total(sample.mass * sample.age) + sample.surviving * (sample.horizon + left)
    beyond = sample.repeat(mean) - sample.cumsum(sample.mass * sample.age) - sample.survival * sample.age
    terms = sample.failed * beyond**2 / sample.at_risk / np.maximum(sample.at_risk - 1, 1)
    variance = sample.total(terms) + 4 * (sample.surviving * left) ** 2 / np.maximum(sample.failures, 1)
    return Estimate(mean, np.where(sample.failures > 1, np.sqrt(variance), np.nan), shape, fitted_mean, left)
