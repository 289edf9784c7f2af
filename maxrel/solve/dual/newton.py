"""Least relative entropy over polytopes, by Newton's method on the dual, for many cases at once.

To minimise Σ p ln(p / prior), give each row a multiplier λ (at least 0 for an inequality). The p that
minimises the Lagrangian is p = clip(prior · exp(shift − λ @ rows), lower, upper). The dual function is
concave, its gradient is rows @ p, and its curvature is the rows' covariance over the unclipped states.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import FEW_STATES, combination, dots, pick, slices, total
from maxrel.solve.dual.direction import newton_direction
from maxrel.solve.dual.warm_start import MAX_OVERSHOOT, warm_start
from maxrel.solve.polytopes import Polytopes, clipped_softmax
from maxrel.solve.presolve import TOLERANCE, least_of, tighten

_AIM = 1e-13
_GAP = 1e-8
_ITERATIONS = 400
_BACKTRACKS = 50


@dataclass(frozen=True, eq=False)
class Outcome:
    """A case that is neither solved nor infeasible needs another solver."""

    p: Floats
    residual: Floats
    solved: Bools
    infeasible: Bools


class _Point(NamedTuple):
    multipliers: Floats
    score: Floats
    """ln prior − λ @ rows, less a constant. It is updated step by step, as a large λ would cancel."""
    p: Floats
    shift: Floats
    free: Bools
    value: Floats
    gradient: Floats

    def take(self, which: Ints) -> "_Point":
        return _Point(*(pick(part, which) for part in self))


def least_divergence(prior: Floats, polytopes: Polytopes) -> Outcome:
    """The distribution nearest to a prior in each set, verified by its residual and its duality gap."""
    count, states, cases = polytopes.rows.shape
    outcome = Outcome(
        np.full((states, cases), np.nan), np.full(cases, np.nan), np.zeros(cases, bool), np.zeros(cases, bool)
    )
    with np.errstate(all="ignore"):
        for part in slices(cases, (count + 1) * states):
            at = np.arange(part.start, part.stop)
            _solve_run(pick(prior, at), polytopes.take(at), at, outcome)
    return outcome


def _solve_run(prior: Floats, polytopes: Polytopes, at: Ints, outcome: Outcome) -> None:
    rows = polytopes.rows / np.maximum(np.abs(polytopes.rows).max(axis=1, keepdims=True), 1e-300)
    given = Polytopes(rows, polytopes.equal, polytopes.lower, polytopes.upper * (prior > 0))
    tight, empty = tighten(given)
    rest = np.flatnonzero(~empty)
    p, gap = np.full(prior.shape, np.nan), np.full(len(at), np.nan)
    score = np.log(prior * (tight.upper > 0))
    if len(rest):
        p[:, rest], gap[rest], empty[rest] = _ascend(pick(score, rest), tight.take(rest))

    excess = dots(rows, p)
    excess = np.where(polytopes.equal[:, None], np.abs(excess), excess) / _size(rows, p, _floor(rows))
    outside = np.maximum(given.lower - p, p - given.upper).max(axis=0)
    residual = np.maximum(np.maximum(excess.max(axis=0, initial=0), outside), np.abs(total(p) - 1))
    solved = (residual <= TOLERANCE) & (gap <= _GAP) & ~empty
    outcome.p[:, at] = np.where(solved, p, np.nan)
    outcome.residual[at] = np.where(solved, residual, np.nan)
    outcome.solved[at], outcome.infeasible[at] = solved, empty


def _floor(rows: Floats) -> Floats:
    return np.asarray(np.where(rows == 0, 1.0, np.abs(rows)).min(axis=1))


def _size(rows: Floats, p: Floats, floor: Floats) -> Floats:
    """What a row's error is measured against: the size of its terms, or else its least entry."""
    return np.maximum(dots(np.abs(rows), p), floor)


def _ascend(score: Floats, polytopes: Polytopes) -> tuple[Floats, Floats, Bools]:
    """Maximise the dual until each case is done: its p, its duality gap, and whether it is infeasible."""
    cases = score.shape[1]
    p, gap, infeasible = np.full(score.shape, np.nan), np.full(cases, np.nan), np.zeros(cases, bool)
    bounded, floor, at = polytopes.bounded, _floor(polytopes.rows), np.arange(cases)
    point = _evaluate(*_start(score, polytopes, bounded), polytopes, bounded)
    stuck = np.zeros(cases, bool)
    for iteration in range(_ITERATIONS + 1):
        size = _size(polytopes.rows, point.p, floor)
        active = polytopes.equal[:, None] | (point.multipliers > 0) | (point.gradient > 0)
        done = stuck | _converged(point, size, active) | (iteration == _ITERATIONS)
        if iteration >= 8 and iteration % 4 == 0:
            infeasible[at] = ~done & _proves_empty(point.multipliers, polytopes, size, bounded)
            done |= infeasible[at]
        if done.any():
            ended, going = np.flatnonzero(done), np.flatnonzero(~done)
            last = point.take(ended)
            p[:, at[ended]] = last.p
            gap[at[ended]] = np.abs(total(last.multipliers * last.gradient, 0))
            if stuck.any():
                infeasible[at] |= stuck & _proves_empty(point.multipliers, polytopes, size, bounded)
            if not len(going):
                break
            at, point, polytopes = at[going], point.take(going), polytopes.take(going)
            floor, size, active = pick(floor, going), pick(size, going), pick(active, going)
        point, stuck = _advance(point, *_direction(point, polytopes, size, active), polytopes, bounded)
    return p, gap, infeasible


