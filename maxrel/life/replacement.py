"""What a law of life must offer, and the age at which replacing costs least."""

from collections.abc import Mapping
from typing import Protocol, Self

import numpy as np
from scipy.optimize.elementwise import find_root

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.weibull.mixture import WeibullMixture

B10 = -np.log1p(-0.1)
"""The cumulative hazard at which a tenth have failed."""
_LEAST_SAVING = 1e-9


class Life(Protocol):
    """The lives of some cases. Ages broadcast against the cases, which lie along the last axis."""

    @property
    def mean(self) -> Floats: ...

    def take(self, which: Ints) -> Self:
        """The lives of the cases at these positions."""

    def cumulative_hazard(self, age: Floats) -> Floats:
        """H = −ln R."""

    def age_at(self, cumulative: Floats) -> Floats:
        """The inverse of ``cumulative_hazard``."""

    def hazard(self, age: Floats) -> Floats:
        """dH/dt."""

    def restricted_mean(self, age: Floats) -> Floats:
        """The integral of R up to an age: the mean time in service of a unit replaced then at the latest."""


def cost_rate(life: Life, age: Floats, planned: Floats, failure: Floats) -> Floats:
    """[planned · R(age) + failure · F(age)] / restricted_mean(age)."""
    return (planned - (failure - planned) * np.expm1(-life.cumulative_hazard(age))) / life.restricted_mean(
        age
    )


def mtbf(life: Life, age: Floats) -> Floats:
    """The long-run time in service for each failure, if a unit is replaced at an age or when it fails."""
    return life.restricted_mean(age) / -np.expm1(-life.cumulative_hazard(age))


def cheapest_age(life: Life, planned: Floats, failure: Floats) -> Floats:
    """The age of least cost rate, or NaN where running to failure is as good.

    The cost rate has a minimum where h · ∫R − F rises through planned / (failure − planned). The search
    runs over ln H, which has no unit, and compares all such minima and the age at which failures begin.
    """
    ages = np.full(len(planned), np.nan)
    which = np.flatnonzero(failure > planned)
    if not len(which):
        return ages
    life, planned, failure = life.take(which), planned[which], failure[which]
    ratio = planned / (failure - planned)

    def slope(log_cumulative: Floats, at: Ints) -> Floats:
        some, cumulative = life.take(at), np.exp(log_cumulative)
        age = some.age_at(cumulative)
        return some.hazard(age) * some.restricted_mean(age) + np.expm1(-cumulative) - ratio[at]

    early = np.linspace(np.minimum(np.log(ratio), 0) - 45, -4, 20, endpoint=False)
    grid = np.vstack([early, np.linspace(np.full(len(which), -4), 3.3, 60)])
    if isinstance(life, WeibullMixture):
        grid = np.sort(np.vstack([grid, np.clip(life.troughs(), grid[0], grid[-1])]), axis=0)
    slopes = slope(grid, np.arange(len(which)))
    node, at = np.nonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    found = np.full(grid.shape, np.nan)
    found[-1] = grid[0]
    if len(at):
        found[node, at] = find_root(slope, (grid[node, at], grid[node + 1, at]), args=(at,)).x
    node, at = np.nonzero(~np.isnan(found))
    rates, some = np.full(grid.shape, np.inf), life.take(at)
    found[node, at] = some.age_at(np.exp(found[node, at]))
    rates[node, at] = np.fmin(cost_rate(some, found[node, at], planned[at], failure[at]), np.inf)
    best = rates.argmin(axis=0), np.arange(len(which))
    ages[which] = np.where(rates[best] < (1 - _LEAST_SAVING) * failure / life.mean, found[best], np.nan)
    return ages


def cost_check(options: Mapping[str, Floats]) -> tuple[Bools, str]:
    """The cases that have one cost without the other, and what to tell them."""
    lone = np.isnan(options["cost_planned"]) != np.isnan(options["cost_failure"])
    return lone, "One cost alone gives no replacement age. Set both cost_planned and cost_failure."
