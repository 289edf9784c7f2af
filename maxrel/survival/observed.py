"""What the records show of the share failed, assuming no law of life, and what they rule out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtri

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.groups import Groups
from maxrel.survival.kaplan_meier import KaplanMeier, kaplan_meier
from maxrel.survival.records import Records
from maxrel.survival.turnbull import Turnbull

_ENOUGH_AT_RISK = 10
_MOST_CONFIRMED = 8


@dataclass(frozen=True, eq=False)
class Steps:
    """A curve of the share failed. Each step rises at some age from ``lower`` to ``upper``."""

    groups: Groups
    lower: Floats
    upper: Floats
    events: Floats
    at_risk: Floats

    @cached_property
    def after(self) -> Floats:
        """The share failed once each step is taken."""
        hazard = np.divide(self.events, self.at_risk, out=np.zeros(len(self.events)), where=self.events > 0)
        return 1 - self.groups.cumprod(1 - np.minimum(hazard, 1))

    @cached_property
    def before(self) -> Floats:
        before = np.roll(self.after, 1)
        before[self.groups.offsets[:-1][self.groups.sizes > 0]] = 0
        return before

    def first(self, marked: Bools) -> Ints:
        """Each case's first marked step; −1 if it has none."""
        step = self.groups.min(np.where(marked, np.arange(len(marked)), np.inf))
        return np.where(np.isinf(step), -1, step).astype(np.intp)

    def last(self, marked: Bools) -> Ints:
        """Each case's last marked step; −1 if it has none."""
        step = self.groups.max(np.where(marked, np.arange(len(marked)), -1))
        return np.maximum(step, -1).astype(np.intp)

    def p_value(self, steps: Ints, shares: Floats, more: bool) -> Floats:
        """The chance of as many failures after these steps (``more``), or as few before them, at true shares.

        This is Fay's beta product: survival is at most a product of Beta(at risk − events + 1, events),
        and at least that times Beta(at risk, 1). Matched by its moments to one beta law, it is
        Clopper and Pearson's test where nothing is censored.
        """
        terms, sums = self._moments
        mean, spread = sums[:, steps]
        if not more:
            fewest = self._fewest_at_risk[steps]
            mean, spread = sums[:, steps] - terms[:, steps] + _beta_moments(fewest, np.ones(len(steps)))
        failed, alive = -np.expm1(mean), np.exp(mean)
        size = failed / (alive * np.expm1(spread)) - 1
        if more:
            return np.asarray(betainc(failed * size, alive * size, shares))
        return np.asarray(betainc(alive * size, failed * size, 1 - shares))

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        terms = _beta_moments(self.at_risk - self.events + 1, self.events)
        sums = (
            np.cumsum(terms, axis=1) if len(self.groups) == 1 else [self.groups.cumsum(row) for row in terms]
        )
        return terms, np.asarray(sums)

    @cached_property
    def _fewest_at_risk(self) -> Floats:
        """With late entry, failures are most easily missed where the fewest units were watched."""
        return pd.Series(self.at_risk).groupby(self.groups.owner).cummin().to_numpy()


def _beta_moments(a: Floats, b: Floats) -> Floats:
    """ln E B and ln(E B² / (E B)²) of the beta law, which add over independent factors."""
    return np.array([-np.log1p(b / a), np.log1p(b / (a * (a + b + 1)))])


@dataclass(frozen=True, eq=False)
class Observed:
    """Kaplan and Meier's curve of each case, or Turnbull's where it has intervals."""

    records: Records

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        records = self.records
        return kaplan_meier(records.lower, records.exact, records.groups.sizes, records.count, records.entry)

    @cached_property
    def turnbull(self) -> Turnbull:
        """The curves of the cases that have intervals, and of no others."""
        return Turnbull.of(self.records.take(np.flatnonzero(self.records.has_intervals)))

    @cached_property
    def start(self) -> Floats:
        """The age from which the curve counts: with late entry, it is that of the units which got so far.

        Kaplan and Meier's waits until ten units have entered, or half of all.
        """
        records, groups = self.records, self.records.groups
        if not records.has_entries.any():
            return np.zeros(len(groups))
        order = groups.argsort(records.entry)
        needed = np.where(records.has_intervals, 0, np.minimum(records.units / 2, _ENOUGH_AT_RISK))
        enough = groups.cumsum(records.count[order]) >= groups.repeat(needed)
        return np.where(groups.sizes > 0, groups.min(np.where(enough, records.entry[order], np.inf)), 0)

    @cached_property
    def resolution(self) -> Floats:
        """The step to which ages seem rounded, where failures are tied; otherwise 0."""
        curve = self.kaplan_meier
        gap = np.diff(curve.age, prepend=0)
        opens = curve.offsets[:-1][curve.sizes > 0]
        gap[opens] = curve.age[opens]
        tied = curve.any(curve.failed & ((gap == 0) | (curve.events > 1)))
        least = curve.min(np.where(gap > 0, gap, np.inf))
        return np.where(tied & np.isfinite(least), least, 0)

    @cached_property
    def steps(self) -> Steps:
        curve, inspected = self.kaplan_meier, self.records.has_intervals
        start = curve.repeat(self.start)
        kept = ~curve.repeat(inspected) & ((curve.age > start) | (start == 0))
        groups, columns = (
            curve.keep(kept),
            [c[kept] for c in (curve.age, curve.age, curve.events, curve.at_risk)],
        )
        if not inspected.any():
            return Steps(groups, *columns)
        cells = self.turnbull
        units = cells.cells.repeat(cells.records.units)
        events = units * cells.mass
        more = cells.lower, cells.upper, events, np.maximum(units * (1 - cells.failed), 0) + events
        owner = np.r_[groups.owner, np.flatnonzero(inspected)[cells.cells.owner]]
        order = np.argsort(owner, kind="stable")
        merged = (np.concatenate(pair)[order] for pair in zip(columns, more, strict=True))
        return Steps(Groups(np.bincount(owner, minlength=len(groups))), *merged)

    def rejects(self, steps: Ints, ages: Floats, shares: Floats, level: Floats, more: bool) -> Bools:
        """Whether the records show more (or fewer) failed by these ages than these shares.

        The levels are one-sided. Each age lies after its step, or before it for fewer. Intervals tell less
        than the exact ages which the beta product takes them for, so there the ratio of Turnbull's
        likelihoods must agree. It is asked at a few steps of each case, evenly spread.
        """
        if not len(steps):
            return np.zeros(0, dtype=bool)
        rejected, owner = self.steps.p_value(steps, shares, more) < level, self.steps.groups.owner[steps]
        at = np.flatnonzero(rejected & self.records.has_intervals[owner])
        if len(at):
            rejected[at] = False
            own = Groups(np.bincount(owner[at]))
            place = np.arange(len(at)) - own.repeat(own.offsets[:-1])
            at = at[place % own.repeat(-(-own.sizes // _MOST_CONFIRMED)) == 0]
            cases = np.cumsum(self.records.has_intervals)[owner[at]] - 1
            rejected[at] = self.turnbull.rejects(cases, ages[at], shares[at], ndtri(level[at]) ** 2 / 2)
        return rejected
