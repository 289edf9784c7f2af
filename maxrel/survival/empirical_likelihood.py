"""Empirical likelihood for the mean of a survival curve.

Among curves with a given mean, the likeliest maximises Σ [d ln q + s ln(1 − q)] + λ · mean, where a step has
d failed parts, s spared ones and hazard q. Setting each derivative to zero gives

    q = d / (d + s + v m),

where m is the mean life left to a part that outlives the step, and the pull v is λ times the share of such
parts. So the pull beyond the last step fixes every hazard in one pass back to the first. The mean and the
signed root of the likelihood ratio both rise with that pull, so each test is a search along one number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.survival.kaplan_meier import Steps

Rising = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Profile:
    """The likeliest curve for each mean, for many logs at once."""

    steps: Steps
    end: Floats
    """The mean life of the parts that outlive every step."""

    def take(self, which: Ints) -> "Profile":
        """The logs at these positions."""
        return Profile(Steps(*(column.take(which, axis=1) for column in self.steps)), self.end[which])

    @cached_property
    def centre(self) -> Floats:
        """The mean of the likeliest curve of all."""
        with np.errstate(all="ignore"):
            return self._follow(np.zeros(len(self.end)), with_root=False)[0]

    def root_at(self, mean: Floats) -> Floats:
        """The signed root of twice the log likelihood ratio: positive for a mean above the estimate."""
        root = self._search(lambda found, _: found, mean, with_root=False)[1]
        return np.select([np.isnan(mean), mean >= self.end, mean <= 0], [np.nan, np.inf, -np.inf], root)

    def mean_at(self, root: Floats) -> Floats:
        """The inverse of ``root_at``."""
        return self._search(lambda _, found: found, root)[0]

    def root_where(self, rising: Rising, target: Floats) -> Floats:
        """The signed root at which a function of the mean and the root reaches a target."""
        return self._search(rising, target)[1]

    def _search(self, rising: Rising, target: Floats, with_root: bool = True) -> tuple[Floats, Floats]:
        """Bisect on a scale that is logarithmic on both sides of zero, as pulls span many powers of ten."""
        place = np.zeros(len(self.end))
        with np.errstate(all="ignore"):
            for halving in range(50):
                place += np.where(rising(*self._follow(place, with_root)) < target, 32, -32) / 2**halving
            return self._follow(place, with_root=True)

    def _follow(self, place: Floats, with_root: bool) -> tuple[Floats, Floats]:
        """The mean and the signed root at a place on that scale. Below every curve they are 0 and −inf."""
        mean, pull = self.end, 1e-14 * np.sinh(place) / self.end
        lost, possible = np.zeros(len(mean)), np.ones(len(mean), dtype=bool)
        for age, failed, spared in zip(*(column[::-1] for column in self.steps), strict=True):
            extra = (failed > 0) * pull * (mean - age)
            kept, seen = spared + extra, failed + spared
            possible &= kept > 0
            if with_root:
                lost += seen * np.log1p(extra / seen) - spared * np.log1p(extra / spared)
            survival = kept / (failed + kept)
            mean, pull = age + (mean - age) * survival, pull / survival
        root = np.sign(place) * np.sqrt(2 * np.maximum(lost, 0))
        return np.where(possible, mean, 0), np.where(possible, root, -np.inf)
