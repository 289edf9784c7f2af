"""The verified solutions of many cases of one problem."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxrel.core.arrays import Floats, Ints


@dataclass(eq=False)
class Solutions:
    """Arrays whose first axis is the case. Figures are NaN unless the status is "ok"."""

    status: NDArray[np.object_]
    message: NDArray[np.object_]
    solver: NDArray[np.object_]
    objective: Floats
    residual: Floats
    variables: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def blank(cls, cases: int, status: str = "failed", message: str = "") -> "Solutions":
        def filled(value: Any) -> NDArray[np.object_]:
            return np.array([value], dtype=object).repeat(cases)

        return cls(
            filled(status), filled(message), filled(None), np.full(cases, np.nan), np.full(cases, np.nan)
        )

    def put(self, at: Ints, part: "Solutions") -> None:
        """Take the solutions of some cases from another set."""
        for key in ("status", "message", "solver", "objective", "residual"):
            getattr(self, key)[at] = getattr(part, key)
        for name, values in part.variables.items():
            if name not in self.variables:
                self.variables[name] = np.full((len(self.status), *values.shape[1:]), np.nan)
            self.variables[name][at] = values