def _start(score: Floats, polytopes: Polytopes, bounded: bool) -> tuple[Floats, Floats]:
    count, states, cases = polytopes.rows.shape
    multipliers = np.zeros((count, cases))
    if states > max(FEW_STATES, count) and count and polytopes.equal.all() and not bounded:
        for i in range(cases):
            multipliers[:, i], score[:, i] = warm_start(
                score[:, i], np.ascontiguousarray(polytopes.rows[..., i])
            )
    return multipliers, score


def _converged(point: _Point, size: Floats, active: Bools) -> Bools:
    """Each active row is met; and so nearly that, at its multiplier, little or only rounding is left."""
    allowance = np.maximum(np.minimum(_AIM * size, 1e-11 / np.abs(point.multipliers)), 2e-15 * size)
    return np.asarray(~((np.abs(point.gradient) > allowance) & active).any(axis=0))


def _evaluate(multipliers: Floats, score: Floats, polytopes: Polytopes, bounded: bool) -> _Point:
    p, shift, free = clipped_softmax(score, polytopes.lower, polytopes.upper, bounded)
    value = shift
    if bounded:
        value = shift + total(np.where(free | (p == 0), 0, p * (np.log(p) - score - shift)))
    return _Point(multipliers, score, p, shift, free, value, dots(polytopes.rows, p))


def _direction(point: _Point, polytopes: Polytopes, size: Floats, active: Bools) -> tuple[Floats, Floats]:
    """Newton's direction, with those multipliers held that are zero and would turn negative.

    With it come the rows' means over the unclipped states.
    """
    weight = point.p * point.free
    means = dots(polytopes.rows, weight) / np.maximum(total(weight), 1e-300)
    spread = polytopes.rows - means[:, None]
    spread *= np.sqrt(weight)
    at_zero = ~polytopes.equal[:, None] & (point.multipliers == 0)
    while True:
        step = newton_direction(spread, point.gradient, _AIM / 2 * size, active)
        blocked = at_zero & (step < 0)
        if not blocked.any():
            return step, means
        active = active & ~blocked


def _advance(
    point: _Point, step: Floats, means: Floats, polytopes: Polytopes, bounded: bool
) -> tuple[_Point, Bools]:
    """The next point along a direction, by backtracking; and the cases that could not move."""
    common = -total(step * means, 0)
    rise = -combination(step, polytopes.rows) - common
    slope = total(step * point.gradient, 0)
    to_zero = np.where(~polytopes.equal[:, None] & (step < 0), -point.multipliers / step, np.inf)
    length = np.minimum(_longest(point, rise, polytopes, bounded), to_zero.min(axis=0))
    at, stuck, reached = np.arange(len(slope)), ~(slope > 0), None
    for _ in range(_BACKTRACKS):
        multipliers = np.where(length >= to_zero, 0, point.multipliers + length * step)
        trial = _evaluate(multipliers, point.score + length * rise, polytopes, bounded)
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
        point, polytopes = point.take(again), polytopes.take(again)
        step, rise, common, slope, to_zero, length = (
            pick(part, again) for part in (step, rise, common, slope, to_zero, length)
        )
    stuck[at] = True
    assert reached is not None
    return reached, stuck


def _longest(point: _Point, rise: Floats, polytopes: Polytopes, bounded: bool) -> Floats:
    """The longest step, at most 1, that goes little beyond where the curvature must have changed."""
    level = point.score + point.shift
    pace = rise / (MAX_OVERSHOOT - np.minimum(level, 0))
    if bounded:
        capped = ~point.free & (point.p >= polytopes.upper)
        pace = np.where(
            capped, -rise / (MAX_OVERSHOOT + np.maximum(level - np.log(polytopes.upper), 0)), pace
        )
        pace = np.where(polytopes.upper > polytopes.lower, pace, 0)
    return np.asarray(1 / np.maximum(pace.max(axis=0), 1))


def _proves_empty(multipliers: Floats, polytopes: Polytopes, size: Floats, bounded: bool) -> Bools:
    """Farkas's test: λ @ rows @ p is at most 0 throughout the polytope, yet positive within the bounds."""
    cost = combination(multipliers, polytopes.rows) - 1e-14 * combination(
        np.abs(multipliers), np.abs(polytopes.rows)
    )
    return least_of(cost, polytopes, bounded)[0] > TOLERANCE * total(np.abs(multipliers) * size, 0)
