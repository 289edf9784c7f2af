"""Newton's method for many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from maxrel.core.arrays import Floats

_STEPS = 200
_TOLERANCE = 1e-13


def falling_root(
    function: Callable[[Floats], tuple[Floats, Floats]],
    low: Floats,
    high: Floats,
    start: Floats,
    step: float = 1e-9,
) -> Floats:
    """Where a function that is positive at ``low`` and negative at ``high`` is zero; NaN if not found.

    The function gives its value and slope. A step that leaves the bracket, or is not at most half the
    step before last, gives way to bisection. This serves the innermost loops, where a slope is at hand
    and the fixed cost of a call to SciPy's root finder would be most of the work. The search ends with
    a Newton step no longer than ``step``.
    """
    x = np.where((start >= low) & (start <= high), start, (low + high) / 2)
    last = before = high - low
    active = last > 0
    for _ in range(_STEPS):
        if not active.any():
            return x
        value, slope = function(x)
        low, high = np.where(value > 0, x, low), np.where(value > 0, high, x)
        newton = np.where(value == 0, x, x - value / slope)
        safe = (newton >= low) & (newton <= high) & (2 * np.abs(newton - x) <= before) & np.isfinite(slope)
        moved = np.where(safe, newton, (low + high) / 2)
        before, last = last, np.abs(moved - x)
        x = np.where(active, moved, x)
        # Newton's error is about the square of its last step.
        active &= last > np.where(safe, step, 0) + _TOLERANCE * (1 + np.abs(x))
    return np.where(active, np.nan, x)
