"""Names for the array types used throughout, and index arithmetic on ragged rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

Column: TypeAlias = Any
"""A typed column: float64 (blank is NaN), datetime64[us] (NaT), or a ``pandas.Categorical`` of text."""


def offsets_of(sizes: Ints) -> Ints:
    """Where each run starts when runs of these sizes lie end to end, and then the total."""
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.intp)


def spans(starts: Ints, sizes: Ints) -> Ints:
    """``range(start, start + size)`` for each pair, joined."""
    offsets = offsets_of(sizes)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)


def greatest_by(key: Ints, values: Any, count: int, start: float = np.nan) -> Floats:
    """For each key from 0 to count − 1, the greatest of its values and ``start``. NaN is passed over."""
    greatest = np.full(count, start, dtype=float)
    np.fmax.at(greatest, key, values)
    return greatest


def least_by(key: Ints, values: Any, count: int, start: float = np.nan) -> Floats:
    """For each key from 0 to count − 1, the least of its values and ``start``. NaN is passed over."""
    least = np.full(count, start, dtype=float)
    np.fmin.at(least, key, values)
    return least
