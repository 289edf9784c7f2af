"""The mixes that have a given mean life: the most probable ones, and how far a share can range."""

import cvxpy as cp
import numpy as np

from maxrel.contracts.batch import Batch
from maxrel.core.arrays import Bools, Floats
from maxrel.declare.convex import convex, solve_arrays
from maxrel.declare.signature import PerCase, PerState
from maxrel.solve.solutions import Solutions


@convex
def most_probable_mix(life: PerState, mean: PerCase) -> cp.Problem:
    """Which mix most probably lies behind this mean life?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, life @ p == mean])


@convex
def most_probable_compliant_mix(
    life: PerState, mean: PerCase, min_share: PerState, max_share: PerState, groups: PerState = None
) -> cp.Problem:
    """Which mix, if the contractor kept to the limits on classes and then on groups of them?"""
    p = cp.Variable(life.size, nonneg=True, name="share")
    shares = p if groups is None else cp.hstack([p, groups @ p])
    limits = [shares >= min_share, shares <= max_share]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, life @ p == mean, *limits])


def most_probable(batch: Batch, mean: Floats, solver: str, *, compliant: bool) -> Solutions:
    """Solve one of the two declarations for each contract."""
    arguments = {"life": batch.life.T, "mean": mean}
    if not compliant:
        return solve_arrays(most_probable_mix, solver, arguments)
    arguments |= {"min_share": batch.limits[0].T, "max_share": batch.limits[1].T}
    if len(batch.groups):
        arguments["groups"] = np.moveaxis(batch.groups, -1, 0)
    return solve_arrays(most_probable_compliant_mix, solver, arguments)


def share_range(batch: Batch, low: Floats, high: Floats) -> Floats:
    """The least and greatest share of each row, over all mixes whose mean lies from low to high."""
    shortest, longest = batch.life.min(axis=0), batch.life.max(axis=0)
    low, high = np.clip(low, shortest, longest), np.clip(high, shortest, longest)

    def greatest(own_shortest: Floats, own_longest: Floats) -> Floats:
        """A set of classes that cannot reach the mean alone gets there with the furthest class beyond it."""
        too_short = np.where(own_longest < low, (longest - low) / (longest - own_longest), 1)
        return np.where(own_shortest > high, (high - shortest) / (own_shortest - shortest), too_short)

    ordered = np.sort(np.concatenate([batch.life, np.full((1, len(batch)), np.inf)]), axis=0)
    second_longest = ordered[-3] if len(batch.life) > 1 else -np.inf
    other_shortest = np.where(batch.life == shortest, ordered[1], shortest)
    other_longest = np.where(batch.life == longest, second_longest, longest)
    inside, outside = _ends(batch, batch.groups > 0), _ends(batch, batch.groups == 0)
    least = 1 - greatest(
        np.concatenate([other_shortest, outside[0]]), np.concatenate([other_longest, outside[1]])
    )
    most = greatest(np.concatenate([batch.life, inside[0]]), np.concatenate([batch.life, inside[1]]))
    return np.where(np.isnan(low + high), np.nan, np.array([least, most]))


def _ends(batch: Batch, chosen: Bools) -> tuple[Floats, Floats]:
    return np.where(chosen, batch.life, np.inf).min(axis=1), np.where(chosen, batch.life, -np.inf).max(axis=1)
