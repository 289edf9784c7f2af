"""What single rows settle exactly, before Newton's method starts."""

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import pick, total
from maxrel.solve.polytopes import Polytopes, knapsack, least_terms

TOLERANCE = 1e-10
"""The largest error of a verified answer, relative to the terms of each condition."""

_ROUNDING = 2e-15


def tighten(polytopes: Polytopes) -> tuple[Polytopes, Bools]:
    """The same sets with tighter bounds and fewer live rows; and which of them are proved empty.

    A row that can only just be met (a mean at the end of its range) has no finite multiplier.
    It fixes states to their bounds instead, which gives exact zeros.
    """
    rows, lower, upper = polytopes.rows, polytopes.lower, polytopes.upper
    simplex = polytopes.simplex
    empty = np.asarray((lower > upper + _ROUNDING * (1 if simplex else lower)).any(axis=0))
    if simplex:
        empty |= (total(lower) > 1 + TOLERANCE) | (total(upper) < 1 - TOLERANCE)
    if (upper > 0).all() and not polytopes.bounded and _straddle_zero(rows):
        return polytopes, empty
    rows, lower, upper = rows.copy(), np.minimum(lower, upper), upper.copy()
    work = Polytopes(rows, polytopes.equal, lower, upper, simplex)
    sides = [(j, sign) for j in range(len(rows)) for sign in ((1, -1) if polytopes.equal[j] else (1,))]
    changed = True
    while changed:
        changed, bounded = False, work.bounded
        for j, sign in sides:
            least, size = least_of(sign * rows[j], work, bounded)
            empty |= least > TOLERANCE * size
            tight = np.flatnonzero((least >= -_ROUNDING * size) & ~empty & rows[j].any(axis=0))
            if len(tight):
                face = _face(sign * pick(rows[j], tight), pick(lower, tight), pick(upper, tight), simplex)
                lower[:, tight], upper[:, tight] = face
                rows[j][:, tight] = 0
                changed = True
    return work, empty


def least_of(cost: Floats, polytopes: Polytopes, bounded: bool) -> tuple[Floats, Floats]:
    """The least of cost @ p within the bounds alone, and the size of its terms."""
    if not polytopes.simplex:
        held = np.flatnonzero(cost.any(axis=1))
        terms = least_terms(cost[held], polytopes.lower[held], polytopes.upper[held])
        least = total(terms)
        return least, np.where(np.isfinite(least), total(np.abs(terms)), 0)
    if not bounded:
        least = (cost if polytopes.upper.all() else np.where(polytopes.upper > 0, cost, np.inf)).min(axis=0)
        return least, np.abs(least)
    terms = cost * knapsack(cost, polytopes.lower, polytopes.upper)
    return total(terms), total(np.abs(terms))


def _straddle_zero(rows: Floats) -> bool:
    return bool(((rows.min(axis=1) < 0) & (rows.max(axis=1) > 0)).all())


def _face(cost: Floats, lower: Floats, upper: Floats, simplex: bool) -> tuple[Floats, Floats]:
    """The bounds that hold exactly the cheapest points."""
    dearest = np.zeros(cost.shape[1])
    if simplex:
        dearest = np.where(knapsack(cost, lower, upper) > lower + _ROUNDING, cost, -np.inf).max(axis=0)
    return np.where(cost < dearest, upper, lower), np.where(cost > dearest, lower, upper)
