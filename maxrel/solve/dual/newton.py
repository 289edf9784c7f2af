"""Least relative entropy over polytopes, by Newton's method on the dual, for many cases at once.

To minimise Σ w p (ln p − score − 1), give each row a multiplier λ (at least 0 for an inequality). The p
that minimises the Lagrangian is p = clip(exp(score − λ @ rows / w), lower, upper). The dual function is
concave, its gradient is rows @ p, and its curvature is Σ rows rowsᵀ p / w over the unclipped states.

A square of single entries adds w · stiffness · p² / 2. Then ln p + stiffness · p takes the place of ln p,
and Wright's omega function that of the exponential.

On a simplex, with one weight for all, the multiplier of Σ p = 1 is a shift in closed form. That leaves the
rows' covariance as the curvature, and an offset common to a row's entries costs no digits.
"""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import FEW_STATES, combination, dots, pick, slices, total
from maxrel.solve.dual.ascent import AIM, Problems, ascend, least_size, size_of
from maxrel.solve.dual.balancing import balanced
from maxrel.solve.dual.warm_start import warm_start
from maxrel.solve.polytopes import Polytopes
from maxrel.solve.presolve import TOLERANCE, tighten

_GAP = 1e-8
_CASES_A_RUN = 2000
_LEAST_ROOM, _MOST_ROOM = 150_000, 600_000
"""A run's coefficients: few, to stay in the processor's cache, yet enough cases to repay each NumPy call."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """A case that is neither solved nor infeasible needs another solver."""

    p: Floats
    residual: Floats
    solved: Bools
    infeasible: Bools
    multipliers: Floats
    """NaN in a case where a row can only just be met."""


def least_divergence(
    score: Floats, polytopes: Polytopes, weight: Floats | None = None, stiffness: Floats | None = None
) -> Outcome:
    """The point nearest to exp(score) in each set, verified by its residual and its duality gap.

    ``weight``, and any ``stiffness``, are given where the sets are no simplices.
    """
    count, states, cases = polytopes.rows.shape
    p, residual, multipliers = (np.full((*shape, cases), np.nan) for shape in ((states,), (), (count,)))
    outcome = Outcome(p, residual, np.zeros(cases, bool), np.zeros(cases, bool), multipliers)
    numbers = (count + 1) * states
    with np.errstate(all="ignore"):
        for part in slices(cases, numbers, min(max(_CASES_A_RUN * numbers, _LEAST_ROOM), _MOST_ROOM)):
            at = np.arange(part.start, part.stop)
            problems = Problems(polytopes, weight, True, stiffness).take(at)
            _solve_run(pick(score, at), problems, at, outcome)
            left = np.flatnonzero(~(outcome.solved | outcome.infeasible)[at])
            if len(left) and weight is not None and polytopes.equal.sum() > 1:
                _smallest_first(pick(score, at[left]), problems.take(left), at[left], outcome)
    return outcome


def _smallest_first(score: Floats, problems: Problems, at: Ints, outcome: Outcome) -> None:
    """Try again with the equalities in rising order of size.

    Where rows repeat one another, as margins do, the last is left with the rounding errors of the others,
    and only a large row can bear them.
    """
    rows, equal = problems.polytopes.rows, np.flatnonzero(problems.polytopes.equal)
    order = np.arange(len(rows))[:, None].repeat(len(at), axis=1)
    sizes = np.abs(rows[equal, -1]) / np.abs(rows[equal, :-1]).max(axis=1)
    order[equal] = equal[np.argsort(sizes, axis=0, kind="stable")]
    ordered = replace(problems.polytopes, rows=np.take_along_axis(rows, order[:, None], axis=0))
    _solve_run(score, problems._replace(polytopes=ordered), at, outcome)
    outcome.multipliers[order, at] = outcome.multipliers[:, at]


def _solve_run(score: Floats, problems: Problems, at: Ints, outcome: Outcome) -> None:
    polytopes, weight = problems.polytopes, problems.weight
    scale = np.maximum(np.maximum(polytopes.rows.max(axis=1), -polytopes.rows.min(axis=1)), 1e-300)
    rows = polytopes.rows / scale[:, None]
    upper = np.where(score > -np.inf, polytopes.upper, np.minimum(polytopes.upper, 0))
    given = replace(polytopes, rows=rows, upper=upper)
    tight, empty = tighten(given)
    p, multipliers = np.full(score.shape, np.nan), np.full(scale.shape, np.nan)
    if len(rest := np.flatnonzero(~empty)):
        some = problems._replace(polytopes=tight).take(rest)
        start = pick(np.where(tight.upper > 0, score, -np.inf), rest)
        p[:, rest], multipliers[:, rest], empty[rest] = _from_start(start, some)

    excess, size = dots(rows, p), size_of(given, p, least_size(given))
    gap, mass = np.abs(total(multipliers * excess, 0)), p
    outside = np.maximum(given.lower - p, p - given.upper)
    if weight is None:
        outside = np.maximum(outside, np.abs(total(p) - 1))
    else:  # huge multipliers that cancel leave their rounding errors in p
        gap, mass = gap + 1e-16 * total(np.abs(multipliers) * size, 0), (p * weight)[:-1]
        outside = outside / np.maximum(p, 1e-300)
    allowance = total(mass * (_GAP + AIM * np.where(mass > 0, np.abs(score[: len(mass)]), 0)))
    excess = np.where(polytopes.equal[:, None], np.abs(excess), excess) / size
    residual = np.maximum(excess.max(axis=0, initial=0), outside.max(axis=0))
    solved = (residual <= TOLERANCE) & (gap <= allowance) & ~empty
    outcome.p[:, at] = np.where(solved, p, np.nan)
    outcome.residual[at] = np.where(solved, residual, np.nan)
    outcome.solved[at], outcome.infeasible[at] = solved, empty
    on_edge = np.zeros(len(at), bool)
    if tight is not given:
        on_edge = (rows.any(axis=1) & ~tight.rows.any(axis=1)).any(axis=0)
    outcome.multipliers[:, at] = np.where(solved & ~on_edge, multipliers / scale, np.nan)


def _from_start(score: Floats, problems: Problems) -> tuple[Floats, Floats, Bools]:
    """Find a start, and go on from there: p, the multipliers, and which cases are infeasible."""
    polytopes, weight, _, stiffness = problems
    count, states, cases = polytopes.rows.shape
    multipliers: Floats
    if weight is None:
        multipliers, bounded = np.zeros((count, cases)), polytopes.bounded
        if states > max(FEW_STATES, count) and count and polytopes.equal.all() and not bounded:
            for i in range(cases):
                rows = np.ascontiguousarray(polytopes.rows[..., i])
                multipliers[:, i], score[:, i] = warm_start(score[:, i], rows)
        return ascend(multipliers, score, problems._replace(bounded=bounded))
    if stiffness is None:
        multipliers, score = balanced(score, weight, polytopes)
    else:  # by way of the entropy that has the same free optimum, and the same curvature there
        level = problems.level(score)
        multipliers, _ = balanced(level, weight * (1 + np.nan_to_num(stiffness * np.exp(level))), polytopes)
        score = score - combination(multipliers, polytopes.rows) / weight
    # Bring each row, and the objective, to a size of 1 at the start.
    p = np.clip(np.exp(problems.level(score)), polytopes.lower, polytopes.upper)
    size, unit = dots(polytopes.magnitudes, p), total((p * weight)[:-1])
    size, unit = (np.where((v > 1e-150) & (v < 1e150), v, 1) for v in (size, unit))
    weight, score[-1] = weight / unit, 0
    weight[-1] = 1
    sized = Problems(replace(polytopes, rows=polytopes.rows / size[:, None]), weight, True, stiffness)
    p, multipliers, infeasible = ascend(multipliers * size / unit, score, sized)
    return p, multipliers * unit / size, infeasible
