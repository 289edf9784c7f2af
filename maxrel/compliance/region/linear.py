"""A region that is a bounded polytope. Each question is some linear programmes, for all cases at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from maxrel.compliance.declaration import SIGNS, Declaration
from maxrel.compliance.region.hull import Support, least_norm, norm, tangent_radius
from maxrel.compliance.region.polytope import Polytope, implied_bounds, joined, share_ranges
from maxrel.compliance.region.ranging import entry_ranges
from maxrel.compliance.region.region import Projection, Region, some
from maxrel.compliance.region.rows import Rows, rows_of
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import total
from maxrel.solve.canonical.affine import NotAffineError

_MOST_REFINED = 6
"""With more observations, the sides near a point are too many to find, and the radius is left at 0."""


@dataclass(frozen=True, eq=False)
class LinearRegion(Region):
    """Its arrays are in u, which lies from 0 to 1. A point is  origin + scale · u."""

    rounding, outline_points = 1e-11, 720

    origin: Floats
    scale: Floats
    known: Polytope
    slopes: Floats
    offsets: Floats
    """The observations are  slopes @ u + offsets."""
    contract: Rows
    """The excess of each row. That of a row which is not affine is 0."""

    def take(self, at: Ints) -> Self:
        arrays: dict[str, Any] = {
            key: some(getattr(self, key), at) for key in ("origin", "scale", "slopes", "offsets")
        }
        return replace(super().take(at), known=self.known.take(at), contract=self.contract.take(at), **arrays)

    def widened(self, amount: Floats, moving: Bools) -> Self:
        wider = super().widened(amount, moving)
        if all(clause.movable is None for clause in self.declaration.clauses):
            return wider
        return replace(
            wider, contract=_contract(self.declaration, wider.inputs).rescaled(self.origin, self.scale)
        )

    @cached_property
    def polytope(self) -> Polytope:
        if not self.in_force.any():
            return self.known
        rows, general = self.contract, self.contract.column < 0
        lower, upper = rows.bounds(self.slack, self.known.lower, self.known.upper)
        narrowed = replace(self.known, lower=lower, upper=upper)
        return narrowed.cut(rows.general, (self.slack - rows.constant)[general])

    def cheapest(self, cost: Floats, seen: Floats | None = None) -> Floats:
        """The point of least cost, among those that give these observations. NaN where there is none."""
        polytope = self.polytope if seen is None else self._giving(seen, seen)
        return self.origin + self.scale * polytope.least(cost * self.scale, len(self))

    @property
    def datum(self) -> Floats:
        common = np.maximum(self.slopes.min(axis=1), 0) + np.minimum(self.slopes.max(axis=1), 0)
        return np.asarray(self.offsets + common * (self.known.shares > 0))

    def empty(self) -> Bools:
        return np.asarray(np.isnan(self.polytope.least(np.zeros((0, 1)), len(self))[0]))

    def reach(self) -> Floats:
        if self.polytope.is_simplex:
            return np.asarray(
                np.array([self.slopes.min(axis=1), self.slopes.max(axis=1)])
                + self.offsets
                + np.zeros(len(self))
            )
        ends = [
            [total(row * self.polytope.least(sign * row, len(self))) for row in self.slopes]
            for sign in (1, -1)
        ]
        return np.asarray(np.sort(np.reshape(ends, (2, -1, len(self))), axis=0) + self.offsets)

    def furthest(self, way: Floats, low: Floats, high: Floats) -> Floats:
        u = self.polytope.least(-total(way[:, None] * self.slopes, 0), len(self))
        return total(self.slopes * u) + self.offsets

    def cannot_bind(self) -> Bools:
        """The rows of the contract that hold by the bounds on the entries alone, or by their sum of 1."""
        rows, box = self.contract, self.known
        greatest = rows.slope * np.where(rows.slope > 0, box.upper[rows.column], box.lower[rows.column])
        greatest = greatest + np.zeros(len(self))
        sums = total(rows.general * np.where(rows.general > 0, box.upper, box.lower))
        greatest[rows.column < 0] = np.minimum(sums, rows.general.max(axis=1)) if box.shares else sums
        return greatest + rows.constant <= self.rounding * rows.size()

    def ranges(self, low: Floats, high: Floats, totals: Floats) -> Floats:
        if self.polytope.is_simplex and len(self.slopes) == 1:
            values = self.slopes[0] + self.offsets + np.zeros(len(self))
            return np.asarray(share_ranges(values, low[0], high[0], totals) * self.scale[0])
        assert not len(totals), "totals are for shares with one observation"
        size = len(self.origin)
        return self.origin + self.scale * self._asking(
            low, high, lambda polytope, at: entry_ranges(polytope, size, len(at))
        )

    def nearest(self, seen: Floats, error: Floats) -> Projection:
        point, radius = seen.copy(), np.zeros(len(self))
        exact = error[:, 0] == 0
        fixed = (seen - self.offsets)[exact]
        polytope = self.polytope.cut(self.slopes[exact], fixed, True)
        slopes = (self.slopes - (self.datum - self.offsets)[:, None])[~exact] / error[~exact, None]
        offsets = ((self.datum - seen) / error)[~exact]

        def support_of(cases: Ints, origin: Floats) -> Support:
            def support(direction: Floats, among: Ints) -> Floats:
                at = cases[among]
                rows = slopes.take(at, axis=-1)
                u = polytope.take(at).least(-total(direction[:, None] * rows, 0), len(at))
                return np.asarray(total(rows * u) + offsets.take(at, axis=-1) - origin.take(among, axis=-1))

            return support

        centre = total(slopes * (polytope.lower + polytope.upper) / total(polytope.lower + polytope.upper))
        found = least_norm(support_of(np.arange(len(self)), np.zeros(offsets.shape)), -centre - offsets)
        point[~exact] += found.point * error[~exact]
        point[:, np.isnan(found.point[0])] = np.nan
        sides = len(slopes) + 1.0 - found.used
        at = np.flatnonzero((sides == 1) & (norm(found.point) > 1e-9))
        if len(at) and len(slopes) <= _MOST_REFINED:
            foot = found.point[:, at]
            facet = found.corners[:-1][..., at] - foot
            radius[at] = tangent_radius(support_of(at, foot), facet, -foot / norm(foot), self.rounding)
        return Projection(point, sides, radius)

    def overshoot(self, seen: Floats, moving: Bools) -> Floats:
        rows = np.flatnonzero(moving & self.in_force.any(axis=1))
        if not len(rows):
            return np.full(len(self), -np.inf)
        rest = self.dropping(moving[:, None])
        pace = self.declaration.pace[rows, None]
        slopes, levels = (
            self.contract.matrix(rows) / pace[:, None],
            (self.slack - self.contract.constant)[rows] / pace,
        )
        delta = rest._asking(
            seen, seen, lambda polytope, at: _least_greatest(polytope, some(slopes, at), levels[:, at])
        )
        return np.where(np.isnan(delta), np.inf, delta)

    def holds(self, point: Floats, tolerance: Floats) -> Bools:
        excess = self.contract.times((point - self.origin) / self.scale) + self.contract.constant
        return np.asarray(
            ((excess <= self.slack + tolerance * self.contract.size()) | ~self.in_force).all(axis=0)
        )

    def implies(self, row: int) -> Bools:
        (slopes,) = self.contract.matrix(np.array([row]))
        excess = total(slopes * self.polytope.least(-slopes, len(self))) + self.contract.constant[row]
        return np.asarray(excess <= self.rounding * np.abs(slopes).max(axis=0))

    def _asking(self, low: Floats, high: Floats, question: Callable[[Polytope, Ints], Floats]) -> Floats:
        """The answer over the points that give these observations, which is NaN where there are none.

        Several observations on the very edge of the set may lie outside it by rounding, and then get room.
        """
        answer = question(self._giving(low, high), np.arange(len(self)))
        size = np.abs(self.slopes).max(axis=1)
        spread = np.ptp(self.slopes, axis=1) if self.known.shares else size
        rounding = self.rounding * spread + 1e-15 * (size + np.abs(self.offsets))
        for room in (rounding, 1e3 * rounding) if len(low) > 1 else ():
            if len(at := np.flatnonzero(np.isnan(answer).reshape(-1, len(self)).any(axis=0))):
                wider = low[:, at] - some(room, at), high[:, at] + some(room, at)
                answer[..., at] = question(self.take(at)._giving(*wider), at)
        return answer

    def _giving(self, low: Floats, high: Floats) -> Polytope:
        return self.polytope.between(self.slopes, low - self.offsets, high - self.offsets)


def _least_greatest(polytope: Polytope, slopes: Floats, levels: Floats) -> Floats:
    """The least over each polytope of the greatest  slopes @ u − levels. NaN if it is empty."""
    size, cases = slopes.shape[1], levels.shape[1]

    def greatest(u: Floats) -> Floats:
        return np.asarray((total(slopes * u[:size]) - levels).max(axis=0))

    if len(slopes) == 1:
        return greatest(polytope.least(slopes[0], cases))
    low = np.nan_to_num((total(np.minimum(slopes, 0)) - levels).max(axis=0), neginf=0)
    high = np.nan_to_num((total(np.maximum(slopes, 0)) - levels).max(axis=0), neginf=0)
    sizes = np.abs(slopes).max(axis=1)
    finest = np.where((levels < np.inf) & (sizes > 0), sizes, np.inf).min(axis=0)
    wider, gap = polytope.extended(1), np.zeros((len(slopes), len(polytope.lower) - size, 1))
    for _ in range(3):  # limits in very different units need a second look, within the answer of the first
        rows = joined([slopes, gap, np.zeros((len(slopes), 1, 1)) + low - high], 1)
        last = np.eye(len(wider.lower), 1, 1 - len(wider.lower))
        delta = greatest(wider.cut(rows, levels + low).least(last, cases))
        if not (coarse := (high - low > 1e3 * finest) & np.isfinite(delta)).any():
            break
        closer = np.maximum(low, delta - 1e-8 * (high - low) - finest), np.minimum(high, delta + finest)
        low, high = np.where(coarse, closer, (low, high))
    return delta


def linear_region(
    declaration: Declaration, inputs: Mapping[int, Floats], slack: Floats
) -> tuple[LinearRegion, Bools]:
    """The region within the affine clauses, and the cases in which it is bounded. Raises NotAffineError."""
    for variable in declaration.variables:
        if any(on for key, on in variable.attributes.items() if key not in ("nonneg", "nonpos", "bounds")):
            raise NotAffineError
    if any(type(item) not in SIGNS for item in declaration.known):
        raise NotAffineError
    signs = [SIGNS[type(item)] for item in declaration.known]
    sides = [
        item.expr if sign[0] > 0 else -item.expr for item, sign in zip(declaration.known, signs, strict=True)
    ]
    known = rows_of(sides, declaration, inputs)
    equal = np.repeat([len(sign) > 1 for sign in signs], [side.size for side in sides]).astype(bool)
    endless = np.full((declaration.size, 1), np.inf)
    lower, upper = known.bounds(np.where(equal, np.inf, 0)[:, None], -endless, endless)
    stated = np.flatnonzero((known.column < 0) | equal)
    rows, levels, equal = known.matrix(stated), -known.constant[stated], equal[stated]

    whole = levels / rows[:, 0]
    sums = equal & (rows == rows[:, :1]).all(axis=(1, 2)) & ((whole > 0) & (whole < np.inf)).all(axis=1)
    shares = declaration.size * bool(sums.any() and (lower >= 0).all())
    origin: Floats
    if shares:
        first = int(sums.argmax())
        origin, scale = np.zeros(endless.shape), whole[first] * np.ones(endless.shape)
        rows, levels, equal = (np.delete(part, first, 0) for part in (rows, levels, equal))
        upper = np.minimum(upper, scale)
    else:
        both = joined([rows, -rows[equal]]), joined([levels, -levels[equal]])
        lower, upper = implied_bounds(*both, lower, upper)
        origin, scale = lower, np.where(upper > lower, upper - lower, 1)
    box = Polytope(
        rows[:0], levels[:0], equal[:0], (lower - origin) / scale, (upper - origin) / scale, shares
    )
    measures = rows_of(list(declaration.observations.values()), declaration, inputs).rescaled(origin, scale)
    contract = _contract(declaration, inputs).rescaled(origin, scale)
    region = LinearRegion(
        declaration,
        inputs,
        slack,
        origin,
        scale,
        box.cut(rows * scale, levels - total(rows * origin), equal),
        measures.matrix(np.arange(len(measures.column))),
        measures.constant,
        contract,
    )
    usable = np.isfinite(upper - lower).all(axis=0) & known.finite() & measures.finite() & contract.finite()
    return region, usable & np.ones(len(region), bool)


def _contract(declaration: Declaration, inputs: Mapping[int, Floats]) -> Rows:
    return rows_of([clause.affine_excess for clause in declaration.clauses], declaration, inputs)
