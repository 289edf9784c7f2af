"""Judging a conic solver's replies on scaled programmes, whatever status it reports."""

from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats, greatest_by, least_by
from maxrel.solve.batched import slices
from maxrel.solve.conic.backends import Reply
from maxrel.solve.conic.programme import Programme

TOLERANCE = 1e-8
"""The largest relative error of an answer that is accepted without remark."""
LAST_RESORT = 2e-7
"""The largest that is accepted, with a caveat, if no solver does better."""

_SLACK = 1e-10
_NEGLIGIBLE = 1e-15
_DENSE_WORK = 3e7
_FAR = 1e4
"""A proof of infeasibility rules out every point up to this many times the size that the data suggest."""


def error_of(programme: Programme, reply: Reply) -> Floats:
    """Each case's largest relative error in the constraints, the dual constraints and the duality gap.

    The gap also counts each residual at its price. Without that, a sum of logarithms that has no
    maximum passes: its dual residuals are tiny, but the variables that they multiply are huge.
    Each dual residual is set against its own column's terms, or else that column's least entry. A common
    yardstick would hide a small cost beside a large one, or an intercept beside a column of large numbers.
    """
    c, a, b, (_, x, s, z) = programme.c, programme.a, programme.b, reply
    sound = np.isfinite(x).all(axis=1) & _inside(programme, s, False) & _inside(programme, z, True)
    primal, dual, sizes = np.abs(_times(a, x) + s - b), _times(a.T, z) + c, abs(a)
    gap = np.abs(np.vecdot(c, x) + np.vecdot(b, z)) + _terms(dual, x) + _terms(primal, z)
    costs = np.where(c, np.abs(c), 1)
    floors = np.minimum(_least(a.T).reshape(c.shape), costs)
    errors = [
        np.max(primal / np.maximum(_times(sizes, np.abs(x)), 1), axis=1, initial=0),
        np.max(np.abs(dual) / np.maximum(_times(sizes.T, np.abs(z)), floors), axis=1),
        gap / np.maximum(_terms(c, x), costs.min(axis=1)),
        _correction(programme, np.where(sound[:, None], dual, 0)) / np.maximum(np.vecdot(z, z), 1.0),
    ]
    return np.where(sound, np.nan_to_num(np.max(errors, axis=0), nan=np.inf, posinf=np.inf), np.inf)


def _correction(programme: Programme, dual: Floats) -> Floats:
    """The square of the least change in z that removes the dual residual, for a small programme.

    Where columns are nearly alike, as timestamps and an intercept are, a tiny residual needs a large change,
    and a much better point may lie far away.
    """
    rows, columns = programme.b.shape[1], programme.c.shape[1]
    if not 0 < rows * columns**2 <= _DENSE_WORK:
        return np.zeros(len(dual))
    # A row that holds one column alone can take up that column's residual, which often settles it.
    alone = programme.a.indptr[:-1][np.diff(programme.a.indptr) == 1]
    slopes = greatest_by(programme.a.indices[alone], np.abs(programme.a.data[alone]), dual.size, 0)
    squares: Floats = np.square(dual / slopes.reshape(dual.shape)).sum(axis=1)
    if len(at := np.flatnonzero(~(squares < _NEGLIGIBLE))):
        squares[at] = _least_squares(programme.take(at), dual[at])
    return squares


def _least_squares(programme: Programme, dual: Floats) -> Floats:
    (cases, rows), columns, squares = programme.b.shape, programme.c.shape[1], np.zeros(len(dual))
    for run in slices(cases, (rows + columns) * columns, 10**6):
        entries = programme.a[run.start * rows : run.stop * rows].tocoo()
        a = np.zeros((run.stop - run.start, rows, columns))
        a.reshape(-1, columns)[entries.row, entries.col % columns] = np.nan_to_num(entries.data)
        norms = np.linalg.norm(a, axis=1) + ~a.any(axis=1)
        a, residual = a / norms[:, None], dual[run] / norms
        gram = np.swapaxes(a, 1, 2) @ a + 1e-13 * np.eye(columns)
        inverse = np.linalg.inv(gram)
        squares[run] = np.vecdot(residual, (inverse @ residual[..., None])[..., 0])
        for i in np.flatnonzero(~(np.abs(inverse).max(axis=(1, 2)) < 1e9)):  # the Gram matrix lost digits
            change = np.linalg.lstsq(a[i].T, residual[i], rcond=1e-14)[0]
            squares[run.start + i] = change @ change
    return squares


