"""The BFGS method for many small likelihoods at once."""

from collections.abc import Callable

import numpy as np

from maxrel.core.arrays import Floats, Ints

Objective = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""Values and gradients, at a row of parameters for each of the problems at some positions."""

_STEPS = 300
_LONGEST = 1.5


def maximise(objective: Objective, start: Floats, tolerance: float, reach: Floats) -> Floats:
    """A peak near each row of ``start``, for parameters and values of about unit size.

    A search ends when its next step promises less than ``tolerance``, or when a parameter passes its
    ``reach`` in size. The caller must see that it ended at a peak.
    """
    found, at = start.copy(), np.arange(len(start))
    point, (value, gradient) = start, objective(start, at)
    inverse, length = np.tile(np.eye(start.shape[1]), (len(at), 1, 1)), np.full(len(at), 0.5)
    reach = np.broadcast_to(reach, start.shape)
    for _ in range(_STEPS):
        step = (inverse * gradient[:, None]).sum(axis=2)
        promise = (step * gradient).sum(axis=1)
        going = (promise * length > tolerance) & (np.abs(point) < reach[at]).all(axis=1)
        found[at] = point
        if not going.any():
            break
        at, point, value, gradient, inverse, length, step, promise = (
            each[going] for each in (at, point, value, gradient, inverse, length, step, promise)
        )
        length = np.minimum(length, _LONGEST / np.abs(step).max(axis=1))
        step *= length[:, None]
        new_value, new_gradient = objective(point + step, at)
        better = (new_value > value + 1e-4 * length * promise) & np.isfinite(new_gradient).all(axis=1)
        inverse[better] = _updated(inverse[better], step[better], (gradient - new_gradient)[better])
        point = np.where(better[:, None], point + step, point)
        value[better], gradient[better] = new_value[better], new_gradient[better]
        length = np.where(better, 1, length / 4)
    return found


def _updated(inverse: Floats, step: Floats, change: Floats) -> Floats:
    """The inverse of the curvature after a step. Where the step met none, the next may be longer."""
    bend = (step * change).sum(axis=1)[:, None, None]
    pulled = (inverse * change[:, None]).sum(axis=2)
    cross = step[:, :, None] * pulled[:, None]
    weight = 1 + (pulled * change).sum(axis=1)[:, None, None] / bend
    update = (weight * step[:, :, None] * step[:, None] - cross - cross.swapaxes(1, 2)) / bend
    return np.where(bend > 0, inverse + update, 2 * inverse)


def curvatures(objective: Objective, point: Floats, at: Ints) -> tuple[Floats, Floats]:
    """The eigenvalues of minus the Hessian at each point, rising; and Newton's step from there."""
    nudges = 1e-4 * np.eye(point.shape[1])
    rows = [objective(point - nudge, at)[1] - objective(point + nudge, at)[1] for nudge in nudges]
    hessian = np.nan_to_num(np.stack(rows, axis=1) / 2e-4, posinf=0, neginf=0)
    values, vectors = np.linalg.eigh((hessian + hessian.swapaxes(1, 2)) / 2)
    along = (vectors * objective(point, at)[1][:, :, None]).sum(axis=1) / values
    return values, (vectors * along[:, None]).sum(axis=2)
