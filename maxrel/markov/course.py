"""Everything that one pass through time tells of a chain that starts in state 0."""

from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.markov.chain import Chain
from maxrel.markov.costs import CostCurve, Costs
from maxrel.markov.march import Leg, march
from maxrel.markov.peaks import PeakFinder, Peaks
from maxrel.markov.steps import LONGEST, SMALL, Stepper

VISIBLE = 1e-4
"""Tables and charts end when every state is this near its long run, relative to its highest probability."""
_ROUND = ("1", "1.5", "2", "3", "4", "5", "7")


@dataclass(frozen=True, eq=False)
class Course:
    peaks: Peaks
    history: dict[float, Floats]
    """The probabilities at 0 and at round times, until they have all but settled."""
    at: Floats | None
    """The probabilities at the time asked for, if that is within the horizon."""
    curve: CostCurve | None
    horizon: float
    """How far the chain was followed. Infinite if it was seen to settle."""


def follow(chain: Chain, limit: Floats, at: float | None = None, costs: Costs | None = None) -> Course:
    """March from state 0 to the long run ``limit``, noting peaks, probabilities and costs on the way."""
    finder, curve = PeakFinder(chain), None if costs is None else CostCurve(costs)
    history = {0.0: np.eye(1, chain.size)[0]}
    then, gap = None, np.inf
    if at is not None and at * chain.fastest <= (LONGEST if chain.size <= SMALL else 64):
        then = _one_step(chain, at)
    for leg in march(chain, limit):
        finder.see(leg)
        if curve is not None:
            curve.see(leg)
        if gap > VISIBLE:
            history |= {time: leg.at(time) for time in _round_times(leg)}
        if then is None and at is not None and at <= leg.span[1]:
            then = leg.at(at)
        gap = leg.gap
    if then is None and at is not None and leg.settled:
        then = limit
    return Course(finder.peaks(limit), history, then, curve, np.inf if leg.settled else leg.span[1])


def _one_step(chain: Chain, time: float) -> Floats:
    start = np.eye(chain.size, 1)
    return (Stepper(chain).step(time)(start) if time > 0 else start)[:, 0]


def _round_times(leg: Leg) -> list[float]:
    first, last = leg.span
    powers = range(int(np.floor(np.log10(first))), int(np.floor(np.log10(last))) + 1)
    times = (float(f"{digits}e{power}") for power in powers for digits in _ROUND)
    return [time for time in times if first <= time < last]
