"""Cone programmes of one shape: for each case, minimise c @ x with A x + s = b and s in the cones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Bools, Floats, Ints


def inequality_rows(dims: Any) -> Ints:
    """The linear rows that need not hold exactly."""
    return np.asarray(dims.zero + np.arange(dims.nonneg))


def exponential_rows(dims: Any) -> Ints:
    """The rows (x, y, z) of each cone y exp(x / y) ≤ z, as (3, cones)."""
    start = dims.zero + dims.nonneg + sum(dims.soc) + sum(n * (n + 1) // 2 for n in dims.psd)
    return np.asarray(start + np.arange(3 * dims.exp).reshape(-1, 3).T)


@dataclass(frozen=True, eq=False)
class Programme:
    """Rows come in cvxpy's order of cones: zero, nonnegative, second-order, PSD, exponential, power."""

    c: Floats
    """(cases, columns). In this folder the case is the first axis, as each solver takes one at a time."""
    a: Any
    """The cases' matrices along the diagonal of one, in compressed rows."""
    b: Floats
    """(cases, rows)."""
    dims: Any
    upper_triangle: bool
    """Whether a PSD cone lists its upper triangle column by column, or else its lower."""

    @classmethod
    def stacked(
        cls, c: Floats, row: Ints, column: Ints, values: Floats, b: Floats, dims: Any, solver: str
    ) -> "Programme":
        """From each case's values at the same places."""
        case = np.arange(len(c))[:, None]
        places = (case * b.shape[1] + row).ravel(), (case * c.shape[1] + column).ravel()
        a = sparse.csr_array((values.ravel(), places), (b.size, c.size))
        a.eliminate_zeros()
        return cls(np.ascontiguousarray(c), a, b, dims, solver == "clarabel")

    def __len__(self) -> int:
        return len(self.c)

    def in_each(self, rows: Ints) -> Ints:
        """The places of these rows in every case, along the last axis."""
        starts = np.arange(len(self))[:, None] * self.b.shape[1]
        places: Ints = rows[..., None, :] + starts
        return places.reshape(*rows.shape[:-1], len(self) * rows.shape[-1])

    def take(self, which: Ints) -> "Programme":
        if len(which) == len(self):
            return self
        rows, columns = self.b.shape[1], self.c.shape[1]
        a = self.a[(which[:, None] * rows + np.arange(rows)).ravel()].tocoo()
        places = a.row, a.row // max(rows, 1) * columns + a.col % columns
        a = sparse.csr_array((a.data, places), (len(which) * rows, len(which) * columns))
        return replace(self, c=self.c[which], a=a, b=self.b[which])

    @property
    def finite(self) -> Bools:
        sums = (self.a @ np.zeros(self.c.size)).reshape(self.b.shape) + self.b
        return np.asarray(np.isfinite(sums).all(axis=1) & np.isfinite(self.c).all(axis=1))

    def priced_but_slack(self, x: Floats, z: Floats) -> Bools:
        """Where an inequality has a multiplier, and yet has room at the size of its own terms."""
        rows, b = self.in_each(inequality_rows(self.dims)), self.b.ravel()
        a, flat = self.a[rows], x.ravel()
        slack = b[rows] - a @ flat > 1e-3 * (abs(a) @ np.abs(flat) + np.abs(b[rows]))
        return np.asarray((slack & (b[rows] != 0) & (z.ravel()[rows] > 0)).reshape(len(self), -1).any(axis=1))

    def within_bounds(self, x: Floats) -> Floats:
        """Points moved exactly inside the inequalities that hold one variable alone."""
        rows = self.in_each(inequality_rows(self.dims))
        rows = rows[np.diff(self.a.indptr)[rows] == 1]
        column, slope = self.a.indices[self.a.indptr[rows]], self.a.data[self.a.indptr[rows]]
        edge, flat = self.b.ravel()[rows] / slope + 0.0, x.flatten()
        np.minimum.at(flat, column[slope > 0], edge[slope > 0])
        np.maximum.at(flat, column[slope < 0], edge[slope < 0])
        return flat.reshape(x.shape)
