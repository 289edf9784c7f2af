"""Recognising an entropy objective in a cvxpy problem, whatever its spelling."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.canonical.affine import CONSTANT, Expansion, NotAffineError, Terms, first_columns, identity
from maxrel.solve.canonical.evaluation import Evaluation, NoValueError
from maxrel.solve.canonical.statement import spelling


class EntropyForm(NamedTuple):
    """Minimise Σ weight · x (ln x − score − 1 + stiffness · x / 2).

    With no stiffness, the free optimum is x = exp(score). Priors and linear terms are both in the
    score, so neither can underflow. The last axis is the case, or has length 1.
    """

    weight: Floats
    score: Floats
    stiffness: Floats | None
    """None if the objective has no squares."""
    usable: Bools

    @property
    def plain(self) -> Bools:
        """Where all entries have one weight, and none a square."""
        return np.asarray((self.weight == self.weight[0]).all(axis=0) & (self.stiffness is None))


class _Divergence(NamedTuple):
    """Entries sign · u (ln u − tilt), with u = slope · x[state]."""

    column: int
    sign: int
    state: Ints
    slope: Floats
    tilt: Floats


class _Square(NamedTuple):
    """The terms factor · (slope · x[state] + constant)², each of which adds to one column."""

    column: Ints
    factor: Floats
    state: Ints
    slope: Floats
    constant: Floats


def entropy_form(objective: Any, variables: Sequence[Any], data: Mapping[int, Floats]) -> EntropyForm:
    """The form of a weighted sum of entropies, squares and linear terms, with an entropy for every entry."""
    first, states = first_columns(variables), sum(item.size for item in variables)
    found, squares, columns = list[_Divergence](), list[_Square](), states

    def variable(part: Any) -> Terms:
        if not isinstance(part, cp.Variable):
            raise NotAffineError(part)
        return identity(part.size, first[part.id])

    def variable_or_term(part: Any) -> Terms:
        nonlocal columns
        if isinstance(part, cp.entr | cp.rel_entr | cp.kl_div):
            found.append(_divergence(part, columns, Expansion(data, variable)))
        elif spelling(part) in ("sum_squares", "power"):
            squares.append(_square(part, columns, Expansion(data, variable)))
        else:
            return variable(part)
        columns += part.size
        return identity(part.size, columns - part.size)

    terms = Expansion(data, variable_or_term).terms(objective.expr).merged()
    terms = terms.where(terms.column != CONSTANT)
    arrays: list[Any] = [terms.value, *(part for item in [*found, *squares] for part in item)]
    cases = max(array.shape[1] for array in arrays if np.ndim(array) == 2)
    factors = np.zeros((columns, cases))
    factors[terms.column] = terms.value if isinstance(objective, cp.Minimize) else -terms.value
    weight, tilt, usable = np.zeros((states, cases)), -factors[:states], np.ones(cases, bool)
    covered = np.zeros(states, bool)
    for item in found:
        own = item.sign * factors[item.column : item.column + len(item.state)] * item.slope
        usable &= ((own > 0) & (item.slope > 0)).all(axis=0)
        covered[item.state] = True
        _add(weight, item.state, own)
        _add(tilt, item.state, own * (item.tilt - np.log(item.slope)))
    stiffness = np.zeros(weight.shape) if squares else None
    for square in squares:
        own = 2 * factors[square.column] * square.factor
        usable &= (own >= 0).all(axis=0)
        _add(stiffness, square.state, own * square.slope**2 / weight[square.state])
        _add(tilt, square.state, -own * square.slope * square.constant)
    for item in variables:
        if not covered[first[item.id] : first[item.id] + item.size].all():
            raise NotAffineError(item)
    score = tilt / weight - 1
    finite = np.isfinite(weight if stiffness is None else weight + stiffness) & (score < np.inf)
    return EntropyForm(weight, score, stiffness, usable & finite.all(axis=0))


def _add(whole: Any, state: Ints, part: Floats) -> None:
    if len(set(state.tolist())) == len(part):
        whole[state] += part
    else:
        np.add.at(whole, state, part)


def _square(atom: Any, column: int, expansion: Expansion) -> _Square:
    """A square of each entry, or their sum, where an entry holds just one entry of a variable."""
    x, *divisor = atom.args
    if divisor:
        if atom.size > 1 or divisor[0].variables():
            raise NotAffineError(atom)
        columns, factor = np.full(x.size, column), 1 / expansion.values(divisor[0])
    elif isinstance(atom.p, cp.Constant) and atom.p.value == 2:
        columns, factor = column + np.arange(x.size), np.ones((1, 1))
    else:
        raise NotAffineError(atom)
    terms = expansion.terms(x).merged()
    slopes, fixed = terms.where(terms.column != CONSTANT), terms.where(terms.column == CONSTANT)
    if not np.array_equal(slopes.entry, np.arange(x.size)):
        raise NotAffineError(atom)
    constant = np.zeros(slopes.value.shape)
    constant[fixed.entry] = fixed.value
    return _Square(columns, factor, slopes.column, slopes.value, constant)


def _divergence(atom: Any, column: int, expansion: Expansion) -> _Divergence:
    x, *prior = atom.args
    terms = expansion.terms(x if x.shape == atom.shape else cp.broadcast_to(x, atom.shape)).merged()
    bare = np.array_equal(terms.entry, np.arange(atom.size)) and (terms.column != CONSTANT).all()
    if not bare or any(part.variables() for part in prior):
        raise NotAffineError(atom)
    try:
        logs = Evaluation(expansion.data).logarithm(prior[0]) if prior else np.zeros(1)
    except NoValueError:
        raise NotAffineError(atom) from None
    logs = np.broadcast_to(logs, (*atom.shape, logs.shape[-1])).reshape(atom.size, -1)
    return _Divergence(
        column, 1 if prior else -1, terms.column, terms.value, logs + isinstance(atom, cp.kl_div)
    )
