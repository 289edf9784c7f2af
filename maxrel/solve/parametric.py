"""Solving one parametrised cvxpy problem for many values of its Parameters."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import pick, slices
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.constraints import affine_constraints, shares_of, sole_variable
from maxrel.solve.canonical.entropy_form import EntropyForm, entropy_form
from maxrel.solve.conic.facial_reduction import solve_on_face
from maxrel.solve.conic.problem import ConicProblem, ConicSolution
from maxrel.solve.dual.newton import least_divergence
from maxrel.solve.infeasibility import explain
from maxrel.solve.solutions import Solutions

DUAL_NEWTON = "dual-newton"
_ROOM = 2_000_000
"""About how many coefficients to hold at a time."""


class ParametricProblem:
    """A DCP problem, the Parameters that take the data, and the variables to report, each by name."""

    def __init__(self, problem: Any, parameters: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
        self._problem, self._parameters, self._variables = problem, parameters, variables
        self.problem, self.parameters, self.variables = problem, parameters, variables
        leaves = problem.variables() + problem.parameters() + problem.constants()
        self._numbers = len(problem.constraints) * max(item.size for item in leaves)
        self._conic = ConicProblem(problem)
        bounded = [item for item in problem.variables() if item.attributes["bounds"] is not None]
        self._stated = [*problem.constraints, *(bound for item in bounded for bound in item.domain)]
        implied = [constraint for item in problem.variables() for constraint in item.domain]
        self._constraints = [*problem.constraints, *problem.objective.expr.domain, *implied]

    def solve(self, arguments: Mapping[str, Floats], cases: int, solver: str) -> Solutions:
        """Each argument's first axis is the case, or has length 1 if all cases share it."""
        data = {
            parameter.id: np.ascontiguousarray(arguments[name].reshape(-1, parameter.size).T, dtype=float)
            for name, parameter in self._parameters.items()
        }
        runs = [np.arange(run.start, run.stop) for run in slices(cases, self._numbers, _ROOM)]
        if len(runs) == 1:
            return self._solve(data, cases, solver)
        solutions = Solutions.blank(cases)
        for at in runs:
            some = {key: pick(values, at) if values.shape[1] > 1 else values for key, values in data.items()}
            solutions.put(at, self._solve(some, len(at), solver))
        return solutions

    def _solve(self, data: Mapping[int, Floats], cases: int, solver: str) -> Solutions:
        solutions = Solutions.blank(cases)
        solutions.variables = {
            name: np.full((cases, *v.shape), np.nan) for name, v in self._variables.items()
        }
        settled, allowed = np.zeros(cases, bool), np.ones((1, cases), bool)
        with np.errstate(all="ignore"):
            try:
                form = self._fixed_form or self._form(data, cases)
                allowed = form.prior != 0
                settled = self._as_entropy(form, data, solver, solutions)
            except NotAffineError:
                pass
            for case in np.flatnonzero(~settled):
                self._on_cones(int(case), data, solver, solutions)
            at = np.flatnonzero(solutions.status == "infeasible")
            if len(at):
                some = {key: pick(values, at) for key, values in data.items()}
                reasons = explain(self._problem, self._constraints, some, pick(allowed, at), solver)
                solutions.message[at] = reasons.to_numpy(zero_copy_only=False)
        return solutions

    def _form(self, data: Mapping[int, Floats], cases: int) -> EntropyForm:
        return entropy_form(self._problem.objective, sole_variable(self._problem), data, cases)

    @cached_property
    def _fixed_form(self) -> EntropyForm | None:
        """The form of an objective that is the same in every case."""
        return None if self._problem.objective.parameters() else self._form({}, 1)

    def _as_entropy(
        self, form: EntropyForm, data: Mapping[int, Floats], solver: str, solutions: Solutions
    ) -> Bools:
        """Settle the cases that have the entropy form on the dual, or else by their unforced states."""
        ((name, variable),) = self._variables.items()
        cases = len(solutions.status)
        conditions = affine_constraints(self._stated, variable, data)
        polytopes, whole, usable = shares_of(conditions, variable.size, cases, nonneg=True)
        usable &= form.usable
        p, settled = np.full((variable.size, cases), np.nan), np.zeros(cases, bool)
        if solver == "auto":
            at = np.flatnonzero(usable)
            outcome = least_divergence(pick(form.prior, at), polytopes.take(at))
            p[:, at], solutions.residual[at] = outcome.p, outcome.residual
            solutions.status[at[outcome.solved]] = "ok"
            solutions.status[at[outcome.infeasible]] = "infeasible"
            settled[at] = outcome.solved | outcome.infeasible
            solutions.solver[settled] = DUAL_NEWTON
        for at in np.flatnonzero(usable & ~settled)[:, None]:
            if reduced := solve_on_face(pick(form.prior, at), polytopes.take(at), whole[at[0]], solver):
                found, p[:, at[0]] = reduced
                _record(found, at[0], solutions)
                settled[at] = True
        solutions.variables[name] = (p * whole).T.reshape(cases, *variable.shape)
        solutions.objective = form.value(p * whole) + 0.0
        return settled

    def _on_cones(self, case: int, data: Mapping[int, Floats], solver: str, solutions: Solutions) -> None:
        found = self._conic.solve({key: v[:, case % v.shape[1]] for key, v in data.items()}, solver)
        _record(found, case, solutions)
        for name, variable in self._variables.items() if found.values else ():
            value = found.values[variable.id]
            solutions.variables[name][case] = value.toarray() if hasattr(value, "toarray") else value


def _record(found: ConicSolution, case: int, solutions: Solutions) -> None:
    solutions.status[case] = "failed" if found.status == "unbounded" else found.status
    solutions.message[case], solutions.solver[case] = found.message, found.solver
    solutions.objective[case], solutions.residual[case] = found.objective, found.residual
