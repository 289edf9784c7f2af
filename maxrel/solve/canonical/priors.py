"""The priors of a problem's divergences, where they are zero or beyond the range of a float.

A prior of zero forbids its entry. A solver is not told so by the exponential cone, which comes
arbitrarily close to any weight there, so it is stated as a bound. A tiny prior becomes a linear term.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.canonical.evaluation import Evaluation
from maxrel.solve.canonical.statement import parts_of, substituted

_EXTREME = 60.0
"""The size of a prior's logarithm beyond which it says nothing about the size of its variable."""


class Priors:
    """The divergences rel_entr(x, prior) and kl_div(x, prior) whose prior holds no variable."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._atoms = [
            part
            for part in parts_of(problem.objective.expr, *problem.constraints)
            if isinstance(part, cp.rel_entr | cp.kl_div)
            and part.args[0].variables()
            and not part.args[1].variables()
        ]
        self._derived = {
            atom.id: {key: cp.Parameter(atom.shape) for key in ("ceiling", "zero", "level", "shift", "prior")}
            for atom in self._atoms
        }
        self.ceilings = [atom.args[0] <= self._derived[atom.id]["ceiling"] for atom in self._atoms]
        """x ≤ 0 where its prior is zero."""

    @property
    def parameters(self) -> set[int]:
        """The ids of the Parameters that ``derived`` gives values to."""
        return {item.id for derived in self._derived.values() for item in derived.values()}

    def derived(self, data: Mapping[int, Floats], cases: int) -> tuple[dict[int, Floats], Bools, Bools]:
        """Values for ``ceilings`` and ``guarded``; the cases with a zero prior; those that need guarding."""
        evaluation, values = Evaluation(data), dict[int, Floats]()
        zeros, extremes = np.zeros(cases, bool), np.zeros(cases, bool)
        for atom in self._atoms:
            logs = evaluation.logarithm(atom.args[1])
            exact = np.abs(np.log(evaluation.value(atom.args[1])) - logs) <= 1e-9  # no underflow on the way
            extremes |= ~(exact & (np.abs(logs) <= _EXTREME)).reshape(-1, logs.shape[-1]).all(axis=0)
            logs = np.broadcast_to(logs, (*atom.shape, logs.shape[-1])).reshape(atom.size, -1)
            zero, top = logs == -np.inf, logs.max(axis=0)
            level = np.where(np.abs(top) > _EXTREME, 0, top)
            found = {
                "ceiling": np.where(zero, 0, np.inf),
                "zero": zero.astype(float),
                "level": np.exp(level) * ~zero,
                "shift": np.where(zero, 0, logs - level),
                "prior": np.exp(logs),
            }
            values |= {item.id: found[key] for key, item in self._derived[atom.id].items()}
            zeros |= zero.any(axis=0)
        return values, zeros, extremes

    @cached_property
    def guarded(self) -> Any:
        """The same problem with x ln(x / prior) as x ln(x / level) − shift · x.

        A forbidden entry's term becomes m ln(m / m), with m the mean of x: zero, and well inside its cone.
        """
        added = list(self.ceilings)

        def guard(atom: Any) -> Any | None:
            if getattr(atom, "id", None) not in self._derived:
                return None
            derived, x, mean = self._derived[atom.id], atom.args[0], cp.Variable()
            added.extend([mean == cp.mean(x), *([] if x.is_nonneg() else [-x <= derived["ceiling"]])])
            filler = derived["zero"] * mean
            terms = cp.rel_entr(cp.multiply(1 - derived["zero"], x) + filler, derived["level"] + filler)
            terms = terms - cp.multiply(derived["shift"], x)
            return terms if isinstance(atom, cp.rel_entr) else terms - x + derived["prior"]

        objective, *constraints = (
            substituted(item, guard) for item in (self._problem.objective, *self._problem.constraints)
        )
        return cp.Problem(objective, [*constraints, *added])
