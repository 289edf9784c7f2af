"""The Weibull line through the plotting positions, by least squares."""

import numpy as np

from maxrel.core.arrays import Bools, Floats, spans
from maxrel.survival.groups import Groups
from maxrel.survival.observed import Observed
from maxrel.survival.ranks import adjusted_ranks, median_rank
from maxrel.survival.records import Records
from maxrel.survival.weibull.likelihood import log_ratio


def rank_regression(records: Records, on_x: Bools, shape: Floats) -> tuple[Floats, Floats]:
    """The shape and intercept of the least-squares line through every failure, with any known ``shape``.

    The axes are x = ln(t / oldest) and y = ln(−ln(1 − median rank)); ``on_x`` minimises the errors in x.
    """
    ranks = adjusted_ranks(Observed(records))
    count = np.where(records.exact, records.count, 0).astype(np.intp)
    record, groups = np.repeat(np.arange(len(count)), count), Groups(records.failures.astype(np.intp))
    rank = ranks.last[record] - ranks.step[record] * spans(np.zeros_like(count), count)
    x = log_ratio(records.lower[record], groups.repeat(records.oldest))
    y = np.log(-np.log1p(-median_rank(rank, groups.repeat(records.units))))
    mean_x, mean_y = groups.total(x) / groups.sizes, groups.total(y) / groups.sizes
    x, y = x - groups.repeat(mean_x), y - groups.repeat(mean_y)
    xy = groups.total(x * y)
    slope = np.where(
        np.isnan(shape), np.where(on_x, groups.total(y * y) / xy, xy / groups.total(x * x)), shape
    )
    return slope, mean_y - slope * mean_x
