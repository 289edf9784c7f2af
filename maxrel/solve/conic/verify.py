"""Judging a conic solver's reply on a scaled programme, whatever status it reports."""

from typing import Any

import numpy as np

from maxrel.core.arrays import Floats, least_by
from maxrel.solve.conic.backends import Programme, Reply

TOLERANCE = 1e-8
"""The largest relative error of an answer that is accepted without remark."""
LAST_RESORT = 2e-7
"""The largest that is accepted, with a caveat, if no solver does better."""

_SLACK = 1e-10
_DENSE_WORK = 3e7
_FAR = 1e4
"""A proof of infeasibility rules out every point up to this many times the size that the data suggest."""


def error_of(programme: Programme, reply: Reply) -> float:
    """The largest relative error in the constraints, the dual constraints and the duality gap.

    The gap also counts each residual at its price. Without that, a sum of logarithms that has no
    maximum passes: its dual residuals are tiny, but the variables that they multiply are huge.
    Each dual residual is set against its own column's terms, or else that column's least entry. A common
    yardstick would hide a small cost beside a large one, or an intercept beside a column of large numbers.
    """
    c, a, b, (_, x, s, z) = programme.c, programme.a, programme.b, reply
    if not (np.isfinite(x).all() and _inside(programme, s, False) and _inside(programme, z, True)):
        return np.inf
    primal, dual, sizes = np.abs(a @ x + s - b), a.T @ z + c, abs(a)
    gap = abs(c @ x + b @ z) + np.abs(dual) @ np.abs(x) + primal @ np.abs(z)
    floors = np.minimum(_least(a.T), np.where(c, np.abs(c), 1))
    return float(
        max(
            np.max(primal / np.maximum(sizes @ np.abs(x), 1), initial=0),
            np.max(np.abs(dual) / np.maximum(sizes.T @ np.abs(z), floors)),
            gap / max(np.abs(c) @ np.abs(x), np.abs(c[c != 0]).min(initial=1)),
            _correction(a, dual) / max(float(z @ z), 1.0),
        )
    )


def _correction(a: Any, dual: Floats) -> float:
    """The square of the least change in z that removes the dual residual, for a small programme.

    Where columns are nearly alike, as timestamps and an intercept are, a tiny residual needs a large change,
    and a much better point may lie far away.
    """
    if a.shape[0] * a.shape[1] ** 2 > _DENSE_WORK:
        return 0
    columns = a.T.toarray()
    norms = np.linalg.norm(columns, axis=1) + ~columns.any(axis=1)
    change = np.linalg.lstsq(columns / norms[:, None], dual / norms, rcond=1e-14)[0]
    return float(change @ change)


def proves_infeasible(programme: Programme, z: Floats) -> bool:
    """Farkas's test: z in the dual cones, Aᵀz = 0 and b @ z < 0."""
    z = z / np.abs(z).max()
    margin = -programme.b @ z - _FAR * np.abs(programme.a.T @ z).sum()
    return bool(margin > 1e-12 and _inside(programme, z, True) and (_relative(programme.a.T, z) < 1e-6).all())


def proves_unbounded(programme: Programme, x: Floats) -> bool:
    """Whether the objective improves for ever along x, and no constraint stands in the way."""
    x = x / np.abs(x).max()
    slack, rows = -(programme.a @ x), np.arange(len(programme.b)) - programme.dims.zero
    at_risk = (rows < 0) | ((rows < programme.dims.nonneg) & (slack < 0))
    improves = programme.c @ x < -1e-6 * np.abs(programme.c) @ np.abs(x)
    return bool(
        improves and _inside(programme, slack, False) and (_relative(programme.a, x)[at_risk] < 1e-8).all()
    )


def _least(matrix: Any) -> Floats:
    """The least entry of each row that is not zero, in size; at most 1."""
    entries = matrix.tocoo()
    return least_by(entries.row, np.where(entries.data, np.abs(entries.data), 1), matrix.shape[0], 1)


def _relative(matrix: Any, v: Floats) -> Floats:
    """Each entry of matrix @ v, over the size of its terms."""
    return np.asarray(np.abs(matrix @ v) / np.maximum(abs(matrix) @ np.abs(v), _least(matrix)))


def _inside(programme: Programme, v: Floats, dual: bool) -> bool:
    """Whether a vector lies in the cones, or in their duals, once nudged inward by a rounding error."""
    dims = programme.dims
    if not np.isfinite(v).all():
        return False
    powers = [[alpha, 1 - alpha] for alpha in dims.p3d] + list(dims.pnd)
    sizes = [dims.zero, dims.nonneg, *dims.soc, *(n * (n + 1) // 2 for n in dims.psd), 3 * dims.exp]
    blocks = iter(np.split(v, np.cumsum(sizes + [len(weights) + 1 for weights in powers])))
    nudge = _SLACK * max(1, np.abs(v).max(initial=0))
    checks = [dual | (np.abs(next(blocks)) <= nudge), next(blocks) >= -nudge]
    for _, block in zip(dims.soc, blocks, strict=False):
        checks.append(np.linalg.norm(block[1:]) <= block[0] + nudge)
    for order, block in zip(dims.psd, blocks, strict=False):
        checks.append(np.linalg.eigvalsh(_symmetric(block, order, programme.upper_triangle))[0] >= -nudge)
    x, y, z = next(blocks).reshape(-1, 3).T
    x, y, z = (-y, -x, np.e * z) if dual else (x, y, z)
    checks.append(x - nudge <= (y + nudge) * np.log((z + 2 * nudge) / (y + nudge)))
    for weights, block in zip(powers, blocks, strict=False):
        bases = (block[:-1] + nudge) / (weights if dual else 1)
        checks.append(abs(block[-1]) <= np.prod(bases**weights))
    return all(np.all(check) for check in checks)


def _symmetric(packed: Floats, order: int, upper_triangle: bool) -> Floats:
    """A matrix from its packed triangle, in which entries off the diagonal stand multiplied by √2."""
    matrix = np.zeros((order, order))
    matrix[np.tril_indices(order) if upper_triangle else np.triu_indices(order)] = packed
    return np.asarray((matrix + matrix.T) / np.where(np.eye(order), 2, np.sqrt(2)))
