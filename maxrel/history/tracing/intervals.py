"""The intervals of many logs, each with its place in time and the rows that bound it."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by


@dataclass(frozen=True, eq=False)
class Intervals:
    """Arrays over intervals, sorted by contract, asset and time."""

    contracts: int
    owner: Ints
    asset: Ints
    start: Floats
    end: Floats
    """Both on the log's clock."""
    length: Floats
    """In the unit of life. It is 0 for an interval that a reading sets aside."""
    finished: Bools
    """Whether it ends in a failure."""
    opener: Ints
    closer: Ints
    """The positions of the events that start and end it. One that no event ends has its opener."""

    def take(self, at: Bools) -> "Intervals":
        return Intervals(self.contracts, *(column[at] for column in list(vars(self).values())[1:]))

    def total(self, values: Floats | Bools) -> Floats:
        """The sum within each contract."""
        return np.bincount(self.owner, values, self.contracts).astype(float)

    def greatest(self, values: Floats) -> Floats:
        """The maximum within each contract, and at least 0."""
        return greatest_by(self.owner, values, self.contracts, 0)

    def merging(self, marked: Bools) -> "Intervals":
        """These intervals, with each marked one joined to the next of its asset."""
        follows = np.roll(marked, 1) & (self.opener == np.roll(self.closer, 1))
        run = np.cumsum(~follows)
        return replace(self, length=np.where(marked, 0, np.bincount(run, self.length)[run]))

    def stopping(self, marked: Bools, at: Floats) -> "Intervals":
        """These intervals, with each marked one left open at a time within it. At its start it is gone."""
        kept = (at - self.start) / (self.end - self.start)
        return replace(
            self, length=np.where(marked, self.length * kept, self.length), finished=self.finished & ~marked
        )

    def closing(self) -> Floats:
        """For each contract, the length of the interval whose failure stops the watch on others, or 0."""
        latest = greatest_by(self.owner, self.end, self.contracts, -np.inf)
        last = self.end == latest[self.owner]
        return self.greatest(self.length * (last & self.finished)) * (self.total(last & ~self.finished) > 0)
