"""The iteration of Newton's method on the dual: directions, step lengths, and when to stop."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import wrightomega

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import WORTH_DROPPING, combination, dots, pick, total
from maxrel.solve.dual.direction import newton_direction
from maxrel.solve.dual.warm_start import MAX_OVERSHOOT
from maxrel.solve.polytopes import Polyhedra, Polytopes, clipped_softmax
from maxrel.solve.presolve import TOLERANCE, least_of

AIM = 1e-13
_ITERATIONS = 400
_BACKTRACKS = 50


class Problems(NamedTuple):
    polytopes: Polytopes
    weight: Floats | None
    """None on a simplex."""
    bounded: bool
    stiffness: Floats | None

    def take(self, which: Ints) -> "Problems":
        weight, stiffness = (None if v is None else pick(v, which) for v in (self.weight, self.stiffness))
        return Problems(self.polytopes.take(which), weight, self.bounded, stiffness)

    def level(self, score: Floats) -> Floats:
        """ln p of an unclipped state, which solves ln p + stiffness · p = score."""
        if self.stiffness is None:
            return score
        logs = np.log(self.stiffness)
        pull = wrightomega(score + logs)
        return np.asarray(np.where(pull > 1, np.log(pull) - logs, score - pull))

    def rise_for(self, level: Floats, change: Floats) -> Floats:
        """The change of score that changes ln p by this much."""
        if self.stiffness is None:
            return change
        return np.asarray(change + np.nan_to_num(self.stiffness * (np.exp(level + change) - np.exp(level))))


class _Point(NamedTuple):
    multipliers: Floats
    score: Floats
    """score − λ @ rows / w, less any shift. It is updated step by step, as a large λ would cancel."""
    p: Floats
    shift: Floats
    free: Bools
    value: Floats
    gradient: Floats

    def take(self, which: Ints) -> "_Point":
        return _Point(*(pick(part, which) for part in self))


def least_size(polytopes: Polytopes) -> Floats:
    rows = polytopes.rows
    if not polytopes.simplex:
        return np.full((len(rows), rows.shape[2]), 1e-300)
    return np.asarray(np.where(rows == 0, 1.0, np.abs(rows)).min(axis=1))


def size_of(polytopes: Polytopes, p: Floats, floor: Floats) -> Floats:
    """What a row's error is measured against: the size of its terms, or else its least entry."""
    return np.maximum(dots(polytopes.magnitudes, p), floor)


def ascend(multipliers: Floats, score: Floats, problems: Problems) -> tuple[Floats, Floats, Bools]:
    """Maximise the dual until each case is done."""
    cases, equal = score.shape[1], problems.polytopes.equal[:, None]
    p, found, infeasible = (
        np.full(score.shape, np.nan),
        np.full(multipliers.shape, np.nan),
        np.zeros(cases, bool),
    )
    floor, at, stuck = least_size(problems.polytopes), np.arange(cases), np.zeros(cases, bool)
    point, live = _evaluate(multipliers, score, problems), np.ones(cases, bool)
    for iteration in range(_ITERATIONS + 1):
        size = size_of(problems.polytopes, point.p, floor)
        active = equal | (point.multipliers > 0) | (point.gradient > 0)
        converged = _converged(point, size, active)
        done = stuck | converged | (iteration == _ITERATIONS)
        overdue = ~converged & (iteration >= 8 and iteration % 4 == 0)
        if len(doubtful := np.flatnonzero(live & (stuck | overdue))):
            some = pick(point.multipliers, doubtful), problems.take(doubtful), pick(size, doubtful)
            infeasible[at[doubtful]] = _proves_empty(*some)
            done |= infeasible[at]
        if len(ended := np.flatnonzero(live & done)):
            p[:, at[ended]], found[:, at[ended]] = pick(point.p, ended), pick(point.multipliers, ended)
            live[ended] = False
        if not len(going := np.flatnonzero(live)):
            break
        if len(going) < WORTH_DROPPING * len(live):
            at, point, problems = at[going], point.take(going), problems.take(going)
            floor, size, active, live = (pick(v, going) for v in (floor, size, active, live))
        point.gradient[:, ~live] = 0  # a case that is done, but still carried along, stands still
        point, stuck = _advance(point, *_direction(point, problems, size, active), problems, size)
    return p, found, infeasible


def _converged(point: _Point, size: Floats, active: Bools) -> Bools:
    """Each active row is met; and so nearly that, at its multiplier, little or only rounding is left."""
    allowance = np.maximum(np.minimum(AIM * size, 1e-11 / np.abs(point.multipliers)), 2e-15 * size)
    return np.asarray(~((np.abs(point.gradient) > allowance) & active).any(axis=0))


def _evaluate(multipliers: Floats, score: Floats, problems: Problems) -> _Point:
    polytopes, weight, bounded, stiffness = problems
    if weight is not None:
        unclipped = np.exp(problems.level(score))
        p = np.minimum(np.maximum(unclipped, polytopes.lower), polytopes.upper)
        free = (p == unclipped) & (polytopes.lower < polytopes.upper)
        terms, held = -weight * p, np.flatnonzero(~free.all(axis=1))
        terms[held] *= 1 - np.where(free[held] | (p[held] == 0), 0, np.log(p[held]) - score[held])
        if stiffness is not None:
            terms += weight * stiffness * p**2 * np.where(free, -0.5, 0.5)
        value = total(terms)
        return _Point(multipliers, score, p, np.zeros(len(value)), free, value, dots(polytopes.rows, p))
    p, shift, free = clipped_softmax(score, polytopes.lower, polytopes.upper, bounded)
    value = shift
    if bounded:
        value = shift + total(np.where(free | (p == 0), 0, p * (np.log(p) - score - shift)))
    return _Point(multipliers, score, p, shift, free, value, dots(polytopes.rows, p))


