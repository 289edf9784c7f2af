"""Solving one case with cvxpy's conic solvers: rescaled, verified, and passed on if not verified."""

import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution

from maxrel.core.arrays import Floats
from maxrel.core.text import listed
from maxrel.solve.conic import verify
from maxrel.solve.conic.backends import Programme, programme_of, solvers_for
from maxrel.solve.conic.refinement import attempted

CVXPY_LOCK = threading.RLock()
"""A Problem holds its Parameters' values and cvxpy has global state, so threads take turns."""

_NOT_FINITE = (
    "An input is infinite, or makes the model divide by zero or take a logarithm or root that does not "
    "exist. Only a bound may be infinite. Check this case's figures."
)
_ROUGH = "This case is hard for the solvers, and passed only a looser check. Treat its figures as rough."
UNBOUNDED = "The objective improves without limit, so there is no best answer. Add the missing constraint."


@dataclass(frozen=True)
class ConicSolution:
    status: str
    """ok, infeasible, unbounded, invalid or failed."""
    message: str = ""
    solver: str | None = None
    values: Mapping[int, Floats] = field(default_factory=dict)
    """Each variable's value by its id."""
    objective: float = np.nan
    residual: float = np.nan


class ConicProblem:
    """A problem with a copy for each solver, as cvxpy keeps only the last compiled form."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._copies: dict[str, Any] = {}

    def solve(self, values: Mapping[int, Floats], choice: str) -> ConicSolution:
        """The first verified solution, given each Parameter's value by its id."""
        tried = {}
        with CVXPY_LOCK, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            for parameter in self._problem.parameters():
                if parameter.id in values:
                    parameter.value = values[parameter.id].reshape(parameter.shape)
            for solver in solvers_for(choice):
                found = tried[solver] = self._with(solver)
                if found.status != "failed" and not found.residual > verify.TOLERANCE:
                    return found
        if rough := [found for found in tried.values() if found.status == "ok"]:
            return replace(min(rough, key=lambda found: found.residual), message=_ROUGH)
        troubles = [f"{solver} {found.message}" for solver, found in tried.items()]
        remedy = "Use --solver auto" if choice != "auto" else "Check that it has a finite optimum"
        return ConicSolution(
            "failed",
            f"No answer to this case passed verification: {listed(troubles)}. {remedy}, and look for "
            "inputs at the very edge of what the constraints allow, or with a large offset to subtract.",
        )

    def _with(self, solver: str) -> ConicSolution:
        if solver not in self._copies:
            self._copies[solver] = cp.Problem(self._problem.objective, self._problem.constraints)
        problem = self._copies[solver]
        try:
            data, chain, inverses = problem.get_problem_data(
                solver.upper(), ignore_dpp=not problem.is_dpp(), solver_opts={"use_quad_obj": False}
            )
        except cp.SolverError:
            return ConicSolution("failed", "cannot take a problem of this kind")
        except (ValueError, ZeroDivisionError):
            return ConicSolution("invalid", _NOT_FINITE)
        programme = _without_infinite_bounds(programme_of(solver, data))
        if not all(np.isfinite(part).all() for part in (programme.c, programme.a.data, programme.b)):
            return ConicSolution("invalid", _NOT_FINITE)
        starts = sorted(data["param_prob"].var_id_to_col.values())
        block = np.searchsorted(starts, np.arange(len(programme.c)), side="right") - 1
        status, trouble, x, error = attempted(solver, chain.solver, programme, block)
        found = ConicSolution(status, UNBOUNDED if status == "unbounded" else trouble, solver, residual=error)
        if x is None:
            return found
        solution = Solution(cp.OPTIMAL, programme.c @ x + inverses[-1]["offset"], {0: x}, {}, {})
        for reduction, inverse in reversed(list(zip(chain.reductions[:-1], inverses[:-1], strict=True))):
            solution = reduction.invert(solution, inverse)
        return replace(found, values=solution.primal_vars, objective=float(solution.opt_val))


def _without_infinite_bounds(programme: Programme) -> Programme:
    """ECOS and SCS refuse an infinite bound, so each becomes the row 0 ≤ 1."""
    rows = np.arange(len(programme.b)) - programme.dims.zero
    void = (programme.b == np.inf) & (rows >= 0) & (rows < programme.dims.nonneg)
    if not void.any():
        return programme
    return replace(
        programme, a=programme.a.multiply(~void[:, None]).tocsr(), b=np.where(void, 1, programme.b)
    )
