"""The density exp(−Σ λ_k z^k) in standardised time, and its integrals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from maxrel.core.arrays import Floats

_NODES, _WEIGHTS = legendre.leggauss(12)
_VOID = 720.0
"""How far the log density may fall below its peak before a float cannot tell it from nothing."""
_FALL = 3.0
"""The most by which it changes over one panel. Twelve nodes then integrate it to the last digits."""
_BLOCK = 20_000


def gauss(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights for each panel, along a new last axis."""
    half = (end - start)[..., None] / 2
    return start[..., None] + half * (1 + _NODES), half * _WEIGHTS


@dataclass(frozen=True, eq=False)
class Density:
    """A density on ``low`` ≤ z ≤ ``high``, which lays out its own quadrature. Only ``high`` may be inf."""

    multipliers: Floats
    """λ_1 to λ_N."""
    low: float
    high: float

    @property
    def proper(self) -> bool:
        """Whether its integral is finite."""
        leading = np.trim_zeros(self.multipliers, "b")[-1:]
        return bool(np.isfinite(self.multipliers).all() and (self.high < np.inf or leading.sum() > 0))

    def exponent(self, z: Floats) -> Floats:
        return np.asarray(z * polynomial.polyval(z, self.multipliers))

    def log_pdf(self, z: Floats) -> Floats:
        inside = (z >= self.low) & (z <= self.high)
        return np.where(inside, -self.exponent(z) - self.log_normaliser, -np.inf)

    @cached_property
    def log_normaliser(self) -> float:
        z, weights = gauss(self.edges[:-1], self.edges[1:])
        return float(np.log(np.sum(weights * np.exp(self._least - self.exponent(z)))) - self._least)

    @cached_property
    def turns(self) -> Floats:
        """Finite points, ascending, between which the density only rises or only falls."""
        slope = self.multipliers * np.arange(1, len(self.multipliers) + 1)
        roots = polynomial.polyroots(slope).real
        points = np.r_[self.low, roots[(roots > self.low) & (roots < self.high)], self.high]
        return np.unique(points[np.isfinite(points)])

    @cached_property
    def edges(self) -> Floats:
        """Panels that cover all the probability, halved until the density is gentle on each."""
        edges = self.turns
        if self.high == np.inf:
            far = edges[-1] + 2.0 ** np.arange(-30, 130)
            edges = np.r_[edges, far[np.argmax(~(self.exponent(far) - self._least < _VOID))]]
        edges = np.unique(np.linspace(edges[:-1], edges[1:], 5))
        for _ in range(40):
            depth = self.exponent(edges) - self._least
            rise = np.abs(np.diff(depth))
            steep = np.flatnonzero((rise > _FALL) & (np.minimum(depth[:-1], depth[1:]) < _VOID))
            if not len(steep) or len(edges) > _BLOCK:
                break
            edges = np.union1d(edges, np.linspace(edges[steep], edges[steep + 1], 5)[1:-1])
        return edges

    def moments(self, order: int) -> Floats:
        """E z^k for k = 0 to ``order``."""
        return np.asarray(self._panels(self.edges[:-1], self.edges[1:], order).sum(axis=1))

    def between(self, start: Floats, end: Floats, order: int = 0) -> Floats:
        """The integrals of z^k times the density over intervals: one row for each k from 0 to ``order``."""
        start, end = (np.clip(z, self.edges[0], self.edges[-1]) for z in (start, end))
        edges = np.unique(np.r_[self.edges, start, end])
        first, last = np.searchsorted(edges, start), np.searchsorted(edges, end)
        panels, zero = self._panels(edges[:-1], edges[1:], order), np.zeros((order + 1, 1))
        below = np.hstack([zero, np.cumsum(panels, axis=1)])
        above = np.hstack([np.cumsum(panels[:, ::-1], axis=1)[:, ::-1], zero])
        # Each interval is measured from the nearer tail, so that a small probability keeps its digits.
        early = below[0, last] < above[0, first]
        return np.where(early, below[:, last] - below[:, first], above[:, first] - above[:, last])

    def _panels(self, start: Floats, end: Floats, order: int) -> Floats:
        sums = np.empty((order + 1, len(start)))
        for at in range(0, len(start), _BLOCK):
            z, term = gauss(start[at : at + _BLOCK], end[at : at + _BLOCK])
            term *= np.exp(-self.exponent(z) - self.log_normaliser)
            for row in sums:
                row[at : at + _BLOCK] = term.sum(axis=1)
                term *= z
        return sums

    @cached_property
    def _least(self) -> float:
        return float(self.exponent(self.turns).min())
