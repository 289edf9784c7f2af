"""The multiplier of every row of an entropy problem, from its optimum and those of the general rows."""

from itertools import combinations

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.solve.batched import combination, dots
from maxrel.solve.canonical.constraints import AffineConstraints
from maxrel.solve.polytopes import Polyhedra

_NEAR, _LOST = 1e-9, 1e-8


def all_multipliers(
    conditions: AffineConstraints, polyhedra: Polyhedra, x: Floats, gradient: Floats, general: Floats
) -> Floats:
    """(rows, cases), such that gradient + Σ multiplier · row = 0. NaN where there is no single value.

    ``general`` may lack the multiplier of the total, which Newton's method does not need.
    """
    slopes, levels, equal, lower, upper = polyhedra
    each = np.arange(x.shape[1])
    (row, whole), free = polyhedra.total(), (x > lower * (1 + _NEAR)) & (x < upper * (1 - _NEAR))
    general = np.where(_on_a_hidden_face(polyhedra, x, free, general), np.nan, _netted(general, polyhedra))
    if len(slopes):
        inside = np.where(free, x, 0)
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


def _on_a_hidden_face(polyhedra: Polyhedra, x: Floats, free: Bools, general: Floats) -> Bools:
    """Where several rows together hold a state at 0, multipliers grow for as long as Newton's method runs.

    Then some combination of the rows that bind has no free states but those that are lost in rounding.
    """
    (slopes, levels, equal, _, _), hidden = polyhedra, np.zeros(x.shape[1], bool)
    binding = np.abs(slopes) * (equal[:, None] | (general > 0))[:, None]
    lost = free & (binding * x <= _LOST * (dots(binding, x) + np.abs(levels))[:, None]).all(axis=0)
    if len(slopes) and len(at := np.flatnonzero(lost.any(axis=0))):
        rows = np.sign(slopes) * binding / np.maximum(binding.max(axis=1, keepdims=True), 1e-300)
        rows = np.nan_to_num(rows[..., at], posinf=0, neginf=0)
        ranks = [np.linalg.matrix_rank((rows * kept[:, at]).T) for kept in (free & ~lost, free)]
        hidden[at] = ranks[0] < ranks[1]
    return hidden
