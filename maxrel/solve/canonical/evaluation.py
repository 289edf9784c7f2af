"""The value of a cvxpy expression in many cases at once. Arrays have the case as their last axis."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.atoms.atom import Atom
from cvxpy.atoms.elementwise.elementwise import Elementwise
from cvxpy.expressions.leaf import Leaf
from scipy import sparse
from scipy.special import entr, logsumexp

from maxrel.core.arrays import Floats
from maxrel.solve.batched import FEW_STATES, inner, total

MOVERS = {"Promote", "broadcast_to", "index", "special_index", "conj", "real", "nonneg_wrap"}
MOVERS |= {"reshape", "transpose", "Hstack", "Vstack", "Concatenate"}
"""Atoms in which each entry is one entry of one argument."""

_ROUNDING = 1e-8
"""The relative error that a solver may leave in a variable."""
_IMPLICIT = {"perspective", "SuppFuncAtom"}


class NoValueError(Exception):
    """The expression is complex, or its value is itself the optimum of a problem."""


class Evaluation:
    """Values have the expression's shape and one more axis, of length 1 where all cases agree."""

    def __init__(self, data: Mapping[int, Floats], sizes: Mapping[int, Floats] | None = None) -> None:
        """``data`` has Parameters and variables by id, as (entries, cases).

        ``sizes`` has each variable's size in each case, against which it may be off by a rounding error.
        """
        self._data, self._sizes = data, sizes or {}
        self._known: dict[int, tuple[Any, Floats]] = {}

    def value(self, expression: Any) -> Floats:
        if id(expression) not in self._known:
            self._known[id(expression)] = expression, self._value(expression)
        return self._known[id(expression)][1]

    def size(self, expression: Any) -> Floats:
        """The size of an expression's terms: how far it moves with relative errors in them."""
        value = self.value(expression)
        if isinstance(expression, cp.Variable):
            return np.maximum(np.abs(value), self._sizes.get(expression.id, 0))
        if not expression.variables():
            return np.abs(value)
        sizes = [self.size(part) for part in expression.args]
        if _name(expression) in {*MOVERS, "AddExpression", "NegExpression", "Sum"} or isinstance(
            expression, MulExpression | DivExpression
        ):
            return np.abs(self._applied(expression, sizes))
        values, size = [self.value(part) for part in expression.args], np.abs(value)
        for at in (at for at, part in enumerate(expression.args) if part.variables()):
            step = _ROUNDING * sizes[at]
            if isinstance(expression, AffAtom):  # an even step would cancel in a difference
                step = step * np.cos(np.arange(expression.args[at].size)).reshape(*step.shape[:-1], 1)
            moved = self._applied(expression, [*values[:at], values[at] + step, *values[at + 1 :]])
            size = size + np.nan_to_num(np.abs(moved - value), posinf=0) / _ROUNDING
        return size

    def logarithm(self, expression: Any) -> Floats:
        """ln of an expression, also where that underflows or overflows, as exp(−cost) may."""
        plain = np.log(self.value(expression))
        if isinstance(expression, Leaf):
            return plain
        first, logs = expression.args[0], map(self.logarithm, expression.args)
        if isinstance(expression, cp.exp):
            found = self.value(first)
        elif isinstance(expression, cp.Power):
            found = self.value(expression.p) * next(logs)
        elif isinstance(expression, cp.multiply):
            found = next(logs) + next(logs)
        elif isinstance(expression, DivExpression):
            found = next(logs) - next(logs)
        elif _name(expression) == "AddExpression":
            found = reduce(np.logaddexp, logs)
        elif _name(expression) == "Sum":
            found = logsumexp(_reduced_first(expression, next(logs)), axis=0)
        elif _name(expression) in MOVERS:
            found = self._applied(expression, list(logs))
        else:
            return plain
        return np.where(np.isnan(found), plain, found)

    def _value(self, expression: Any) -> Floats:
        if isinstance(expression, cp.Parameter | cp.Variable) and expression.id in self._data:
            return self._data[expression.id].reshape(*expression.shape, self._data[expression.id].shape[1])
        fixed = expression.is_constant() and not expression.variables()  # cvxpy remembers only the first
        if fixed and not any(p.id in self._data for p in expression.parameters()):
            try:
                value = expression.value
            except (AttributeError, ValueError):  # cvxpy cannot evaluate every atom that it can compile
                raise NoValueError from None
            value = value.toarray() if sparse.issparse(value) else value
            if value is None or np.iscomplexobj(value):
                raise NoValueError
            return np.asarray(value, dtype=float).reshape(*expression.shape, 1)
        if not isinstance(expression, Atom) or _name(expression) in _IMPLICIT:
            raise NoValueError
        if type(expression) is MulExpression and sparse.issparse(getattr(expression.args[0], "_value", None)):
            right = self.value(expression.args[1])
            product = expression.args[0].value @ right.reshape(len(right), -1)
            return np.asarray(product).reshape(*expression.shape, -1)
        values = [self.value(part) for part in expression.args]
        value = self._applied(expression, values)
        if self._sizes and not isinstance(expression, AffAtom) and not np.isfinite(value).all():
            # An argument that is zero but for rounding may have fallen just outside the atom's domain.
            values = [
                np.where(np.abs(v) <= _ROUNDING * self.size(part), 0, v) if part.variables() else v
                for part, v in zip(expression.args, values, strict=True)
            ]
            value = np.where(np.isfinite(value), value, self._applied(expression, values))
        return np.asarray(value)

    def _applied(self, atom: Any, values: Sequence[Floats]) -> Floats:
        """The atom at these values of its arguments."""
        value = self._at_once(atom, values)
        if value is None:
            if {p.id for p in atom.parameters()} - {p.id for part in atom.args for p in part.parameters()}:
                raise NoValueError
            cases = range(max(v.shape[-1] for v in values))
            each = [_numeric(atom, [v[..., i % v.shape[-1]] for v in values]) for i in cases]
            return np.array(each).T.reshape(*atom.shape, len(cases))
        return np.broadcast_to(value, (*atom.shape, value.shape[-1]))

    def _at_once(self, atom: Any, values: Sequence[Floats]) -> Floats | None:
        name, first = _name(atom), values[0]
        if name in MOVERS:
            return _moved(atom, values)
        if name == "AddExpression":
            return reduce(np.add, values)
        if name == "NegExpression":
            return -first
        if isinstance(atom, cp.multiply | DivExpression):
            return first * values[1] if isinstance(atom, cp.multiply) else first / values[1]
        if isinstance(atom, MulExpression):
            return _matrix_product(atom, first, values[1])
        if isinstance(atom, cp.Power) and atom.p.shape in (
            (),
            atom.shape,
        ):  # of a variable, cvxpy takes the nearest fraction as the exponent
            return first ** (float(atom.p_used) if atom.variables() else self.value(atom.p))
        if isinstance(atom, cp.huber):
            inner = np.minimum(np.abs(first), self.value(atom.M))
            return np.asarray(inner * (2 * np.abs(first) - inner))
        if isinstance(atom, cp.rel_entr | cp.kl_div) and "exp" in _kinds(atom.args[1]):
            logs = self.logarithm(atom.args[1])
            terms = -entr(first) - np.where(first == 0, 0, first * logs)
            return np.asarray(terms if isinstance(atom, cp.rel_entr) else terms - first + np.exp(logs))
        if isinstance(atom, Elementwise) and not isinstance(atom, cp.Power):
            return np.asarray(atom.numeric(list(values)), dtype=float)
        return _reduction(atom, values)


