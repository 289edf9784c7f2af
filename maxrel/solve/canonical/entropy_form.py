"""Recognising an entropy objective in a cvxpy problem, whatever its spelling."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.special import kl_div, rel_entr

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import total
from maxrel.solve.canonical.affine import CONSTANT, Expansion, NotAffineError, Terms, identity

_ATOMS = {cp.entr: (-1, rel_entr), cp.rel_entr: (1, rel_entr), cp.kl_div: (1, kl_div)}
"""Each atom as a sign times a divergence. With Σ p fixed, the two divergences differ by a constant."""


class EntropyForm(NamedTuple):
    """An objective weight × Σ divergence(p, prior) + offset, in the cases marked ``usable``."""

    prior: Floats
    weight: Floats
    offset: Floats
    divergence: Any
    usable: Bools

    def value(self, p: Floats) -> Floats:
        return self.weight * total(self.divergence(p, self.prior)) + self.offset


def entropy_form(objective: Any, variable: Any, data: Mapping[int, Floats], cases: int) -> EntropyForm:
    """The form of an objective that has one entropy term for each state, all alike, and no other term."""
    kinds, covered, prior = set(), np.zeros(variable.size, int), np.ones((variable.size, cases))

    def share(part: Any) -> Terms:
        if part is not variable:
            raise NotAffineError
        return identity(variable.size)

    plain = Expansion(data, share)

    def entropy_term(atom: Any) -> Terms:
        if type(atom) not in _ATOMS or atom.args[0].shape != atom.shape or atom.args[0].parameters():
            raise NotAffineError
        terms = plain.terms(atom.args[0]).merged()
        bare = np.array_equal(terms.entry, np.arange(atom.size)) and (terms.value == 1).all()
        if not bare or (terms.column == CONSTANT).any() or any(part.variables() for part in atom.args[1:]):
            raise NotAffineError
        kinds.add(type(atom))
        np.add.at(covered, terms.column, 1)
        for other in atom.args[1:]:
            values = plain.values(other).reshape(*other.shape, -1)
            prior[terms.column] = np.broadcast_to(values, (*atom.shape, cases)).reshape(-1, cases)
        return terms

    terms = Expansion(data, entropy_term).terms(objective.expr).merged()
    weights = terms.value[terms.column != CONSTANT]
    if len(kinds) != 1 or (covered != 1).any() or len(weights) != variable.size:
        raise NotAffineError
    sign, divergence = _ATOMS[kinds.pop()]
    weight, offset = sign * weights[0], terms.value[terms.column == CONSTANT].sum(axis=0)
    convex = weight > 0 if isinstance(objective, cp.Minimize) else weight < 0
    usable = convex & (weights == weights[0]).all(axis=0) & np.isfinite(weight + offset)
    usable = usable & (np.isfinite(prior) & (prior >= 0)).all(axis=0)
    return EntropyForm(prior, weight, offset, divergence, usable)
