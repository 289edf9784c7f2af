"""The coefficients of a cvxpy expression, for many values of its Parameters at once.

cvxpy gives coefficients for one set of values at a time, and only through a solver's cone form. This
walks the expression instead, and asks each atom's own ``numeric`` what it does to its arguments.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from cvxpy import Variable, multiply
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression

from maxrel.core.arrays import Floats, Ints, offsets_of, spans
from maxrel.solve.canonical.evaluation import MOVERS, Evaluation, NoValueError

CONSTANT = -1
"""The column of a term that multiplies no unknown."""

_LARGEST_PROBE = 10**7
_MOVERS = {*MOVERS, "AddExpression"}
"""Atoms in which each entry takes at most one entry of each argument."""
_SIGNS = ("nonneg", "nonpos", "pos", "neg", "bounds")


class NotAffineError(Exception):
    """The expression is not of a form whose coefficients can be read. The argument is the part at fault."""


class Terms(NamedTuple):
    """Entry ``entry[k]`` of an expression, counted in C order, gains ``value[k]`` × unknown ``column[k]``."""

    entry: Ints
    column: Ints
    value: Floats
    """(terms, cases), or (terms, 1) where all cases agree."""

    def where(self, keep: Any) -> "Terms":
        at = np.flatnonzero(keep) if keep.dtype == bool else keep
        return Terms(self.entry.take(at), self.column.take(at), self.value.take(at, axis=0))

    def merged(self) -> "Terms":
        """The same sum with one term for each entry and column, in that order."""
        key = self.entry * (self.column.max(initial=0) + 2) + self.column
        if (key[1:] > key[:-1]).all():
            return self
        order = np.argsort(key, kind="stable")
        ordered, key = self.where(order), key[order]
        if (key[1:] > key[:-1]).all():
            return ordered
        first = np.flatnonzero(np.diff(key, prepend=CONSTANT - 1))
        return Terms(ordered.entry[first], ordered.column[first], np.add.reduceat(ordered.value, first))


def identity(size: int, first_column: int = 0) -> Terms:
    """The terms of a vector of unknowns."""
    return Terms(np.arange(size), first_column + np.arange(size), np.ones((size, 1)))


def first_columns(unknowns: Sequence[Any]) -> dict[int, int]:
    """By id, where each of these begins among the columns. Its attributes must say no more than bounds."""
    for item in unknowns:
        if any(value for key, value in item.attributes.items() if key not in _SIGNS):
            raise NotAffineError(item)
    starts = offsets_of(np.array([item.size for item in unknowns])).tolist()
    return {item.id: start for item, start in zip(unknowns, starts, strict=False)}


def together(parts: Sequence[Terms]) -> Terms:
    """The sum of several sets of terms."""
    if len(parts) == 1:
        return parts[0]
    cases = max(part.value.shape[1] for part in parts)
    return Terms(
        np.concatenate([part.entry for part in parts]),
        np.concatenate([part.column for part in parts]),
        np.concatenate([part.value.repeat(cases // part.value.shape[1], axis=1) for part in parts]),
    )


@dataclass(frozen=True)
class Expansion:
    """Reads expressions as sums of terms."""

    data: Mapping[int, Floats]
    """Each Parameter's values by its id, as (entries, cases) or (entries, 1)."""
    unknown: Callable[[Any], Terms]
    """The terms of a variable, or of any other part that is not affine. It may raise NotAffineError."""
    freed: Any = None
    """A Parameter to treat as unknown."""

    def terms(self, expression: Any) -> Terms:
        if not self._varies(expression):
            entries = np.arange(expression.size)
            return Terms(entries, np.full(expression.size, CONSTANT), self.values(expression))
        if not _is_linear(expression):
            return self.unknown(expression)
        return self._through(expression)

    def values(self, expression: Any) -> Floats:
        """An expression with no unknown, as (entries, cases) or (entries, 1)."""
        try:
            values = Evaluation(self.data).value(expression)
        except NoValueError:
            raise NotAffineError(expression) from None
        return values.reshape(expression.size, values.shape[-1])

    def _varies(self, expression: Any) -> bool:
        return bool(expression.variables()) or any(item is self.freed for item in expression.parameters())

    def _through(self, atom: Any) -> Terms:
        if isinstance(atom, MulExpression | DivExpression):
            side = int(self._varies(atom.args[1]))
            if side and (isinstance(atom, DivExpression) or self._varies(atom.args[0])):
                raise NotAffineError(atom)
            factor = self.values(atom.args[1 - side])
            product = _product(atom, side, factor)
            if isinstance(atom.args[side], Variable):  # the usual case, in which only the columns change
                return product._replace(column=self.unknown(atom.args[side]).column.take(product.column))
            return composed(product, self.terms(atom.args[side]))
        return together([_acted_on(atom, i, self.terms(part)) for i, part in enumerate(atom.args)])


