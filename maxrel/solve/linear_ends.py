"""The least and greatest value of single columns over polyhedra, in any units, by the simplex method."""

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import dots, pick, slices, total
from maxrel.solve.linear import minimise
from maxrel.solve.polytopes import Polyhedra

_ROOM = 1_000_000
_FAR = 1e3


def linear_ends(
    polyhedra: Polyhedra, usable: Bools, wanted: Ints, near: Floats | float = 0
) -> tuple[Floats, Bools]:
    """The ends of some columns, as (2, columns, cases); and which are exact. The others are attained.

    The simplex method needs finite bounds, so a column that has none gets distant ones. An optimum that
    touches none of those is the optimum without them too. They lie far beyond ``near``.
    """
    states, cases = polyhedra.lower.shape
    lower, upper = polyhedra.implied_bounds()
    slopes, levels, equal = polyhedra.about_total()[:3]
    known = np.concatenate([lower, upper, *(polyhedra.levels[:, None] / polyhedra.slopes)])
    reach = _FAR * np.abs(np.nan_to_num(known, posinf=0, neginf=0)).max(axis=0)
    reach = np.maximum(reach, _FAR * np.abs(near))
    reach[reach == 0] = 1
    open_below, open_above = lower == -np.inf, upper == np.inf
    lower, upper = np.where(open_below, -reach, lower), np.where(open_above, reach, upper)
    unit = np.maximum(np.abs(lower), np.abs(upper))
    if not len(levels):
        slopes, levels, equal = np.zeros((1, states, cases)), np.zeros((1, cases)), np.zeros(1, bool)

    ends, exact = np.full((2, len(wanted), cases), np.nan), np.zeros((2, len(wanted), cases), bool)
    jobs = np.array(np.nonzero(np.broadcast_to(usable & np.isfinite(unit).all(axis=0), ends.shape)))
    for run in slices(jobs.shape[1], slopes[..., 0].size, _ROOM):
        side, entry, case = jobs[:, run]
        a, b, low, high, u = (pick(part, case) for part in (slopes, levels, lower, upper, unit))
        cost = (np.arange(states)[:, None] == wanted[entry]) * (1.0 - 2 * side)
        scaled, low, high = a * u, np.where(u > 0, low / u, 0), np.where(u > 0, high / u, 0)
        y = minimise(cost, scaled, b, equal, low, high)
        # A term far smaller than the others in its row is below the method's tolerances.
        lost = (scaled != 0) & (np.abs(scaled) < 1e-7 * np.abs(scaled).max(axis=1, keepdims=True))
        x = np.where(np.abs(y) < 1e-14, 0, y) * u
        excess, size = dots(a, x) - b, total(np.abs(a * x)) + np.abs(b)
        met = (np.where(equal[:, None], np.abs(excess), excess) <= 1e-9 * size).all(axis=0)
        touches = (pick(open_below, case) & (y < -0.999)) | (pick(open_above, case) & (y > 0.999))
        ends[side, entry, case] = x[wanted[entry], np.arange(len(case))]
        exact[side, entry, case] = met & ~touches.any(axis=0) & ~lost.any(axis=(0, 1))
    return ends, exact
