"""The one check of any fitted life against the records' own curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.text import Texts, joined, sentences
from maxrel.life.replacement import Life
from maxrel.survival.observed import Observed

LEVEL = 0.025
"""The one-sided level at which the records contradict a figure."""
_MOST_LOOKS = 10
"""The whole curve is tested at ``LEVEL`` over its number of steps, or over this: neighbours hardly differ."""
_MATERIAL = 1.25
"""The least ratio that counts, of odds of failure or of mean lives, however many records show it."""


@dataclass(frozen=True, eq=False)
class Departure:
    """Where each case's records depart from the fit: they show the share ``observed`` failed by ``age``."""

    found: Bools
    more: Bools
    """Whether more have failed than the fit says."""
    age: Floats
    observed: Floats


@dataclass(frozen=True, eq=False)
class FitCheck:
    """Lives against their records. With late entry, the life stands in for ages before the curve starts."""

    observed: Observed
    life: Life

    def fitted(self, age: Floats) -> Floats:
        """The share failed by an age under each life."""
        return -np.expm1(-self.life.cumulative_hazard(age))

    def at(self, age: Floats) -> Departure:
        """The departure at one age a case."""
        curve, ages = self.observed.steps, self.observed.steps.groups.repeat(age)
        found = self._nothing()
        if np.isnan(age).all():
            return found
        passed, ahead = (
            curve.last((curve.upper <= ages) & (curve.events > 0)),
            curve.first(curve.lower >= ages),
        )
        for more, step in ((True, passed), (False, ahead)):
            cases = np.flatnonzero((step >= 0) & (age > self.observed.start))
            cases = cases[self._departs(step[cases], age[cases], np.full(len(cases), LEVEL), more) > 0]
            self._note(found, step[cases], more)
            if not more:
                found.age[cases] = age[cases]
        return found

    def anywhere(self) -> Departure:
        """The widest departure over all ages."""
        curve, found = self.observed.steps, self._nothing()
        groups, widest = curve.groups, np.zeros(len(curve.groups))
        level = LEVEL / groups.repeat(np.clip(groups.sizes, 1, _MOST_LOOKS))
        place = np.arange(len(level)) - groups.repeat(groups.offsets[:-1])
        # Far from either end of a long curve, a material gap spans many steps.
        looked = place % np.maximum(np.minimum(place, groups.repeat(groups.sizes) - place) >> 7, 1) == 0
        for more, ages in ((True, curve.upper), (False, curve.lower)):
            steps = np.flatnonzero(looked & np.isfinite(ages) & ((curve.events > 0) | (not more)))
            gap = np.zeros(len(ages))
            gap[steps] = self._departs(steps, ages[steps], level[steps], more)
            widest = np.maximum(widest, groups.max(gap))
            step = curve.first((gap > 0) & (gap == groups.repeat(widest)))
            self._note(found, step[step >= 0], more)
        return found

    def nearest_mean(self) -> Floats:
        """The mean life that the records' curve allows, if the fit's lies well outside; otherwise NaN."""
        curve, records = self.observed.steps, self.observed.records
        drop, left = curve.after - curve.before, 1 - np.maximum(curve.groups.max(curve.after), 0)
        least = curve.groups.weighted(curve.lower, drop) + left * records.oldest
        most = curve.groups.total(np.where(drop > 1e-6, curve.upper * drop, 0)) + np.where(
            records.failures < records.units, np.inf, 0
        )
        mean, nearest = self.life.mean, np.clip(self.life.mean, least, most)
        apart = np.maximum(mean / nearest, nearest / mean) > _MATERIAL
        return np.where(apart & (self.observed.start == 0), nearest, np.nan)

    def evidence(self, departure: Departure) -> Texts:
        """What the records show, as in "only 2% failed by 300"."""
        found, start = departure.found, self.observed.start
        columns = {"share": rounded(departure.observed), "age": departure.age}
        return joined(
            sentences("only ", found & ~departure.more & (departure.observed > 0)),
            sentences("{share:%} failed by {age}", found, **columns),
            sentences(" (with the fit standing in up to {start})", found & (start > 0), start=start),
        )

    def age_reached(self, share: Floats, where: Bools) -> Texts:
        """When the records reach a share failed, as in "they reach 10% between 100 and 200"."""
        if not where.any():
            return sentences("", where)
        curve = self.observed.steps
        alive = curve.groups.repeat(self._alive_at_start) * (1 - curve.after)
        step = curve.first((1 - alive >= curve.groups.repeat(share) - 1e-9) & np.isfinite(curve.upper))
        low, high, reached = curve.lower[step], curve.upper[step], where & (step >= 0)
        columns = {"share": share, "low": low, "high": high}
        return joined(
            sentences("they reach {share:%} at {high}", reached & (low == high), **columns),
            sentences("they reach {share:%} by {high}", reached & (low < high) & (low == 0), **columns),
            sentences(
                "they reach {share:%} between {low} and {high}", reached & (low < high) & (low > 0), **columns
            ),
            sentences("they never reach {share:%}", where & ~reached, **columns),
        )

    @cached_property
    def _hazard_at_start(self) -> Floats:
        start = self.observed.start
        return self.life.cumulative_hazard(start) if start.any() else start

    @property
    def _alive_at_start(self) -> Floats:
        return np.exp(-self._hazard_at_start)

    def _departs(self, steps: Ints, ages: Floats, level: Floats, more: bool) -> Floats:
        """By how much the records show more failed (or fewer) by these ages than the fit; 0 if by chance."""
        curve, gap = self.observed.steps, np.zeros(len(steps))
        if not len(steps):
            return gap
        owner = curve.groups.owner[steps]
        rounding = self.observed.resolution[owner] / (2 if more else -2)
        hazard = self.life.take(owner).cumulative_hazard(np.maximum(ages + rounding, 0))
        fitted = -np.expm1(np.minimum(self._hazard_at_start[owner] - hazard, 0))
        shown = (curve.after if more else curve.before)[steps]
        high, low = (shown, fitted) if more else (fitted, shown)
        at = np.flatnonzero(high * (1 - low) > _MATERIAL * low * (1 - high))
        at = at[self.observed.rejects(steps[at], ages[at], fitted[at], level[at], more)]
        gap[at] = high[at] - low[at]
        return gap

    def _nothing(self) -> Departure:
        size = len(self.observed.records.groups)
        return Departure(*np.zeros((2, size), dtype=bool), *np.full((2, size), np.nan))

    def _note(self, found: Departure, steps: Ints, more: bool) -> None:
        curve = self.observed.steps
        cases = curve.groups.owner[steps]
        ages, shown = (curve.upper, curve.after) if more else (curve.lower, curve.before)
        found.found[cases], found.more[cases], found.age[cases] = True, more, ages[steps]
        found.observed[cases] = 1 - self._alive_at_start[cases] * (1 - shown[steps])


def rounded(share: Floats) -> Floats:
    """A share to a tenth of a per cent, or to two digits if it is smaller than that allows."""
    places = np.clip(1 - np.floor(np.log10(np.where(share > 0, share, 1))), 3, 15)
    return np.asarray(np.rint(share * 10**places) / 10**places)
