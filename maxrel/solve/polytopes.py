"""Sets of probability vectors, and two exact ways to choose one within bounds."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import pick, total


@dataclass(frozen=True, eq=False)
class Polytopes:
    """For each case, every p with Σ p = 1, lower ≤ p ≤ upper, and rows @ p ≤ 0 (= 0 where ``equal``).

    As Σ p = 1, a condition a @ p ≤ b is the row a − b. This centring removes any common offset.
    """

    rows: Floats
    """(rows, states, cases)."""
    equal: Bools
    """(rows,)."""
    lower: Floats
    """(states, cases), at least 0."""
    upper: Floats
    """(states, cases), at most 1."""

    def take(self, which: Ints) -> "Polytopes":
        return Polytopes(pick(self.rows, which), self.equal, pick(self.lower, which), pick(self.upper, which))

    @property
    def bounded(self) -> bool:
        """Whether a bound does more than forbid a state."""
        return bool(self.lower.any() or ((self.upper > 0) & (self.upper < 1)).any())


def centred(coefficients: Floats, level: Floats) -> Floats:
    """The row for coefficients @ p against a level. A difference within rounding is zero."""
    row = coefficients - level
    return np.where(np.abs(row) < 4 * np.finfo(float).eps * np.abs(level), 0.0, row)


def knapsack(cost: Floats, lower: Floats, upper: Floats) -> Floats:
    """The distribution of least cost within bounds alone: fill the cheapest states first."""
    order = np.argsort(cost, axis=0, kind="stable")
    room = np.take_along_axis(upper - lower, order, axis=0)
    before = np.cumsum(room, axis=0) - room
    added = np.empty_like(room)
    np.put_along_axis(added, order, np.clip(1 - total(lower) - before, 0, room), axis=0)
    return lower + added


def clipped_softmax(
    score: Floats, lower: Floats, upper: Floats, bounded: bool
) -> tuple[Floats, Floats, Bools]:
    """p = clip(exp(score + shift), lower, upper), the shift that makes Σ p = 1, and who is unclipped.

    Each round shares out what is left, then fixes the states on the side that oversteps more
    (Bitran and Hax's method). A state once fixed is fixed in the answer.
    """
    top = score.max(axis=0)
    weight = np.exp(score - top)
    factor = 1 / total(weight)
    p, shift = weight * factor, np.log(factor) - top
    free = np.ones(p.shape, dtype=bool)
    while bounded:
        clipped = np.minimum(np.maximum(p, lower), upper)
        excess = p - clipped
        if not excess.any():
            break
        free &= excess * np.where(total(excess) > 0, 1.0, -1.0) <= 0
        fixed = clipped * ~free
        open_score = np.where(free, score, -np.inf)
        top = np.maximum(open_score.max(axis=0), -1e300)
        weight = np.exp(open_score - top)
        factor = np.maximum(1 - total(fixed), 0) / np.maximum(total(weight), 1)
        p = fixed + weight * factor
        shift = np.where((factor > 0) & (top > -1e300), np.log(factor) - top, shift)
    return p, shift, free
