"""Reading cvxpy constraints as affine rows, and those rows as a polyhedron."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.canonical.affine import (
    CONSTANT,
    Expansion,
    NotAffineError,
    Terms,
    composed,
    first_columns,
    identity,
    together,
)
from maxrel.solve.canonical.statement import SIDES
from maxrel.solve.polytopes import Margins, Polyhedra

_MOST_PIECES = 128


class AffineConstraints(NamedTuple):
    """Each entry of ``terms`` is at most 0, or is 0 where ``equal``."""

    terms: Terms
    equal: Bools
    rows: Mapping[int, Ints]
    """For each constraint's id, the rows that state it, as (pieces, entries)."""

    @property
    def widths(self) -> Ints:
        """The number of unknowns in each row."""
        return np.bincount(self.terms.entry[self.terms.column != CONSTANT], minlength=len(self.equal))

    def dense(self, rows: Ints, columns: int, cases: int) -> Floats:
        """These rows as (rows, columns + 1, cases), with the constant last."""
        place = np.full(len(self.equal), -1)
        place[rows] = np.arange(len(rows))
        terms = self.terms if len(rows) == len(place) else self.terms.where(place[self.terms.entry] >= 0)
        matrix = np.zeros((len(rows), columns + 1, cases))
        matrix[place[terms.entry], terms.column] = terms.value
        return matrix

    def general(self, states: int) -> Ints:
        """The rows that are more than a bound on one unknown."""
        return np.flatnonzero(self.widths > (states > 1))

    def singles(self, states: int) -> tuple[Terms, Floats]:
        """The other rows with an unknown, a·x + k: their terms a, and k."""
        terms = self.terms.where(((self.widths == 1) & (states > 1))[self.terms.entry])
        constants, slopes = terms.where(terms.column == CONSTANT), terms.where(terms.column != CONSTANT)
        k = np.zeros(slopes.value.shape)
        k[np.searchsorted(slopes.entry, constants.entry)] = constants.value
        return slopes, k


def affine_constraints(
    constraints: Sequence[Any], variables: Sequence[Any], data: Mapping[int, Floats], freed: Any = None
) -> AffineConstraints:
    """Constraints as rows in these variables, whose columns are followed by a ``freed`` Parameter's.

    A bound on an absolute value, a maximum or a minimum gives one row for each of its affine pieces.
    """
    reader = _Pieces([*variables, *([] if freed is None else [freed])], data, freed)
    parts, equal, rows = [identity(0)], list[bool](), {}
    for constraint in constraints:
        if type(constraint) not in SIDES:
            raise NotAffineError(constraint)
        side, first = SIDES[type(constraint)], len(equal)
        for terms in reader.of(constraint.expr):
            parts.append(
                Terms(terms.entry + len(equal), terms.column, -terms.value if side < 0 else terms.value)
            )
            equal += [side == 0] * constraint.expr.size
        rows[constraint.id] = np.arange(first, len(equal)).reshape(-1, max(constraint.expr.size, 1))
    return AffineConstraints(together(parts).merged(), np.array(equal, bool), rows)


