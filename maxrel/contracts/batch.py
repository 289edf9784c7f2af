"""Contracts of one shape, as arrays whose last axis is the contract."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from maxrel.contracts.class_names import ClassIndex
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.solve.batched import pick, total
from maxrel.solve.polytopes import Polytopes, centred

NO_LIMIT = np.array([-np.inf, np.inf])[:, None, None]


@dataclass(frozen=True, eq=False)
class Batch:
    """Each contract has the same number of classes, and of rows that limit a group of classes."""

    which: Ints
    """(contracts,): positions among the cases."""
    rows: Ints
    """(classes + groups, contracts): positions among the rows, the classes first."""
    life: Floats
    """(classes, contracts)."""
    groups: Floats
    """(groups, classes, contracts): 1 where the class is in the group."""
    limits: Floats
    """(2, classes + groups, contracts): the least and the greatest share, infinite if there is no limit."""

    def __len__(self) -> int:
        return len(self.which)

    def take(self, at: Ints) -> "Batch":
        return Batch(*(pick(part, at) for part in vars(self).values()))

    def per_class(self, column: Floats) -> Floats:
        """A column of the table, on the rows of classes."""
        return column[self.rows[: len(self.life)]]

    def with_groups(self, shares: Floats) -> Floats:
        """The shares of the classes, and then those of the groups."""
        return np.concatenate([shares, total(self.groups * shares)])

    def members(self, row: int) -> Floats:
        """1 for each class that a row stands for."""
        classes = len(self.life)
        if row >= classes:
            return np.asarray(self.groups[row - classes])
        return np.broadcast_to((np.arange(classes) == row)[:, None] * 1.0, self.life.shape)

    def slots(self) -> list[tuple[int, int]]:
        """Each side (0 least, 1 greatest) and row at which some contract has a limit."""
        return [(int(side), int(row)) for row, side in np.argwhere(np.isfinite(self.limits).any(axis=2).T)]

    def dropping(self, dropped: Bools) -> "Batch":
        """These contracts without the limits marked."""
        return replace(self, limits=np.where(dropped, NO_LIMIT, self.limits))

    def without(self, side: int, row: int) -> "Batch":
        """These contracts without one limit."""
        dropped = np.zeros((*self.limits.shape[:2], 1), bool)
        dropped[side, row] = True
        return self.dropping(dropped)

    def mixes(self, mean: Floats | None = None) -> Polytopes:
        """The mixes within the limits; or only those among them that have this mean life."""
        classes = len(self.life)
        least, most = np.clip(self.limits, 0, 1)
        rows = [least[classes:, None] - self.groups, self.groups - most[classes:, None]]
        binding = np.isfinite(self.limits[:, classes:]).any(axis=2).ravel()
        conditions, equal = np.concatenate(rows)[binding], np.zeros(binding.sum(), bool)
        if mean is not None:
            conditions = np.concatenate([centred(self.life, mean)[None], conditions])
            equal = np.append(True, equal)
        return Polytopes(conditions, equal, least[:classes], most[:classes])


def batches_of(cases: Cases) -> Iterator[Batch]:
    """Split valid contracts by shape. A limit of "at least 0" or "at most 100%" is no limit."""
    life, least, most = (cases.rows[key] for key in ("life", "min_share", "max_share"))
    limits = np.array([np.where(least > 0, least, -np.inf), np.where(most < 1, most, np.inf)])
    joint = np.isnan(life)
    group_rows = np.flatnonzero(joint)
    order: Ints = np.arange(len(life))
    holder: Ints = group_rows
    member: Ints = group_rows
    if len(group_rows):
        order = np.lexsort((joint, cases.owner))
        asker, member, _ = ClassIndex(cases).mentions(cases.owner[group_rows], cases.rows["name"][group_rows])
        holder = group_rows[asker]
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - cases.offsets[cases.owner]
    group_counts = np.bincount(cases.owner[group_rows], minlength=len(cases))
    shapes = cases.sizes * (group_counts.max(initial=0) + 1) + group_counts
    for shape in np.unique(shapes):
        which = np.flatnonzero(shapes == shape)
        size, group_count = cases.sizes[which[0]], group_counts[which[0]]
        classes = size - group_count
        rows = order[cases.offsets[which] + np.arange(size)[:, None]]
        groups = np.zeros((group_count, classes, len(which)))
        here = shapes[cases.owner[holder]] == shape
        groups[
            place[holder[here]] - classes,
            place[member[here]],
            np.searchsorted(which, cases.owner[holder[here]]),
        ] = 1
        yield Batch(which, rows, life[rows[:classes]], groups, np.take(limits, rows, axis=1))
