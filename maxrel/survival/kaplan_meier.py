"""The Kaplan-Meier curves of many cases at once, and their reduction to a few steps each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.groups import Groups

BINS = 32
"""Failures are pooled in this many equal spans of age. The mean is kept; the variance loses span²/12."""

TRACE = 1e-6
"""A count too small to move an estimate. It lets a test put parts at an age where none was seen to fail."""


class Steps(NamedTuple):
    """Survival curves as (step, case) arrays, by rising age. A step where nothing failed changes nothing."""

    age: Floats
    failed: Floats
    spared: Floats
    """The parts that reached this age and outlived it."""


@dataclass(frozen=True, eq=False)
class KaplanMeier(Groups):
    """Records sorted by case, then age, with a failure before a suspension of its age."""

    age: Floats
    failed: Bools
    order: Ints
    """Each record's position before sorting."""
    weight: Floats | None = None
    """The units that each record stands for; None if one each."""
    not_entered: Floats | float = 0.0
    """The units that come under observation only at each record's age or later."""

    @cached_property
    def events(self) -> Floats:
        """The units that failed in each record."""
        return self.failed * (1.0 if self.weight is None else self.weight)

    @cached_property
    def failures(self) -> Floats:
        """The units that failed in each case."""
        return self.total(self.events)

    @cached_property
    def horizon(self) -> Floats:
        """The greatest age that a unit was seen to reach."""
        return self.greatest(self.age)

    def greatest(self, values: Floats) -> Floats:
        """The maximum within each case, and at least 0."""
        return np.maximum(self.max(values), 0)

    @cached_property
    def at_risk(self) -> Floats:
        """For each record, the units under observation that lasted as long, counting ties one by one."""
        if self.weight is None:
            return np.asarray(self.repeat(self.offsets[1:]) - np.arange(len(self.age)) - self.not_entered)
        remaining = self.repeat(self.total(self.weight)) - self.cumsum(self.weight) + self.weight
        return np.asarray(remaining - self.not_entered)

    @cached_property
    def hazard(self) -> Floats:
        """The share of the units at risk that fail in each record. Its running sum is Nelson and Aalen's."""
        return np.divide(self.events, self.at_risk, out=np.zeros(len(self.age)), where=self.failed)

    @cached_property
    def survival(self) -> Floats:
        """The share that outlives each record: Π (1 − hazard) as far as it."""
        return self.cumprod(1 - self.hazard)

    @cached_property
    def reaching(self) -> Floats:
        """The share that lasts as long as each record."""
        reaching = np.roll(self.survival, 1)
        reaching[self.offsets[:-1][self.sizes > 0]] = 1
        return reaching

    @cached_property
    def mass(self) -> Floats:
        """The drop of the curve at each record."""
        return self.reaching * self.hazard

    @cached_property
    def surviving(self) -> Floats:
        """The share that outlives the horizon."""
        return np.minimum(self.min(self.survival), 1)

    def mean_and_influence(self, end: Floats) -> tuple[Floats, Floats]:
        """The area under each curve, if units that outlive it last to ``end``; and each record's influence.

        The influence is the derivative of that mean by the logarithm of the record's weight, for units
        watched from new. Summed within independent clusters, its squares add up to the variance.
        """
        lived = self.mass * self.age
        mean = self.total(lived) + self.surviving * end
        beyond = self.repeat(mean) - self.cumsum(lived) - self.survival * self.age
        spared = self.at_risk - self.events
        loss = np.divide(beyond, spared, out=np.zeros(len(spared)), where=spared > 1e-9)
        influence = self.cumsum(loss * self.hazard) - loss * self.failed
        return mean, influence if self.weight is None else influence * self.weight

    def suspending(self, age: Floats) -> "KaplanMeier":
        """The curves with one failure at this age, in each case that has one, taken as a suspension."""
        match = self.failed & (self.age == age[self.owner])
        last = match & ~(np.roll(match, -1) & (np.diff(self.owner, append=-1) == 0))
        return replace(self, failed=self.failed & ~last) if last.any() else self

    def steps(self, chosen: Bools) -> Steps:
        """The curve as far as the chosen failures go, which must be each case's shortest.

        A step lies at the mean age of the failures pooled in it, and drops as far as they do together.
        They count as (Σ mass)² / Σ mass², their number unless suspensions lie among them.
        The first step, at age 0, holds only a trace.
        """
        cases = len(self.sizes)
        top = self.greatest(self.age * chosen)[self.owner]
        depth = np.where(chosen, top - self.age, 0)
        span = self.greatest(depth)[self.owner]
        # The stretch keeps round numbers off the edges of the bins, where rounding would choose their side.
        place = BINS - (depth / np.where(span > 0, span, 1) * (BINS - 1 / np.pi)).astype(np.intp)
        cell = (place * cases + self.owner)[chosen]
        mass = self.mass[chosen]

        def pooled(values: Floats) -> Floats:
            return np.bincount(cell, values, (BINS + 1) * cases).astype(float).reshape(BINS + 1, cases)

        drop = pooled(mass)
        beyond = self.surviving + self.total(self.mass * ~chosen)
        after = np.cumsum(np.vstack([beyond, drop[:0:-1]]), axis=0)[::-1]
        divisor = np.where(drop > 0, drop, 1)
        failed = drop**2 / np.where(drop > 0, pooled(mass**2), 1)
        spared = np.maximum(failed * after / divisor, TRACE)
        failed[0], spared[0] = TRACE, np.maximum(self.sizes, TRACE)
        return Steps(pooled(mass * self.age[chosen]) / divisor, failed, spared)


def kaplan_meier(
    age: Floats, failed: Bools, sizes: Ints, weight: Floats | None = None, entry: Floats | None = None
) -> KaplanMeier:
    """The curves of records that lie case after case, each watched from new or from its ``entry`` age.

    A unit suspended at the age of a failure is still at risk; one that enters at that age is not.
    """
    groups = Groups(sizes)
    # Ages are not negative, so their bits sort as they do; the spare bit puts failures first among ties.
    order = groups.argsort((age + 0.0).view(np.uint64) << np.uint64(1) | ~failed)
    curve = KaplanMeier(sizes, age[order], failed[order], order, None if weight is None else weight[order])
    if entry is None or not entry.any():
        return curve
    units = np.ones(len(age)) if weight is None else weight
    both = Groups(2 * sizes)
    merged = np.lexsort((np.r_[age, entry], np.tile(groups.owner, 2)))
    entered = np.empty(2 * len(age))
    entered[merged] = both.cumsum(np.r_[np.zeros(len(age)), units][merged])
    return replace(curve, not_entered=(groups.repeat(groups.total(units)) - entered[: len(age)])[order])
