"""The multiplier of every row of an entropy problem, from its optimum and those of the general rows."""

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.batched import combination, dots
from maxrel.solve.canonical.constraints import AffineConstraints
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
    if len(slopes):
        inside = np.where((x > lower * (1 + _NEAR)) & (x < upper * (1 - _NEAR)), x, 0)
        left = -(gradient + combination(general, slopes))[inside.argmax(axis=0), each]
        missing = np.where(inside.any(axis=0), left / slopes[row, 0, each], np.nan)
        general = general.copy()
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
