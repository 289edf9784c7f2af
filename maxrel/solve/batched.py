"""Array helpers for small problems stacked along the last axis, where NumPy's loops are long."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Floats, Ints

FEW_STATES = 64
"""Up to this many states, a case gets the same digits alone as in any batch."""

WORTH_DROPPING = 0.75
"""Finished cases leave a batch once the others are less than this part of it, as that copies every array."""

_CACHED_NUMBERS = 60_000


def total(values: Floats, axis: int = -2) -> Floats:
    """A sum over states (or another axis), added in one order however many cases there are."""
    if values.shape[-1] == 1 and 8 <= values.shape[axis] <= FEW_STATES:
        sums: Floats = np.add.accumulate(values, axis).take(-1, axis)  # a lone sum would be pairwise
    else:
        sums = np.add.reduce(np.ascontiguousarray(values), axis)
    return sums


def _products(subscripts: str, left: Floats, right: Floats) -> Floats:
    """Sums of products, in the order of ``total``, with no array of the products in between."""
    if max(left.shape[-1], right.shape[-1]) == 1:  # einsum adds up a lone case in another order
        return _products(subscripts, left.repeat(2, -1), right.repeat(2, -1))[..., :1].copy()
    left, right = (v if v.strides[-1] == v.itemsize else np.ascontiguousarray(v) for v in (left, right))
    return np.asarray(np.einsum(subscripts, left, right))


def inner(left: Floats, right: Floats) -> Floats:
    """Σ left · right over states, which are the last axis but one."""
    return _products("...sc,...sc->...c", left, right)


def dots(rows: Floats, weights: Floats) -> Floats:
    """rows @ weights in each case: (rows, states, cases) and (states, cases) give (rows, cases)."""
    if rows.shape[1] > FEW_STATES and rows.shape[2] == 1:
        return rows[..., 0] @ weights
    return inner(rows, weights)


def combination(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows in each case: (rows, cases) and (rows, states, cases) give (states, cases)."""
    if rows.shape[1] > FEW_STATES and rows.shape[2] == 1:
        return rows[..., 0].T @ weights
    return _products("rc,rsc->sc", weights, rows)


def pick(values: NDArray[Any], which: Ints) -> NDArray[Any]:
    """Some of the cases. An array that all cases share is repeated."""
    return values.take(which, axis=-1) if values.shape[-1] > 1 else values.repeat(len(which), axis=-1)


def span(values: Floats) -> slice:
    """The states from the first to the last that is not zero in every case."""
    held = np.asarray(values.any(axis=1))
    return slice(held.argmax(), len(held) - held[::-1].argmax())


def some_cases(data: Mapping[int, Floats], which: Ints) -> dict[int, Floats]:
    """Some cases of each array, in rising order. An array that all cases share stays shared."""
    return {key: v if v.shape[-1] in (1, len(which)) else v.take(which, axis=-1) for key, v in data.items()}


def slices(count: int, numbers_a_case: int, room: int = _CACHED_NUMBERS) -> Iterator[slice]:
    """Split cases into runs whose arrays fit this room, which is by default the processor's cache."""
    size = max(1, room // max(1, numbers_a_case))
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
