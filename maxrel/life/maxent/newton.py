"""Newton's method on the multipliers, with every integral taken on the density's own quadrature."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from maxrel.core.arrays import Floats
from maxrel.life.maxent.density import Density
from maxrel.life.maxent.likelihood import Evidence

_STEPS = 150
_AIM = 1e-11
_ACCEPTED = 1e-7
_LONGEST = 4.0


def maximise_likelihood(evidence: Evidence, density: Density) -> Density | None:
    """The density of greatest likelihood, from this start; None unless a true peak is reached.

    There the density's moments equal the evidence's. A step's size is the standard deviation of the change
    that it makes to the log density, so a likelihood that merely levels off is never taken for a peak.
    """
    height, last = evidence.loglik(density), np.inf
    for _ in range(_STEPS):
        direction = _direction(evidence, density)
        if direction is None:
            return None
        step, size, peaked = direction
        if peaked and (size < _AIM or last / 2 < size < _ACCEPTED):
            return density
        for length in min(1, _LONGEST / size) * 0.4 ** np.arange(25):
            trial = replace(density, multipliers=density.multipliers + length * step)
            reached = evidence.loglik(trial) if trial.proper else -np.inf
            if reached > height - 1e-13 * (1 + np.abs(density.multipliers).sum()):
                break
        else:
            return density if peaked and size < _ACCEPTED else None
        density, height, last = trial, reached, size
    return None


def _direction(evidence: Evidence, density: Density) -> tuple[Floats, float, bool] | None:
    """Newton's step, turned uphill where the likelihood is not concave; its size; whether it is concave."""
    gradient, curvature, covariance = evidence.derivatives(density)
    try:
        bends, axes = eigh(-curvature, covariance)
    except (np.linalg.LinAlgError, ValueError):
        return None
    step = axes.T @ gradient / np.maximum(np.abs(bends), 1e-14)
    return axes @ step, float(np.linalg.norm(step)), bool(bends.min() > 1e-13)
