"""Sets given by affine rows and bounds, and two exact ways to choose a distribution within bounds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import pick, total


@dataclass(frozen=True, eq=False)
class Polytopes:
    """For each case, every p with Σ p = 1, lower ≤ p ≤ upper, and rows @ p ≤ 0 (= 0 where ``equal``).

    As Σ p = 1, a condition a @ p ≤ b is the row a − b. This centring removes any common offset.
    Where not ``simplex``, p has no fixed sum; its last state is held at 1, and takes the −b of each row.
    """

    rows: Floats
    """(rows, states, cases)."""
    equal: Bools
    """(rows,)."""
    lower: Floats
    """(states, cases), at least 0."""
    upper: Floats
    """(states, cases), at most 1 in a simplex."""
    simplex: bool = True

    def take(self, which: Ints) -> "Polytopes":
        """Some of the cases, in rising order."""
        if len(which) == self.rows.shape[2] == self.lower.shape[1] == self.upper.shape[1]:
            return self
        rows, lower, upper = (pick(part, which) for part in (self.rows, self.lower, self.upper))
        return replace(self, rows=rows, lower=lower, upper=upper)

    @cached_property
    def magnitudes(self) -> Floats:
        return np.abs(self.rows)

    @property
    def bounded(self) -> bool:
        """Whether a bound does more than forbid a state."""
        if not self.simplex:
            return bool(self.lower[:-1].any() or ((self.upper[:-1] > 0) & (self.upper[:-1] < np.inf)).any())
        return bool(self.lower.any() or ((self.upper > 0) & (self.upper < 1)).any())


class Polyhedra(NamedTuple):
    """For each case, every x with lower ≤ x ≤ upper and slopes @ x ≤ levels (= where ``equal``)."""

    slopes: Floats
    levels: Floats
    equal: Bools
    lower: Floats
    upper: Floats

    def take(self, which: Ints) -> "Polyhedra":
        """Some of the cases, in rising order."""
        if len(which) == self.lower.shape[1]:
            return self
        slopes, levels, lower, upper = (pick(part, which) for part in (*self[:2], *self[3:]))
        return Polyhedra(slopes, levels, self.equal, lower, upper)

    def total(self) -> tuple[Ints, Floats]:
        """In each case, the first row that fixes Σ x above 0, and that sum; NaN if there is none."""
        row, whole = np.zeros(self.lower.shape[1], np.intp), np.full(self.lower.shape[1], np.nan)
        for j in np.flatnonzero(self.equal)[::-1]:
            if (even := self.slopes[j, 0] == self.slopes[j, -1]).any():
                ratio = self.levels[j] / np.where(self.slopes[j, 0], self.slopes[j, 0], np.nan)
                even &= (self.slopes[j] == self.slopes[j, 0]).all(axis=0) & (ratio > 0) & (ratio < np.inf)
                row, whole = np.where(even, j, row), np.where(even, ratio, whole)
        return row, whole

    def as_shares(self, whole: Floats) -> tuple[Polytopes, Bools]:
        """The sets of x / whole, for x ≥ 0 with that sum; and which rows are left."""
        rows = centred(self.slopes * whole, self.levels[:, None])
        live = np.asarray(rows.any(axis=(1, 2)))
        lower, upper = np.clip(self.lower / whole, 0, 2), np.clip(self.upper / whole, -1, 1)
        return Polytopes(rows[live], self.equal[live], lower, upper), live

    def about_total(self) -> "Polyhedra":
        """The same sets. Where a row fixes the total, the others are centred by it, as on a simplex."""
        kept, whole = self.total()
        if not (others := ~np.isnan(whole) & (np.arange(len(self.levels))[:, None] != kept)).any():
            return self
        slopes = centred(self.slopes, np.where(others, self.levels / whole, 0)[:, None])
        return self._replace(slopes=slopes, levels=np.where(others, 0, self.levels))

    def homogeneous(self) -> Polytopes:
        """The same sets, for x ≥ 0, with one more state that is held at 1."""
        slopes, levels = self.about_total()[:2]
        rows, one = np.concatenate([slopes, -levels[:, None]], axis=1), np.ones(self.lower.shape[1])
        return Polytopes(rows, self.equal, np.vstack([self.lower, one]), np.vstack([self.upper, one]), False)

    def implied_bounds(self) -> tuple[Floats, Floats]:
        """Bounds that every point keeps, as each row sets them given the bounds on its other terms."""
        lower, upper = self.lower, self.upper
        sides = [(sign, j) for j, equal in enumerate(self.equal) for sign in (1, -1)[: 1 + int(equal)]]
        for _ in range(3):
            for sign, j in sides:
                a, b = sign * self.slopes[j], sign * self.levels[j]
                terms = least_terms(a, lower, upper)
                endless = np.isinf(terms)
                terms[endless] = 0
                edge = (b - total(terms) + terms + 1e-11 * (np.abs(b) + total(np.abs(terms)))) / a
                known = endless.sum(axis=0) == endless
                upper = np.where(known & (a > 0), np.minimum(upper, edge), upper)
                lower = np.where(known & (a < 0), np.maximum(lower, edge), lower)
        return lower, upper


class Margins(NamedTuple):
    """For each case, every table in which some sets of cells have given sums."""

    cells: list[Ints]
    """The states that each margin adds up."""
    totals: Floats
    """(margins, cases)."""


def least_terms(cost: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least of each term cost · x within bounds, which may be infinite."""
    return cost * np.where(cost < 0, upper, np.where(cost > 0, lower, 0))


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
