"""Plain Newton steps for one case of many states, with equalities and no bounds.

The general iteration spends most of such a case's time on bookkeeping that only batches and bounds need.
This gives it a point to start from, which is usually the answer. Nothing here is trusted.
"""

import math

import numpy as np
from scipy.linalg import lapack

from maxrel.core.arrays import Floats

MAX_OVERSHOOT = 2.0
"""How far past certainty, in nats, one step may raise a state's weight."""

_STEPS = 300


def warm_start(score: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Multipliers λ, and score − λ @ rows less a constant. It stops at the first sign of trouble."""
    multipliers = np.zeros(len(rows))
    root, value = _normalised(score)
    for _ in range(_STEPS):
        gradient = rows @ (root * root)
        spread = rows - gradient[:, None]
        spread *= root
        triangle = lapack.dgeqrf(spread.T, overwrite_a=True)[0][: len(rows)]
        diagonal = np.abs(triangle.diagonal())
        if not diagonal.min() > 1e-10 * diagonal.max():
            break
        step = lapack.dpotrs(triangle, gradient)[0]
        slope = float(step @ gradient)
        rise = slope - step @ rows
        length = 1 / max((rise / (MAX_OVERSHOOT - value - score)).max(), 1)
        for _ in range(8):
            trial = score + length * rise
            new_root, new_value = _normalised(trial)
            if new_value - value + 0.9 * length * slope >= -1e-14 * (1 + abs(value)):
                break
            length /= 2
        else:
            break
        multipliers += length * step
        score, root, value = trial, new_root, new_value
        if slope < 1e-14 or length < 1e-6:
            break
    return multipliers, score


def _normalised(score: Floats) -> tuple[Floats, float]:
    """The square roots of the shares, and the shift that makes the shares sum to 1."""
    top = float(score.max())
    root = np.exp((score - top) / 2)
    whole = float(root @ root)
    return root / math.sqrt(whole), -top - math.log(whole)
