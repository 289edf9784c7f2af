"""The least and greatest value of each entry of some variables, over all points that meet the constraints."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.batched import slices
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.constraints import affine_constraints, polyhedra_of
from maxrel.solve.conic.guarded import GuardedProblem
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.linear_ends import linear_ends

_ROOM = 1_000_000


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
            states = sum(item.size for item in unknowns)
            ends, exact = linear_ends(*polyhedra_of(conditions, states, cases), wanted)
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
