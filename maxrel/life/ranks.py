"""Plotting positions from exact failures and suspensions, and the Weibull line through them."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, spans
from maxrel.life.likelihood import log_ratio
from maxrel.life.records import Records
from maxrel.life.runs import Runs


@dataclass(frozen=True, eq=False)
class Ranks:
    """For each record of exact failures (NaN for any other), figures that assume no law of life."""

    last: Floats
    """Johnson's adjusted rank of the last of the record's units."""
    step: Floats
    """How much the rank rises from one of its units to the next."""
    before: Floats
    after: Floats
    """Kaplan and Meier's share failed, just before and just after the record."""


def adjusted_ranks(records: Records) -> Ranks:
    """Rank failures among n units: n + 1 − rank shrinks by R / (R + 1) at each failure with R at risk.

    A unit suspended at the age of a failure is still at risk; one that enters at that age is not.
    """
    runs = records.runs
    # Ages are not negative, so their bits sort as they do; the spare bit puts failures first among ties.
    key = (records.lower + 0.0).view(np.uint64) << np.uint64(1) | ~records.exact
    order = runs.order(key)
    count, exact = records.count[order], np.flatnonzero(records.exact[order])
    gone, rows, failed = (runs.running(count) - count)[exact], order[exact], count[exact]
    runs = runs.keep(records.exact)
    units = runs.spread(records.units)
    at_risk = units - gone - (_yet_to_enter(records)[rows] if records.has_entries.any() else 0)
    shrink, drop = np.log1p(-failed / (at_risk + 1)), np.maximum(np.log1p(-failed / at_risk), -40)
    log_left, log_alive = runs.running(shrink), runs.running(drop)
    last, step, before, after = np.full((4, len(order)), np.nan)
    last[rows] = -(units + 1) * np.expm1(log_left)
    step[rows] = (units + 1) * np.exp(log_left - shrink) / (at_risk + 1)
    before[rows], after[rows] = -np.expm1(log_alive - drop), -np.expm1(log_alive)
    return Ranks(last, step, before, after)


def median_rank(rank: Floats, units: Floats) -> Floats:
    """Benard's approximation to the median share failed at a rank."""
    return (rank - 0.3) / (units + 0.4)


def rank_regression(records: Records, on_x: Bools, shape: Floats) -> tuple[Floats, Floats]:
    """The shape and level of the least-squares line through every failure, with ``shape`` where it is known.

    The axes are x = ln(t / oldest) and y = ln(−ln(1 − median rank)); ``on_x`` minimises the errors in x.
    """
    ranks = adjusted_ranks(records)
    count = np.where(records.exact, records.count, 0).astype(np.intp)
    record, runs = np.repeat(np.arange(len(count)), count), Runs(records.failures.astype(np.intp))
    rank = ranks.last[record] - ranks.step[record] * spans(np.zeros_like(count), count)
    x = log_ratio(records.lower[record], runs.spread(records.oldest))
    y = np.log(-np.log1p(-median_rank(rank, runs.spread(records.units))))
    mean_x, mean_y = runs.total(x) / runs.sizes, runs.total(y) / runs.sizes
    x, y = x - runs.spread(mean_x), y - runs.spread(mean_y)
    xy = runs.total(x * y)
    slope = np.where(np.isnan(shape), np.where(on_x, runs.total(y * y) / xy, xy / runs.total(x * x)), shape)
    return slope, mean_y - slope * mean_x


def _yet_to_enter(records: Records) -> Floats:
    """For each record, the number of its case's units that enter at its age or later."""
    runs, size = records.runs, len(records.lower)
    owner = np.tile(runs.owner, 2)
    order = np.lexsort((np.r_[records.lower, records.entry], owner))
    entered = np.empty(2 * size)
    entered[order] = Runs(2 * runs.sizes).running(np.r_[np.zeros(size), records.count][order])
    return np.asarray(runs.spread(records.units) - entered[:size])
