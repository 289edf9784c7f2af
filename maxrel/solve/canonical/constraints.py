"""Reading cvxpy constraints on one variable as a polytope."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from cvxpy.constraints import Equality, Inequality, NonNeg, NonPos, Zero

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.canonical.affine import CONSTANT, Expansion, NotAffineError, Terms, identity, together
from maxrel.solve.polytopes import Polytopes, centred

_SIDES = {Equality: 0, Zero: 0, Inequality: 1, NonPos: 1, NonNeg: -1}


class AffineConstraints(NamedTuple):
    """Each entry of ``terms`` is at most 0, or is 0 where ``equal``."""

    terms: Terms
    equal: Bools

    def dense(self, rows: Ints, columns: int, cases: int) -> Floats:
        """These rows as (rows, columns + 1, cases), with the constant last."""
        place = np.full(len(self.equal), -1)
        place[rows] = np.arange(len(rows))
        terms = self.terms if len(rows) == len(place) else self.terms.where(place[self.terms.entry] >= 0)
        matrix = np.zeros((len(rows), columns + 1, cases))
        matrix[place[terms.entry], terms.column] = terms.value
        return matrix


class Shares(NamedTuple):
    """The variable is ``whole`` × a distribution. Only the cases marked ``usable`` have that form."""

    polytopes: Polytopes
    whole: Floats
    usable: Bools


def sole_variable(problem: Any) -> Any:
    """A problem's only variable, if its attributes say no more than its bounds."""
    variables = problem.variables()
    if len(variables) != 1:
        raise NotAffineError
    if any(value for key, value in variables[0].attributes.items() if key not in ("nonneg", "bounds")):
        raise NotAffineError
    return variables[0]


def affine_constraints(
    constraints: Sequence[Any], variable: Any, data: Mapping[int, Floats], freed: Any = None
) -> AffineConstraints:
    """Affine constraints as terms. The columns of a ``freed`` Parameter follow the variable's."""

    def unknown(part: Any) -> Terms:
        if part is not variable and part is not freed:
            raise NotAffineError
        return identity(part.size, 0 if part is variable else variable.size)

    expansion = Expansion(data, unknown, freed)
    parts, equal = [], np.zeros(0, bool)
    for constraint in constraints:
        if type(constraint) not in _SIDES:
            raise NotAffineError
        side, terms = _SIDES[type(constraint)], expansion.terms(constraint.expr)
        parts.append(Terms(terms.entry + len(equal), terms.column, -terms.value if side < 0 else terms.value))
        equal = np.append(equal, np.full(constraint.expr.size, side == 0))
    if not parts:
        raise NotAffineError
    return AffineConstraints(together(parts).merged(), equal)


def shares_of(conditions: AffineConstraints, states: int, cases: int, nonneg: bool = False) -> Shares:
    """Split conditions into the sum of all shares, bounds on single shares, and the other rows.

    ``nonneg`` says that no share can be negative, whether or not the conditions do.
    """
    terms, equal = conditions
    widths = np.bincount(terms.entry[terms.column != CONSTANT], minlength=len(equal))
    single = (widths == 1) & (states > 1)
    general = np.flatnonzero(~single & (widths > 0))
    matrix, equal = conditions.dense(general, states, cases), equal[general]
    slopes, levels = matrix[:, :-1], -matrix[:, -1]

    whole = np.full(cases, np.nan)
    for j in np.flatnonzero(equal & (widths[general] == states))[::-1]:
        ratio = levels[j] / slopes[j, 0]
        whole = np.where((slopes[j] == slopes[j, 0]).all(axis=0) & (ratio > 0), ratio, whole)
    rows = centred(slopes * whole, levels[:, None])
    unlimited = (levels == np.inf) & ~equal[:, None]
    if unlimited.any():
        rows = np.where(unlimited[:, None], 0, rows)
    lower, upper = _bounds(conditions, single, states, cases)
    fixed = terms.where(widths[terms.entry] == 0)  # rows with no share in them, such as prior ≥ 0
    broken = ~np.where(conditions.equal[fixed.entry, None], fixed.value == 0, fixed.value <= 0).all(axis=0)
    usable = ~broken & np.isfinite(whole) & np.isfinite(rows).all(axis=(0, 1)) & ~np.isnan(upper).any(axis=0)
    usable &= (~np.isnan(lower) if nonneg or states == 1 else lower >= 0).all(axis=0)
    live = rows.any(axis=(1, 2))
    polytopes = Polytopes(
        rows[live], equal[live], np.clip(lower / whole, 0, 2), np.clip(upper / whole, -1, 1)
    )
    return Shares(polytopes, whole, usable)


def _bounds(conditions: AffineConstraints, single: Bools, states: int, cases: int) -> tuple[Floats, Floats]:
    """The bounds set by rows of the form a·p + k ≤ 0. A row 0·p + k ≤ 0 allows all or nothing."""
    lower, upper = np.full((states, cases), -np.inf), np.full((states, cases), np.inf)
    if not single.any():
        return lower, upper
    terms = conditions.terms.where(single[conditions.terms.entry])
    constants, slopes = terms.where(terms.column == CONSTANT), terms.where(terms.column != CONSTANT)
    k = np.zeros(slopes.value.shape)
    k[np.searchsorted(slopes.entry, constants.entry)] = constants.value
    a, equal = slopes.value, conditions.equal[slopes.entry, None]
    edge = np.where(np.isfinite(a), -k / a, np.nan)
    lows = np.where((a < 0) | (equal & (a > 0)), edge, -np.inf)
    highs = np.where(a == 0, np.where((k > 0) | (equal & (k < 0)), -np.inf, np.inf), edge)
    highs = np.where((a < 0) & ~equal, np.inf, highs)
    left = np.arange(len(a))
    while len(left):  # each round takes one row for each state
        state, first = np.unique(slopes.column[left], return_index=True)
        lower[state] = np.maximum(lower[state], lows[left[first]])
        upper[state] = np.minimum(upper[state], highs[left[first]])
        left = np.delete(left, first)
    return lower, upper
