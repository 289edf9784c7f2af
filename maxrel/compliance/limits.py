"""What a contract's limits allow: how far they must move, which conflict, and which add nothing."""

import numpy as np
from scipy.optimize.elementwise import find_root

from maxrel.compliance.region.region import Region
from maxrel.core.arrays import Bools, Floats, Ints

_FURTHEST = 1e3
"""A ratio that must grow to so many times its size divides by nothing but rounding error: none would do."""


def are_set(region: Region) -> Bools:
    """(limits, cases), in the order of ``Declaration.limits``, as is every array over limits here."""
    in_force = region.in_force
    return np.array(
        [in_force[rows].any(axis=0) for rows in region.declaration.limits.values()], bool
    ).reshape(-1, len(region))


def widening(region: Region, seen: Floats, rows: Ints | None = None) -> Floats:
    """The least amount by which limits must be widened for a point to give these observations.

    All limits move, or else those of these rows alone. The amount is negative where they could be tightened,
    and inf where none would do.
    """
    declaration = region.declaration
    moving = np.ones(len(declaration.pace), bool) if rows is None else _marking(region, rows)[:, 0]
    amount = region.overshoot(seen, moving)
    pairs = zip(declaration.clauses, declaration.spans, strict=True)
    if any(clause.movable is not None and moving[span].any() for clause, span in pairs):
        at = np.flatnonzero(np.isfinite(amount))
        amount[at] = _by_search(region.take(at), seen[:, at], moving, amount[at])
    return np.where(np.abs(amount) < region.rounding, 0, amount)


def _by_search(region: Region, seen: Floats, moving: Bools, first: Floats) -> Floats:
    """A limit that multiplies a variable moves its row by no fixed amount. Find where the overshoot ends."""
    tolerance = region.rounding / 10

    def overshoot(amount: Floats, at: Ints) -> Floats:
        if not len(at):
            return amount
        return region.take(at).widened(amount, moving).overshoot(seen[:, at], moving) - tolerance

    sign = np.where(first > tolerance, 1.0, -1.0)
    near, far, at = np.zeros(len(first)), sign * np.maximum(2 * np.abs(first), 0.1), np.arange(len(first))
    furthest = np.maximum(np.abs(first), 1)
    for clause in (clause for clause in region.declaration.clauses if clause.movable is not None):
        sizes = np.abs(region.inputs[clause.movable.id])
        furthest = np.maximum(furthest, np.where(np.isfinite(sizes), sizes, 0).max(axis=0))
    furthest, endless = _FURTHEST * furthest, np.zeros(len(first), bool)
    while len(at := at[overshoot(far[at], at) * sign[at] > 0]):
        endless[at] = np.abs(far[at]) >= furthest[at]
        at = at[~endless[at]]
        near[at], far[at] = far[at], sign[at] * np.minimum(8 * np.abs(far[at]), furthest[at])
    amount, at = sign * np.inf, np.flatnonzero(~endless)
    if len(at):
        bracket = np.minimum(near, far)[at], np.maximum(near, far)[at]
        precision = {"xatol": tolerance, "xrtol": tolerance, "fatol": tolerance / 10}
        amount[at] = find_root(overshoot, bracket, args=(at,), tolerances=precision).x
    return np.where(np.abs(amount) < 100 * region.rounding, 0, amount)


def widening_alone(region: Region, seen: Floats) -> Floats:
    """For each limit, its ``widening`` with all others held; NaN where it is not set."""
    given = are_set(region)
    amounts = np.full(given.shape, np.nan)
    for i, rows in enumerate(region.declaration.limits.values()):
        if given[i].any():
            amounts[i] = np.where(given[i], widening(region, seen, rows), np.nan)
    return amounts


def redundant(region: Region) -> Bools:
    """The limits that the others imply. Any one of them can be dropped, though perhaps not all."""
    implied = are_set(region)
    for i, rows in enumerate(region.declaration.limits.values()):
        for row in rows if implied[i].any() else ():
            implied[i] &= region.dropping(_marking(region, rows)).implies(int(row)) | ~region.in_force[row]
    return implied


def conflicting(region: Region) -> Bools:
    """Among contradictory limits, a set that still conflicts and from which none can be spared."""
    for rows, given in zip(region.declaration.limits.values(), are_set(region), strict=True):
        if given.any():
            marks = _marking(region, rows)
            region = region.dropping(marks & region.dropping(marks).empty())
    return are_set(region)


def _marking(region: Region, rows: Ints) -> Bools:
    marks = np.zeros((len(region.slack), 1), bool)
    marks[rows] = True
    return marks
