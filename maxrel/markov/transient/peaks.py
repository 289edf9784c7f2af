"""Each state's highest interior peak: a time at which its probability stops rising and starts to fall."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from maxrel.core.arrays import Floats, Ints, greatest_by
from maxrel.markov.chain import Chain
from maxrel.markov.transient.time_stepping import (
    MARGIN,
    POINTS,
    Segment,
    polynomials,
    probability_floor,
    stencil,
)

PROMINENCE = 1e-11
"""A peak must stand above an earlier and a later probability by this part of its height."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """One entry a state, NaN where it has no peak."""

    time: Floats
    probability: Floats
    time_error: Floats
    """An estimate of the error in the time, relative to it. It is large where the top is flat to rounding."""


class PeakFinder:
    """Collects the turning points of each segment, then tells the peaks from the ripples of rounding."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._lowest = np.ones(chain.size)
        self._states: Ints = np.empty(0, dtype=np.intp)
        self._turns = np.empty((3, 0))
        """The time, probability and time_error of each turning point that was risen to."""
        self._lowest_since = np.empty(0)

    def add(self, segment: Segment) -> None:
        """Take in the next segment."""
        covered = segment.probability[MARGIN:-MARGIN]
        lowest = covered.min(axis=0)
        self._lowest_since = np.minimum(self._lowest_since, lowest[self._states])
        rising = segment.derivative[MARGIN:-MARGIN] > 0
        turning = rising[:-1] & ~rising[1:] & (covered[1:] > probability_floor(self._chain))
        if turning.any():
            at, states = np.nonzero(turning)
            turns = _locate(self._chain, segment, at + MARGIN, states)
            earlier = np.arange(len(covered))[:, None] <= at
            before = np.minimum(self._lowest[states], np.where(earlier, covered[:, states], 1).min(axis=0))
            after = np.where(earlier, 1, covered[:, states]).min(axis=0)
            risen = before < turns[1] * (1 - PROMINENCE)
            self._states = np.concatenate((self._states, states[risen]))
            self._turns = np.hstack((self._turns, turns[:, risen]))
            self._lowest_since = np.concatenate((self._lowest_since, after[risen]))
        self._lowest = np.minimum(self._lowest, lowest)

    def peaks(self, limit: Floats) -> Peaks:
        """The highest peak of each state, given the long run. Of those level with it, the first."""
        height = self._turns[1]
        fallen = np.minimum(self._lowest_since, limit[self._states]) < height * (1 - PROMINENCE)
        highest = greatest_by(self._states[fallen], height[fallen], self._chain.size, 0)
        level = np.flatnonzero(fallen & (height >= highest[self._states] * (1 - 1e-13)))
        states, first = np.unique(self._states[level], return_index=True)
        found = np.full((3, self._chain.size), np.nan)
        found[:, states] = self._turns[:, level[first]]
        return Peaks(*found)


def _locate(chain: Chain, segment: Segment, intervals: Ints, states: Ints) -> Floats:
    """The time, probability and time_error at the zero of each state's slope within its interval."""
    samples = segment.derivative[stencil(intervals), states]
    slope = polynomials(samples)
    place = falling_root(slope, np.full(len(states), -0.5), np.full(len(states), 0.5))
    time = segment.times[intervals] + (place + 0.5) * segment.step
    height = polyval(place, polynomials(segment.probability[stencil(intervals), states]), tensor=False)
    # Rounding in p disturbs the slope by no more than the flow through the state, nor than p / (time since).
    noise = 4e-16 * height * np.minimum(chain.exit_rate[states], 1 / (intervals * segment.step))
    noise += 1e-5 * np.abs(np.diff(samples, POINTS - 1, axis=0)[0])
    fall = samples[MARGIN] - samples[MARGIN + 1]
    with np.errstate(over="ignore"):
        return np.array([time, np.minimum(height, 1), np.minimum(noise / fall * segment.step / time, 1)])


def falling_root(coefficients: Floats, low: Floats, high: Floats) -> Floats:
    """Where each polynomial (a column) falls through zero between its bounds, by repeated subdivision."""
    parts = np.linspace(0, 1, 33)[:, None]
    width = high - low
    for _ in range(10):
        inner = low + width * parts[1:-1]
        above = polyval(inner, coefficients, tensor=False) > 0
        width = width / 32
        low = low + width * np.cumprod(above, axis=0).sum(axis=0)
    return low + width / 2
