"""Proving a case infeasible because no feasible point lies in the domain of some atom.

Where the constraints hold the argument of a logarithm at 0, the objective is infinite at every point, but
the cone programme is infeasible only in the limit and has no certificate. A solver fails on it, or gives
a point whose rounding errors make the objective finite.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.canonical.evaluation import Evaluation
from maxrel.solve.canonical.statement import parts_of, spelling
from maxrel.solve.conic.problem import ConicProblem
from maxrel.solve.ranges import Ranges
from maxrel.solve.solutions import Solutions
from maxrel.solve.verification import at_point

_MOST_ENTRIES = 200


class Domains:
    """``feasible`` are the constraints, with the closed domains of all atoms."""

    def __init__(self, problem: Any, feasible: Sequence[Any], inputs: Collection[int]) -> None:
        affine = [item for item in feasible if all(part.is_affine() for part in item.args)]
        closed = cp.Problem(cp.Minimize(0), affine)
        self._closed = ConicProblem(closed, inputs) if closed.variables() else None
        self._open = []
        for atom in parts_of(problem.objective.expr, *problem.constraints):
            if (
                (part := _must_be_positive(atom)) is not None
                and part.is_affine()
                and part.size <= _MOST_ENTRIES
            ):
                level = cp.Variable(part.shape)
                self._open.append((atom, part, Ranges([*affine, level == part], [level], inputs)))

    def doubtful(self, data: Mapping[int, Floats], solutions: Solutions) -> Bools:
        """The cases that failed, and those whose answer is inside a domain by no more than its error."""
        cases, doubtful = len(solutions.status), (solutions.status == "failed") & ~solutions.unbounded
        evaluation = at_point(data, {key: x.reshape(cases, -1).T for key, x in solutions.variables.items()})
        for _, part, _ in self._open if solutions.variables else ():
            doubtful |= (
                (evaluation.value(part) <= 1e-7 * evaluation.size(part)).reshape(-1, cases).any(axis=0)
            )
        return np.asarray(doubtful)

    def proofs(self, data: Mapping[int, Floats], cases: int, solver: str) -> Solutions:
        """The cases that are proved infeasible have that status; some have a message too."""
        found = Solutions.blank(cases)
        if self._closed:
            closed = self._closed.solve(data, cases, solver)
            at = np.flatnonzero(closed.status == "infeasible")
            found.status[at], found.solver[at] = "infeasible", closed.solver[at]
        for atom, part, ranges in self._open:
            held = ranges.ends(data, cases, solver)[1].reshape(*part.shape, cases) <= 0
            if len(atom.args) > 1:  # 0 ln(0 / 0) is 0
                held = held & (Evaluation(data).value(atom.args[0]) > 0)
            at = np.flatnonzero(held.reshape(-1, cases).any(axis=0) & (found.status != "infeasible"))
            found.status[at] = "infeasible"
            found.message[at] = (
                f"The model's {spelling(atom)} needs a value above 0, and the constraints allow it none. "
                "Check the figures, or widen the limits."
            )
        return found


def _must_be_positive(atom: Any) -> Any | None:
    if not isinstance(atom, cp.log | cp.Power | cp.rel_entr | cp.kl_div) or not atom.variables():
        return None
    if isinstance(atom, cp.log):
        return atom.args[0] + 1 if isinstance(atom, cp.log1p) else atom.args[0]
    if isinstance(atom, cp.Power):
        return atom.args[0] if atom.p_used < 0 else None
    return None if atom.args[0].variables() else atom.args[1]
