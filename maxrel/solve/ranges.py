"""The least and greatest value of each entry of some variables, over all points that meet the constraints."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import dots, pick, slices, total
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.constraints import AffineConstraints, affine_constraints, polyhedra_of
from maxrel.solve.conic.guarded import GuardedProblem
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.linear import minimise
from maxrel.solve.polytopes import centred

_ROOM = 1_000_000
_FAR = 1e3


class Ranges:
    """Linear programmes where the constraints are affine and hold the entries in; else conic solves."""

    def __init__(self, constraints: Sequence[Any], variables: Sequence[Any], inputs: Collection[int]) -> None:
        self._constraints, self._variables, self._inputs = constraints, variables, inputs

    def ends(self, data: Mapping[int, Floats], cases: int, solver: str) -> Floats:
        """(2, entries, cases): infinite where there is no end, and NaN where none could be verified."""
        wanted = np.arange(sum(item.size for item in self._variables))
        ends, exact = np.full((2, len(wanted), cases), np.nan), np.zeros((2, len(wanted), cases), bool)
        held = [variable for item in self._constraints for variable in item.variables()]
        unknowns = list({item.id: item for item in [*self._variables, *held]}.values())
        with suppress(NotAffineError, ArithmeticError):
            conditions = affine_constraints(self._constraints, unknowns, data)
            ends, exact = linear_ends(conditions, sum(item.size for item in unknowns), wanted, cases)
        left = np.array(np.nonzero(~exact))
        for run in slices(left.shape[1], len(wanted) + sum(map(len, data.values())), _ROOM):
            (side, entry, case), (problem, direction) = left[:, run], self._pushed
            some = {key: values if values.shape[1] == 1 else values[:, case] for key, values in data.items()}
            some[direction.id] = (wanted[:, None] == entry) * (1.0 - 2 * side)
            found = problem.solve(some, len(case), solver)
            ends[side, entry, case] = np.where(found.unbounded, -np.inf, found.objective) * (1 - 2 * side)
        return np.asarray(ends + 0.0)

    @cached_property
    def _pushed(self) -> tuple[GuardedProblem, Any]:
        with CVXPY_LOCK:
            entries = cp.hstack([cp.vec(item, order="C") for item in self._variables])
            direction = cp.Parameter(entries.size)
            problem = cp.Problem(cp.Minimize(direction @ entries), list(self._constraints))
            return GuardedProblem(problem, {*self._inputs, direction.id}), direction


def linear_ends(conditions: AffineConstraints, states: int, wanted: Ints, cases: int) -> tuple[Floats, Bools]:
    """The ends of some columns, as (2, columns, cases); and which are exact. The others are attained.

    The simplex method needs finite bounds, so a column that has none gets distant ones. An optimum that
    touches none of those is the optimum without them too.
    """
    polyhedra, usable = polyhedra_of(conditions, states, cases)
    (row, whole), (lower, upper) = polyhedra.total(), polyhedra.implied_bounds()
    slopes, levels, equal = polyhedra[:3]
    centre = ~np.isnan(whole) & (np.arange(len(levels))[:, None] != row)
    slopes = np.where(centre[:, None], centred(slopes, (levels / whole)[:, None]), slopes)
    levels = np.where(centre, 0, levels)
    known = np.concatenate([lower, upper, *(polyhedra.levels[:, None] / polyhedra.slopes)])
    reach = _FAR * np.abs(np.nan_to_num(known, posinf=0, neginf=0)).max(axis=0)
    reach[reach == 0] = 1
    open_below, open_above = lower == -np.inf, upper == np.inf
    lower, upper = np.where(open_below, -reach, lower), np.where(open_above, reach, upper)
    unit = np.maximum(np.abs(lower), np.abs(upper))
    unit[unit == 0] = 1
    if not len(levels):
        slopes, levels, equal = np.zeros((1, states, cases)), np.zeros((1, cases)), np.zeros(1, bool)

    ends, exact = np.full((2, len(wanted), cases), np.nan), np.zeros((2, len(wanted), cases), bool)
    jobs = np.array(np.nonzero(np.broadcast_to(usable & np.isfinite(unit).all(axis=0), ends.shape)))
    for run in slices(jobs.shape[1], slopes[..., 0].size, _ROOM):
        side, entry, case = jobs[:, run]
        a, b, low, high, u = (pick(part, case) for part in (slopes, levels, lower, upper, unit))
        cost = (np.arange(states)[:, None] == wanted[entry]) * (1.0 - 2 * side)
        y = minimise(cost, a * u, b, equal, low / u, high / u)
        x = np.where(np.abs(y) < 1e-14, 0, y) * u
        excess, size = dots(a, x) - b, total(np.abs(a * x)) + np.abs(b)
        met = (np.where(equal[:, None], np.abs(excess), excess) <= 1e-9 * size).all(axis=0)
        touches = (pick(open_below, case) & (y < -0.999)) | (pick(open_above, case) & (y > 0.999))
        ends[side, entry, case] = x[wanted[entry], np.arange(len(case))]
        exact[side, entry, case] = met & ~touches.any(axis=0)
    return ends, exact
