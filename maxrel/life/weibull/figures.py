"""The figures that get bounds, each as a line in the intercept.

With ln H = intercept + shape · ln(age / oldest), a figure is (offset − intercept) / divisor, where both
depend on the shape alone. An age stands as ln(age / oldest), and a share failed as −ln H.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import gammainc, gammaln

from maxrel.core.arrays import Floats, Ints
from maxrel.life.replacement import B10
from maxrel.survival.roots import falling_root

Figure = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""The offset and the divisor, from shapes and the positions of their cases."""

_NEVER = 1000.0
"""A ln H so great that its age overflows to infinity at any shape of 1 or less."""

LIVES: Mapping[str, Figure] = {
    "scale": lambda shape, _: (np.zeros_like(shape), shape),
    "mttf": lambda shape, _: (shape * gammaln(1 + 1 / shape), shape),
    "b10": lambda shape, _: (np.full_like(shape, np.log(B10)), shape),
}


def survival_at(x: Floats) -> Figure:
    """−ln H at the age whose logarithm, against the oldest survivor, is x."""
    return lambda shape, at: (-shape * x[at], np.ones_like(shape))


def replacement_age(options: Mapping[str, Floats]) -> Figure:
    """The earlier of the age of least cost and the age at which the risk is reached."""
    planned, failure = options["cost_planned"], options["cost_failure"]
    ratio = np.where(failure > planned, planned / (failure - planned), np.nan)
    at_risk = np.log(-np.log1p(-options["risk"]))
    return lambda shape, at: (np.fmin(_cheapest(shape, ratio[at]), at_risk[at]), shape)


def _cheapest(shapes: Floats, ratios: Floats) -> Floats:
    """ln H at the age of least cost: the root of H^(1 − 1/shape) γ(1/shape, H) − F = ratio."""
    pays = (shapes > 1) & (ratios > 0)
    power, ratio = 1 / shapes[pays], np.broadcast_to(ratios, shapes.shape)[pays]
    log_gamma = gammaln(power)

    def shortfall(y: Floats) -> tuple[Floats, Floats]:
        hazard = np.exp(y)
        log_lead = (1 - power) * y + log_gamma + np.log(gammainc(power, hazard))
        share = 1 + np.expm1(-hazard) * np.exp(-log_lead)
        return np.log(ratio) - log_lead - np.log(share), (power - 1) / share

    # The left side is at most (shape − 1) H, and at least H^(1 − 1/shape) γ(1/shape, 1) − 1 from H = 1 on.
    low = np.minimum(np.log(ratio / (1 / power - 1)), _NEVER)
    high = np.clip((np.log1p(ratio) + 0.5) / (1 - power), low, _NEVER)
    levels = np.where(ratios > 0, _NEVER, np.nan * shapes)
    levels[pays] = falling_root(shortfall, low, high, low, 1e-5)
    return levels
