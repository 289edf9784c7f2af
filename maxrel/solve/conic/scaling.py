"""Rescaling cone programmes so that a solver sees the same numbers in any units.

Each variable gets a size, inferred from the rows that tie it to constants or to variables already
sized. Each row is then divided by the size of its terms, in a way that maps its cone onto itself.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, Ints, greatest_by, spans
from maxrel.solve.conic.programme import Programme, exponential_rows


class Scaling:
    """Rows that share a scale form a group, which is known by its first row. Rows run through all cases."""

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        whole = sparse.hstack([programme.a, sparse.csr_array(programme.b.reshape(-1, 1))], format="csr")
        self._group = np.arange(programme.b.size)
        self._exponential = programme.in_each(exponential_rows(programme.dims))
        self._turned = self._group_second_order(whole)
        self._links, self._weights = self._group_others()
        self._whole = self._turn(0.5) @ whole
        self._whole.eliminate_zeros()
        entries = self._whole.tocoo()
        self._entries = self._group[entries.row], entries.col, np.abs(entries.data)

    def natural_sizes(self, block: Ints) -> Floats:
        """Each column's likely size, alike within a block. Equalities speak first, then cones."""
        dims, (group, column, value) = self.programme.dims, self._entries
        block = (block + (block.max() + 1) * np.arange(len(self.programme))[:, None]).ravel()
        block = np.append(block, block.max() + 1)
        pairs, pair_of = np.unique(group * len(block) + block[column], return_inverse=True)
        group, holder, largest = *np.divmod(pairs, len(block)), greatest_by(pair_of, value, len(pairs), 0)
        place = group % max(self.programme.b.shape[1], 1)
        turn = np.select([place < dims.zero, place < dims.zero + dims.nonneg], [0, 2], 1)
        sizes = np.append(np.zeros(block[-1]), 1.0)
        while not sizes.all():
            known = self._completed(self._row_sizes(sizes[block]))
            if not (known[group] * (sizes[holder] == 0)).any():  # a lone size in a cone stands for all three
                linked = known[self._links]
                known[self._links] = np.where(linked > 0, linked, linked.max(axis=0))
            voters = np.flatnonzero((known[group] > 0) & (sizes[holder] == 0))
            if not len(voters):
                sizes[sizes == 0] = 1
                break
            voters = voters[turn[voters] == turn[voters].min()]
            votes = known[group[voters]] / largest[voters]
            chosen, counts = np.unique(holder[voters], return_counts=True)
            from_the_top = 0 if turn[voters[0]] == 0 else counts // 2  # the greatest, or else the median
            sizes[chosen] = votes[np.lexsort((votes, holder[voters]))][np.cumsum(counts) - 1 - from_the_top]
        return sizes[block[:-1]].reshape(self.programme.c.shape)

    def _row_sizes(self, sizes: Floats) -> Floats:
        group, column, value = self._entries
        return greatest_by(group, value * sizes[column], len(self._group), 0)

    def scaled(self, sizes: Floats) -> tuple[Programme, Floats]:
        """The programmes in the variables x / size, and what turns a linear row's multiplier back."""
        row = self._row_sizes(np.append(sizes, 1))
        x, y, z = self._exponential
        row[x] = np.where(row[x] > 0, row[x], 1)
        row[z] = np.where(row[z] > 0, row[z], row[x])
        row[row == 0] = 1
        first, second, rest = self._links
        row[rest] = row[first] ** self._weights * row[second] ** (1 - self._weights)
        shear = sparse.csr_array((np.log(row[x] / row[z]) / row[x], (x, y)), shape=(len(row), len(row)))
        mapping = self._turn(1.0) @ (sparse.diags_array(1 / row[self._group]) + shear)
        whole = mapping @ self._whole @ sparse.diags_array(np.append(sizes, 1))
        c = self.programme.c * sizes
        b = whole[:, [-1]].toarray().reshape(self.programme.b.shape)
        unit = np.abs(c).max(axis=1, keepdims=True) + ~c.any(axis=1, keepdims=True)
        scaled = replace(self.programme, c=c / unit, a=whole[:, :-1].tocsr(), b=b)
        return scaled, unit / row.reshape(b.shape)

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
        dims = self.programme.dims
        lengths = np.array(dims.soc, dtype=np.intp)
        starts = self.programme.in_each(dims.zero + dims.nonneg + np.cumsum(lengths) - lengths)
        lengths = np.tile(lengths, len(self.programme))
        self._group[spans(starts, lengths)] = np.repeat(starts, lengths)
        starts, lengths = starts[lengths > 2], lengths[lengths > 2]
        if not len(starts):
            return np.arange(0)
        u, v = abs(whole[starts] + whole[starts + 1]), abs(whole[starts] - whole[starts + 1])
        turned = (u.multiply(v).sum(axis=1) == 0) & (u.sum(axis=1) > 0) & (v.sum(axis=1) > 0)
        starts, lengths = starts[turned], lengths[turned]
        self._group[starts + 1] = starts + 1
        self._group[spans(starts + 2, lengths - 2)] = np.repeat(starts + 2, lengths - 2)
        return np.asarray(starts)

    def _group_others(self) -> tuple[Ints, Floats]:
        """The groups (u, v, w) of each cone u^α v^(1−α) ≥ |w|, and its α."""
        dims = self.programme.dims
        start, group = dims.zero + dims.nonneg + sum(dims.soc), self._group.reshape(self.programme.b.shape)
        for order in dims.psd:
            group[:, start : start + order * (order + 1) // 2] = group[:, [start]]
            start += order * (order + 1) // 2
        x, y, _ = self._exponential
        self._group[y] = x
        powers = self.programme.in_each(start + 3 * dims.exp + 3 * np.arange(len(dims.p3d)))
        start += 3 * (dims.exp + len(dims.p3d))
        for weights in dims.pnd:
            group[:, start : start + len(weights) + 1] = group[:, [start]]
            start += len(weights) + 1
        links = np.append(self._turned, powers) + np.arange(3)[:, None]
        return links, np.append(np.full(len(self._turned), 0.5), np.tile(dims.p3d, len(self.programme)))

    def _turn(self, factor: float) -> sparse.csr_array:
        """Replace the first two rows of each turned cone by their sum and difference, times a factor."""
        first, count = self._turned, len(self._group)
        diagonal = np.ones(count)
        diagonal[first], diagonal[first + 1] = factor, -factor
        rows = np.concatenate([np.arange(count), first, first + 1])
        columns = np.concatenate([np.arange(count), first + 1, first])
        return sparse.csr_array((np.append(diagonal, np.full(2 * len(first), factor)), (rows, columns)))
