"""Why a case is infeasible: which input is out of reach, and what the other inputs would allow it to be."""

from collections.abc import Mapping, Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, digits_apart, joined, sentences
from maxrel.solve.batched import pick
from maxrel.solve.canonical.affine import CONSTANT, NotAffineError, Terms
from maxrel.solve.canonical.constraints import AffineConstraints, affine_constraints, shares_of, sole_variable
from maxrel.solve.conic.problem import CVXPY_LOCK, ConicProblem
from maxrel.solve.linear import minimise

_MOST_ENTRIES = 24
_LEAD = "{name} is {value:digits}, which is out of reach: the other inputs allow "
_ADVICE = "Check the figures, or widen the limits."


def explain(
    problem: Any, constraints: Sequence[Any], data: Mapping[int, Floats], allowed: Bools, solver: str
) -> Texts:
    """A message for each infeasible case. ``allowed`` (states or 1, cases) is False where a prior is zero.

    Single numbers are suspected first, each against all other inputs; then each without the other single
    numbers, in case several are wrong at once; then the entries of short vectors.
    """
    cases = allowed.shape[-1]
    inputs = [item for item in cp.Problem(cp.Minimize(0), constraints).parameters() if item.id in data]
    scalars = [item for item in inputs if item.size == 1]
    rounds: list[list[tuple[Any, int, Sequence[Any]]]] = [
        [(item, 0, constraints) for item in scalars],
        [(item, 0, _without(constraints, scalars, item)) for item in scalars if len(scalars) > 1],
    ]
    rounds += [
        [(item, entry, constraints)]
        for item in reversed(inputs)
        if 1 < item.size <= _MOST_ENTRIES
        for entry in range(item.size)
    ]
    parts, unexplained = [], np.ones(cases, bool)
    for suspects in rounds:
        at = np.flatnonzero(unexplained)
        for item, entry, kept in suspects if len(at) else ():
            ends = np.full((2, cases), np.nan)
            some = {key: pick(values, at) for key, values in data.items()}
            ends[:, at] = _attainable(problem, kept, item, entry, some, pick(allowed, at), solver)
            name = item.name() if item.size == 1 else f"Entry {entry + 1} of {item.name()}"
            text, outside = _sentences(name, np.broadcast_to(data[item.id][entry], cases), *ends)
            parts.append(text)
            unexplained &= ~outside
    parts.append(sentences("No values meet all of the model's constraints at once. ", unexplained))
    return joined(*parts, sentences(_ADVICE, np.ones(cases, bool)))


def _without(constraints: Sequence[Any], scalars: Sequence[Any], kept: Any) -> list[Any]:
    others = {item.id for item in scalars} - {kept.id}
    return [c for c in constraints if not others & {item.id for item in c.parameters()}]


def _sentences(name: str, value: Floats, low: Floats, high: Floats) -> tuple[Texts, Bools]:
    outside = (value < low) | (value > high)
    digits = digits_apart(value, np.where(value < low, low, high))
    columns = {"name": name, "value": value, "low": low, "high": high, "digits": digits}
    forms = (
        ("only {low:digits}. ", high - low <= 1e-12 * np.minimum(np.abs(low), np.abs(high))),
        ("at most {high:digits}. ", np.isinf(low)),
        ("at least {low:digits}. ", np.isinf(high)),
        ("{low:digits} to {high:digits}. ", outside),
    )
    chosen = np.argmax([where for _, where in forms], axis=0)
    text = joined(
        *(sentences(_LEAD + form, outside & (chosen == i), **columns) for i, (form, _) in enumerate(forms))
    )
    return sentences("{text} ", outside, text=text), outside


def _attainable(
    problem: Any,
    constraints: Sequence[Any],
    freed: Any,
    entry: int,
    data: Mapping[int, Floats],
    allowed: Bools,
    solver: str,
) -> Floats:
    """The least and greatest value of one entry of a Parameter that can be met; NaN where unknown."""
    ends, left = np.full((2, allowed.shape[-1]), np.nan), np.ones(allowed.shape[-1], bool)
    try:
        variable = sole_variable(problem)
        conditions = affine_constraints(constraints, variable, data, freed)
        ends, left = _by_simplex(
            _one_freed(conditions, variable.size, entry, data[freed.id]), variable.size, allowed
        )
    except (NotAffineError, ArithmeticError):
        pass
    if freed.size == 1 and left.any():
        ends[:, left] = _by_cones(constraints, freed, {key: v[:, left] for key, v in data.items()}, solver)
    return ends