class _Pieces:
    """Reads an expression as affine pieces. By the DCP rules, a bound holds on it if it holds on each."""

    def __init__(self, unknowns: Sequence[Any], data: Mapping[int, Floats], freed: Any) -> None:
        self._first, self._data, self._freed = first_columns(unknowns), data, freed
        self._width = sum(item.size for item in unknowns)

    def of(self, expression: Any) -> list[Terms]:
        atoms = []

        def unknown(part: Any) -> Terms:
            if isinstance(part, cp.Variable | cp.Parameter):
                return identity(part.size, self._first[part.id])
            atoms.append(part)
            return identity(part.size, self._width)

        terms = Expansion(self._data, unknown, self._freed).terms(expression)
        if not atoms:
            return [terms]
        terms, pieces = terms.merged(), []
        outer, rest = terms.where(terms.column >= self._width), terms.where(terms.column < self._width)
        for piece in self._of_atom(atoms[0]):
            pieces.append(
                together([rest, composed(outer._replace(column=outer.column - self._width), piece)])
            )
            if len(pieces) > _MOST_PIECES or len(atoms) > 1 or (np.diff(outer.entry) == 0).any():
                raise NotAffineError(atoms[-1])
        return pieces

    def _of_atom(self, atom: Any) -> Iterator[Terms]:
        kind, whole = type(atom).__name__, getattr(atom, "axis", None) is None
        if kind not in ("maximum", "minimum", "abs", "max", "min", "norm_inf") or not whole:
            raise NotAffineError(atom)
        for part in atom.args:
            broadcast = kind in ("maximum", "minimum") and part.shape != atom.shape
            pieces = self.of(cp.broadcast_to(part, atom.shape) if broadcast else part)
            if kind in ("abs", "norm_inf"):
                if len(pieces) > 1:
                    raise NotAffineError(atom)
                pieces.append(pieces[0]._replace(value=-pieces[0].value))
            for piece in pieces:
                if kind in ("maximum", "minimum", "abs"):
                    yield piece
                    continue
                for entry in range(part.size):
                    own = piece.where(piece.entry == entry)
                    yield own._replace(entry=own.entry * 0)


def polyhedra_of(conditions: AffineConstraints, states: int, cases: int) -> tuple[Polyhedra, Bools]:
    """The general rows and the bounds; and the cases whose figures are all usable."""
    general = conditions.general(states)
    matrix, equal = conditions.dense(general, states, cases), conditions.equal[general]
    slopes, levels = matrix[:, :-1], -matrix[:, -1]
    unlimited = (levels == np.inf) & ~equal[:, None]
    if unlimited.any():
        slopes, levels = slopes * ~unlimited[:, None], np.where(unlimited, 0, levels)
    lower, upper = _bounds(conditions, states, cases)
    fixed = conditions.terms.where(conditions.widths[conditions.terms.entry] == 0)  # such as prior ≥ 0
    holds = np.where(conditions.equal[fixed.entry, None], fixed.value == 0, fixed.value <= 0).all(axis=0)
    usable = holds & np.isfinite(slopes).all(axis=(0, 1)) & np.isfinite(levels).all(axis=0)
    usable &= ((lower < np.inf) & ~np.isnan(upper)).all(axis=0)
    return Polyhedra(slopes, levels, equal, lower, upper), np.asarray(usable)


def margins_of(conditions: AffineConstraints, states: int, cases: int) -> Margins | None:
    """The general rows, if there are several and each fixes a plain sum. Other cases have NaN totals."""
    general, terms = conditions.general(states), conditions.terms
    if len(general) < 2 or not conditions.equal[general].all():
        return None
    members, totals = [], np.zeros((len(general), cases))
    for j, (start, end) in enumerate(np.searchsorted(terms.entry, general[:, None] + [0, 1])):
        if terms.column[start] == CONSTANT:
            totals[j], start = -terms.value[start], start + 1
        slopes = terms.value[start:end]
        if not (even := (slopes == slopes[0]).all(axis=0)).any():
            return None
        members.append(terms.column[start:end])
        totals[j] = np.where(even, totals[j] / slopes[0], np.nan)
    return Margins(members, totals)


def keeps_bounds(conditions: AffineConstraints, x: Floats) -> Bools:
    """Whether each point meets, exactly, every row that is not a general one."""
    terms = conditions.terms.where(conditions.widths[conditions.terms.entry] == 0)
    slopes, k = conditions.singles(len(x))
    kept = np.ones(x.shape[1], bool)
    for entry, values in ((terms.entry, terms.value), (slopes.entry, slopes.value * x[slopes.column] + k)):
        kept &= (values <= 0).all(axis=0) & (values[conditions.equal[entry]] == 0).all(axis=0)
    return kept


def _bounds(conditions: AffineConstraints, states: int, cases: int) -> tuple[Floats, Floats]:
    """The bounds set by rows of the form a·p + k ≤ 0. A row 0·p + k ≤ 0 allows all or nothing."""
    lower, upper = np.full((states, cases), -np.inf), np.full((states, cases), np.inf)
    slopes, k = conditions.singles(states)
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
