"""The verified solutions of many cases of one problem."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Bools, Floats, Ints

_COLUMNS = ("status", "message", "solver", "objective", "residual", "unbounded")


@dataclass(eq=False)
class Solutions:
    """Arrays whose first axis is the case. Figures are NaN unless the status is "ok"."""

    status: NDArray[np.object_]
    message: NDArray[np.object_]
    solver: NDArray[np.object_]
    objective: Floats
    residual: Floats
    unbounded: Bools
    """Which cases failed because their objective improves without limit."""
    variables: dict[Any, Floats] = field(default_factory=dict)
    """Variables and outputs by name; within the solvers, variables and multipliers by id."""

    @classmethod
    def blank(cls, cases: int, status: str = "failed", message: str = "") -> "Solutions":
        def filled(value: Any) -> NDArray[np.object_]:
            return np.array([value], dtype=object).repeat(cases)

        figures = np.full(cases, np.nan), np.full(cases, np.nan), np.zeros(cases, bool)
        return cls(filled(status), filled(message), filled(None), *figures)

    def take(self, which: Ints) -> "Solutions":
        variables = {name: values[which] for name, values in self.variables.items()}
        return Solutions(**{key: getattr(self, key)[which] for key in _COLUMNS}, variables=variables)

    def remark(self, where: Bools, words: Any) -> None:
        """Add a sentence, or one for each, to the messages of these cases."""
        before = self.message[where]
        self.message[where] = np.where(before == "", before, before + " ") + words

    def erase(self, where: Bools) -> None:
        """Leave no figure in these cases."""
        if where.any():
            for values in (self.objective, self.residual, *self.variables.values()):
                values[where] = np.nan

    def put(self, at: Ints, part: "Solutions") -> None:
        """Take the solutions of some cases from another set."""
        for key in _COLUMNS:
            getattr(self, key)[at] = getattr(part, key)
        for name, values in part.variables.items():
            if name not in self.variables:
                self.variables[name] = np.full((len(self.status), *values.shape[1:]), np.nan)
            self.variables[name][at] = values