def _direction(point: _Point, problems: Problems, size: Floats, active: Bools) -> tuple[Floats, Floats]:
    """Newton's direction, with those multipliers held that are zero and would turn negative.

    With it come the rows' means over the unclipped states of a simplex.
    """
    polytopes, mass = problems.polytopes, point.p * point.free
    rows: Floats
    if problems.weight is None:
        means = dots(polytopes.rows, mass) / np.maximum(total(mass), 1e-300)
        rows, root = polytopes.rows - means[:, None], np.sqrt(mass)
    else:
        if problems.stiffness is not None:
            mass /= 1 + problems.stiffness * mass
        means, rows, root = np.zeros(size.shape), polytopes.rows[:, :-1], np.sqrt(mass / problems.weight)[:-1]
    at_zero = ~polytopes.equal[:, None] & (point.multipliers == 0)
    while True:
        step = newton_direction(rows * root, point.gradient, AIM / 2 * size, active)
        blocked = at_zero & (step < 0)
        if not blocked.any():
            return step, means
        active = active & ~blocked


def _advance(
    point: _Point, step: Floats, means: Floats, problems: Problems, size: Floats
) -> tuple[_Point, Bools]:
    """The next point along a direction, by backtracking; and the cases that could not move."""
    polytopes, common = problems.polytopes, -total(step * means, 0)
    rise = -combination(step, polytopes.rows) - common
    if problems.weight is not None:
        rise /= problems.weight
    slope = total(step * point.gradient, 0)
    to_zero = np.where(~polytopes.equal[:, None] & (step < 0), -point.multipliers / step, np.inf)
    length = np.minimum(_longest(point, rise, problems, size), to_zero.min(axis=0))
    at, stuck, reached = np.arange(len(slope)), ~(slope > 0), None
    for _ in range(_BACKTRACKS):
        multipliers = np.where(length >= to_zero, 0, point.multipliers + length * step)
        trial = _evaluate(multipliers, point.score + length * rise, problems)
        if reached is None:
            reached = trial
        else:
            for whole, part in zip(reached, trial, strict=True):
                whole[..., at] = part
        new_slope = total(step * trial.gradient, 0)
        gain = trial.value - point.value - length * common
        rounding = 1e-14 * (1 + np.abs(point.value))
        again = np.flatnonzero(~((new_slope >= 0) | (gain >= 0.1 * length * slope - rounding) | stuck[at]))
        at = at[again]
        if not len(at):
            break
        length = length * np.clip(np.nan_to_num(slope / (slope - new_slope)), 0.25, 0.7)
        point, problems = point.take(again), problems.take(again)
        step, rise, common, slope, to_zero, length = (
            pick(part, again) for part in (step, rise, common, slope, to_zero, length)
        )
    stuck[at] = True
    assert reached is not None
    return reached, stuck


def _longest(point: _Point, rise: Floats, problems: Problems, size: Floats) -> Floats:
    """The longest step, at most 1, that goes little beyond where the curvature must have changed."""
    if np.abs(rise[: None if problems.polytopes.simplex else -1]).max() <= MAX_OVERSHOOT:
        return np.ones(rise.shape[1])
    polytopes, level = problems.polytopes, problems.level(point.score + point.shift)
    room = -level
    if not polytopes.simplex:  # a state has room until it outweighs a row that it stands in
        room -= np.log((polytopes.magnitudes / size[:, None]).max(axis=0, initial=1e-300))
    pace = rise / problems.rise_for(level, MAX_OVERSHOOT + np.maximum(room, 0))
    if problems.bounded:
        capped = ~point.free & (point.p >= polytopes.upper)
        fall = MAX_OVERSHOOT + np.maximum(level - np.log(polytopes.upper), 0)
        pace = np.where(capped, rise / problems.rise_for(level, -fall), pace)
        pace = np.where(polytopes.upper > polytopes.lower, pace, 0)
    return np.asarray(1 / np.maximum(pace.max(axis=0), 1))


def _proves_empty(multipliers: Floats, problems: Problems, size: Floats) -> Bools:
    """Farkas's test: λ @ rows @ p is at most 0 throughout the polytope, yet positive within the bounds."""
    (polytopes, _, bounded, _), crossed = problems, np.zeros(size.shape[1], bool)
    if not polytopes.simplex:
        sets = Polyhedra(
            polytopes.rows, np.zeros(size.shape), polytopes.equal, polytopes.lower, polytopes.upper
        )
        lower, upper = sets.implied_bounds()
        crossed |= (lower > upper + TOLERANCE * lower).any(axis=0)
        polytopes = replace(polytopes, upper=upper)
    cost = combination(multipliers, polytopes.rows) - 1e-14 * combination(
        np.abs(multipliers), np.abs(polytopes.rows)
    )
    return crossed | (
        least_of(cost, polytopes, bounded)[0] > TOLERANCE * total(np.abs(multipliers) * size, 0)
    )
