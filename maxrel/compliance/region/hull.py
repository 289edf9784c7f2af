"""The geometry of convex sets that are known only by their support points. The last axis is the case."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from maxrel.core.arrays import Floats, Ints, least_by
from maxrel.solve.batched import pick, total

Support: TypeAlias = Callable[[Floats, Ints], Floats]
"""Given directions for the sets at some positions: each set's furthest point that way; NaN if it is empty."""

_EXACT = 1e-13
_VERIFIED = 1e-9
_AMPLE = 6.0
"""A radius beyond which the normal law has nothing left to give."""


class Simplex(NamedTuple):
    """A point of each set, as a mean of affinely independent corners."""

    point: Floats
    """(dimensions, cases)."""
    corners: Floats
    """(dimensions + 1, dimensions, cases), those in use first."""
    used: Ints
    """How many are in use."""


def least_norm(support: Support, start: Floats) -> Simplex:
    """The point of each polytope that is nearest the origin, by Wolfe's method, from a first direction.

    It stands once the support point towards the origin shows that no point of the set is nearer.
    """
    dimensions, cases = start.shape
    corners, weights = np.zeros((dimensions + 1, dimensions, cases)), np.zeros((dimensions + 1, cases))
    point = support(start, np.arange(cases))
    corners[0], weights[0] = point, 1
    at, rounds = np.flatnonzero(~np.isnan(point[0])), 30 + 20 * dimensions
    for number in range(rounds):
        if not len(at):
            return Simplex(point, corners, (weights > 0).sum(axis=0))
        x, held, shares = pick(point, at), pick(corners, at), pick(weights, at)
        new = support(-x, at)
        size = np.maximum(np.abs(held).max(axis=(0, 1)), np.abs(new).max(axis=0))
        tolerance = _EXACT if number < rounds // 2 else _VERIFIED
        going = np.flatnonzero(
            (total(x * (x - new)) > tolerance * size * norm(x)) & (norm(x) > _EXACT * size)
        )
        at, held, shares, new = at[going], held[..., going], shares[:, going], new[:, going]
        count = (shares > 0).sum(axis=0)
        held[count, :, np.arange(len(at))] = new.T
        point[:, at], corners[..., at], weights[:, at] = _within_corners(held, shares, count + 1)
    raise ArithmeticError("the nearest point within the limits was not found")


def norm(vectors: Floats) -> Floats:
    return np.sqrt(total(vectors**2))


def _within_corners(corners: Floats, weights: Floats, count: Ints) -> tuple[Floats, Floats, Floats]:
    """Move towards the nearest point of the corners' plane, and drop each corner whose weight runs out."""
    point, at = np.zeros(corners.shape[1:]), np.arange(len(count))
    slots = np.arange(len(corners))[:, None]
    while len(at):
        held, now, used = pick(corners, at), pick(weights, at), slots < count[at]
        point[:, at], best = _within_plane(held, count[at])
        spent = used & ~(best > _EXACT)
        steps = np.where(spent, np.nan_to_num(now / (now - best)).clip(0, 1), np.inf)
        weights[:, at] = best
        going = np.flatnonzero(spent.any(axis=0))
        at, held, now, best, steps = at[going], *(part[..., going] for part in (held, now, best, steps))
        now = now + steps.min(axis=0) * np.nan_to_num(best - now)
        order = slots + (slots >= steps.argmin(axis=0))
        count[at] -= 1
        weights[:, at] = np.take_along_axis(now, order % len(slots), 0) * (slots < count[at])
        corners[..., at] = np.take_along_axis(held, order[:, None] % len(slots), 0)
    return point, corners, weights


def _within_plane(corners: Floats, count: Ints) -> tuple[Floats, Floats]:
    """The point nearest the origin in the plane through some corners, and its weights on them."""
    edges, point = corners[1:] - corners[0], corners[0]
    basis, triangle = np.zeros(edges.shape), np.zeros((len(edges), len(edges), len(count)))
    for j, edge in enumerate(edges):
        for i in range(j):
            triangle[i, j] = total(basis[i] * edge)
            edge = edge - triangle[i, j] * basis[i]
        triangle[j, j] = np.where(j + 1 < count, norm(edge), np.inf)
        basis[j] = edge / triangle[j, j]
    steps = np.zeros((len(edges), len(count)))
    for _ in range(2):  # a point near the origin keeps its direction only if the rounding is projected too
        for j, axis in enumerate(basis):
            along = total(axis * point)
            point, steps[j] = point - along * axis, steps[j] - along
    for j in reversed(range(len(edges))):
        steps[j] = (steps[j] - total(triangle[j, j + 1 :] * steps[j + 1 :])) / triangle[j, j]
    return np.where(count == len(corners), 0, point), np.concatenate([1 - total(steps)[None], steps])


