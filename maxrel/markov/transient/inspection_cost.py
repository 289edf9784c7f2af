"""The cost per unit of time of inspecting at a fixed period, when each inspection restores state 0.

    C(T) = N(T) / T,    N(T) = inspection + p(T)·repair + ∫₀ᵀ p(t)·running dt

Never inspecting costs C(∞) = p(∞)·running.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyint, polyval

from maxrel.core.arrays import Floats
from maxrel.markov.transient.peaks import PROMINENCE, falling_root
from maxrel.markov.transient.time_stepping import MARGIN, Segment, polynomials, stencil


@dataclass(frozen=True, eq=False)
class Costs:
    inspection: float
    repair: Floats
    """By the state in which an inspection finds the system."""
    running: Floats
    """Per unit of time in each state."""


class CostCurve:
    """N(T) as one polynomial for each interval of the segments seen."""

    def __init__(self, costs: Costs) -> None:
        self._costs = costs
        self._accrued = 0.0
        self._pieces: list[Floats] = []
        """Columns of: the interval's middle, its step, where it begins (in steps), then the coefficients."""

    def add(self, segment: Segment) -> None:
        """Take in the next segment."""
        samples = stencil(segment.intervals)
        begin = np.full(len(segment.intervals), -0.5)
        if not self._pieces:
            begin[0] -= MARGIN  # the very first polynomial reaches back to time 0
        cost = segment.step * polyint(polynomials((segment.probability @ self._costs.running)[samples]))
        cost[0] -= polyval(begin, cost, tensor=False)
        accrued = self._accrued + np.concatenate(([0], np.cumsum(polyval(0.5, cost))))
        self._accrued = float(accrued[-1])
        cost[0] += self._costs.inspection + accrued[:-1]
        cost[:-1] += polynomials((segment.probability @ self._costs.repair)[samples])
        middle = segment.times[segment.intervals] + segment.step / 2
        self._pieces.append(np.vstack((middle, np.full(len(middle), segment.step), begin, cost)))

    def rate(self, periods: Floats) -> Floats:
        """C(T), for periods within the segments seen."""
        pieces = np.hstack(self._pieces)
        piece = pieces[:, np.searchsorted(pieces[0] + pieces[1] / 2, periods).clip(max=pieces.shape[1] - 1)]
        return np.asarray(polyval((periods - piece[0]) / piece[1], piece[3:], tensor=False) / periods)

    def cheapest(self, limit: Floats) -> tuple[float, float]:
        """The period of least C, and that C. The period is infinite if no inspection pays.

        C falls while N − T N′ is positive, so every minimum is where that falls through zero.
        """
        pieces = np.hstack(self._pieces)
        (middle, step, begin), cost = pieces[:3], pieces[3:]
        derivative = polyder(cost)
        saving = cost.copy()
        saving[:-1] -= middle / step * derivative
        saving[1:] -= derivative
        falling = np.concatenate(([True], polyval(0.5, saving) > 0))
        at = np.flatnonzero(falling[:-1] & ~falling[1:])
        periods = middle[at] + step[at] * falling_root(saving[:, at], begin[at], np.full(len(at), 0.5))
        rates, never = self.rate(periods), float(limit @ self._costs.running)
        if not np.any(rates < never * (1 - PROMINENCE)):
            return np.inf, never
        return float(periods[rates.argmin()]), float(rates.min())