def proves_infeasible(programme: Programme, z: Floats) -> Bools:
    """Farkas's test: z in the dual cones, Aᵀz = 0 and b @ z < 0."""
    z = z / np.abs(z).max(axis=1, keepdims=True, initial=0)
    margin = -np.vecdot(programme.b, z) - _FAR * np.abs(_times(programme.a.T, z)).sum(axis=1)
    balanced = (_relative(programme.a.T, z) < 1e-6).all(axis=1)
    return np.asarray((margin > 1e-12) & _inside(programme, z, True) & balanced)


def proves_unbounded(programme: Programme, x: Floats) -> Bools:
    """Whether the objective improves for ever along x, and no constraint stands in the way."""
    x = x / np.abs(x).max(axis=1, keepdims=True)
    slack, rows = -_times(programme.a, x), np.arange(programme.b.shape[1]) - programme.dims.zero
    at_risk = (rows < 0) | ((rows < programme.dims.nonneg) & (slack < 0))
    improves = np.vecdot(programme.c, x) < -1e-6 * _terms(programme.c, x)
    clear = ((_relative(programme.a, x) < 1e-8) | ~at_risk).all(axis=1)
    return np.asarray(improves & _inside(programme, slack, False) & clear)


def _times(matrix: Any, v: Floats) -> Floats:
    return np.asarray(matrix @ v.ravel()).reshape(len(v), matrix.shape[0] // len(v))


def _terms(u: Floats, v: Floats) -> Floats:
    return np.asarray(np.vecdot(np.abs(u), np.abs(v)))


def _least(matrix: Any) -> Floats:
    """The least entry of each row that is not zero, in size; at most 1."""
    entries = matrix.tocoo()
    return least_by(entries.row, np.where(entries.data, np.abs(entries.data), 1), matrix.shape[0], 1)


def _relative(matrix: Any, v: Floats) -> Floats:
    """Each entry of matrix @ v, over the size of its terms."""
    sizes = _times(abs(matrix), np.abs(v))
    return np.asarray(np.abs(_times(matrix, v)) / np.maximum(sizes, _least(matrix).reshape(sizes.shape)))


def _inside(programme: Programme, v: Floats, dual: bool) -> Bools:
    """Whether each vector lies in the cones, or in their duals, once nudged inward by a rounding error."""
    dims, finite = programme.dims, np.isfinite(v)
    v = np.where(finite, v, 0).T
    powers = [np.array(weights)[:, None] for weights in [[a, 1 - a] for a in dims.p3d] + list(dims.pnd)]
    sizes = [dims.zero, dims.nonneg, *dims.soc, *(n * (n + 1) // 2 for n in dims.psd), 3 * dims.exp]
    blocks = iter(np.split(v, np.cumsum(sizes + [len(weights) + 1 for weights in powers])))
    nudge = _SLACK * np.abs(v).max(axis=0, initial=1)
    checks = [finite.T, dual | (np.abs(next(blocks)) <= nudge), next(blocks) >= -nudge]
    for _, block in zip(dims.soc, blocks, strict=False):
        checks.append(np.linalg.norm(block[1:], axis=0) <= block[0] + nudge)
    for order, block in zip(dims.psd, blocks, strict=False):
        checks.append(
            np.linalg.eigvalsh(_symmetric(block.T, order, programme.upper_triangle))[:, 0] >= -nudge
        )
    x, y, z = np.swapaxes(next(blocks).reshape(dims.exp, 3, len(nudge)), 0, 1)
    x, y, z = (-y, -x, np.e * z) if dual else (x, y, z)
    checks.append(x - nudge <= (y + nudge) * np.log((z + 2 * nudge) / (y + nudge)))
    for weights, block in zip(powers, blocks, strict=False):
        bases = (block[:-1] + nudge) / (weights if dual else 1)
        checks.append(np.abs(block[-1]) <= np.prod(bases**weights, axis=0))
    return np.asarray(np.vstack(checks).all(axis=0))


def _symmetric(packed: Floats, order: int, upper_triangle: bool) -> Floats:
    """Matrices from their packed triangles, in which entries off the diagonal stand multiplied by √2."""
    matrix = np.zeros((len(packed), order, order))
    matrix[:, *(np.tril_indices(order) if upper_triangle else np.triu_indices(order))] = packed
    return np.asarray((matrix + np.swapaxes(matrix, 1, 2)) / np.where(np.eye(order), 2, np.sqrt(2)))