def tangent_radius(support: Support, facet: Floats, normal: Floats, rounding: float) -> Floats:
    """The radius of the largest ball in each set that touches one of its facets at the origin.

    ``facet`` has independent points of that facet, and ``normal`` points out of it. The radius is the least
    over the other facets of  distance / (1 − cosine to the normal). A hull is grown inside the set, each
    time beyond the facet that holds the ball back most, so a radius that is cut short errs low.
    """
    dimensions, cases = normal.shape
    rounds = 20 * dimensions
    points = [*facet, support(-normal, np.arange(cases))]
    inside = total(np.array(points), 0) / len(points)
    noise = rounding * np.abs(points).max(axis=(0, 1))
    solid = np.flatnonzero(-total(normal * points[-1]) > noise)
    radius = np.zeros(cases)
    corners = np.tile(_sides(np.arange(dimensions + 1)[None])[:-1], (len(solid), 1))
    owner = solid.repeat(dimensions)
    outward, height = _planes(np.array(points), corners, owner, inside)
    for _ in range(rounds):
        if not len(owner):
            break
        bend = 1 - total(outward * normal[:, owner])
        allowed = np.where(bend > 1e2 * rounding, np.nan_to_num(height / bend), np.inf)
        least = least_by(owner, allowed, cases, np.inf)
        ties = np.flatnonzero(allowed == least[owner])
        at, first = np.unique(owner[ties], return_index=True)
        radius[at] = least[at].clip(0, _AMPLE)
        points.append(np.zeros((dimensions, cases)))
        points[-1][:, at] = support(outward[:, ties[first]], at)
        seen = total(outward * points[-1][:, owner]) > height + noise[owner]
        going = np.zeros(cases, bool)
        going[at] = seen[ties[first]] & (least[at] < _AMPLE)
        kept, seen = going[owner] & ~seen, going[owner] & seen
        sides, holder = _horizon(corners[seen], owner[seen])
        added = np.column_stack([sides, np.full(len(sides), len(points) - 1)])
        planes = _planes(np.array(points), added, holder, inside)
        corners, owner = np.concatenate([corners[kept], added]), np.append(owner[kept], holder)
        outward, height = np.hstack([outward[:, kept], planes[0]]), np.append(height[kept], planes[1])
    return radius


def _sides(corners: Ints) -> Ints:
    """Each row without its first entry, then without its second, and so on."""
    width = corners.shape[1]
    return corners[:, np.nonzero(~np.eye(width, dtype=bool))[1]].reshape(corners.size, width - 1)


def _horizon(corners: Ints, owner: Ints) -> tuple[Ints, Ints]:
    """The sides that belong to only one of these facets, and the case of each."""
    sides = np.column_stack([owner.repeat(corners.shape[1]), _sides(corners)])
    sides = sides[np.lexsort(sides.T)]
    again = (sides[1:] == sides[:-1]).all(axis=1)
    lone = sides[~(np.append(again, False) | np.append(False, again))[: len(sides)]]
    return lone[:, 1:], lone[:, 0]


def _planes(points: Floats, corners: Ints, owner: Ints, inside: Floats) -> tuple[Floats, Floats]:
    """The outward unit normal of each facet, and its height above the origin."""
    placed = points[corners, :, owner[:, None]]
    edges = placed[:, 1:] - placed[:, :1]
    if edges.shape[2] == 3:
        normal = np.cross(edges[:, 0], edges[:, 1]).T
    else:
        normal = np.array(
            [(-1) ** k * np.linalg.det(np.delete(edges, k, axis=2)) for k in range(edges.shape[2])]
        )
    corner = placed[:, 0].T
    normal = normal * np.sign(total(normal * (corner - inside[:, owner]))) / norm(normal)
    return normal, total(normal * corner)
