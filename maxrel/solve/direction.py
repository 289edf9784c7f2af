"""The Newton direction on the dual, for many cases at once."""

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import FEW_STATES, total

_RIDGE = 1e-10


def newton_direction(spread: Floats, gradient: Floats, noise: Floats, active: Bools) -> Floats:
    """Solve (spread @ spreadᵀ) d = gradient on the active rows, with d = 0 on the others.

    ``spread`` is (rows, states, cases). It is factored directly, because forming the Hessian would lose
    half the digits. Where a row repeats the earlier ones, what is left of its gradient decides:
    within ``noise`` it is redundant and gets no step; beyond it the step is long, and ends at a bound or
    in a proof that the case is infeasible.
    """
    if not active.all():
        spread, gradient = spread * active[:, None], gradient * active
    norms = np.sqrt(total(spread * spread))
    ridge = _RIDGE * np.maximum(norms, np.abs(gradient)) + 1e-100
    triangle = _by_lapack(spread, ridge) if spread.shape[1] > FEW_STATES else _by_sweeps(spread, ridge)
    step = gradient.copy()
    for j in range(len(step)):
        step[j] *= (np.abs(step[j]) > noise[j]) / triangle[j, j]
        step[j + 1 :] -= triangle[j, j + 1 :] * step[j]
    for j in reversed(range(len(step))):
        step[j] /= triangle[j, j]
        step[:j] -= triangle[:j, j] * step[j]
    return step * active


def _by_sweeps(spread: Floats, ridge: Floats) -> Floats:
    """The triangle of a QR factorisation by modified Gram-Schmidt, in step across cases."""
    rest = spread.copy()
    triangle = np.zeros((len(rest), len(rest), rest.shape[-1]))
    for j in range(len(rest)):
        triangle[j, j] = np.sqrt(total(rest[j] * rest[j]) + ridge[j] ** 2)
        if j + 1 < len(rest):
            unit = rest[j] / triangle[j, j]
            triangle[j, j + 1 :] = total(rest[j + 1 :] * unit)
            rest[j + 1 :] -= triangle[j, j + 1 :, None] * unit
    return triangle


def _by_lapack(spread: Floats, ridge: Floats) -> Floats:
    padded = np.concatenate([spread, np.eye(len(spread))[:, :, None] * ridge], axis=1)
    return np.moveaxis(np.linalg.qr(padded.T, mode="r"), 0, -1)
