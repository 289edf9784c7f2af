"""The multiplier of every row of an entropy problem, from its optimum and those of the general rows."""

from itertools import combinations

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import combination, dots
from maxrel.solve.canonical.constraints import AffineConstraints
from maxrel.solve.linear_ends import linear_ends
from maxrel.solve.polytopes import Polyhedra

_NEAR = 1e-9


def all_multipliers(
    conditions: AffineConstraints, polyhedra: Polyhedra, x: Floats, gradient: Floats, general: Floats
) -> Floats:
    """(rows, cases), such that gradient + Σ multiplier · row = 0. NaN where there is no single value.

    ``general`` may lack the multiplier of the total, which Newton's method does not need.
    """
    slopes, levels, equal, lower, upper = polyhedra
    each = np.arange(x.shape[1])
    row, whole = polyhedra.total()
    general = np.where(_on_a_hidden_face(polyhedra, x, gradient), np.nan, _netted(general, polyhedra))
    if len(slopes):
        inside = np.where((x > lower * (1 + _NEAR)) & (x < upper * (1 - _NEAR)), x, 0)
        left = -(gradient + combination(general, slopes))[inside.argmax(axis=0), each]
        missing = np.where(inside.any(axis=0), left / slopes[row, 0, each], np.nan)
        general[row, each] += np.where(np.isnan(whole), 0, missing)
    slack = ~equal[:, None] & (dots(slopes, x) - levels < -_NEAR * dots(np.abs(slopes), x))
    general = np.where(slack, 0, general)
    multipliers = np.zeros((len(conditions.equal), len(each)))
    multipliers[conditions.general(len(x))] = general
    push = -(gradient + combination(general, slopes))
    singles, constants = conditions.singles(len(x))
    for entry, state, a, k in zip(*singles, constants, strict=True):
        binds = np.isfinite(k) & (a != 0) & (np.abs(a * x[state] + k) <= _NEAR * np.abs(k))
        takes = binds & (conditions.equal[entry] | ~(push[state] / a < 0))
        multipliers[entry] = np.where(takes, push[state] / a, 0)
        push[state] = np.where(takes & ~np.isnan(push[state]), 0, push[state])
    return multipliers


def _netted(general: Floats, polyhedra: Polyhedra) -> Floats:
    """Two inequalities that make an equality may both hold any common amount. Take that out."""
    slopes, levels, general = polyhedra.slopes, polyhedra.levels, general.copy()
    for i, j in combinations(np.flatnonzero(~polyhedra.equal & (general > 0).any(axis=1)), 2):
        if (opposite := levels[i] == -levels[j]).any():
            opposite &= (slopes[i] == -slopes[j]).all(axis=0)
            general[[i, j]] -= np.where(opposite, np.minimum(general[i], general[j]), 0)
    return general


def _on_a_hidden_face(polyhedra: Polyhedra, x: Floats, gradient: Floats) -> Bools:
    """Where several rows together hold a state at 0, multipliers grow for as long as Newton's method runs."""
    forbidden, hidden = np.isnan(gradient) & (x == 0), np.zeros(x.shape[1], bool)
    tiny = (x > 0) & (x < _NEAR * x.max(axis=0))
    if len(at := np.flatnonzero(tiny.any(axis=0))):
        some = polyhedra._replace(upper=np.where(forbidden, 0, polyhedra.upper)).take(at)
        states = np.flatnonzero(tiny.any(axis=1))
        ends, exact = linear_ends(some, np.ones(len(at), bool), states)
        held = exact[1] & (ends[1] <= 1e-12 * x[:, at].max(axis=0))
        hidden[at] = (held & tiny[np.ix_(states, at)]).any(axis=0)
    return hidden
