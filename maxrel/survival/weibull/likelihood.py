"""The Weibull likelihood of many cases, with every kind of record.

With x = ln(t / oldest), the cumulative hazard is H = exp(intercept + shape·x): a line on the Weibull plot.
A unit adds −[H(lower) − H(entry)] for the time it was seen to survive; an exact failure adds ln h(t); a
failure within an interval adds ln(1 − exp(−[H(upper) − H(lower)])). At a fixed shape the sum is concave in
the intercept, so every fit and bound is a search over the shape alone. Ages are measured against the oldest
survivor so that no power overflows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.groups import Groups
from maxrel.survival.records import Records
from maxrel.survival.roots import falling_root

_LOG_CERTAIN = 6.5
"""ln H beyond which exp(−H) is below 1e-288."""


def log_ratio(top: Floats, bottom: Floats) -> Floats:
    """ln(top / bottom), exact for near ties and for ratios beyond the range of a float."""
    gap = top - bottom
    ratio = np.copysign(np.log1p(np.abs(gap) / np.minimum(top, bottom)), gap)
    return (
        ratio if np.isfinite(ratio).all() else np.where(np.isinf(ratio), np.log(top) - np.log(bottom), ratio)
    )


@dataclass(frozen=True, eq=False)
class AgeIntervals:
    """Ranges of age, each ending at x and ``width`` long in log time (infinite from age 0)."""

    groups: Groups
    x: Floats
    width: Floats
    count: Floats

    @classmethod
    def between(cls, records: Records, start: Floats, end: Floats, oldest: Floats) -> "AgeIntervals":
        width = log_ratio(end, start) if start.any() else np.full(len(end), np.inf)
        return cls(records.groups, log_ratio(end, records.groups.repeat(oldest)), width, records.count)

    @cached_property
    def all_from_new(self) -> bool:
        return bool(np.isinf(self.width).all())

    def take(self, which: Ints) -> "AgeIntervals":
        groups, rows = self.groups.take(which)
        if groups is self.groups:
            return self
        return AgeIntervals(groups, self.x[rows], self.width[rows], self.count[rows])

    def log_hazard(self, shape: Floats) -> Floats:
        """ln[H(end) − H(start)] at intercept 0, as a new array."""
        shapes = self.groups.repeat(shape)
        if self.all_from_new:
            return np.asarray(shapes * self.x)
        return np.asarray(shapes * self.x + np.log(-np.expm1(-shapes * self.width)))

    def log_hazard_slope(self, shape: Floats) -> Floats:
        """The derivative of ``log_hazard`` by the shape."""
        if self.all_from_new:
            return self.x
        gain = self.width / np.expm1(self.groups.repeat(shape) * self.width)
        return self.x + np.where(np.isinf(self.width), 0, gain)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """What the likelihood needs of the records. Every case must have a unit that was seen to survive."""

    oldest: Floats
    exact: Floats
    """The number of exact failures."""
    exact_x: Floats
    """The sum of their x."""
    survived: AgeIntervals
    intervals: AgeIntervals
    multimodal: Bools
    """Whether there are both intervals and late entries, so that the likelihood need not be concave."""

    @classmethod
    def of(cls, records: Records) -> "Likelihood":
        oldest = records.oldest
        alive, found = records.keep(records.exposed), records.keep(records.interval)
        survived = AgeIntervals.between(alive, alive.entry, alive.lower, oldest)
        exact = alive.count * alive.exact
        intervals = AgeIntervals.between(found, found.lower, found.upper, oldest)
        totals = oldest, alive.groups.total(exact), alive.groups.total(exact * survived.x)
        return cls(*totals, survived, intervals, records.has_intervals & records.has_entries)

    def __len__(self) -> int:
        return len(self.oldest)

    def take(self, which: Ints) -> "Likelihood":
        totals = self.oldest[which], self.exact[which], self.exact_x[which]
        return Likelihood(
            *totals, self.survived.take(which), self.intervals.take(which), self.multimodal[which]
        )


class FixedShape:
    """The log-likelihood at one shape a case, as a function of the intercept.

    Inside, y = intercept + ln(exposure) is the logarithm of the hazard that all units together survived.
    """

    def __init__(self, data: Likelihood, shape: Floats) -> None:
        self._data, self._shape, self._intervals = data, shape, data.intervals
        hazard = data.survived.log_hazard(shape)
        self._hazard = np.exp(hazard, out=hazard)
        self._exposure = data.survived.groups.weighted(self._hazard, data.survived.count)
        self.log_exposure = np.log(self._exposure)
        self._offset = data.intervals.log_hazard(shape) - data.intervals.groups.repeat(self.log_exposure)
        self._failures = data.exact + self._over_intervals(1.0)
        self._base: Floats = (shape - 1) * data.exact_x + data.exact * (
            np.log(shape) - np.log(data.oldest) - self.log_exposure
        )

    def loglik(self, intercept: Floats) -> Floats:
        return self._base + self._terms(intercept + self.log_exposure)[0]

    @property
    def best_intercept(self) -> Floats:
        return self._best - self.log_exposure

    @property
    def profile(self) -> Floats:
        """The log-likelihood at the best intercept."""
        return self._base + self._terms(self._best)[0]

    @property
    def profile_slope(self) -> Floats:
        """The derivative of ``profile`` by ln shape."""
        data, shape, survived = self._data, self._shape, self._data.survived
        mean_x = survived.groups.weighted(self._hazard * survived.log_hazard_slope(shape), survived.count)
        slope = data.exact_x - np.exp(self._best) * mean_x / self._exposure
        pull = _interval_terms(self._offset + self._intervals.groups.repeat(self._best))[1]
        return data.exact + shape * (
            slope + self._over_intervals(pull * self._intervals.log_hazard_slope(shape))
        )

    def edge(self, floor: Floats, side: int) -> Floats:
        """The intercept above (side 1) or below (side −1) the best with log-likelihood ``floor``."""
        best, exact = self._best, self._data.exact
        peak, _, curvature = self._terms(best)
        target = np.minimum(floor - self._base, peak)
        # Each far end is where a simple upper bound on the log-likelihood falls to the target.
        if side > 0:
            far = np.log(2 * (xlogy(exact, 2 * exact) - exact - target))
        else:
            far = (target - self._over_intervals(self._offset)) / self._failures
        reach = np.where(target < peak, np.maximum(side * (far - best), 0), 0)

        def excess(step: Floats) -> tuple[Floats, Floats]:
            value, slope, _ = self._terms(best + side * step)
            return value - target, side * slope

        step = falling_root(excess, np.zeros(len(best)), reach, np.sqrt(2 * (target - peak) / curvature))
        return best + side * step - self.log_exposure

    @cached_property
    def _best(self) -> Floats:
        high = np.log(self._failures)
        if not len(self._offset):
            return high
        low = high - np.logaddexp(0, high + self._intervals.groups.max(self._offset))
        return falling_root(lambda y: self._terms(y)[1:], low, high, high)

    def _terms(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """The part of the log-likelihood that depends on y, and its first two derivatives."""
        hazard, exact = np.exp(y), self._data.exact
        if not len(self._offset):
            return exact * y - hazard, exact - hazard, -hazard
        terms = _interval_terms(self._offset + self._intervals.groups.repeat(y))
        value, slope, curvature = map(self._over_intervals, terms)
        return exact * y - hazard + value, exact - hazard + slope, curvature - hazard

    def _over_intervals(self, values: Floats | float) -> Floats:
        return self._intervals.groups.total(self._intervals.count * values)


def _interval_terms(log_hazard: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(1 − exp(−H)) and its first two derivatives by ln H."""
    hazard = np.exp(np.clip(log_hazard, -40, _LOG_CERTAIN))
    value = np.where(hazard > 1, np.log1p(-np.exp(-hazard)), np.log(-np.expm1(-hazard)))
    slope = hazard / np.expm1(hazard)
    return np.where(log_hazard < -40, log_hazard, value), slope, slope * (1 - slope - hazard)
