"""Array helpers for small problems stacked along the last axis, where NumPy's loops are long."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Floats, Ints

FEW_STATES = 64
"""Up to this many states, a case gets the same digits alone as in any batch."""

_CACHED_NUMBERS = 60_000


def total(values: Floats, axis: int = -2) -> Floats:
    """A sum over states (or another axis), added in one order however many cases there are."""
    if values.shape[-1] == 1 and 8 <= values.shape[axis] <= FEW_STATES:
        return np.take(np.cumsum(values, axis=axis), -1, axis=axis)  # a lone sum would be pairwise
    return np.asarray(np.add.reduce(np.ascontiguousarray(values), axis=axis))


def pick(values: NDArray[Any], which: Ints) -> NDArray[Any]:
    """Some of the cases. An array that all cases share is repeated."""
    return np.take(values, which if values.shape[-1] > 1 else np.zeros_like(which), axis=-1)


def slices(count: int, numbers_a_case: int) -> Iterator[slice]:
    """Split cases into runs whose arrays stay in the processor's cache."""
    size = max(1, _CACHED_NUMBERS // max(1, numbers_a_case))
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
