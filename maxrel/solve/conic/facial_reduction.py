"""Entropy problems on the edge of what their constraints allow, in a form that conic solvers can take.

With a mean at the end of its range or a zero in the prior, some shares are forced. The problem then has
no interior point and no finite dual, and the solvers stall. So they get the other states alone.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import dots
from maxrel.solve.conic.problem import CVXPY_LOCK, ConicProblem
from maxrel.solve.polytopes import Polytopes
from maxrel.solve.presolve import tighten
from maxrel.solve.solutions import Solutions


def solve_on_faces(
    score: Floats, weight: Floats | None, polytopes: Polytopes, anyway: Bools, solver: str
) -> tuple[Solutions, Floats]:
    """The solutions and points of the cases that have a forced state, and of those marked ``anyway``."""
    given = replace(
        polytopes, upper=np.where(score > -np.inf, polytopes.upper, np.minimum(polytopes.upper, 0))
    )
    tight, empty = tighten(given)
    rows, lower, upper = (
        np.where(empty, getattr(given, key), getattr(tight, key)) for key in ("rows", "lower", "upper")
    )
    free, equal, cases = lower != upper, polytopes.equal, np.arange(len(empty))
    wanted = anyway | ~(free if polytopes.simplex else free[:-1]).all(axis=0)
    free[np.where(free, np.inf, upper).argmax(axis=0), cases] = True  # the solver needs a variable
    p = np.where(free, 0, lower)
    levels, weight = -dots(rows, p), np.ones(p.shape) if weight is None else weight
    if polytopes.simplex:
        rows, equal = np.concatenate([np.ones((1, *p.shape)), rows]), np.append(True, equal)
        levels = np.vstack([1 - p.sum(axis=0), levels])
    tilt = weight * np.where(score > -np.inf, score + (not polytopes.simplex), 0)
    live, solutions = rows.any(axis=1), Solutions.blank(len(cases))
    patterns, pattern_of = np.unique(np.vstack([free, live])[:, wanted], axis=1, return_inverse=True)
    for number, pattern in enumerate(patterns.T):
        at, (states, kept) = cases[wanted][pattern_of.ravel() == number], np.split(pattern, [len(p)])
        problem, variable, parameters = _standard(int(states.sum()), tuple(equal[kept].tolist()))
        values = [v[states] for v in (weight, tilt, lower, upper)] + [rows[kept][:, states], levels[kept]]
        data = {item.id: v[..., at].reshape(-1, len(at)) for item, v in zip(parameters, values, strict=False)}
        found = problem.solve(data, len(at), solver)
        p[np.ix_(states, at)] = found.variables.pop(variable.id, np.full((1, 1), np.nan)).T
        solutions.put(at, found)
    return solutions, np.where(solutions.status == "ok", p, np.nan)


@lru_cache(maxsize=64)
def _standard(states: int, equal: tuple[bool, ...]) -> tuple[ConicProblem, Any, list[Any]]:
    with CVXPY_LOCK:
        p, weight = cp.Variable(states), cp.Parameter(states, nonneg=True)
        tilt, lower, upper = (cp.Parameter(states) for _ in range(3))
        parameters, constraints = [weight, tilt, lower, upper], [lower <= p, p <= upper]
        if equal:
            parameters += [cp.Parameter((len(equal), states)), cp.Parameter(len(equal))]
            excess = parameters[-2] @ p - parameters[-1]
            constraints += [excess[j] == 0 if same else excess[j] <= 0 for j, same in enumerate(equal)]
        problem = cp.Problem(cp.Maximize(weight @ cp.entr(p) + tilt @ p), constraints)
    return ConicProblem(problem, {item.id for item in parameters}), p, parameters
