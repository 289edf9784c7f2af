"""Rescaling a cone programme so that a solver sees the same numbers in any units.

Each cvxpy variable gets one size, inferred from the rows that tie it to constants or to variables
already sized. Each row is then divided by the size of its terms, in a way that maps its cone onto itself.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, Ints
from maxrel.solve.backends import Programme


class Scaling:
    """Rows that share a scale form a group, known by its first row. ``block`` is each column's variable."""

    def __init__(self, programme: Programme, block: Ints) -> None:
        self._programme, self._block = programme, block
        whole = sparse.hstack([programme.a, sparse.csr_array(programme.b[:, None])], format="csr")
        self._group = np.arange(len(programme.b))
        self._turned = self._group_second_order(whole)
        self._links, self._weights = self._group_others()
        self._whole = self._turn(0.5) @ whole
        entries = self._whole.tocoo()
        self._largest = np.zeros((len(programme.b), block.max() + 2))
        columns = np.append(block, block.max() + 1)[entries.col]
        np.maximum.at(self._largest, (self._group[entries.row], columns), np.abs(entries.data))

    def natural_sizes(self) -> Floats:
        """The likely size of each variable. Equalities speak first, then cones, then inequalities."""
        dims, largest = self._programme.dims, self._largest
        sizes = np.append(np.zeros(largest.shape[1] - 1), 1.0)
        first_cone = dims.zero + dims.nonneg
        while not sizes.all():
            known = self._completed((largest * sizes).max(axis=1, initial=0))
            votes = np.where((largest > 0) & (sizes == 0), known[:, None] / largest, 0)
            for rows, choose in (
                (slice(dims.zero), np.max),
                (slice(first_cone, None), np.median),
                (slice(dims.zero, first_cone), np.median),
            ):
                if votes[rows].any():
                    for k in np.flatnonzero(votes[rows].any(axis=0)):
                        sizes[k] = choose(votes[rows, k][votes[rows, k] > 0])
                    break
            else:
                sizes[np.argmin(sizes)] = 1
        return sizes[:-1]

    def scaled(self, sizes: Floats) -> Programme:
        """The programme in the variables x / size."""
        row = (self._largest * np.append(sizes, 1)).max(axis=1, initial=0)
        x, y, z = self._programme.exponential_rows
        row[x] = np.where(row[x] > 0, row[x], 1)
        row[z] = np.where(row[z] > 0, row[z], row[x])
        row[row == 0] = 1
        first, second, rest = self._links
        row[rest] = row[first] ** self._weights * row[second] ** (1 - self._weights)
        shear = sparse.csr_array((np.log(row[x] / row[z]) / row[x], (x, y)), shape=(len(row), len(row)))
        mapping = self._turn(1.0) @ (sparse.diags_array(1 / row[self._group]) + shear)
        whole = mapping @ self._whole @ sparse.diags_array(np.append(sizes[self._block], 1))
        c = self._programme.c * sizes[self._block]
        b = whole[:, [-1]].toarray().ravel()
        return replace(self._programme, c=c / (np.abs(c).max() or 1), a=whole[:, :-1].tocsr(), b=b)

    def _completed(self, known: Floats) -> Floats:
        """In a cone u^α v^(1−α) ≥ |w|, any two sizes give the third."""
        (u, v, w), alpha = known[self._links], self._weights
        implied = [(w / v ** (1 - alpha)) ** (1 / alpha), (w / u**alpha) ** (1 / (1 - alpha))]
        implied.append(u**alpha * v ** (1 - alpha))
        known[self._links] = np.where(
            known[self._links] > 0, known[self._links], np.nan_to_num(implied, posinf=0)
        )
        return known

    def _group_second_order(self, whole: sparse.csr_array) -> Ints:
        """The first rows of the cones that hold squares: (u + v, u − v, w) stands for 4 u v ≥ |w|²."""
        dims = self._programme.dims
        lengths = np.array(dims.soc, dtype=np.intp)
        starts = dims.zero + dims.nonneg + np.cumsum(lengths) - lengths
        self._group[dims.zero + dims.nonneg :][: lengths.sum()] = np.repeat(starts, lengths)
        starts, lengths = starts[lengths > 2], lengths[lengths > 2]
        if not len(starts):
            return np.arange(0)
        u, v = abs(whole[starts] + whole[starts + 1]), abs(whole[starts] - whole[starts + 1])
        turned = (u.multiply(v).sum(axis=1) == 0) & (u.sum(axis=1) > 0) & (v.sum(axis=1) > 0)
        for start, length in zip(starts[turned], lengths[turned], strict=True):
            self._group[start + 1], self._group[start + 2 : start + length] = start + 1, start + 2
        return np.asarray(starts[turned])

    def _group_others(self) -> tuple[Ints, Floats]:
        """The groups (u, v, w) of each cone u^α v^(1−α) ≥ |w|, and its α."""
        dims = self._programme.dims
        start = dims.zero + dims.nonneg + sum(dims.soc)
        for order in dims.psd:
            self._group[start : start + order * (order + 1) // 2] = start
            start += order * (order + 1) // 2
        x, y, _ = self._programme.exponential_rows
        self._group[y] = x
        powers = start + 3 * dims.exp + 3 * np.arange(len(dims.p3d))
        start += 3 * (dims.exp + len(dims.p3d))
        for weights in dims.pnd:
            self._group[start : start + len(weights) + 1] = start
            start += len(weights) + 1
        links = np.append(self._turned, powers) + np.arange(3)[:, None]
        return links, np.append(np.full(len(self._turned), 0.5), dims.p3d)

    def _turn(self, factor: float) -> sparse.csr_array:
        """Replace the first two rows of each turned cone by their sum and difference, times a factor."""
        first, count = self._turned, len(self._group)
        diagonal = np.ones(count)
        diagonal[first], diagonal[first + 1] = factor, -factor
        rows = np.concatenate([np.arange(count), first, first + 1])
        columns = np.concatenate([np.arange(count), first + 1, first])
        return sparse.csr_array((np.append(diagonal, np.full(2 * len(first), factor)), (rows, columns)))
