"""The share failed by each age, assuming no law of life, from failures known only within intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records

_STEPS = 1000
_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Turnbull:
    """Turnbull's estimate for many cases, given survival to each case's first entry.

    All probability lies on the innermost intervals, or cells: a lower end followed at once by an upper end
    or, as Frydman showed, by an entry.
    """

    records: Records
    cells: Groups
    lower: Floats
    upper: Floats
    """The ends of each cell."""
    first: Ints
    last: Ints
    """Each record's unit fails in one of the cells ``first:last``."""
    entered: Ints
    """The first cell after each record's entry."""

    @classmethod
    def of(cls, records: Records) -> "Turnbull":
        size, groups = len(records.lower), records.groups
        ages = np.r_[records.lower, records.upper, np.where(records.entry > 0, records.entry, -1)]
        owner = np.tile(groups.owner, 3)
        order = np.lexsort((np.r_[np.where(records.exact, 0, 2), np.ones(2 * size)], ages, owner))
        closes = np.r_[False, (order[1:] >= size) & (order[:-1] < size)]
        passed = np.empty(3 * size, dtype=np.intp)
        passed[order] = np.cumsum(closes)
        ends = np.flatnonzero(closes)
        cells = Groups(np.bincount(owner[order[ends]], minlength=len(groups)))
        return cls(records, cells, ages[order[ends - 1]], ages[order[ends]], *passed.reshape(3, size))

    @cached_property
    def mass(self) -> Floats:
        """The probability of each cell."""
        return self._iterate(_STEPS)

    @cached_property
    def failed(self) -> Floats:
        """The share failed by the end of each cell."""
        failed: Floats = self.cells.cumsum(self.mass) / self.cells.repeat(self.cells.total(self.mass))
        return np.round(failed, 12)

    def rejects(self, cases: Ints, ages: Floats, shares: Floats, drop: Floats) -> Bools:
        """Whether every curve through a share at an age has a log-likelihood ``drop`` or more below the best.

        The likelihood rises with every step, so most points are cleared in a few.
        """
        floor, at = self._loglik(self.mass)[cases] - drop, np.arange(len(cases))
        for steps in (_STEPS // 30, 3 * _STEPS):
            if len(at):
                pinned = Turnbull.of(_split_at(self.records.take(cases[at]), ages[at]))
                early = pinned.upper <= pinned.cells.repeat(ages[at])
                at = at[pinned._loglik(pinned._iterate(steps, (early, shares[at]))) < floor[at]]
        return np.isin(np.arange(len(cases)), at)

    def _iterate(self, steps: int, pin: tuple[Bools, Floats] | None = None) -> Floats:
        """The EM algorithm. ``pin`` marks some cells, and gives the probability that they hold together.

        Each step shares every record's units among the cells that it covers, in proportion to their
        probabilities. A late entry stands also for the units like it that failed unseen.
        """
        cells, groups = self.cells, self.records.groups
        share, size = self.records.count / groups.repeat(self.records.units), len(self.lower) + 1
        mass, moving = 1 / cells.repeat(cells.sizes), np.ones(size - 1, dtype=bool)
        late = self.records.has_entries.any()
        for _ in range(steps):
            chance, seen = self._chances(mass, late)
            pull = share / chance
            edges = np.bincount(self.first, pull, size) - np.bincount(self.last, pull, size)
            if late:
                unseen = share / seen
                edges += np.bincount(groups.repeat(cells.offsets[:-1]), unseen, size)
                edges -= np.bincount(self.entered, unseen, size)
            expected = mass * np.maximum(np.cumsum(edges)[:-1], 0)
            if pin:
                early, held = pin[0], cells.repeat(pin[1])
                expected += 1e-300
                sides = [cells.repeat(cells.total(expected * side)) for side in (early, ~early)]
                new = np.where(early, held, 1 - held) * (expected / np.where(early, *sides))
            else:
                new = expected / cells.repeat(cells.total(expected))
            change = np.where(moving, new - mass, 0)
            mass = mass + change
            moving = cells.repeat(cells.total(np.abs(change)) > _TOLERANCE)
            if not moving.any():
                break
        return np.asarray(mass)

    def _chances(self, mass: Floats, late: bool | np.bool_ = True) -> tuple[Floats, Floats]:
        """The probability of each record, and that of surviving to its entry."""
        below = np.r_[0, np.cumsum(mass)]
        chance = np.maximum(below[self.last] - below[self.first], 1e-15)
        if not late:
            return chance, np.ones(1)
        ends = self.records.groups.repeat(below[self.cells.offsets[1:]])
        return chance, np.maximum(ends - below[self.entered], 1e-15)

    def _loglik(self, mass: Floats) -> Floats:
        return self.records.groups.weighted(np.log(np.divide(*self._chances(mass))), self.records.count)


def _split_at(records: Records, age: Floats) -> Records:
    """The records with two more a case, of no units, which put cells on both sides of an age."""
    groups, entry = records.groups, records.groups.min(records.entry)
    added = {
        "entry": (entry, entry),
        "lower": (entry, age),
        "upper": (age, np.inf + age),
        "count": (0 * age, 0 * age),
        "row": (groups.offsets[:-1],) * 2,
    }
    places = np.tile(groups.offsets[1:], 2)
    columns = (np.insert(getattr(records, key), places, np.concatenate(pair)) for key, pair in added.items())
    return Records(Groups(groups.sizes + 2), *columns)