def _is_linear(expression: Any) -> bool:
    if isinstance(expression, MulExpression | DivExpression) or type(expression).__name__ in _MOVERS:
        return True
    return isinstance(expression, AffAtom) and len(expression.args) == 1 and expression.is_atom_affine()


def _numbered(expression: Any) -> Ints:
    return np.arange(expression.size).reshape(expression.shape)


def _acted_on(atom: Any, position: int, terms: Terms) -> Terms:
    kind = type(atom).__name__
    if kind == "AddExpression" and atom.args[position].shape == atom.shape:
        return terms
    if kind == "NegExpression":
        return terms._replace(value=-terms.value)
    return composed(_action(atom, position), terms)


def _action(atom: Any, position: int) -> Terms:
    """What a linear atom does to one argument: terms whose columns are that argument's entries."""
    part = atom.args[position]
    if type(atom).__name__ in _MOVERS:
        probes = [np.zeros(other.shape) for other in atom.args]
        probes[position] = np.asarray(_numbered(part) + 1.0)
        moved = np.ravel(atom.numeric(probes))
        entry = np.flatnonzero(moved)
        return Terms(entry, moved[entry].astype(np.intp) - 1, np.ones((len(entry), 1)))
    if type(atom).__name__ == "Sum":
        kept = np.zeros(part.shape).sum(axis=atom.axis, keepdims=True).shape
        entry = np.broadcast_to(np.arange(atom.size).reshape(kept), part.shape).ravel()
        return Terms(entry, np.arange(part.size), np.ones((part.size, 1)))
    if part.size * max(part.size, atom.size) > _LARGEST_PROBE:
        raise NotAffineError(atom)
    matrix = np.array([np.ravel(atom.numeric([unit.reshape(part.shape)])) for unit in np.eye(part.size)])
    column, entry = np.nonzero(matrix)
    return Terms(entry, column, matrix[column, entry, None])


def _product(atom: Any, side: int, factor: Floats) -> Terms:
    """What a product does to the argument on one side, given the values of the other."""
    left, right = (_numbered(part) for part in atom.args)
    if isinstance(atom, multiply | DivExpression) or not (left.ndim and right.ndim):
        entry = _numbered(atom)
    elif max(left.ndim, right.ndim) > 2:
        raise NotAffineError(atom)
    else:
        left, right = left.reshape(-1, left.shape[-1], 1), right.reshape(1, right.shape[0], -1)
        entry = np.arange(atom.size).reshape(len(left), 1, -1)
    entry, *pair = (array.ravel() for array in np.broadcast_arrays(entry, left, right))
    factor = 1 / factor if isinstance(atom, DivExpression) else factor
    terms = Terms(entry, pair[side], factor.take(pair[1 - side], axis=0))
    return terms if atom.args[1 - side].parameters() else terms.where(terms.value[:, 0] != 0)


def composed(outer: Terms, inner: Terms) -> Terms:
    """Substitute the entries of ``inner`` for the columns of ``outer``."""
    if np.array_equal(inner.entry, np.arange(outer.column.max(initial=0) + 1)):  # one term an entry
        inner = inner.where(outer.column)
        return Terms(outer.entry, inner.column, outer.value * inner.value)
    counts = np.bincount(inner.entry, minlength=outer.column.max(initial=0) + 1)
    repeats = counts[outer.column]
    taken = np.argsort(inner.entry, kind="stable")[spans(offsets_of(counts)[outer.column], repeats)]
    by = np.repeat(np.arange(len(repeats)), repeats)
    return Terms(outer.entry[by], inner.column[taken], outer.value[by] * inner.value[taken])
