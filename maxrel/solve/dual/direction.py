"""The Newton direction on the dual, for many cases at once."""

import numpy as np
from scipy.linalg import lapack

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import FEW_STATES, inner, span

_RIDGE = 1e-11


def newton_direction(spread: Floats, gradient: Floats, noise: Floats, active: Bools) -> Floats:
    """Solve (spread @ spreadᵀ) d = gradient on the active rows, with d = 0 on the others.

    ``spread`` is (rows, states, cases), and is overwritten. It is factored directly, because forming the
    Hessian would lose half the digits. Where a row repeats the earlier ones, its remaining gradient decides:
    within ``noise`` it is redundant and gets no step; beyond it the step is long, and ends at a bound or
    in a proof that the case is infeasible.
    """
    if not active.all():
        spread *= active[:, None]
        gradient = gradient * active
    if spread.shape[1] > FEW_STATES:
        cases = range(gradient.shape[1])
        step = np.array([_by_lapack(spread[..., i], gradient[:, i], noise[:, i]) for i in cases]).T
    else:
        ridge = _ridge(inner(spread, spread), gradient)
        step = _substituted(_by_sweeps(spread, ridge), gradient, noise, ridge)
    return step * active


def _ridge(squares: Floats, gradient: Floats) -> Floats:
    """The least diagonal of the triangle, which a row that repeats the others is left with."""
    return _RIDGE * np.maximum(np.sqrt(squares), np.abs(gradient)) + 1e-100


def _substituted(triangle: Floats, gradient: Floats, noise: Floats, ridge: Floats) -> Floats:
    step = gradient.copy()
    for j in range(len(step)):
        step[j] *= ((np.abs(step[j]) > noise[j]) | (np.abs(triangle[j, j]) > 10 * ridge[j])) / triangle[j, j]
        step[j + 1 :] -= triangle[j, j + 1 :] * step[j]
    for j in reversed(range(len(step))):
        step[j] /= triangle[j, j]
        step[:j] -= triangle[:j, j] * step[j]
    return step


def _by_sweeps(rest: Floats, ridge: Floats) -> Floats:
    """The triangle of a QR factorisation by modified Gram-Schmidt, in step across cases."""
    triangle = np.zeros((len(rest), len(rest), rest.shape[-1]))
    for j in range(len(rest)):
        rows = rest[j:, span(rest[j])]
        products = inner(rows, rows[0])
        square = products[0] + ridge[j] ** 2
        triangle[j, j] = np.sqrt(square)
        triangle[j, j + 1 :] = products[1:] / triangle[j, j]
        for k in np.flatnonzero(products[1:].any(axis=1)) + 1:
            rows[k] -= products[k] / square * rows[0]
    return triangle


def _by_lapack(spread: Floats, gradient: Floats, noise: Floats) -> Floats:
    """The direction for one case of many states."""
    ridge = _ridge(np.einsum("ij,ij->i", spread, spread), gradient)
    padded = np.concatenate([spread, np.diag(ridge)], axis=1)
    triangle = lapack.dgeqrf(padded.T, overwrite_a=True)[0][: len(spread)]
    if (np.abs(triangle.diagonal()) > 10 * ridge).all():
        return np.asarray(lapack.dpotrs(triangle, gradient)[0])
    return _substituted(triangle, gradient, noise, ridge)
