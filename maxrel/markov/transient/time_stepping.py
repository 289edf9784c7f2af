"""Following the state probabilities from state 0 until they settle.

Time is cut into segments of equal steps, so short that a polynomial through 14 neighbouring samples is exact
to rounding. The step doubles whenever that stays true. It never has to shrink: exp(hQ) is a contraction,
so no difference of the samples can grow, in total over the states.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyfromroots, polyval

from maxrel.core.arrays import Floats, Ints
from maxrel.markov.chain import Chain
from maxrel.markov.transient.matrix_exponential import DENSE_STATES, MatrixExponential, Step

POINTS = 14
MARGIN = POINTS // 2 - 1
"""The intervals at each end of a segment that lack neighbours. The adjoining segment covers them."""
_INTERVALS = 64
_MOST_SEGMENTS = 2000
_SMOOTH = 1e-8
"""The largest 14th difference, relative to a state's probability. Interpolation errs by 1e-5 of this."""

_NODES = np.arange(POINTS) - (POINTS - 1) / 2
_OTHERS = [np.delete(_NODES, at) for at in range(POINTS)]
_LAGRANGE = np.column_stack([polyfromroots(o) / np.prod(x - o) for x, o in zip(_NODES, _OTHERS, strict=True)])


@dataclass(frozen=True, eq=False)
class Segment:
    """Samples at equal steps, one row a time and one column a state."""

    times: Floats
    step: float
    probability: Floats
    derivative: Floats
    gap: float
    """How far the last sample is from the long run: the most, over states, relative to their highest yet."""
    settled: bool

    @property
    def intervals(self) -> Ints:
        """The intervals covered, each by its first sample. Those of all segments lie end to end."""
        return np.arange(MARGIN, MARGIN + _INTERVALS)

    @property
    def span(self) -> tuple[float, float]:
        """The times that those intervals cover."""
        return float(self.times[MARGIN]), float(self.times[MARGIN + _INTERVALS])

    def at(self, time: float) -> Floats:
        """The probabilities at a time within ``span``."""
        place = (time - self.times[0]) / self.step
        interval = int(np.clip(place, MARGIN, MARGIN + _INTERVALS - 1))
        weights = polyval(place - interval - 0.5, _LAGRANGE)
        return np.asarray(np.clip(weights @ self.probability[stencil(np.array(interval))], 0, 1))


def stencil(intervals: Ints) -> Ints:
    """The 14 samples about each interval, along a new first axis."""
    return np.add.outer(np.arange(POINTS) - MARGIN, intervals)


def polynomials(samples: Floats) -> Floats:
    """Coefficients, lowest first, through each column of 14 samples, in steps from the interval's middle."""
    coefficients: Floats = _LAGRANGE @ (samples - samples[MARGIN])
    coefficients[0] += samples[MARGIN]
    return coefficients


def probability_floor(chain: Chain) -> float:
    """The probability below which a state's rise and fall are not followed."""
    return 1e-60 if chain.size <= DENSE_STATES else 1e-15


def time_segments(chain: Chain, limit: Floats) -> Iterator[Segment]:
    """The segments, up to one that has settled at ``limit``, or as far as the arithmetic can be trusted."""
    exponential = MatrixExponential(chain)
    # No state peaks before 0.69/Λ, which with this step lies beyond the first segment's margin.
    length = float(np.ldexp(1 / 16, -np.frexp(chain.max_exit_rate)[1]))
    step = exponential.step(length)
    start, now, gap = 0.0, np.eye(1, chain.size)[0], np.inf
    highest = np.full(chain.size, probability_floor(chain))
    for _ in range(_MOST_SEGMENTS):
        probability, derivative = _samples(chain, step, now)
        times = start + length * np.arange(len(probability))
        highest = np.maximum(highest, probability.max(axis=0))
        before, gap = gap, float(np.max(np.abs(probability[MARGIN + _INTERVALS] - limit) / highest))
        settled = gap < 1e-12 or 0.99 * before < gap < 1e-10  # the latter: only rounding is left
        yield Segment(times, length, probability, derivative, gap, settled)
        if settled or length > exponential.longest:
            return
        resume = _INTERVALS
        roughness = np.abs(np.diff(probability[-2 * POINTS - 1 :: 2], POINTS, axis=0))
        if times[-1] >= 96 * length and np.all(roughness <= _SMOOTH * highest):
            resume, length = _INTERVALS - MARGIN, 2 * length
            step = exponential.step(length)
        start, now = float(times[resume]), probability[resume]


def _samples(chain: Chain, step: Step, now: Floats) -> tuple[Floats, Floats]:
    """p and p′ along one segment.

    p′ is carried by the same steps as p. Taken as pQ at each sample, it would hold the rounding of p times
    the fastest rate; carried, that error dies out as fast as it is large.
    """
    samples = np.empty((_INTERVALS + POINTS - 1, chain.size, 2))
    samples[0, :, 0] = now / now.sum()
    samples[0, :, 1] = chain.derivative(samples[0, :, 0])
    for at in range(1, len(samples)):
        samples[at] = step(samples[at - 1])
    probability = samples[:, :, 0]
    return probability / probability.sum(axis=1, keepdims=True), samples[:, :, 1]