def _one_freed(conditions: AffineConstraints, states: int, entry: int, values: Floats) -> AffineConstraints:
    """Put back the values of all entries of the freed Parameter but one, which gets column ``states``."""
    rows, column, value = conditions.terms
    fixed = (column >= states) & (column != states + entry)
    value = value * np.where(fixed[:, None], values[np.where(fixed, column - states, 0)], 1)
    column = np.where(fixed, CONSTANT, np.minimum(column, states))
    return AffineConstraints(Terms(rows, column, value).merged(), conditions.equal)


def _by_simplex(conditions: AffineConstraints, states: int, allowed: Bools) -> tuple[Floats, Bools]:
    """Two linear programmes in the distribution and the input θ; and the cases that are not of this form."""
    terms, cases = conditions.terms, allowed.shape[-1]
    tied = np.unique(terms.entry[terms.column == states])
    if not len(tied):
        raise NotAffineError
    others = AffineConstraints(terms.where(~np.isin(terms.entry, tied)), conditions.equal)
    polytopes, whole, usable = shares_of(others, states, cases)
    matrix = conditions.dense(tied, states + 1, cases)
    pace = matrix[:, states]
    corners = -(matrix[:, :states] * whole + matrix[:, -1:]) / pace[:, None]  # θ at each vertex
    usable &= np.isfinite(corners).all(axis=(0, 1))
    least, most = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    width = np.where(most > least, most - least, np.abs(most) + (most == 0))
    # θ = least + width·w. Any finite end has w in 0 to 1, so an optimum at −1 or 2 means no end.
    rows = np.zeros((1 + len(polytopes.rows) + len(tied), states + 1, cases))
    rows[0, :-1], rows[1 : -len(tied), :-1] = 1, polytopes.rows
    rows[-len(tied) :, :-1] = -np.sign(pace)[:, None] * (corners - least) / width
    rows[-len(tied) :, -1] = np.sign(pace)
    edge, at = np.ones((1, cases)), np.flatnonzero(usable)
    given = [
        rows,
        np.eye(len(rows), 1),
        np.vstack([polytopes.lower, -edge]),
        np.vstack([polytopes.upper * allowed, 2 * edge]),
    ]
    rows, levels, lower, upper = (pick(part, at) for part in given)
    equal = np.concatenate([[True], polytopes.equal, conditions.equal[tied]])
    ends = np.full((2, cases), np.nan)
    for side, sign in enumerate((1, -1)):
        w = minimise(sign * np.eye(states + 1, 1, -states), rows, levels, equal, lower, upper)[-1]
        ends[side, at] = np.where(np.abs(w - 0.5) > 1, -sign * np.inf, np.round(w, 14))
    return least + width * ends, ~usable


def _by_cones(constraints: Sequence[Any], freed: Any, data: Mapping[int, Floats], solver: str) -> Floats:
    """Make the Parameter a variable, where that leaves the constraints convex, and push it each way."""
    ends = np.full((2, data[freed.id].shape[1]), np.nan)
    with CVXPY_LOCK:
        unknown = cp.Variable(freed.shape)
        relaxed = [constraint.tree_copy({id(freed): unknown}) for constraint in constraints]
        problems = [cp.Problem(sense(cp.sum(unknown)), relaxed) for sense in (cp.Minimize, cp.Maximize)]
        if not problems[0].is_dcp() or any(item is freed for item in problems[0].parameters()):
            return ends
    for side, problem in enumerate(map(ConicProblem, problems)):
        for i in range(ends.shape[1]):
            found = problem.solve({key: values[:, i] for key, values in data.items()}, solver)
            ends[side, i] = (2 * side - 1) * np.inf if found.status == "unbounded" else found.objective
    noise = 1e-8 * np.maximum(
        np.where(np.isfinite(ends), np.abs(ends), 0).max(axis=0), np.abs(data[freed.id][0])
    )
    ends = np.where(np.abs(ends) < noise, 0, ends)
    # That a total could be 0 is true of any set of proportions, and explains nothing.
    return np.where(np.isnan(ends).any(axis=0) | ~ends.any(axis=0), np.nan, ends)
