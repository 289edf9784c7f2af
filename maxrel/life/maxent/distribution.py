"""A maximum-entropy life in the user's unit of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from maxrel.core.arrays import Floats, Ints
from maxrel.life.maxent.density import Density
from maxrel.survival.roots import falling_root

Support = tuple[float, float]
"""The least and the greatest possible life."""


@dataclass(frozen=True, eq=False)
class MaxentLife:
    """The life of one case: t has the density exp(−Σ λ_k z^k), z = (t − centre) / spread, on ``support``."""

    multipliers: Floats
    centre: float
    spread: float
    support: Support

    @cached_property
    def density(self) -> Density:
        low, high = self.standard(np.array(self.support))
        return Density(self.multipliers, low, high)

    def standard(self, age: Floats) -> Floats:
        return (age - self.centre) / self.spread

    def standardised(self) -> "MaxentLife":
        """The same life, with its own mean and standard deviation as centre and spread."""
        mean, sd = float(self.mean), self.sd
        old_z = Polynomial([(mean - self.centre) / self.spread, sd / self.spread])
        shifted = Polynomial(np.r_[0, self.multipliers])(old_z).coef[1:]
        return MaxentLife(np.pad(shifted, (0, len(self.multipliers) - len(shifted))), mean, sd, self.support)

    def take(self, which: Ints) -> "MaxentLife":
        return self

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.centre + self.spread * self.density.moments(1)[1])

    @property
    def sd(self) -> float:
        _, first, second = self.density.moments(2)
        return float(self.spread * np.sqrt(second - first**2))

    @property
    def entropy(self) -> float:
        """−∫ f ln f dt = ln(normaliser · spread) + Σ λ_k E z^k, in nats."""
        moments = self.density.moments(len(self.multipliers))[1:]
        return float(self.density.log_normaliser + np.log(self.spread) + self.multipliers @ moments)

    @property
    def peaks(self) -> int:
        """The number of local maxima of the density."""
        depth = np.r_[np.inf, self.density.exponent(self.density.turns), np.inf]
        return int(np.sum((depth[1:-1] < depth[:-2]) & (depth[1:-1] <= depth[2:])))

    def log_pdf(self, age: Floats) -> Floats:
        return np.asarray(self.density.log_pdf(self.standard(age)) - np.log(self.spread))

    def cumulative_hazard(self, age: Floats) -> Floats:
        return self._cumulative(self.standard(age))

    def hazard(self, age: Floats) -> Floats:
        cumulative = self.cumulative_hazard(age)
        return np.where(cumulative < 690, np.exp(self.log_pdf(age) + cumulative), np.nan)

    def restricted_mean(self, age: Floats) -> Floats:
        """age · R(age) + ∫ t f(t) dt up to that age."""
        below, above = self._split(self.standard(age), 1)
        return np.asarray(age * above[0] + self.centre * below[0] + self.spread * below[1])

    def age_at(self, cumulative: Floats) -> Floats:
        edges, known = self.density.edges, ~np.isnan(cumulative)
        wanted = cumulative[known]
        panel = np.clip(np.searchsorted(self._at_edges, wanted), 1, len(edges) - 1)

        def shortfall(z: Floats) -> tuple[Floats, Floats]:
            reached = self._cumulative(z)
            return wanted - reached, -np.exp(self.density.log_pdf(z) + reached)

        ages = np.full(np.shape(cumulative), np.nan)
        ages[known] = falling_root(shortfall, edges[panel - 1], edges[panel], edges[panel - 1])
        return np.asarray(np.clip(self.centre + self.spread * ages, *self.support))

    @cached_property
    def _at_edges(self) -> Floats:
        return self._cumulative(self.density.edges)

    def _cumulative(self, z: Floats) -> Floats:
        (failed,), (alive,) = self._split(z, 0)
        return np.asarray(np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive)))

    def _split(self, z: Floats, order: int) -> tuple[Floats, Floats]:
        """The integrals of z^k times the density, below z and above it."""
        points = np.nan_to_num(np.ravel(z))
        ends = np.full(len(points), np.inf)
        both = self.density.between(np.r_[-ends, points], np.r_[points, ends], order)
        both = np.where(np.isnan(z), np.nan, both.reshape(order + 1, 2, *np.shape(z)))
        return both[:, 0], both[:, 1]
