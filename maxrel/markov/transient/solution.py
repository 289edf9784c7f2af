"""Everything that one pass through time tells of a chain that starts in state 0."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.markov.chain import Chain
from maxrel.markov.transient.inspection_cost import CostCurve, Costs
from maxrel.markov.transient.matrix_exponential import DENSE_STATES, MAX_DENSE_JUMPS, MatrixExponential
from maxrel.markov.transient.peaks import PeakFinder, Peaks
from maxrel.markov.transient.time_stepping import Segment, time_segments

NEARLY_SETTLED = 1e-4
"""Tables and charts end when every state is this near its long run, relative to its highest probability."""
_ROUND = ("1", "1.5", "2", "3", "4", "5", "7")


@dataclass(frozen=True, eq=False)
class Transient:
    peaks: Peaks
    history: dict[float, Floats]
    """The probabilities at 0 and at round times, until they have all but settled."""
    at: Floats | None
    """The probabilities at the time asked for, if that is within the horizon."""
    curve: CostCurve | None
    horizon: float
    """How far the chain was followed. Infinite if it was seen to settle."""


def solve_transient(
    chain: Chain, limit: Floats, at: float | None = None, costs: Costs | None = None
) -> Transient:
    """Step from state 0 to the long run ``limit``, noting peaks, probabilities and costs on the way."""
    finder, curve = PeakFinder(chain), None if costs is None else CostCurve(costs)
    history = {0.0: np.eye(1, chain.size)[0]}
    then, gap = None, np.inf
    if at is not None and at * chain.max_exit_rate <= (MAX_DENSE_JUMPS if chain.size <= DENSE_STATES else 64):
        then = _one_step(chain, at)
    for segment in time_segments(chain, limit):
        finder.add(segment)
        if curve is not None:
            curve.add(segment)
        if gap > NEARLY_SETTLED:
            history |= {time: segment.at(time) for time in _round_times(segment)}
        if then is None and at is not None and at <= segment.span[1]:
            then = segment.at(at)
        gap = segment.gap
    if then is None and at is not None and segment.settled:
        then = limit
    return Transient(
        finder.peaks(limit), history, then, curve, np.inf if segment.settled else segment.span[1]
    )


def _one_step(chain: Chain, time: float) -> Floats:
    start = np.eye(chain.size, 1)
    return (MatrixExponential(chain).step(time)(start) if time > 0 else start)[:, 0]


def _round_times(segment: Segment) -> list[float]:
    first, last = segment.span
    powers = range(int(np.floor(np.log10(first))), int(np.floor(np.log10(last))) + 1)
    times = (float(f"{digits}e{power}") for power in powers for digits in _ROUND)
    return [time for time in times if first <= time < last]
