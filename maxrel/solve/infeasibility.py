"""Why a case is infeasible: which input is out of reach, and what the other inputs would allow it to be."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.text import Texts, digits_apart, joined, sentences
from maxrel.solve.batched import pick, some_cases
from maxrel.solve.canonical.affine import CONSTANT, NotAffineError, Terms
from maxrel.solve.canonical.constraints import AffineConstraints, affine_constraints, polyhedra_of
from maxrel.solve.canonical.statement import substituted
from maxrel.solve.conic.problem import CVXPY_LOCK
from maxrel.solve.conic.template import NeedsValuesError
from maxrel.solve.linear import minimise
from maxrel.solve.linear_ends import linear_ends
from maxrel.solve.ranges import Ranges

_MOST_ENTRIES = 24
_LEAD = "{name} is {value:digits}, which is out of reach: the other inputs allow "
_ZERO_PRIOR = "An entry whose prior is 0 must be 0 itself. "
_ADVICE = "Check the figures, or widen the limits."


class Explainer:
    """Single numbers are suspected first, each against all other inputs; then each without the other single
    numbers, in case several are wrong at once; then the entries of short vectors.
    """

    def __init__(
        self,
        constraints: Sequence[Any],
        variables: Sequence[Any],
        inputs: Collection[int],
        given: Collection[int],
    ) -> None:
        """``given`` are the ids of all Parameters that take data; ``inputs``, of those that the user gave."""
        self._variables, self._given = variables, given
        held = [
            item for item in cp.Problem(cp.Minimize(0), list(constraints)).parameters() if item.id in inputs
        ]
        scalars = [item for item in held if item.size == 1]
        self._rounds: list[list[tuple[Any, int, Sequence[Any]]]] = [
            [(item, 0, constraints) for item in scalars],
            [(item, 0, _without(constraints, scalars, item)) for item in scalars if len(scalars) > 1],
        ]
        self._rounds += [
            [(item, entry, constraints)]
            for item in reversed(held)
            if 1 < item.size <= _MOST_ENTRIES
            for entry in range(item.size)
        ]
        self._relaxed: dict[tuple[int, int], Ranges | None] = {}

    def reasons(self, data: Mapping[int, Floats], zero_prior: Bools, solver: str) -> Texts:
        """A message for each of these infeasible cases."""
        cases = len(zero_prior)
        parts, unexplained = [], np.ones(cases, bool)
        for suspects in self._rounds:
            at = np.flatnonzero(unexplained)
            for item, entry, kept in suspects if len(at) else ():
                ends = np.full((2, cases), np.nan)
                ends[:, at] = self._attainable(kept, item, entry, some_cases(data, at), len(at), solver)
                name = item.name() if item.size == 1 else f"Entry {entry + 1} of {item.name()}"
                text, outside = _sentences(name, np.broadcast_to(data[item.id][entry], cases), *ends)
                parts.append(text)
                unexplained &= ~outside
        parts.append(sentences("No values meet all of the model's constraints at once. ", unexplained))
        return joined(*parts, sentences(_ZERO_PRIOR, zero_prior), sentences(_ADVICE, np.ones(cases, bool)))

    def _attainable(
        self,
        constraints: Sequence[Any],
        freed: Any,
        entry: int,
        data: Mapping[int, Floats],
        cases: int,
        solver: str,
    ) -> Floats:
        """The least and greatest value of one entry of a Parameter that can be met; NaN where unknown."""
        ends: Floats = np.full((2, cases), np.nan)
        left: Ints = np.arange(cases)
        states = sum(item.size for item in self._variables)
        value = np.broadcast_to(data[freed.id][entry], cases)
        with suppress(NotAffineError, ArithmeticError):
            conditions = affine_constraints(constraints, self._variables, data, freed)
            conditions = _one_freed(conditions, states, entry, data[freed.id])
            ends, left = _on_simplex(conditions, states, cases)
            if len(left):
                terms = conditions.terms._replace(value=pick(conditions.terms.value, left))
                sets = polyhedra_of(conditions._replace(terms=terms), states + 1, len(left))
                found, exact = linear_ends(*sets, np.array([states]), value[left])
                (low, high), known = found[:, 0], exact[0, 0] & exact[1, 0]
                ends[:, left[known]] = _telling(found[:, 0], value[left], 1e-10)[:, known]
                left = left[~known & ((value[left] < low) | (value[left] > high))]
        if freed.size == 1 and len(left) and (ranges := self._ranges(constraints, freed)):
            with suppress(NeedsValuesError):
                found = ranges.ends(some_cases(data, left), len(left), solver)
                ends[:, left] = _telling(found[:, 0], value[left], 1e-8)
        return ends

    def _ranges(self, constraints: Sequence[Any], freed: Any) -> Ranges | None:
        """With the Parameter as a variable, where that leaves the constraints convex."""
        if (key := (id(constraints), freed.id)) not in self._relaxed:
            with CVXPY_LOCK:
                unknown = cp.Variable(freed.shape)
                relaxed = [
                    substituted(item, lambda part: unknown if part is freed else None) for item in constraints
                ]
                hidden = any(other is freed for item in relaxed for other in item.parameters())
                convex = not hidden and all(item.is_dcp() for item in relaxed)
                self._relaxed[key] = Ranges(relaxed, [unknown], self._given) if convex else None
        return self._relaxed[key]


def _telling(ends: Floats, value: Floats, noise: float) -> Floats:
    """Ends with their noise removed, where both are known and the value lies clearly beyond one."""
    noise_size = noise * np.maximum(np.where(np.isfinite(ends), np.abs(ends), 0).max(axis=0), np.abs(value))
    ends = np.where(np.abs(ends) < noise_size, 0, ends)
    beyond = (value < ends[0] - noise_size) | (value > ends[1] + noise_size)
    ends[0] = np.where(ends[1] - ends[0] < noise_size, ends[1], ends[0])
    # That a total could be 0 is true of any set of proportions, and explains nothing.
    return np.where(beyond & ~np.isnan(ends).any(axis=0) & ends.any(axis=0), ends, np.nan)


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


def _one_freed(conditions: AffineConstraints, states: int, entry: int, values: Floats) -> AffineConstraints:
    """Put back the values of all entries of the freed Parameter but one, which gets column ``states``."""
    rows, column, value = conditions.terms
    fixed = (column >= states) & (column != states + entry)
    value = value * np.where(fixed[:, None], values[np.where(fixed, column - states, 0)], 1)
    column = np.where(fixed, CONSTANT, np.minimum(column, states))
    return conditions._replace(terms=Terms(rows, column, value).merged())


def _on_simplex(conditions: AffineConstraints, states: int, cases: int) -> tuple[Floats, Ints]:
    """Two linear programmes in the distribution and the input θ; and the cases that are not of this form."""
    terms = conditions.terms
    tied = np.unique(terms.entry[terms.column == states])
    if not len(tied):
        raise NotAffineError(None)
    others = conditions._replace(terms=terms.where(~np.isin(terms.entry, tied)))
    polyhedra, usable = polyhedra_of(others, states, cases)
    whole = polyhedra.total()[1]
    usable &= (polyhedra.lower >= 0).all(axis=0) | (states == 1)
    polytopes = polyhedra.as_shares(np.nan_to_num(whole, nan=1))[0]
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
        np.vstack([polytopes.upper, 2 * edge]),
    ]
    rows, levels, lower, upper = (pick(part, at) for part in given)
    equal = np.concatenate([[True], polytopes.equal, conditions.equal[tied]])
    ends = np.full((2, cases), np.nan)
    for side, sign in enumerate((1, -1)):
        w = minimise(sign * np.eye(states + 1, 1, -states), rows, levels, equal, lower, upper)[-1]
        ends[side, at] = np.where(np.abs(w - 0.5) > 1, -sign * np.inf, np.round(w, 14))
    return least + width * ends, np.flatnonzero(~usable)
