"""Solving many cases with the conic solvers: rescaled, verified, and passed on if not verified."""

import threading
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.text import listed
from maxrel.solve.batched import slices, some_cases
from maxrel.solve.canonical.evaluation import NoValueError
from maxrel.solve.canonical.statement import domain_of
from maxrel.solve.conic import verify
from maxrel.solve.conic.backends import LOCKSTEP, solvers_for
from maxrel.solve.conic.centring import centre
from maxrel.solve.conic.lockstep import suits
from maxrel.solve.conic.refinement import attempted
from maxrel.solve.conic.template import NOT_FINITE, Lifted, Template
from maxrel.solve.solutions import Solutions
from maxrel.solve.verification import LARGEST_VIOLATION, at_point, magnification, small_violation, violation

CVXPY_LOCK = threading.RLock()
"""cvxpy has global state, so threads take turns to build and compile."""

_ROOM = 100_000
_MISSED, _FAR = 1e-4, 1e3
ROUGH = "This case is hard for the solvers, and passed only a looser check. Treat its figures as rough."
_SWAMPED = (
    ROUGH
    + " A constraint on entries far smaller than the largest is missed, so they may have no correct digit, "
    "or the case no answer."
)
_OFFSET = ROUGH + " A curved limit is tiny beside its terms. If they have a large offset, subtract it."
_UNPRICED = ROUGH + " It is not clear whether a very small bound binds, so the multipliers may be far off."
UNBOUNDED = "The objective improves without limit, so there is no best answer. Add the missing constraint."


class ConicProblem:
    """A problem, compiled for each solver when first needed."""

    def __init__(
        self, problem: Any, inputs: Collection[int], priced: Sequence[Any] = (), written: Any = None
    ) -> None:
        """``inputs`` are the ids of the Parameters that take data.

        Multipliers are found for the constraints in ``priced``.
        Answers are checked on ``written``, where the problem is a restatement of that one.
        """
        self._problem, self._inputs, self._priced = problem, inputs, priced
        self._written = problem if written is None else written
        self._lifted: Lifted | None = None
        self._templates: dict[str, Template | None] = {}
        self._conditions: list[Any] = []

    def solve(self, data: Mapping[int, Floats], cases: int, choice: str) -> Solutions:
        """Each case's first verified solution, with variables and multipliers by their ids."""
        best, left = Solutions.blank(cases), np.arange(cases)
        troubles: dict[int, list[str]] = {}
        for solver in [LOCKSTEP] * (choice == "auto") + solvers_for(choice):
            found = self._with(solver, some_cases(data, left), len(left))
            settled = (found.status != "failed") | found.unbounded
            rough = (found.status == "ok") & (found.message != "")
            better = np.flatnonzero(settled & ~(rough & (best.residual[left] <= found.residual)))
            best.put(left[better], found.take(better))
            for case, trouble in zip(left[~settled].tolist(), found.message[~settled], strict=True):
                if solver != LOCKSTEP:
                    troubles.setdefault(case, []).append(f"{solver} {trouble}")
            if not len(left := left[~settled | rough]):
                break
        remedy = "Use --solver auto" if choice != "auto" else "Check that it has a finite optimum"
        for case in left[best.status[left] == "failed"].tolist():
            best.message[case] = (
                f"No answer to this case passed verification: {listed(troubles[case])}. {remedy}, and look "
                "for inputs at the very edge of what the constraints allow, or with a large offset to "
                "subtract."
            )
        return best

    def _template(self, solver: str) -> Template | None:
        if solver == LOCKSTEP:
            template = self._template(solvers_for("auto")[0])
            return template if template and suits(template.dims) else None
        with CVXPY_LOCK, warnings.catch_warnings(action="ignore"):
            if self._lifted is None:
                stated = self._written.constraints
                self._conditions = [*stated, *domain_of([self._written.objective.expr, *stated])]
                self._lifted = Lifted(self._problem, self._inputs)
            if solver not in self._templates:
                try:
                    self._templates[solver] = Template(self._lifted, solver)
                except cp.SolverError:
                    self._templates[solver] = None
        return self._templates[solver]

    def _with(self, solver: str, data: Mapping[int, Floats], cases: int) -> Solutions:
        solutions = Solutions.blank(cases, message="cannot take a problem of this kind")
        with np.errstate(all="ignore"):
            if template := self._template(solver):
                for run in slices(cases, template.numbers, _ROOM):
                    at = np.arange(run.start, run.stop)
                    solutions.put(at, self._run(solver, template, some_cases(data, at), len(at)))
        return solutions

    def _run(self, solver: str, template: Template, data: Mapping[int, Floats], cases: int) -> Solutions:
        programme, offset = template.programme(data, cases)
        solutions, at = Solutions.blank(cases, "invalid", NOT_FINITE), np.flatnonzero(programme.finite)
        if not len(at := at[np.isfinite(offset[at])]):
            return solutions
        programme = programme.take(at)
        centred = centre(programme)
        variables = self._written.variables()
        columns = {item.id: template.columns.get(item.id, np.full(item.size, -1)) for item in variables}
        declared = np.isin(np.arange(len(template.block)), np.concatenate([[-1], *columns.values()]))
        found = attempted(solver, centred.programme, template.block, declared)
        x, sizes = (
            np.vstack([v.T, np.zeros(len(at))]) for v in (programme.within_bounds(found.x), found.sizes)
        )
        point = {key: x[column] for key, column in columns.items()}
        floors = {key: 1e-3 * sizes[column].max(axis=0) for key, column in columns.items()}
        evaluation = at_point(some_cases(data, at), point, floors)
        objective = np.vecdot(programme.c, found.x) + offset[at]
        objective = claimed = objective * (-1 if isinstance(self._problem.objective, cp.Maximize) else 1)
        with suppress(NoValueError):
            objective = evaluation.value(self._written.objective.expr).reshape(-1) + np.zeros(len(at))
        kept = violation(self._conditions, evaluation, len(at)) <= LARGEST_VIOLATION
        ok = found.status == "ok"
        found.put(np.flatnonzero(ok & ~kept), "failed", "gave a point that breaks a constraint")
        found.put(
            np.flatnonzero(ok & ~np.isfinite(objective)), "failed", "gave a point with no finite objective"
        )

        ok, endless = found.status == "ok", found.status == "unbounded"
        found.put(np.flatnonzero(endless), "failed", UNBOUNDED)
        terms = np.vecdot(np.abs(programme.c), np.abs(found.x) + 1e-2 * found.sizes) + np.abs(offset[at])
        found.trouble[
            ok & ((found.error > verify.TOLERANCE) | (np.abs(objective - claimed) > 1e-5 * terms))
        ] = ROUGH
        far = magnification(self._written.constraints, evaluation, len(at))
        found.trouble[ok & (far > _FAR) & (found.error * far > 10 * verify.TOLERANCE)] = _OFFSET
        if self._priced:
            found.trouble[ok & centred.programme.priced_but_slack(found.x, found.z)] = _UNPRICED
        if point:
            missed = small_violation(self._written.constraints, some_cases(data, at), point)
            found.trouble[ok & (missed > _MISSED)] = _SWAMPED
        figures = {item.id: point[item.id].T.reshape(-1, *item.shape) for item in variables}
        for item in self._priced:
            rows = template.rows[item.id] + np.arange(item.size).reshape(item.shape, order="F")
            figures[item.id] = centred.multipliers(found.z)[:, rows]
        part = Solutions(
            found.status,
            found.trouble,
            np.full(len(at), solver, object),
            objective,
            found.error,
            endless,
            figures,
        )
        part.erase(~ok)
        solutions.put(at, part)
        return solutions