def _name(atom: Any) -> str:
    return type(atom).__name__


def _kinds(expression: Any) -> set[str]:
    return {kind.__name__ for kind in expression.atoms()}


def _numeric(atom: Any, values: Sequence[Floats]) -> Floats:
    try:
        value = atom.numeric(list(values))
    except (ValueError, ArithmeticError):  # a matrix that is singular, or not finite
        return np.full(atom.size, np.nan)
    return np.real(np.ravel(value.toarray() if sparse.issparse(value) else value)).astype(float)


def _moved(atom: Any, values: Sequence[Floats]) -> Floats:
    starts, cases = np.cumsum([0, *(part.size for part in atom.args)]), max(v.shape[-1] for v in values)
    probes = [
        np.arange(a, b, 1.0).reshape(p.shape) for a, b, p in zip(starts, starts[1:], atom.args, strict=False)
    ]
    entries = [np.broadcast_to(v, (*v.shape[:-1], cases)).reshape(-1, cases) for v in values]
    taken = np.ravel(atom.numeric(probes)).astype(np.intp)
    return np.concatenate(entries).take(taken, axis=0).reshape(*atom.shape, cases)


def _matrix_product(atom: Any, left: Floats, right: Floats) -> Floats | None:
    if min(left.ndim, right.ndim) == 1:
        return left * right
    if max(left.ndim, right.ndim) > 3:
        return None
    left, right = left.reshape(-1, *left.shape[-2:]), right.reshape(len(right), -1, right.shape[-1])
    product: Floats
    if len(right) > FEW_STATES:
        product = np.moveaxis(np.moveaxis(left, -1, 0) @ np.moveaxis(right, -1, 0), 0, -1)
    else:
        product = inner(left[:, None], np.swapaxes(right, 0, 1))
    return product.reshape(*atom.shape, product.shape[-1])


def _reduced_first(atom: Any, values: Floats) -> Floats:
    """The entries that an atom reduces to one, along the first axis; its own shape follows."""
    axis = getattr(atom, "axis", None)
    if axis is not None:
        axes = [int(item) % (values.ndim - 1) for item in np.atleast_1d(axis)]
        values = np.moveaxis(values, axes, range(len(axes)))
    return values.reshape(-1, *atom.shape, values.shape[-1])


def _reduction(atom: Any, values: Sequence[Floats]) -> Floats | None:
    """The common atoms that reduce an axis; None for any other."""
    p = float(atom.p) if isinstance(atom, cp.Pnorm) else 0.0
    reductions = {
        "Sum": _sum,
        "max": lambda v: v.max(axis=0),
        "min": lambda v: v.min(axis=0),
        "norm1": lambda v: _sum(np.abs(v)),
        "norm_inf": lambda v: np.abs(v).max(axis=0),
        "log_sum_exp": lambda v: logsumexp(v, axis=0),
        "quad_over_lin": lambda v: _sum(v * v) / values[1].reshape(-1),
    }
    reduction = (lambda v: _sum(np.abs(v) ** p) ** (1 / p)) if p >= 1 else reductions.get(_name(atom))
    return reduction(_reduced_first(atom, values[0])) if reduction else None


def _sum(values: Floats) -> Floats:
    return total(values, 0)
