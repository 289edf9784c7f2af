"""Likelihood-ratio bounds: the least and greatest value of a figure over the confidence region.

The region holds every (shape, intercept) whose log-likelihood is at least ``floor``. Each figure is monotone
in the intercept, so its extremes lie on the region's upper or lower edge. An edge is traced by an angle, with
ln shape = middle − half-width · cos(angle), which makes it smooth where it turns at the extreme shapes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_minimum

from maxrel.core.arrays import Floats, Ints
from maxrel.life.weibull.figures import Figure
from maxrel.survival.weibull.fit import LEAST_SHAPE
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood

_ANGLES, _STEP = np.linspace(0, np.pi, 13, retstep=True)


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The confidence regions of many cases. Where the shape is known, its two bounds are equal."""

    data: Likelihood
    floor: Floats
    shape_low: Floats
    shape_high: Floats

    def bounds(self, figures: Mapping[str, Figure]) -> dict[str, Floats]:
        """The least and the greatest value of each figure, as two rows."""
        every = np.arange(len(self.data))
        searches = [(figure, side) for figure in figures.values() for side in (1, -1)]
        scans = []
        for angle in _ANGLES:
            shape = self._shape(angle, every)
            fixed = FixedShape(self.data, shape)
            edges = {side: fixed.edge(self.floor, side) for side in (1, -1)}
            lines = [figure(shape, every) for figure in figures.values()]
            scans.append(
                [side * (offset - edges[side]) / divisor for offset, divisor in lines for side in edges]
            )
        least = self._least(searches, np.moveaxis(np.array(scans), 0, 2))
        return {key: np.array([least[2 * i], -least[2 * i + 1]]) for i, key in enumerate(figures)}

    def _least(self, searches: Sequence[tuple[Figure, int]], scans: Floats) -> Floats:
        """Refine every dip of the scans (search, case, angle), since the mean life can have two.

        All go through one call, whose own cost would otherwise outweigh that of a single case.
        """

        def along_edge(angle: Floats, search: Ints, at: Ints) -> Floats:
            values = np.empty(len(at))
            for number in np.unique(search):
                (figure, side), own = searches[number], search == number
                shape = self._shape(angle[own], at[own])
                intercept = FixedShape(self.data.take(at[own]), shape).edge(self.floor[at[own]], side)
                offset, divisor = figure(shape, at[own])
                values[own] = side * (offset - intercept) / divisor
            return values

        least: Floats = scans.min(axis=2)
        mirrored = np.pad(scans, ((0, 0), (0, 0), (1, 1)), mode="reflect")
        dips = (scans < mirrored[..., :-2]) & (scans <= mirrored[..., 2:]) & np.isfinite(scans)
        search, at, node = np.nonzero(dips)
        if len(at):
            angle = _ANGLES[node]
            bracket = angle - _STEP, angle, angle + _STEP
            found = find_minimum(
                along_edge, bracket, args=(search, at), tolerances={"xatol": 1e-5, "xrtol": 0}
            )
            np.fmin.at(least, (search, at), found.f_bracket[1])
        return least

    def _shape(self, angle: Floats, at: Ints) -> Floats:
        low, high = np.maximum(self.shape_low[at], LEAST_SHAPE), self.shape_high[at]
        return np.where(self.shape_low[at] == high, high, low * (high / low) ** np.sin(angle / 2) ** 2)
