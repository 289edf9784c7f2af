"""A region that is curved or has no bounds. Each question is a conic programme a case."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.compliance.declaration import Declaration, parametric
from maxrel.compliance.region.region import Projection, Region
from maxrel.compliance.region.rows import rows_of
from maxrel.compliance.region.standardised import Standardised, standardised
from maxrel.core.arrays import Bools, Floats
from maxrel.core.errors import CaseError
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.verification import at_point

_STEP = 0.02
"""By how many standard errors an observation is moved, to see how the nearest point follows."""


class _Programmes:
    """The questions, as problems whose Parameters are the model's and their own.

    They see the observations standardised. Each is a variable apart, since a variable is scaled and
    verified as a whole, and one large entry would hide the errors of the others.
    """

    def __init__(self, declaration: Declaration, given: frozenset[int]) -> None:
        count, clauses = len(declaration.observations), declaration.clauses
        self.seen = [cp.Variable() for _ in range(max(count, 1))]
        seen, delta = cp.hstack(self.seen), cp.Variable()
        entries = cp.hstack([cp.vec(variable, order="C") for variable in declaration.variables])
        self.own = {key: cp.Parameter(seen.shape) for key in ("way", "low", "high", "weight", "aim")}
        self.own["cost"] = cp.Parameter(entries.shape)
        self.own["slopes"] = cp.Parameter((seen.size, entries.size))
        paces = [cp.Parameter(clause.excess.shape) for clause in clauses]
        self.own |= {f"pace {i}": pace for i, pace in enumerate(paces)}
        way, low, high, weight, aim, cost, slopes = list(self.own.values())[:7]
        known = [*declaration.known, seen == slopes @ entries, seen >= low, seen <= high]
        within = [*known, *(clause.excess <= clause.slack for clause in clauses)]
        beyond = [c.excess <= c.slack + pace * delta for c, pace in zip(clauses, paces, strict=True)]
        problems = {
            "least": cp.Problem(cp.Minimize(cost @ entries + way @ seen), within),
            "nearest": cp.Problem(cp.Minimize(cp.norm(cp.multiply(weight, seen) - aim)), within),
            "overshoot": cp.Problem(cp.Minimize(delta), [*known, *beyond]),
        }
        ids = given | {item.id for item in (*self.own.values(), *(clause.slack for clause in clauses))}
        held = (item for problem in problems.values() for item in problem.parameters())
        inputs = {str(item.id): item for item in held if item.id in ids}
        self.problems = {key: parametric(item, inputs) for key, item in problems.items()}


@lru_cache(maxsize=256)
def _programmes(declaration: Declaration, given: frozenset[int]) -> _Programmes:
    with CVXPY_LOCK:
        return _Programmes(declaration, given)


@dataclass(frozen=True, eq=False)
class ConicRegion(Region):
    rounding, outline_points = 1e-7, 48

    solver: str

    @cached_property
    def _standard(self) -> Standardised:
        return standardised(self.declaration, self.inputs, len(self))

    @property
    def datum(self) -> Floats:
        return self._standard.datum

    def empty(self) -> Bools:
        return np.asarray(self._solve("least", {})[0] == np.inf)

    def reach(self) -> Floats:
        ends = np.sort(self._ends("way", len(self.declaration.observations), {}), axis=0)
        return self.datum + self._standard.unit * ends

    def furthest(self, way: Floats, low: Floats, high: Floats) -> Floats:
        return self._solve("least", {"way": -way * self._standard.unit, **self._around(low, high)})[1]

    def ranges(self, low: Floats, high: Floats, totals: Floats) -> Floats:
        return self._ends("cost", self.declaration.size, self._around(low, high))

    def _ends(self, key: str, size: int, box: Mapping[str, Floats]) -> Floats:
        """(2, size, cases): the least and greatest of each entry that the Parameter ``key`` weighs."""
        side, entry, case = np.indices((2, size, len(self))).reshape(3, -1)
        weights = {key: (np.arange(size)[:, None] == entry) * (1.0 - 2 * side)}
        least = self.take(case)._least(**weights, **{end: values[:, case] for end, values in box.items()})
        return np.asarray(least * (1 - 2 * side)).reshape(2, size, -1)

    def nearest(self, seen: Floats, error: Floats) -> Projection:
        """The nearest point follows a small move of the observations fully along a flat face, in part
        along a curved one, and not at all across a side. What it fails to follow is the count of sides.
        """
        point, sides = self._nearest(seen, error), np.zeros(len(self))
        if len(
            at := np.flatnonzero(np.nansum(np.abs(point - seen) / np.where(error, error, np.inf), 0) > _STEP)
        ):
            outside, free = self.take(at), np.flatnonzero(error[:, 0]).tolist()
            for i in free:
                step = _STEP * error[i, at]
                moved = outside._nearest(seen[:, at] + np.eye(len(seen), 1, -i) * step, error[:, at])
                sides[at] += 1 - np.clip((moved[i] - point[i, at]) / step, 0, 1)
        sides = np.where(np.abs(sides - np.rint(sides)) < 0.02, np.rint(sides), sides)
        return Projection(point, np.maximum(sides, 1), np.zeros(len(self)))

    def _nearest(self, seen: Floats, error: Floats) -> Floats:
        weight, box = np.where(error > 0, self._standard.unit / error, 0), self._around(seen, seen)
        low, high = np.where(error > 0, -np.inf, box["low"]), np.where(error > 0, np.inf, box["high"])
        aim = weight * self._standard.of(seen)
        point = self._solve("nearest", {"weight": weight, "aim": aim, "low": low, "high": high})[1]
        return np.where((error > 0) | np.isnan(point), point, seen)

    def overshoot(self, seen: Floats, moving: Bools) -> Floats:
        pace = (self.declaration.pace * moving)[:, None] * self.in_force
        paces = {f"pace {i}": pace[span] for i, span in enumerate(self.declaration.spans)}
        delta = np.full(len(self), -np.inf)
        if len(at := np.flatnonzero(pace.any(axis=0))):
            given = {key: value[:, at] for key, value in (paces | self._around(seen, seen)).items()}
            delta[at] = self.take(at)._solve("overshoot", given)[0]
        return delta

    def holds(self, point: Floats, tolerance: Floats) -> Bools:
        declaration, held = self.declaration, np.ones(len(self), bool)
        evaluation = at_point(self.inputs, {key: point[span] for key, span in declaration.columns.items()})
        for clause, span in zip(declaration.clauses, declaration.spans, strict=True):
            excess, size = (
                part(clause.excess).reshape(clause.excess.size, -1)
                for part in (evaluation.value, evaluation.size)
            )
            held &= (
                (excess <= self.slack[span] + (tolerance + self.rounding) * size) | ~self.in_force[span]
            ).all(axis=0)
        return held

    def implies(self, row: int) -> Bools:
        """The greatest excess of a curved row is no convex problem, so only an affine row can be proved."""
        clause, span = next(
            pair
            for pair in zip(self.declaration.clauses, self.declaration.spans, strict=True)
            if row < pair[1].stop
        )
        if not clause.excess.is_affine():
            return np.zeros(len(self), bool)
        rows, place = rows_of([clause.excess], self.declaration, self.inputs), row - span.start
        furthest = -self._least(cost=-rows.matrix(np.array([place]))[0])
        size = np.maximum(np.abs(rows.constant[place]), rows.size()[place])
        return np.asarray(furthest + rows.constant[place] <= self.rounding * size)

    def _around(self, low: Floats, high: Floats) -> dict[str, Floats]:
        """A span of observations, standardised, with the room that an interior-point method needs."""
        standard = self._standard
        low, high = standard.of(low), standard.of(high)
        size = np.maximum(np.minimum(np.abs(low), np.abs(high)), standard.extent)
        margin = self.rounding / 10 * size + 1e-15 * np.abs(standard.datum) / standard.unit
        return {"low": low - margin, "high": high + margin}

    def _least(self, **given: Floats) -> Floats:
        value = self._solve("least", given)[0]
        return np.where(value == np.inf, np.nan, value)

    def _solve(self, question: str, given: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """The least value, which is inf if there is no point; and the observations at that point."""
        programmes, declaration = _programmes(self.declaration, frozenset(self.inputs)), self.declaration
        usual, standard = {"low": -np.inf, "high": np.inf}, self._standard
        if declaration.observations:
            given = {**given, "slopes": standard.slopes.reshape(-1, len(self))}
        inputs: dict[int, Any] = {
            item.id: given.get(key, np.full((item.size, 1), usual.get(key, 0.0)))
            for key, item in programmes.own.items()
        }
        inputs |= self.inputs
        inputs |= {
            c.slack.id: self.slack[span]
            for c, span in zip(declaration.clauses, declaration.spans, strict=True)
        }
        found = programmes.problems[question].solve(
            {str(key): v.T for key, v in inputs.items()}, len(self), self.solver, explain=False
        )
        value = np.where(found.status == "infeasible", np.inf, found.objective)
        value = np.where(found.unbounded, -np.inf, value)
        for case in np.flatnonzero(np.isnan(value))[:1]:
            raise CaseError(found.message[case], found.status[case])
        seen = np.array([found.variables[str(item.id)] for item in programmes.seen])
        return value, standard.datum + standard.unit * seen
