"""Whether a technician's opinion can be squared with the records."""

import numpy as np
from scipy.special import betaincinv

from maxrel.life.weibull.bounds import Bounds
from maxrel.life.weibull.estimates import free_shapes
from maxrel.report.words import number, percent
from maxrel.survival.records import Records
from maxrel.survival.weibull.likelihood import Likelihood

WIDENED = (
    "The density widens to cover both, so even a hopeful opinion can bring replacement earlier: "
    "check that both are about the same parts, in the same unit."
)
_CONFIDENCE = 0.95


def conflict(records: Records, age: float, share: float) -> str:
    """A sentence if the share expected to fail by an age lies outside the bounds of one case's records."""
    if not len(records.row):
        return ""
    low, high = _weibull_bounds(records, age) or _counted_bounds(records, age)
    if not (share < low or share > high):
        return ""
    bound = f"{percent(low)} or more" if share < low else f"{percent(high)} or less"
    return (
        f"The opinion ({percent(share)} failed by {number(age)}) conflicts with the records, whose "
        f"{percent(_CONFIDENCE)} bounds put that share at {bound}."
    )


def _weibull_bounds(records: Records, age: float) -> tuple[float, float] | None:
    """The bounds on the share failed, if a Weibull life can be fitted."""
    if not 0 < records.upper.min() < records.oldest[0]:
        return None
    shape = free_shapes(records)
    if not 0 < shape[0] < np.inf:
        return None
    yes = np.array([True])
    bounds = Bounds(records, Likelihood.of(records), shape, yes, np.array([_CONFIDENCE]), yes)
    low, high = bounds.shares_failed(np.array([age])).ravel()
    return float(low), float(high)


def _counted_bounds(records: Records, age: float) -> tuple[float, float]:
    """Clopper and Pearson's bounds for the units watched from new. One of unknown fate counts either way."""
    count = records.count * (records.entry == 0)

    def least(known: float) -> float:
        return float(betaincinv(known, count.sum() - known + 1, (1 - _CONFIDENCE) / 2)) if known else 0.0

    failed = records.upper <= age
    return least(count @ failed), 1 - least(count @ (~failed & (records.lower >= age)))
