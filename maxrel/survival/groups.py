"""Rows that lie case after case, and arithmetic within each case."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats, Ints, offsets_of, spans


@dataclass(frozen=True, eq=False)
class Groups:
    """Case ``i`` owns the next ``sizes[i]`` rows. A case may own none.

    No result for one case depends on the others, even by rounding.
    """

    sizes: Ints

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def offsets(self) -> Ints:
        return offsets_of(self.sizes)

    @cached_property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    def repeat(self, values: Any) -> Any:
        """Each case's value on each of its rows, for reading only."""
        if len(self) == 1:
            return np.broadcast_to(values, self.offsets[-1:])
        return np.repeat(values, self.sizes)

    def total(self, values: Any) -> Floats:
        return self._reduce(np.add, values, 0.0)

    def weighted(self, values: Floats, weights: Floats) -> Floats:
        """The total of values times weights."""
        return self.total(values * weights)

    def min(self, values: Any) -> Floats:
        return self._reduce(np.minimum, values, np.inf)

    def max(self, values: Any) -> Floats:
        return self._reduce(np.maximum, values, -np.inf)

    def any(self, marked: Bools) -> Bools:
        return self.total(marked) > 0

    def cumsum(self, values: Floats) -> Floats:
        """Cumulative sums that start afresh in each case."""
        return pd.Series(values).groupby(self.owner).cumsum().to_numpy()

    def cumprod(self, values: Floats) -> Floats:
        """Cumulative products within each case."""
        if len(self) == 1:
            return np.cumprod(values)
        return pd.Series(values).groupby(self.owner).cumprod().to_numpy()

    def argsort(self, values: Any) -> Ints:
        """The rows by ascending value within each case."""
        order = np.argsort(values)
        return order if len(self) == 1 else order[np.argsort(self.owner[order], kind="stable")]

    def keep(self, marked: Bools) -> "Groups":
        """The same cases with the marked rows only."""
        return Groups(self.total(marked).astype(np.intp))

    def take(self, which: Ints) -> tuple["Groups", Ints | slice]:
        """The cases at these positions, and their rows."""
        if len(which) == len(self) and np.array_equal(which, np.arange(len(self))):
            return self, slice(None)
        sizes = self.sizes[which]
        return Groups(sizes), spans(self.offsets[which], sizes)

    def _reduce(self, operation: np.ufunc, values: Any, empty: float) -> Floats:
        result = np.full(len(self), empty)
        if len(values):
            filled = self.sizes > 0
            result[filled] = operation.reduceat(values, self.offsets[:-1][filled], dtype=float)
        return result
