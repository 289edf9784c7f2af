"""Life records in one form: watched from ``entry``, alive at ``lower``, failed by ``upper``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.groups import Groups


@dataclass(frozen=True, eq=False)
class Records:
    """The records of many cases. An exact failure has ``upper == lower``, a suspension ``upper == inf``."""

    groups: Groups
    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats
    row: Ints
    """Each record's position among the rows of the input."""

    @cached_property
    def exact(self) -> Bools:
        return np.equal(self.upper, self.lower)

    @cached_property
    def failed(self) -> Bools:
        return np.isfinite(self.upper)

    @cached_property
    def interval(self) -> Bools:
        """Failures known only to lie between two ages."""
        return self.failed & ~self.exact

    @cached_property
    def exposed(self) -> Bools:
        """Records of units that were seen to survive for some time."""
        return self.lower > self.entry

    @cached_property
    def units(self) -> Floats:
        return self.groups.total(self.count)

    @cached_property
    def failures(self) -> Floats:
        return self.groups.total(self.count * self.failed)

    @cached_property
    def has_intervals(self) -> Bools:
        return self.groups.any(self.interval)

    @cached_property
    def has_entries(self) -> Bools:
        return self.groups.any(self.entry > 0)

    @cached_property
    def oldest(self) -> Floats:
        """The greatest age to which a unit was seen to survive; -inf if there is none."""
        return self.groups.max(np.where(self.exposed, self.lower, -np.inf))

    @cached_property
    def stopped_at_failure(self) -> Bools:
        """Whether every unit failed, or was suspended at the age of the last failure."""
        last = self.groups.max(np.where(self.failed, self.upper, 0))
        return ~self.groups.any(~self.failed & self.exposed & (self.lower != self.groups.repeat(last)))

    def take(self, which: Ints) -> "Records":
        """The cases at these positions."""
        groups, rows = self.groups.take(which)
        return self if groups is self.groups else self._with(groups, rows)

    def keep(self, marked: Bools) -> "Records":
        """The same cases with the marked records only."""
        return self if marked.all() else self._with(self.groups.keep(marked), np.flatnonzero(marked))

    def _with(self, groups: Groups, rows: Ints | slice) -> "Records":
        columns = self.entry[rows], self.lower[rows], self.upper[rows], self.count[rows]
        return Records(groups, *columns, self.row[rows])
