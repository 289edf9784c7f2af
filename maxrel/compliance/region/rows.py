"""Reading affine expressions of a model's variables as arrays. The last axis is the case, or has length 1."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from maxrel.compliance.declaration import Declaration
from maxrel.compliance.region.region import some
from maxrel.core.arrays import Bools, Floats, Ints, offsets_of
from maxrel.solve.batched import total
from maxrel.solve.canonical.affine import CONSTANT, Expansion, NotAffineError, Terms, identity, together


class Rows(NamedTuple):
    """Each row is  slopes @ x + constant. One with a single slope, of one sign, is kept apart as a bound."""

    column: Ints
    """(rows,): the entry that each row bounds, or -1."""
    slope: Floats
    """(rows, cases), of a bound."""
    general: Floats
    """(other rows, entries, cases)."""
    constant: Floats
    """(rows, cases)."""

    def take(self, at: Ints) -> "Rows":
        return Rows(self.column, *(some(part, at) for part in self[1:]))

    def matrix(self, rows: Ints) -> Floats:
        """The slopes of these rows, as (rows, entries, cases)."""
        single = self.column[rows] >= 0
        general = self.general[(np.cumsum(self.column < 0) - 1)[rows[~single]]]
        if not single.any():
            return np.asarray(general)
        matrix = np.zeros((len(rows), general.shape[1], max(general.shape[2], self.slope.shape[1])))
        matrix[~single] = general
        matrix[single, self.column[rows[single]]] = self.slope[rows[single]]
        return matrix

    def times(self, x: Floats) -> Floats:
        """slopes @ x."""
        product = np.zeros((len(self.column), max(part.shape[-1] for part in (x, self.slope, self.general))))
        product[:] = self.slope * x[self.column]
        product[self.column < 0] = total(self.general * x)
        return product

    def size(self) -> Floats:
        """The largest slope of each row."""
        size = np.zeros((len(self.column), max(self.slope.shape[-1], self.general.shape[-1])))
        size[:] = np.abs(self.slope)
        size[self.column < 0] = np.abs(self.general).max(axis=1)
        return size

    def rescaled(self, origin: Floats, scale: Floats) -> "Rows":
        """The same rows in u, where x = origin + scale · u."""
        if not origin.any() and (scale == 1).all():
            return self
        slope, constant = self.slope * scale[self.column], self.constant + self.times(origin)
        return Rows(self.column, slope, self.general * scale, constant)

    def bounds(self, slack: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """These bounds on the entries, narrowed by each single row that must be at most its slack."""
        edge, rising = (slack - self.constant) / self.slope, self.slope[:, 0] > 0
        cases = max(part.shape[-1] for part in (edge, lower, upper))
        lower, upper = (np.broadcast_to(part, (len(part), cases)).copy() for part in (lower, upper))
        for bound, side, narrower in ((lower, ~rising, np.maximum), (upper, rising, np.minimum)):
            left = np.flatnonzero((self.column >= 0) & side)
            while len(left):  # each round takes one row for each entry
                entry, first = np.unique(self.column[left], return_index=True)
                bound[entry] = narrower(bound[entry], edge[left[first]])
                left = np.delete(left, first)
        return lower + 0.0, upper

    def finite(self) -> Bools:
        """Whether a case has finite slopes, and constants that are numbers."""
        finite = np.isfinite(self.slope).all(axis=0) & np.isfinite(self.general).all(axis=(0, 1))
        return np.asarray(finite & (self.constant < np.inf).all(axis=0))


def rows_of(expressions: Sequence[Any], declaration: Declaration, inputs: Mapping[int, Floats]) -> Rows:
    """The entries of these expressions, end to end. Raises NotAffineError."""

    def unknown(part: Any) -> Terms:
        if not any(part is variable for variable in declaration.variables):
            raise NotAffineError
        return identity(part.size, declaration.columns[part.id].start)

    expansion = Expansion(inputs, unknown)
    starts = offsets_of(np.array([item.size for item in expressions], dtype=int))
    parts = [expansion.terms(item).merged() for item in expressions] or [identity(0)]
    parts = [part._replace(entry=part.entry + start) for part, start in zip(parts, starts, strict=False)]
    slopes, constants = (
        together([_shared(part.where((part.column == CONSTANT) == wanted)) for part in parts])
        for wanted in (False, True)
    )
    count = int(starts[-1])
    constant = np.zeros((count, constants.value.shape[1]))
    constant[constants.entry] = constants.value
    one_sign = (slopes.value > 0).all(axis=1) | (slopes.value < 0).all(axis=1)
    alone = (np.bincount(slopes.entry, minlength=count) == 1)[slopes.entry] & one_sign
    singles, others = _shared(slopes.where(alone)), _shared(slopes.where(~alone))
    column, slope = np.full(count, -1), np.ones((count, singles.value.shape[1]))
    column[singles.entry], slope[singles.entry] = singles.column, singles.value
    general = np.zeros((count - len(singles.entry), declaration.size, others.value.shape[1]))
    general[(np.cumsum(column < 0) - 1)[others.entry], others.column] = others.value
    return Rows(column, slope, general, constant)


def _shared(terms: Terms) -> Terms:
    """The terms with one value for all cases, if they agree."""
    first = terms.value[:, :1]
    return terms._replace(value=first) if (terms.value == first).all() else terms
