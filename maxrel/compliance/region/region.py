"""The questions that an audit asks of a convex set, whichever way they are answered."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from maxrel.compliance.clauses import SEVERAL
from maxrel.compliance.declaration import Declaration
from maxrel.core.arrays import Bools, Floats, Ints

T = TypeVar("T", bound=np.generic)


class Projection(NamedTuple):
    """The observations nearest to those seen that some point of the set gives. NaN if there are none."""

    point: Floats
    """(observations, cases)."""
    sides: Floats
    """How many independent sides of the set it touches."""
    radius: Floats
    """With one side: the radius of the largest ball in the set that touches it there, or less."""


@dataclass(frozen=True, eq=False)
class Region(ABC):
    """For each case, the points that meet what is known and the rows of the contract in force.

    The last axis of every array is the case. It may have length 1 in what all cases share.
    """

    rounding: ClassVar[float]
    """Figures that differ by less than this, relative to their size, are the same."""

    outline_points: ClassVar[int]
    """How many directions to try in drawing it."""

    declaration: Declaration
    inputs: Mapping[int, Floats]
    """The entries of each Parameter, by its id."""
    slack: Floats
    """(rows of the contract, cases): by how much each may be overstepped; infinite if it is not in force."""

    def __len__(self) -> int:
        return int(self.slack.shape[1])

    @property
    def in_force(self) -> Bools:
        return self.slack < np.inf

    def take(self, at: Ints) -> Self:
        inputs = {key: some(values, at) for key, values in self.inputs.items()}
        return replace(self, inputs=inputs, slack=self.slack.take(at, axis=1))

    def dropping(self, rows: Bools) -> Self:
        """The set without these rows of the contract."""
        return replace(self, slack=np.where(rows, np.inf, self.slack))

    def widened(self, amount: Floats, moving: Bools) -> Self:
        """The set with the limits of the ``moving`` rows widened by each case's amount."""
        slack, inputs = self.slack.copy(), dict(self.inputs)
        for clause, span in zip(self.declaration.clauses, self.declaration.spans, strict=True):
            if clause.movable is None:
                slack[span] += (clause.pace * moving[span])[:, None] * amount
                continue
            entries, places = clause.entries[clause.name][moving[span]], np.arange(clause.movable.size)
            chosen = np.isin(places, entries) | (entries == SEVERAL).any()
            moved = inputs[clause.movable.id] + clause.direction * chosen[:, None] * amount
            ends = (0 if clause.movable.is_nonneg() else None, 0 if clause.movable.is_nonpos() else np.inf)
            inputs[clause.movable.id] = np.clip(moved, *ends)
        return replace(self, inputs=inputs, slack=slack)

    @property
    @abstractmethod
    def datum(self) -> Floats:
        """(observations, cases): the offset of each, from which its size is measured for ``rounding``."""

    @abstractmethod
    def empty(self) -> Bools: ...

    @abstractmethod
    def reach(self) -> Floats:
        """(2, observations, cases): the least and greatest value of each. NaN if the set is empty."""

    @abstractmethod
    def furthest(self, way: Floats, low: Floats, high: Floats) -> Floats:
        """The observations that lie furthest in a direction. It need not look beyond ``low`` and ``high``."""

    @abstractmethod
    def ranges(self, low: Floats, high: Floats, totals: Floats) -> Floats:
        """(2, entries + totals, cases): the same of a point's entries, and of some sums of them.

        They hold over the points whose observations lie from ``low`` to ``high``, of which there must be one.
        ``totals`` is (totals, entries, cases), with 1 for each entry that counts. Only shares with one
        observation, and nothing else known of them, may have any.
        """

    @abstractmethod
    def nearest(self, seen: Floats, error: Floats) -> Projection:
        """By distance in standard errors. An observation with no error must be met exactly."""

    @abstractmethod
    def overshoot(self, seen: Floats, moving: Bools) -> Floats:
        """The least δ for which a point gives these observations with  excess ≤ slack + pace · δ.

        δ applies to the ``moving`` rows. It is inf if none would do, and -inf if no such row is in force.
        """

    @abstractmethod
    def holds(self, point: Floats, tolerance: Floats) -> Bools:
        """Whether a point keeps the rows in force, to within a tolerance relative to their terms."""

    @abstractmethod
    def implies(self, row: int) -> Bools:
        """Whether every point is proved to keep a row of the contract."""


def some(values: NDArray[T], at: Ints) -> NDArray[T]:
    """Some of the cases. What all share stays as it is."""
    return values.take(at, axis=-1) if values.shape[-1] > 1 else values
