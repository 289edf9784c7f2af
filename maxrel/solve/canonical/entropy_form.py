"""Recognising an entropy objective in a cvxpy problem, whatever its spelling."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.canonical.affine import CONSTANT, Expansion, NotAffineError, Terms, first_columns, identity
from maxrel.solve.canonical.evaluation import Evaluation, NoValueError


class EntropyForm(NamedTuple):
    """Minimise Σ weight · x (ln x − score − 1), whose free optimum is x = exp(score).

    Priors and linear terms are both in the score, so neither can underflow. The last axis is the case,
    or has length 1.
    """

    weight: Floats
    score: Floats
    usable: Bools


class _Divergence(NamedTuple):
    """Entries sign · u (ln u − tilt), with u = slope · x[state]."""

    column: int
    sign: int
    state: Ints
    slope: Floats
    tilt: Floats


def entropy_form(objective: Any, variables: Sequence[Any], data: Mapping[int, Floats]) -> EntropyForm:
    """The form of a weighted sum of entropy terms and linear terms, in which every entry has an entropy."""
    first, states = first_columns(variables), sum(item.size for item in variables)
    found: list[_Divergence] = []

    def variable(part: Any) -> Terms:
        if not isinstance(part, cp.Variable):
            raise NotAffineError(part)
        return identity(part.size, first[part.id])

    def variable_or_entropy(part: Any) -> Terms:
        if not isinstance(part, cp.entr | cp.rel_entr | cp.kl_div):
            return variable(part)
        column = states + sum(len(item.state) for item in found)
        found.append(_divergence(part, column, Expansion(data, variable)))
        return identity(part.size, column)

    terms = Expansion(data, variable_or_entropy).terms(objective.expr).merged()
    terms = terms.where(terms.column != CONSTANT)
    cases = max(array.shape[1] for array in [terms.value, *(a for d in found for a in (d.slope, d.tilt))])
    factors = np.zeros((states + sum(len(item.state) for item in found), cases))
    factors[terms.column] = terms.value if isinstance(objective, cp.Minimize) else -terms.value
    weight, tilt, usable = np.zeros((states, cases)), -factors[:states], np.ones(cases, bool)
    covered = np.zeros(states, bool)
    for item in found:
        own = item.sign * factors[item.column : item.column + len(item.state)] * item.slope
        usable &= ((own > 0) & (item.slope > 0)).all(axis=0)
        covered[item.state] = True
        for whole, part in ((weight, own), (tilt, own * (item.tilt - np.log(item.slope)))):
            if len(set(item.state.tolist())) == len(part):
                whole[item.state] += part
            else:
                np.add.at(whole, item.state, part)
    for item in variables:
        if not covered[first[item.id] : first[item.id] + item.size].all():
            raise NotAffineError(item)
    score = tilt / weight - 1
    return EntropyForm(weight, score, usable & (np.isfinite(weight) & (score < np.inf)).all(axis=0))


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
