"""Solving one parametrised cvxpy problem for many values of its Parameters."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from cvxpy.constraints import Equality
from cvxpy.constraints.constraint import Constraint

from maxrel.core.arrays import Floats
from maxrel.core.errors import InputError
from maxrel.core.text import listed
from maxrel.solve.batched import slices, some_cases
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.evaluation import Evaluation, NoValueError
from maxrel.solve.canonical.statement import assumed_nonneg, domain_of, explicit
from maxrel.solve.conic.guarded import GuardedProblem
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.domains import Domains
from maxrel.solve.entropy import EntropyProblem
from maxrel.solve.infeasibility import Explainer
from maxrel.solve.percentages import bare_percentages
from maxrel.solve.ranges import Ranges
from maxrel.solve.solutions import Solutions
from maxrel.solve.verification import at_point

_ROOM = 2_000_000
"""About how many coefficients to hold at a time."""


class ParametricProblem:
    """A DCP problem, the Parameters that take the data, and what to report, each by name.

    An output is an expression, which gives its value, or a constraint, which gives its multiplier.
    """

    def __init__(
        self,
        problem: Any,
        parameters: Mapping[str, Any],
        variables: Mapping[str, Any],
        outputs: Mapping[str, Any] | None = None,
    ) -> None:
        self.problem, named = explicit(problem, {**variables, **(outputs or {})})
        self.parameters = parameters
        self.variables = {name: named[name] for name in variables}
        self.outputs = {name: named[name] for name in outputs or {}}
        self._unknowns = self.problem.variables()
        leaves = self._unknowns + self.problem.parameters() + self.problem.constants()
        self._numbers = len(self.problem.constraints) * max(item.size for item in leaves)
        self._inputs = {item.id for item in parameters.values()}
        priced = [item for item in self.outputs.values() if isinstance(item, Constraint)]
        self._entropy = EntropyProblem(self.problem, priced)
        self._conic = GuardedProblem(self.problem, self._inputs, priced)
        self._weights, stated = assumed_nonneg(self.problem), self.problem.constraints
        self._written = [*stated, *domain_of([self.problem.objective.expr, *stated])]
        self._feasible = [*self._written, *self._conic.priors.ceilings]
        self._given = self._inputs | self._conic.priors.parameters

    def solve(
        self,
        arguments: Mapping[str, Floats],
        cases: int,
        solver: str,
        ranges: bool = False,
        explain: bool = True,
    ) -> Solutions:
        """Each argument's first axis is the case, or has length 1 if all cases share it.

        ``ranges`` adds NAME_min and NAME_max for each variable. ``explain`` says why a case is infeasible.
        """
        data = self._data(arguments)
        runs = [np.arange(run.start, run.stop) for run in slices(cases, self._numbers, _ROOM)]
        with np.errstate(all="ignore"):
            if len(runs) == 1:
                return self._solve(data, cases, solver, ranges, explain)
            solutions = Solutions.blank(cases)
            for at in runs:
                solutions.put(at, self._solve(some_cases(data, at), len(at), solver, ranges, explain))
        return solutions

    def obstacle(self, arguments: Mapping[str, Floats]) -> Any | None:
        """The part that keeps this problem from being solved on the dual, if there is one."""
        try:
            with np.errstate(all="ignore"):
                self._entropy.read(self._data(arguments))
        except NotAffineError as error:
            return error.args[0]
        return None

    def _data(self, arguments: Mapping[str, Floats]) -> dict[int, Floats]:
        return {
            parameter.id: np.ascontiguousarray(arguments[name].reshape(-1, parameter.size).T, dtype=float)
            for name, parameter in self.parameters.items()
        }

    def _solve(
        self, data: Mapping[int, Floats], cases: int, solver: str, ranges: bool, explain: bool
    ) -> Solutions:
        try:
            solutions, settled = self._entropy.solve(data, cases, solver)
        except NotAffineError:
            solutions, settled = Solutions.blank(cases), np.zeros(cases, bool)
        for weight in self._weights:
            negative = (Evaluation(data).value(weight) < 0).reshape(weight.size, -1).any(axis=0)
            at = np.flatnonzero(np.broadcast_to(negative, cases))
            names = listed(item.name() for item in weight.parameters())
            words = f"A weight computed from {names} is negative, which makes this case non-convex. Check it."
            solutions.put(at, Solutions.blank(len(at), "invalid", words))
            solutions.erase(solutions.status == "invalid")
            settled[at] = True
        if len(at := np.flatnonzero(~settled)):
            solutions.put(at, self._on_cones(some_cases(data, at), len(at), solver))
        self._name(solutions, data)
        if ranges and self.variables:
            self._add_ranges(solutions, data, solver)
        if explain:
            at = np.flatnonzero(solutions.status == "infeasible")
            if len(at := at[solutions.message[at] == ""]):
                derived, zeros, _ = self._conic.priors.derived(some := some_cases(data, at), len(at))
                reasons = self._explainer.reasons({**some, **derived}, zeros, solver)
                solutions.message[at] = reasons.to_numpy(zero_copy_only=False)
            if (remarks := bare_percentages(self._written, self._unknowns, data, cases)) is not None:
                words = remarks.to_numpy(zero_copy_only=False)
                solutions.remark(words != "", words[words != ""])
        return solutions

    def _on_cones(self, data: Mapping[int, Floats], cases: int, solver: str) -> Solutions:
        solutions = self._conic.solve(data, cases, solver)
        if len(at := np.flatnonzero(self._domains.doubtful(data, solutions))):
            derived = self._conic.priors.derived(some := some_cases(data, at), len(at))[0]
            proofs = self._domains.proofs({**some, **derived}, len(at), solver)
            proved = np.flatnonzero(proofs.status == "infeasible")
            solutions.put(at[proved], proofs.take(proved))
            solutions.erase(solutions.status != "ok")
        return solutions

    def _name(self, solutions: Solutions, data: Mapping[int, Floats]) -> None:
        """Turn variables and multipliers by id into the named figures."""
        cases, found = len(solutions.status), solutions.variables

        def figure(item: Any) -> Floats:
            return found[item.id] if item.id in found else np.full((cases, *item.shape), np.nan)

        solutions.variables = {name: figure(item) for name, item in self.variables.items()}
        if not self.outputs:
            return
        ok = solutions.status == "ok"
        evaluation = at_point(data, {item.id: figure(item).reshape(cases, -1).T for item in self._unknowns})
        for name, item in self.outputs.items():
            if isinstance(item, Constraint):
                # Python may hand cvxpy the sides of == in either order, so a fixed side is the right.
                swapped = isinstance(item, Equality) and not item.args[0].variables()
                values = 0.0 - figure(item) if swapped else figure(item)
                why = "at the very edge of what the constraints allow, it has no one value"
            else:
                values, why = np.full((cases, *item.shape), np.nan), "it has no value at this answer"
                try:
                    values[ok] = np.broadcast_to(np.moveaxis(evaluation.value(item), -1, 0), values.shape)[ok]
                except NoValueError:
                    why = "an expression of this kind cannot be evaluated"
            solutions.variables[name] = values
            solutions.remark(ok & np.isnan(values).reshape(cases, -1).any(axis=1), f"{name} is blank: {why}.")

    def _add_ranges(self, solutions: Solutions, data: Mapping[int, Floats], solver: str) -> None:
        for end in (f"{name}_{side}" for name in self.variables for side in ("min", "max")):
            if end in solutions.variables:
                raise InputError(f"--ranges would write {end}, which the model names itself. Rename that.")
        cases, at = len(solutions.status), np.flatnonzero(solutions.status == "ok")
        ends = np.full((2, sum(item.size for item in self.variables.values()), cases), np.nan)
        if len(at):
            derived = self._conic.priors.derived(some := some_cases(data, at), len(at))[0]
            ends[..., at] = self._ranges.ends({**some, **derived}, len(at), solver)
        lost = np.isnan(ends).any(axis=(0, 1)) & (solutions.status == "ok")
        solutions.remark(
            lost, f"A range of {listed(self.variables, 'or')} could not be verified, and is blank."
        )
        figures = {}
        for name, values in solutions.variables.items():
            figures[name] = values
            if name in self.variables:
                own, ends = np.split(ends, [self.variables[name].size], axis=1)
                low, high = (end.T.reshape(values.shape) for end in own)
                figures |= {f"{name}_min": np.minimum(low, values), f"{name}_max": np.maximum(high, values)}
        solutions.variables = figures

    @cached_property
    def _ranges(self) -> Ranges:
        return Ranges(self._feasible, list(self.variables.values()), self._given)

    @cached_property
    def _domains(self) -> Domains:
        with CVXPY_LOCK:
            return Domains(self.problem, self._feasible, self._given)

    @cached_property
    def _explainer(self) -> Explainer:
        with CVXPY_LOCK:
            return Explainer(self._feasible, self._unknowns, self._inputs, self._given)
