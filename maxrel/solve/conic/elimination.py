"""Sparse symmetric systems of one pattern, factored as L D Lᵀ for all cases in step.

The order of the pivots is fixed by the pattern, which suits quasi-definite matrices. Each round takes many
pivots that do not touch one another, so NumPy is called a few times a round, and not for each entry.
"""

from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, Ints

_MOST_WORK, _MOST_FILL = 100_000, 10
"""The most products in one case's factors, in all and for each entry. Denser work suits a compiled solver."""


class TooDenseError(Exception):
    """The factors would have too many entries."""


class Sums:
    """Adds up terms by their keys, in one order however many cases there are."""

    def __init__(self, keys: Any) -> None:
        self.keys, place = np.unique(np.asarray(keys, np.intp), return_inverse=True)
        shape = len(self.keys), len(place)
        self._matrix = sparse.csr_array((np.ones(len(place)), (place, np.arange(len(place)))), shape)

    def __call__(self, terms: Floats) -> Floats:
        return np.asarray(self._matrix @ terms)


class _Round(NamedTuple):
    pivot: Ints
    other: Ints
    slot: Ints
    """For each entry beside a pivot: that pivot, its other unknown, and where its value is kept."""
    pairs: Ints
    """The pairs of those entries that share a pivot."""
    by_slot: Sums
    by_other: Sums
    by_pivot: Sums


class Elimination:
    """For matrices with a full diagonal, and entries at each (row, column) and its mirror image."""

    def __init__(self, size: int, row: Ints, column: Ints) -> None:
        self.size, self._rounds, work = size, list[_Round](), 0
        if len(row) > _MOST_WORK:
            raise TooDenseError
        beside: dict[int, dict[int, int]] = {i: {} for i in range(size)}
        for slot, (i, j) in enumerate(zip(row.tolist(), column.tolist(), strict=True), size):
            beside[i][j] = beside[j][i] = slot
        self._slots = size + len(row)
        while order := sorted((i for i in beside if beside[i]), key=lambda i: len(beside[i])):
            entries, pairs, targets, touched = list[Any](), [], [], set[int]()
            most = len(beside[order[0]]) + 1
            for pivot in order:
                if pivot in touched or len(beside[pivot]) > most:
                    continue
                own, first = beside.pop(pivot), len(entries)
                if (work := work + len(own) ** 2 // 2 + 1) > min(_MOST_WORK, _MOST_FILL * len(row)):
                    raise TooDenseError
                touched.update(own)
                entries += [(pivot, other, beside[other].pop(pivot)) for other in own]
                for (a, i), (b, j) in combinations_with_replacement(enumerate(own, first), 2):
                    if i != j and j not in beside[i]:
                        beside[i][j] = beside[j][i] = self._slots
                        self._slots += 1
                    pairs.append((a, b))
                    targets.append(beside[i].get(j, i))
            pivots, others, slots = np.array(entries).T
            sums = Sums(targets), Sums(others), Sums(pivots)
            self._rounds.append(_Round(pivots, others, slots, np.array(pairs).T, *sums))

    def factors(self, diagonal: Floats, entries: Floats) -> Floats:
        """D and then L, from values as (entries, cases)."""
        fill = np.zeros((self._slots - len(diagonal) - len(entries), diagonal.shape[1]))
        values = np.concatenate([diagonal, entries, fill])
        for each in self._rounds:
            own = values[each.slot]
            values[each.slot] = ratios = own / values[each.pivot]
            values[each.by_slot.keys] -= each.by_slot(own[each.pairs[0]] * ratios[each.pairs[1]])
        return values

    def solve(self, factors: Floats, right: Floats) -> Floats:
        x, ratios = right.copy(), [factors[each.slot] for each in self._rounds]
        for each, ratio in zip(self._rounds, ratios, strict=True):
            x[each.by_other.keys] -= each.by_other(ratio * x[each.pivot])
        x /= factors[: self.size]
        for each, ratio in zip(self._rounds[::-1], ratios[::-1], strict=True):
            x[each.by_pivot.keys] -= each.by_pivot(ratio * x[each.other])
        return x
