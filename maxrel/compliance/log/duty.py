"""The allowance for assets that wear their parts faster than others.

Hard-worked assets add more intervals than the rest, so the pooled mean tends to the harmonic mean over
assets, and the intervals of one asset are not independent. Weighting each asset equally mends both and costs
power, so the allowance is made as far as the log shows a need for it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.survival.kaplan_meier import KaplanMeier

_NO_SIGN, _CLEAR_SIGN = 0.25, 2.5
"""Between these scores the allowance grows from nothing to the whole. They were chosen by simulation."""
_ONE_IN_A_HUNDRED = 2.326


@dataclass(frozen=True, eq=False)
class Duty:
    """Arrays over logs."""

    score: Floats
    """Standard normal if assets are alike, and large if they are not."""
    assets: Floats
    excess: Floats
    """The mean with each asset weighted equally, less the pooled mean."""
    variance: Floats
    """That of the weighted mean, with assets as the independent units."""
    pooled_variance: Floats

    def take(self, which: Ints) -> "Duty":
        return Duty(*(column[which] for column in vars(self).values()))

    @property
    def clear(self) -> Bools:
        """Whether the assets differ, at a level of 1%."""
        return self.score > _ONE_IN_A_HUNDRED

    @property
    def weight(self) -> Floats:
        """The part of the allowance that is made."""
        part = np.clip((self.score - _NO_SIGN) / (_CLEAR_SIGN - _NO_SIGN), 0, 1)
        return np.where(self.assets > 1, part, 0)

    @property
    def shift(self) -> Floats:
        """How far the mean is taken to have been pulled down."""
        return self.weight * np.maximum(self.excess, 0)

    def squared_margin(self, root: Floats, freedom: Floats) -> Floats:
        """What is added to the squared margin of a bound that lies at Student's quantile ``root``."""
        tail = np.maximum(special.stdtr(freedom, -np.abs(root)), 1e-100)
        by_assets = special.stdtrit(np.maximum(self.assets - 1, 1), tail)
        added = np.fmax(self.variance * by_assets**2 - self.pooled_variance * root**2, 0)
        return np.asarray(self.weight * added)


def duty_of(sample: KaplanMeier, end: Floats, place: Ints, machine: Ints, removed: Bools) -> Duty:
    """Weigh the signs of unequal duty. The last three are by sorted record, and numbered across logs.

    A place holds one part at a time, and the places of a machine share its duty. An interval is ``removed``
    unless the watch cut it off. Parts that outlive the log have a mean life of ``end``.
    """
    log = np.zeros(machine.max(initial=-1) + 1, np.intp)
    log[machine] = sample.owner
    weighted = replace(sample, weight=equal_weights(place, removed))
    (pooled_mean, pooled), (mean, influence) = (
        sample.mean_and_influence(end),
        weighted.mean_and_influence(end),
    )
    assets = np.bincount(log, minlength=len(sample)).astype(float)
    squares = np.bincount(log, np.bincount(machine, influence) ** 2, len(sample))
    return Duty(
        score=_score(sample, machine, log),
        assets=assets,
        excess=np.nan_to_num(mean - pooled_mean),
        variance=np.nan_to_num(squares * assets / np.maximum(assets - 1, 1)),
        pooled_variance=np.nan_to_num(sample.total(pooled**2)),
    )


def equal_weights(place: Ints, removed: Bools) -> Floats:
    """Wang and Chang's weights: the parts removed from a place share 1. If none was, those still in do."""
    count = np.bincount(place, removed)[place]
    return np.where(count > 0, removed / np.maximum(count, 1), 1 / np.bincount(place)[place])


def _score(sample: KaplanMeier, machine: Ints, log: Ints) -> Floats:
    """A score test of whether lives on one machine are more alike than chance allows.

    An interval's residual r is its failure (1 or 0) less the cumulative hazard at its length. Over all pairs
    of intervals on one machine, the statistic is Σ r r' / √Σ (r r')².
    """
    hazard = sample.cumsum(sample.hazard)
    # Equal lengths share one hazard, or their order would pass for a difference between assets.
    apart = np.diff(sample.age, prepend=0) > 1e-9 * sample.age
    tie = np.cumsum(apart | (np.diff(sample.owner, prepend=-1) != 0)) - 1
    residual = sample.failed - (np.bincount(tie, hazard) / np.bincount(tie))[tie]

    def over_pairs(values: Floats) -> Floats:
        products = (np.bincount(machine, values) ** 2 - np.bincount(machine, values**2)) / 2
        return np.bincount(log, products, len(sample)).astype(float)

    square = over_pairs(residual**2)
    return np.divide(
        over_pairs(residual), np.sqrt(np.abs(square)), np.zeros(len(sample)), where=square > 1e-9
    )
