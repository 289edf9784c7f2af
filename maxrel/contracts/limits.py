"""What a contract's limits allow. Each question is a linear programme over its mixes."""

import numpy as np

from maxrel.contracts.batch import Batch
from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import total
from maxrel.solve.linear import minimise, minimise_over
from maxrel.solve.polytopes import centred

ROUNDING = 1e-11
"""Shares, or means relative to their size, that differ by less than this are the same."""


def least(batch: Batch, cost: Floats, mean: Floats | None = None) -> Floats:
    """The least of cost @ p within the limits (and at this mean); NaN if there is no such mix."""
    return total(cost * minimise_over(cost, batch.mixes(mean)))


def mean_range(batch: Batch) -> Floats:
    """The shortest and the longest mean life within the limits; NaN if they contradict each other."""
    ends = np.array([least(batch, batch.life), -least(batch, -batch.life)])
    return np.clip(np.sort(ends, axis=0), batch.life.min(axis=0), batch.life.max(axis=0))


def widening(batch: Batch, mean: Floats) -> Floats:
    """The least δ for which some mix with this mean has  min − δ ≤ share ≤ max + δ  at every limit.

    It is negative where the limits could be tightened. The mean must lie within the range of lives.
    """
    classes, slots = len(batch.life), batch.slots()
    rows, levels = np.zeros((2 + len(slots), classes + 1, len(batch))), np.zeros((2 + len(slots), len(batch)))
    rows[0, :-1], levels[0], rows[1, :-1] = 1, 1, centred(batch.life, mean)
    for j, (side, row) in enumerate(slots, 2):
        sign, given = 2 * side - 1, np.isfinite(batch.limits[side, row])
        rows[j, :-1], rows[j, -1] = sign * batch.members(row) * given, -1.0 * given
        levels[j] = np.where(given, sign * batch.limits[side, row], 0)
    last = np.eye(classes + 1, 1, -classes)
    delta = minimise(last, rows, levels, np.arange(len(rows)) < 2, -last, np.ones_like(last))[-1]
    return np.where(np.abs(delta) < ROUNDING, 0, delta)


def widening_alone(batch: Batch, mean: Floats) -> Floats:
    """For each limit, the δ of ``widening`` with all others held; inf if no δ would do, NaN for no limit."""
    deltas = np.full(batch.limits.shape, np.nan)
    for side, row in batch.slots():
        sign, limit = 2 * side - 1, batch.limits[side, row]
        nearest = least(batch.without(side, row), sign * batch.members(row), mean)
        deltas[side, row] = np.where(
            np.isfinite(limit), np.nan_to_num(nearest - sign * limit, nan=np.inf), np.nan
        )
    return np.where(np.abs(deltas) < ROUNDING, 0, deltas)


def redundant(batch: Batch) -> Bools:
    """The limits that the others imply. Any one of them can be dropped, though perhaps not all."""
    implied = np.zeros(batch.limits.shape, bool)
    for side, row in batch.slots():
        sign, limit = 2 * side - 1, batch.limits[side, row]
        furthest = -least(batch.without(side, row), -sign * batch.members(row))
        implied[side, row] = np.isfinite(limit) & (furthest <= sign * limit + ROUNDING)
    return implied


def conflicting(batch: Batch) -> Bools:
    """Among contradictory limits, a set that still conflicts and from which none can be spared."""
    for side, row in batch.slots():
        spared = np.zeros(batch.limits.shape, bool)
        spared[side, row] = np.isnan(least(batch.without(side, row), batch.life))
        batch = batch.dropping(spared)
    return np.isfinite(batch.limits)
