"""The Kaplan-Meier curves of many logs at once, and their reduction to a few steps each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by, offsets_of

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
class Sample:
    """Intervals, sorted by case, then length, with a finished one before an open one of its length."""

    length: Floats
    finished: Bools
    asset: Ints
    sizes: Ints

    @cached_property
    def owner(self) -> Ints:
        """The case of each interval."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def total(self, values: Floats | Bools) -> Floats:
        """The sum within each case, which does not depend on the other cases even by rounding."""
        return np.bincount(self.owner, values, len(self.sizes)).astype(float)

    def running(self, values: Floats) -> Floats:
        """The cumulative sum within each case."""
        return pd.Series(values).groupby(self.owner).cumsum().to_numpy()

    def greatest(self, values: Floats) -> Floats:
        """The maximum within each case, and at least 0."""
        return greatest_by(self.owner, values, len(self.sizes), 0)

    @cached_property
    def count(self) -> Floats:
        """The number of finished intervals in each case."""
        return self.total(self.finished)

    @cached_property
    def horizon(self) -> Floats:
        """The greatest age that a part was seen to reach."""
        return self.greatest(self.length)

    @cached_property
    def at_risk(self) -> Ints:
        """For each interval, the number that lasted at least as long, counting ties one by one."""
        return offsets_of(self.sizes)[1:][self.owner] - np.arange(len(self.length))

    @cached_property
    def reaching(self) -> Floats:
        """The share of parts that last as long as each interval: Π (1 − 1/at risk) over earlier failures."""
        factor = np.roll(1 - self.finished / self.at_risk, 1)
        factor[self.at_risk == self.sizes[self.owner]] = 1
        return pd.Series(factor).groupby(self.owner).cumprod().to_numpy()

    @cached_property
    def mass(self) -> Floats:
        """The share of parts that each finished interval stands for."""
        return self.reaching * self.finished / self.at_risk

    @cached_property
    def surviving(self) -> Floats:
        """The share of parts that outlive the horizon."""
        last_open = self.total((self.at_risk == 1) & ~self.finished)
        return np.where(self.sizes > 0, last_open * self.total(self.reaching * (self.at_risk == 1)), 1.0)

    def reopening(self, length: Floats) -> "Sample":
        """The sample with one finished interval of this length, in each case that has one, taken as open."""
        match = self.finished & (self.length == length[self.owner])
        last = match & ~(np.roll(match, -1) & (self.at_risk > 1))
        return replace(self, finished=self.finished & ~last) if last.any() else self

    def steps(self, chosen: Bools) -> Steps:
        """The curve as far as the chosen finished intervals go, which must be each case's shortest.

        A step lies at the mean age of the failures pooled in it, and drops as far as they do together.
        They count as (Σ mass)² / Σ mass², their number unless open intervals end among them.
        The first step, at age 0, holds only a trace.
        """
        cases = len(self.sizes)
        top = self.greatest(self.length * chosen)[self.owner]
        depth = np.where(chosen, top - self.length, 0)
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
        return Steps(pooled(mass * self.length[chosen]) / divisor, failed, spared)


def sample_of(length: Floats, finished: Bools, asset: Ints, sizes: Ints) -> Sample:
    """Sort intervals that lie case after case."""
    order = np.lexsort((~finished, length, np.repeat(np.arange(len(sizes)), sizes)))
    return Sample(length[order], finished[order], asset[order], sizes)
