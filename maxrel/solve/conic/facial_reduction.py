"""Entropy problems on the edge of what their constraints allow, in a form that conic solvers can take.

With a mean at the end of its range or a zero in the prior, some shares are forced. The problem then has
no interior point and no finite dual, and the solvers stall. So they get the other states alone.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.conic.problem import CVXPY_LOCK, ConicProblem, ConicSolution
from maxrel.solve.polytopes import Polytopes
from maxrel.solve.presolve import tighten


def solve_on_face(
    prior: Floats, polytopes: Polytopes, whole: float, solver: str
) -> tuple[ConicSolution, Floats] | None:
    """The verified solution and shares of one case; None if this fails or the declared form is as good.

    Shares whose ``whole`` is not 1 come here too: it adds a constant to the objective, which costs digits.
    """
    given = replace(polytopes, upper=polytopes.upper * (prior > 0))
    tight, empty = tighten(given)
    polytopes = given if empty[0] else tight
    rows, lower, upper = polytopes.rows[..., 0], polytopes.lower[:, 0], polytopes.upper[:, 0]
    free = lower != upper
    if free.all() and whole == 1:
        return None
    free[np.where(free, upper + 1, upper).argmax()] = True  # the solver needs a variable
    p = lower * ~free
    live = rows.any(axis=1)
    slopes = np.vstack([np.ones(free.sum()), rows[live][:, free]])
    levels = np.append(1 - p.sum(), -rows[live] @ p)
    problem, variable, parameters = _standard(int(free.sum()), (True, *map(bool, polytopes.equal[live])))
    values = (prior[free, 0], slopes, levels, lower[free], upper[free])
    found = problem.solve({item.id: value for item, value in zip(parameters, values, strict=True)}, solver)
    if found.status != "ok":
        return (found, p * np.nan) if found.status == "infeasible" else None
    p[free] = np.clip(found.values[variable.id], lower[free], upper[free])
    return found, p


@lru_cache(maxsize=64)
def _standard(states: int, equal: tuple[bool, ...]) -> tuple[ConicProblem, Any, list[Any]]:
    with CVXPY_LOCK:
        p = cp.Variable(states)
        parameters = [
            cp.Parameter(shape) for shape in (states, (len(equal), states), len(equal), states, states)
        ]
        prior, slopes, levels, lower, upper = parameters
        excess = slopes @ p - levels
        constraints = [excess[j] == 0 if same else excess[j] <= 0 for j, same in enumerate(equal)]
        problem = cp.Problem(
            cp.Minimize(cp.sum(cp.rel_entr(p, prior))), [*constraints, lower <= p, p <= upper]
        )
    return ConicProblem(problem), p, parameters
