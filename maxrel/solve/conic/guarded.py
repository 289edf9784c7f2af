"""The conic solvers, for a problem whose priors may be zero or too small for a float."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.batched import some_cases
from maxrel.solve.canonical.priors import Priors
from maxrel.solve.conic.problem import CVXPY_LOCK, ConicProblem
from maxrel.solve.solutions import Solutions


class GuardedProblem:
    """Cases with such a prior are solved in the guarded form, and the others as written."""

    def __init__(self, problem: Any, inputs: Collection[int], priced: Sequence[Any] = ()) -> None:
        self.priors = Priors(problem)
        self._problem, self._inputs, self._priced = problem, inputs, priced
        self._plain = ConicProblem(problem, inputs, priced)

    @cached_property
    def _guarded(self) -> ConicProblem:
        with CVXPY_LOCK:
            inputs = {*self._inputs, *self.priors.parameters}
            return ConicProblem(self.priors.guarded, inputs, self._priced, self._problem)

    def solve(self, data: Mapping[int, Floats], cases: int, solver: str) -> Solutions:
        derived, _, extreme = self.priors.derived(data, cases)
        if not extreme.any():
            return self._plain.solve(data, cases, solver)
        solutions = Solutions.blank(cases)
        for problem, at in (
            (self._plain, np.flatnonzero(~extreme)),
            (self._guarded, np.flatnonzero(extreme)),
        ):
            if len(at):
                solutions.put(at, problem.solve(some_cases({**data, **derived}, at), len(at), solver))
        return solutions
