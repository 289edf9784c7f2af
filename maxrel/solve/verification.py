"""Checking answers on the problem as its author wrote it, whichever method found them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.canonical.evaluation import Evaluation, NoValueError
from maxrel.solve.canonical.statement import SIDES

LARGEST_VIOLATION = 1e-6
_NEGLIGIBLE = 1e-12


def at_point(
    data: Mapping[int, Floats], point: Mapping[int, Floats], floors: Mapping[int, Floats] | None = None
) -> Evaluation:
    """Expressions at a point, given as (entries, cases). A variable's size is at least its floor."""
    sizes = {key: np.maximum(np.abs(x).max(axis=0), (floors or {}).get(key, 0)) for key, x in point.items()}
    return Evaluation({**data, **point}, sizes)


def violation(constraints: Sequence[Any], evaluation: Evaluation, cases: int) -> Floats:
    """The most by which a comparison fails, relative to the size of its terms; inf outside a domain.

    A constraint that names a cone reaches the solver as written, and is checked with its reply.
    """
    worst = np.zeros(cases)
    for constraint in constraints:
        if type(constraint) not in SIDES:
            continue
        with suppress(NoValueError):
            if not (excess := _excess(constraint, evaluation)).any():
                continue
            error = _ratio(excess, sum(np.abs(evaluation.value(part)) for part in constraint.args))
            if (error > _NEGLIGIBLE).any():  # the sides alone may be far smaller than their terms
                error = np.where(error > _NEGLIGIBLE, _ratio(excess, evaluation.size(constraint.expr)), error)
            worst = np.maximum(worst, error.reshape(-1, error.shape[-1]).max(axis=0))
    return worst


def small_violation(
    constraints: Sequence[Any], data: Mapping[int, Floats], point: Mapping[int, Floats]
) -> Floats:
    """The same, with each entry of a variable at its own size, over comparisons with a constant other than 0.

    A solver's error goes with a variable's largest entry, and may swamp a constraint on its small ones.
    """
    own, origin = (
        Evaluation({**data, **point}),
        Evaluation({**data, **{key: 0 * x for key, x in point.items()}}),
    )
    worst = np.zeros(next(iter(point.values())).shape[1])
    for constraint in constraints:
        if type(constraint) in SIDES:
            with suppress(NoValueError):
                constant = np.abs(origin.value(constraint.expr))
                if (counts := (constant > 0) & (constant < np.inf)).any():
                    error = np.where(counts, _ratio(_excess(constraint, own), own.size(constraint.expr)), 0)
                    worst = np.maximum(worst, error.reshape(-1, error.shape[-1]).max(axis=0))
    return worst


def magnification(constraints: Sequence[Any], evaluation: Evaluation, cases: int) -> Floats:
    """How many times larger than its limit the terms of a curved constraint are, as about a far centre."""
    worst = np.ones(cases)
    for constraint in constraints:
        limits = [side for side in constraint.args if not side.variables()]
        if type(constraint) in SIDES and limits and not constraint.expr.is_affine():
            with suppress(NoValueError):
                limit = np.abs(evaluation.value(limits[0]))
                ratio = np.where(limit > 0, evaluation.size(constraint.expr) / limit, 1)
                worst = np.fmax(worst, ratio.reshape(-1, ratio.shape[-1]).max(axis=0))
    return worst


def _excess(constraint: Any, evaluation: Evaluation) -> Floats:
    side, value = SIDES[type(constraint)], evaluation.value(constraint.expr)
    return np.maximum(side * value, 0) if side else np.abs(value)


def _ratio(excess: Floats, size: Any) -> Floats:
    return np.where(excess == 0, 0, np.where(np.isfinite(excess), excess / size, np.inf))
