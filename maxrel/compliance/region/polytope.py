"""Bounded polytopes, one a case, in the form that the linear programmes take."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.compliance.region.region import some
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import total
from maxrel.solve.linear import minimise, minimise_over
from maxrel.solve.polytopes import Polytopes, centred

_PROPAGATIONS = 6


@dataclass(frozen=True, eq=False)
class Polytope:
    """Every u from ``lower`` to ``upper`` with rows @ u ≤ levels, or = where ``equal``."""

    rows: Floats
    levels: Floats
    equal: Bools
    lower: Floats
    upper: Floats
    shares: int
    """How many of the first entries sum to 1, by a further condition; or 0."""

    @property
    def is_simplex(self) -> bool:
        """Whether it is the set of all distributions."""
        plain = self.shares == len(self.lower) and not len(self.rows)
        return bool(plain and not self.lower.any() and (self.upper >= 1).all())

    def take(self, at: Ints) -> "Polytope":
        return Polytope(
            some(self.rows, at),
            some(self.levels, at),
            self.equal,
            some(self.lower, at),
            some(self.upper, at),
            self.shares,
        )

    def cut(self, rows: Floats, levels: Floats, equal: Bools | bool = False) -> "Polytope":
        """With more conditions. An infinite level is none, and a row may leave out the last entries."""
        held = levels < np.inf
        live = held.any(axis=1)
        if not live.any():
            return self
        equal = np.append(self.equal, np.broadcast_to(equal, len(rows))[live])
        rows, levels = np.where(held[:, None], rows, 0)[live], np.where(held, levels, 0)[live]
        if self.shares:  # this takes out any offset that the slopes have in common
            first, rest = centred(rows[:, : self.shares], levels[:, None]), rows[:, self.shares :]
            rows, levels = joined([first, rest], 1), np.zeros((len(rows), 1))
        rows = joined([rows, np.zeros((len(rows), len(self.lower) - rows.shape[1], 1))], 1)
        return replace(
            self, rows=joined([self.rows, rows]), levels=joined([self.levels, levels]), equal=equal
        )

    def extended(self, count: int) -> "Polytope":
        """With more entries, each from 0 to 1."""
        rows = joined([self.rows, np.zeros((len(self.rows), count, 1))], 1)
        lower, upper = joined([self.lower, np.zeros((count, 1))]), joined([self.upper, np.ones((count, 1))])
        return replace(self, rows=rows, lower=lower, upper=upper)

    def between(self, rows: Floats, low: Floats, high: Floats) -> "Polytope":
        """With low ≤ rows @ u ≤ high. Each row gains an entry for its place in that span."""
        if (low == high).all():
            return self.cut(rows, low, True)
        spans = -np.eye(len(rows))[:, :, None] * (high - low)
        return self.extended(len(rows)).cut(joined([rows, spans], 1), low, True)

    def least(self, cost: Floats, cases: int) -> Floats:
        """The point of least cost, which may leave out the last entries. NaN where there is no point."""
        size = len(self.lower)
        cost = joined([cost, np.zeros((size - len(cost), cases))])
        if self.is_simplex:
            return np.asarray(1.0 * (np.arange(size)[:, None] == cost.argmin(axis=0)))
        lower, upper = (np.broadcast_to(part, cost.shape) for part in (self.lower, self.upper))
        if self.shares == size and not len(self.rows):
            return minimise_over(cost, Polytopes(self.rows, self.equal, lower, upper))
        if self.shares:  # the same optimum, which the solver then nears from no shares and not from too many
            cost[: self.shares] -= cost[: self.shares].min(axis=0)
        return minimise(cost, *self.conditions(cases), lower, upper)

    def conditions(self, cases: int) -> tuple[Floats, Floats, Bools]:
        """The rows, levels and kinds, after those of the sum. With no sum, that first row is void."""
        summed = (np.arange(len(self.lower)) < self.shares)[None, :, None] + np.zeros(cases)
        levels = joined([np.full((1, cases), min(self.shares, 1.0)), self.levels])
        return joined([summed, self.rows]), levels, np.append(True, self.equal)


def joined(parts: list[Floats], axis: int = 0) -> Floats:
    """Arrays end to end, of which some may be shared by all cases."""
    cases = max(part.shape[-1] for part in parts)
    return np.concatenate([np.broadcast_to(part, (*part.shape[:-1], cases)) for part in parts], axis)


def implied_bounds(rows: Floats, levels: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Bounds on x, with each infinite one replaced by what  rows @ x ≤ levels  and the others imply."""
    for _ in range(_PROPAGATIONS if len(rows) else 0):
        if np.isfinite(upper - lower).all():
            break
        terms = np.where(rows == 0, 0, rows * np.where(rows > 0, lower, upper))
        endless = np.isinf(terms)
        terms = np.where(endless, 0, terms)
        others = np.where(endless.sum(axis=1)[:, None] > endless, -np.inf, total(terms)[:, None] - terms)
        edge = (levels[:, None] - others) / rows
        lower = np.where(np.isinf(lower), np.where(rows < 0, edge, -np.inf).max(axis=0), lower)
        upper = np.where(np.isinf(upper), np.where(rows > 0, edge, np.inf).min(axis=0), upper)
    return lower, upper


def share_ranges(values: Floats, low: Floats, high: Floats, totals: Floats) -> Floats:
    """The least and greatest of each share and each total, over all distributions with a mean in a span.

    The span must lie within the range of the values.
    """
    least_value, greatest_value = values.min(axis=0), values.max(axis=0)

    def greatest(own_least: Floats, own_greatest: Floats) -> Floats:
        """States that cannot reach the mean alone get there with the furthest state beyond it."""
        too_low = np.where(own_greatest < low, (greatest_value - low) / (greatest_value - own_greatest), 1)
        return np.where(own_least > high, (high - least_value) / (own_least - least_value), too_low)

    def ends(chosen: Bools) -> tuple[Floats, Floats]:
        return np.where(chosen, values, np.inf).min(axis=1), np.where(chosen, values, -np.inf).max(axis=1)

    ordered = np.sort(np.concatenate([values, np.full((1, values.shape[1]), np.inf)]), axis=0)
    other_least = np.where(values == least_value, ordered[1], least_value)
    other_greatest = np.where(
        values == greatest_value, ordered[-3] if len(values) > 1 else -np.inf, greatest_value
    )
    inside, outside = ends(totals > 0), ends(totals == 0)
    least = 1 - greatest(joined([other_least, outside[0]]), joined([other_greatest, outside[1]]))
    return np.array([least, greatest(joined([values, inside[0]]), joined([values, inside[1]]))])
