"""A start for Newton's method where no total holds x to one size: iterative scaling, in logarithms.

Far from the answer, a Newton step shrinks an exponential only by a factor of e. This takes the rows in
turn and brings their two sides to the same order, however far apart they are. Nothing here is trusted.
"""

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.solve.batched import dots, pick, total
from maxrel.solve.polytopes import Polytopes

_SWEEPS = 10
_NEAR = 0.3


def balanced(score: Floats, weight: Floats, polytopes: Polytopes) -> tuple[Floats, Floats]:
    """Multipliers λ, and score − λ @ rows / weight."""
    rows, fixed = polytopes.rows, polytopes.lower >= polytopes.upper
    constant, rows = dots(rows, np.where(fixed, polytopes.lower, 0)), rows * ~fixed
    multipliers, score, at = np.zeros(constant.shape), score.copy(), np.arange(score.shape[1])
    for _ in range(_SWEEPS):
        moved, own, w = np.zeros(len(at), bool), pick(score, at), pick(weight, at)
        for j, equal in enumerate(polytopes.equal):
            a, k = pick(rows[j], at), constant[j, at]
            (up, up_rate, up_terms), (down, down_rate, down_terms) = (
                _side(a, k, own, w),
                _side(-a, -k, own, w),
            )
            step = (up - down) / (up_rate + down_rate)
            # No term of the side that grows may pass the whole of the other.
            step = np.minimum(step, np.maximum(_room(up, *down_terms), 0))
            step = np.maximum(step, -np.maximum(_room(down, *up_terms), 0))
            step = np.where(np.isfinite(step) & (np.abs(up - down) > _NEAR), step, 0)
            step = step if equal else np.maximum(step, -multipliers[j, at])
            multipliers[j, at] += step
            own -= step * pick(polytopes.rows[j], at) / w
            moved |= step != 0
        score[:, at] = own
        if not len(at := at[moved]):
            break
    return multipliers, score


def _side(
    a: Floats, k: Floats, score: Floats, weight: Floats
) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """ln of a row's positive terms and how fast it falls with λ; and the same for each term."""
    states = np.flatnonzero((a > 0).any(axis=1))
    a, constant = np.maximum(a[states], 0), np.log(np.maximum(k, 0))
    logs, rates = np.log(a) + score[states], a / weight[states]
    top = np.maximum(logs.max(axis=0, initial=-np.inf), constant)
    terms = np.exp(logs - top)
    whole = total(terms) + np.exp(constant - top)
    return top + np.log(whole), total(terms * rates) / whole, (logs, rates)


def _room(other: Floats, logs: Floats, rates: Floats) -> Floats:
    return np.asarray(((other - logs) / rates).min(axis=0, initial=np.inf))
