"""How many replacements a log needs to show a gap, if the same assets are watched for longer."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from maxrel.compliance.log.estimate import FEWEST, MOST_SURVIVING, Estimate
from maxrel.core.arrays import Bools, Floats, Ints, greatest_by
from maxrel.survival.kaplan_meier import KaplanMeier

POWER = 0.8
_AIM = special.ndtri(POWER + 0.04)
"""By simulation, the allowance for duty takes about four points of power where assets are alike."""
_MOST = 1e9


@dataclass(frozen=True, eq=False)
class Outlook:
    """A forecast of the margin between the mean and its bound as the watch goes on. Arrays over logs."""

    count: Floats
    estimate: Estimate
    sd: Floats
    """That of single lives."""
    places: Floats
    """How many parts are in service at a time."""
    watch: Floats
    """The longest time for which any place has been watched."""

    def error(self, count: Floats) -> Floats:
        """The standard error of the mean. By renewal theory, an open interval is worth (1 − CV²)/2 lives."""
        open_worth = self.places * np.maximum(1 - (self.sd / self.estimate.mean) ** 2, 0) / 2
        return self.sd / np.sqrt(count + np.minimum(open_worth, count))

    def surviving(self, count: Floats) -> Floats:
        """The share of parts that outlive the watch at which so many have failed, by the fitted law."""
        fit = self.estimate
        watch = np.maximum(self.watch + (count - self.count) * fit.mean / self.places, 0)
        return np.asarray(
            np.exp(-((watch * special.gamma(1 + 1 / fit.shape) / fit.fitted_mean) ** fit.shape))
        )

    def count_to_show(
        self, gap: Floats, margin: Floats, z: Floats, doubt: Floats, variance: Floats
    ) -> Floats:
        """The least count at which the margin is within the gap with the planned power; NaN if there is none.

        Today's ``margin`` has three parts. Chance is z standard errors, with a ``variance`` that no watch
        removes. Each part that outlives the log gets the benefit of a ``doubt`` about the life left to it,
        until none does. The rest falls as 1/count.
        """

        def lasting(count: Floats) -> Floats:
            return z * np.sqrt(self.error(count) ** 2 + variance) + doubt * self.surviving(count)

        rest = np.maximum(margin - lasting(self.count), 0) * self.count

        def shown(count: Floats) -> Bools:
            needed = lasting(count) + rest / count + _AIM * self.error(count)
            return np.asarray((needed <= gap) & (self.surviving(count) <= POWER * MOST_SURVIVING))

        low, high = np.full(len(gap), FEWEST - 0.5), np.full(len(gap), _MOST)
        for _ in range(25):
            middle = np.sqrt(low * high)
            enough = shown(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(high < _MOST, np.ceil(high), np.nan)


def outlook_of(sample: KaplanMeier, estimate: Estimate, place: Ints) -> Outlook:
    """``place`` numbers each sorted record's place. Parts that outlive the log fail at a constant rate."""
    watched = np.bincount(place, sample.age)
    log = np.zeros(len(watched), np.intp)
    log[place] = sample.owner
    beyond = (sample.horizon + estimate.left - estimate.mean) ** 2 + estimate.left**2
    variance = sample.total(sample.mass * (sample.age - sample.repeat(estimate.mean)) ** 2)
    return Outlook(
        count=sample.failures,
        estimate=estimate,
        sd=np.sqrt(variance + sample.surviving * beyond),
        places=np.bincount(log, minlength=len(sample)).astype(float),
        watch=greatest_by(log, watched, len(sample), 0),
    )
