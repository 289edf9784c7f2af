"""Problems of the entropy form: weighted entropies, squares and linear terms, under affine constraints."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import pick, some_cases
from maxrel.solve.canonical.affine import first_columns
from maxrel.solve.canonical.constraints import (
    AffineConstraints,
    affine_constraints,
    keeps_bounds,
    margins_of,
    polyhedra_of,
)
from maxrel.solve.canonical.entropy_form import EntropyForm, entropy_form
from maxrel.solve.conic.facial_reduction import solve_on_faces
from maxrel.solve.dual.multipliers import all_multipliers
from maxrel.solve.dual.newton import least_divergence
from maxrel.solve.dual.raking import raked
from maxrel.solve.solutions import Solutions
from maxrel.solve.verification import LARGEST_VIOLATION, at_point, violation

DUAL_NEWTON, RAKING = "dual-newton", "raking"


class EntropyProblem:
    """Its methods raise NotAffineError, with the part at fault, if the problem is of another form."""

    def __init__(self, problem: Any, priced: Sequence[Any]) -> None:
        self._objective, self._variables, self._priced = problem.objective, problem.variables(), priced
        bounded = [item for item in self._variables if item.attributes["bounds"] or item.is_nonpos()]
        self._constraints = [*problem.constraints, *(bound for item in bounded for bound in item.domain)]

    def read(self, data: Mapping[int, Floats]) -> tuple[EntropyForm, AffineConstraints]:
        form = self._fixed_form or entropy_form(self._objective, self._variables, data)
        return form, affine_constraints(self._constraints, self._variables, data)

    @cached_property
    def _fixed_form(self) -> EntropyForm | None:
        """The form of an objective that is the same in every case."""
        return None if self._objective.parameters() else entropy_form(self._objective, self._variables, {})

    def solve(self, data: Mapping[int, Floats], cases: int, solver: str) -> tuple[Solutions, Bools]:
        """Solve on the dual, or else by the states that are not forced; and say which cases that settles."""
        form, conditions = self.read(data)
        may_rake = solver == "auto" and not self._priced and form.stiffness is None
        if not may_rake or (margins := margins_of(conditions, len(form.score), cases)) is None:
            return self._by_newton(form, conditions, data, cases, solver)
        solutions = Solutions.blank(cases)
        x, solutions.residual = raked(pick(form.score, np.arange(cases)), margins)
        settled = form.usable & form.plain & keeps_bounds(conditions, x)
        settled &= self._verified(x, data, solutions)
        solutions.status[:], solutions.solver[:] = "ok", RAKING
        if len(at := np.flatnonzero(~settled)):
            some = some_cases(data, at)
            found, settled[at] = self._by_newton(*self.read(some), some, len(at), solver)
            solutions.put(at, found)
        return solutions, settled

    def _by_newton(
        self,
        form: EntropyForm,
        conditions: AffineConstraints,
        data: Mapping[int, Floats],
        cases: int,
        solver: str,
    ) -> tuple[Solutions, Bools]:
        states, solutions = len(form.score), Solutions.blank(cases)
        polyhedra, usable = polyhedra_of(conditions, states, cases)
        np.maximum(polyhedra.lower, 0, out=polyhedra.lower)
        usable &= form.usable
        whole = np.where(form.plain, polyhedra.total()[1], np.nan)
        x, general = np.full((states, cases), np.nan), np.full(polyhedra.levels.shape, np.nan)
        solved, empty = np.zeros(cases, bool), np.zeros(cases, bool)
        for simplex in (True, False):
            if not len(at := np.flatnonzero(usable & (np.isnan(whole) != simplex))):
                continue
            some, score, weight = polyhedra.take(at), pick(form.score, at), pick(form.weight, at)
            stiffness = None if form.stiffness is None else np.pad(pick(form.stiffness, at), ((0, 1), (0, 0)))
            if simplex:
                polytopes, live = some.as_shares(whole[at])
                score, weights, unit = score - np.maximum(score.max(axis=0), -1e300), None, whole[at]
            else:
                polytopes, live = some.homogeneous(), np.ones(len(general), bool)
                score, weights = (np.vstack([v, np.full(len(at), k)]) for v, k in ((score, 0), (weight, 1)))
                unit = np.ones(len(at))
            if solver == "auto":
                outcome = least_divergence(score, polytopes, weights, stiffness)
                x[:, at], solutions.residual[at] = outcome.p[:states] * unit, outcome.residual
                solved[at], empty[at] = outcome.solved, outcome.infeasible
                solutions.solver[at] = DUAL_NEWTON
                if self._priced:
                    general[:, at] = 0
                    general[np.ix_(live, at)] = outcome.multipliers * (weight[0] * unit if simplex else 1)
            if stiffness is None and len(rest := np.flatnonzero(~(solved | empty)[at])):
                # A total other than 1 adds a constant to the declared objective, which costs digits.
                rescale = (unit[rest] != 1) & (not self._priced)
                own = None if weights is None else pick(weights, rest)
                found, p = solve_on_faces(pick(score, rest), own, polytopes.take(rest), rescale, solver)
                solutions.put(at[rest], found)
                x[:, at[rest]], general[:, at[rest]] = p[:states] * unit[rest], np.nan
                solved[at[rest]], empty[at[rest]] = found.status == "ok", found.status == "infeasible"
        solved &= self._verified(x, data, solutions)
        if self._priced:
            gradient = form.weight * (
                np.log(x) - form.score + (0 if form.stiffness is None else form.stiffness * x)
            )
            multipliers = all_multipliers(conditions, polyhedra, x, gradient, general)
            for item in self._priced:
                own = multipliers[conditions.rows[item.id]].sum(axis=0)
                solutions.variables[item.id] = own.T.reshape(cases, *item.shape) + 0.0
        solutions.status[solved], solutions.status[empty] = "ok", "infeasible"
        solutions.erase(~solved)
        return solutions, solved | empty

    def _verified(self, x: Floats, data: Mapping[int, Floats], solutions: Solutions) -> Bools:
        """Record the variables and the objective; and say where they pass on the problem as written."""
        cases, first = x.shape[1], first_columns(self._variables)
        point = {item.id: x[first[item.id] : first[item.id] + item.size] for item in self._variables}
        for item in self._variables:
            solutions.variables[item.id] = point[item.id].T.reshape(cases, *item.shape)
        evaluation = at_point(data, point)
        solutions.objective = evaluation.value(self._objective.expr).reshape(cases) + 0.0
        kept = violation(self._constraints, evaluation, cases) <= LARGEST_VIOLATION
        return np.asarray(kept & np.isfinite(solutions.objective))
