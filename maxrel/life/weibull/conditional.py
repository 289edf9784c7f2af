"""Lawless's conditional bounds, for failures of known age among units watched from new.

With r failures at x = ln(age / oldest), and S(k) = Σ exp(k x) over all units, the shape k has the density

    k^(r − 1 − m) · exp(k Σ x) / S(k)^r · (S(k) / exp(k x̄))^(−b)

and at each shape, S(k) · exp(intercept) has the gamma law of shape r + b, with b = (1 − m) / 2.

With m = 1 this is Lawless's method, which is exact for a complete sample or one stopped at a failure. As a
test is stopped at a set age with ever fewer of its units failed, m = 0 becomes exact for the shape, and gives
Jeffreys's bounds on the Poisson count of failures. Any other records lie between: m is the share of the
hazard that fell on the units that failed, and x̄ the mean of x by that hazard.

The density is a bounded, smooth multiple of a gamma density. So the integrals run over that law's normal
score, by the trapezoid rule, whose step is halved until it resolves each bound.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammainccinv, gammaincinv, gammaln, ndtr, ndtri, sici

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.life.weibull.figures import Figure
from maxrel.survival.roots import falling_root
from maxrel.survival.weibull.likelihood import Likelihood

_REACH = 6.4
"""The greatest normal score. It leaves out a probability of 1e-10."""
_FIRST_NODES, _HALVINGS = 33, 6
"""At the finest step no node holds enough probability to move a 2.5% tail by more than 0.02%."""
_FEWEST_NODES = 4
"""The rule's error is about exp(−π n² / 2) where n nodes, in effect, carry a bound's density."""
_NEGLIGIBLE = 1e-10
_LAST_STEP = 1e-3
_BLOCK = 1 << 18


@dataclass(frozen=True, eq=False)
class _Grid:
    """Some cases (rows) at evenly spaced normal scores (columns)."""

    cases: Ints
    scores: Floats
    shapes: Floats
    log_exposure: Floats
    log_weight: Floats

    @cached_property
    def weight(self) -> Floats:
        weight = np.exp(self.log_weight - self.log_weight.max(axis=1, keepdims=True))
        return np.asarray(weight / weight.sum(axis=1, keepdims=True))

    def keep(self, rows: Bools) -> "_Grid":
        if rows.all():
            return self
        return _Grid(
            self.cases[rows], self.scores, self.shapes[rows], self.log_exposure[rows], self.log_weight[rows]
        )

    def interleaved(self, middle: "_Grid") -> "_Grid":
        """The grid with these further nodes, one between each two of its own."""
        keys, between = ("scores", "shapes", "log_exposure", "log_weight"), np.arange(1, len(self.scores))
        merged = (np.insert(getattr(self, key), between, getattr(middle, key), axis=-1) for key in keys)
        return _Grid(self.cases, *merged)


Tail = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""At trial values for some rows of a grid: the probability of a greater value, and each node's density."""


@dataclass(frozen=True, eq=False)
class ConditionalBounds:
    """The bounds of many cases. ``shape`` is the most likely one, or the known one."""

    data: Likelihood
    shape: Floats
    failed_share: Floats
    """m."""
    confidence: Floats

    def at_known_shape(self, figures: Mapping[str, Figure]) -> dict[str, Floats]:
        """The lower and the upper bound of each figure, as two rows."""
        every, tail = np.arange(len(self.data)), (1 - self.confidence) / 2
        ends = np.log([gammainccinv(self._events, tail), gammaincinv(self._events, tail)])
        intercepts = ends - self._log_exposure(every, self.shape[:, None])[:, 0]
        lines = {key: figure(self.shape, every) for key, figure in figures.items()}
        return {key: (offset - intercepts) / divisor for key, (offset, divisor) in lines.items()}

    def at_free_shape(self, figures: Mapping[str, Figure]) -> dict[str, Floats]:
        """The same, and those of "shape". Each case needs two failures."""
        every = np.arange(len(self.data))
        scores = {key: self._scores(key) for key in ("shape", *figures)}
        found = {key: np.arcsinh(-score) for key, score in scores.items()}
        lines = {key: self._standard(figure) for key, figure in figures.items()}
        unsettled = {key: np.isfinite(line[0]) for key, line in lines.items()} | {"shape": every >= 0}
        grid = self._grid(every, np.linspace(-_REACH, _REACH, _FIRST_NODES))
        for halving in range(_HALVINGS + 1):
            for key, marked in unsettled.items():
                some = grid.keep(marked[grid.cases])
                if len(some.cases):
                    tail = self._figure_tail(some, figures[key], *lines[key]) if key in lines else _tail(some)
                    roots, nodes = _quantiles(tail, scores[key][:, some.cases], found[key][:, some.cases])
                    # The sinc series needs about twice as many, and most for the skew law of few failures.
                    coarse = nodes < _FEWEST_NODES * (
                        1 if key in lines else 1.5 + 2 / self.data.exact[some.cases]
                    )
                    found[key][:, some.cases], marked[some.cases] = roots, coarse.any(axis=0)
            grid = grid.keep(np.any(list(unsettled.values()), axis=0)[grid.cases])
            if not len(grid.cases) or halving == _HALVINGS:
                break
            grid = grid.interleaved(self._grid(grid.cases, (grid.scores[1:] + grid.scores[:-1]) / 2))
        bounds = {key: centre + unit * np.sinh(found[key]) for key, (centre, unit) in lines.items()}
        return bounds | {"shape": self.shape * _gamma_quantile(self.data.exact, np.sinh(found["shape"]))}

    def _scores(self, key: str) -> Floats:
        """The normal scores of the probability above the lower bound, and above the upper one.

        The mean life is no quantile, and no method is exact for it. Its lower bound would be too high too
        often, so that tail is thinned by the share m / r, which was set by simulation.
        """
        tail = (1 - self.confidence) / 2
        thinned = tail * (1 - self.failed_share / self.data.exact) if key == "mttf" else tail
        return np.array([-ndtri(thinned), ndtri(tail)])

    @cached_property
    def _events(self) -> Floats:
        return self.data.exact + (1 - self.failed_share) / 2

    @cached_property
    def _mean_x(self) -> Floats:
        """x̄, the slope of ln S at the most likely shape."""
        return self.data.exact_x / self.data.exact + 1 / self.shape

    @cached_property
    def _log_exposure_at_peak(self) -> Floats:
        return self._log_exposure(np.arange(len(self.data)), self.shape[:, None])[:, 0]

    def _log_exposure(self, cases: Ints, shapes: Floats) -> Floats:
        """ln S for a row of shapes a case, in blocks that stay in the cache."""
        units = self.data.survived.take(cases)
        width, sums = max(_BLOCK // len(units.x), 1), []
        for first in range(0, shapes.shape[1], width):
            terms = np.repeat(shapes.T[first : first + width], units.groups.sizes, axis=1)
            terms *= units.x
            np.exp(terms, out=terms)
            terms *= units.count
            sums.append(np.add.reduceat(terms, units.groups.offsets[:-1], axis=1))
        return np.ascontiguousarray(np.log(np.vstack(sums)).T)

    def _grid(self, cases: Ints, scores: Floats) -> _Grid:
        counts, which = np.unique(self.data.exact[cases], return_inverse=True)
        ratio = _gamma_quantile(counts[:, None], scores)[which]
        peak, shapes = self.shape[cases, None], self.shape[cases, None] * ratio
        log_exposure = self._log_exposure(cases, shapes)
        bend = (
            log_exposure
            - self._log_exposure_at_peak[cases, None]
            - self._mean_x[cases, None] * (shapes - peak)
        )
        log_weight = (1 - self.failed_share[cases, None]) * np.log(ratio) - self._events[cases, None] * bend
        return _Grid(cases, scores, shapes, log_exposure, log_weight - scores**2 / 2)

    def _standard(self, figure: Figure) -> tuple[Floats, Floats]:
        """A figure's estimate and rough standard error. A value is sought as estimate + error · sinh s."""
        offset, divisor = figure(self.shape, np.arange(len(self.data)))
        rise = offset + self._log_exposure_at_peak - np.log(self.data.exact)
        # How far the figure's age lies from the records' own, in ln H, shows in its change with the shape.
        moved, stretched = figure(1.01 * self.shape, np.arange(len(self.data)))
        lever = 100 * (moved - offset - rise * (stretched / divisor - 1)) + self.shape * self._mean_x
        error = np.hypot(1, 0.8 * np.minimum(np.nan_to_num(np.abs(lever)), 10)) / np.sqrt(self.data.exact)
        return rise / divisor, error / divisor

    def _figure_tail(self, grid: _Grid, figure: Figure, centre: Floats, unit: Floats) -> Tail:
        offset, divisor = figure(grid.shapes, grid.cases[:, None])
        level = offset + grid.log_exposure - divisor * centre[grid.cases, None]
        stride, events = divisor * unit[grid.cases, None], self._events[grid.cases, None]

        def tail(value: Floats, rows: Ints) -> tuple[Floats, Floats]:
            own, weight = events[rows], grid.weight[rows]
            y = np.minimum(level[rows] - stride[rows] * value[:, None], 700)
            hazard = np.exp(y)
            density = weight * np.exp(own * y - hazard - gammaln(own))
            below, felt = 1.0 * (hazard > own), density > _NEGLIGIBLE
            below[felt] = gammainc(np.broadcast_to(own, felt.shape)[felt], hazard[felt])
            return (weight * below).sum(axis=1), density * stride[rows]

        return tail


def _tail(grid: _Grid) -> Tail:
    """The tail of the shape's normal score. Between the nodes its density is Whittaker's sinc series."""
    step = grid.scores[1] - grid.scores[0]

    def tail(score: Floats, rows: Ints) -> tuple[Floats, Floats]:
        apart, weight = (grid.scores - score[:, None]) / step, grid.weight[rows]
        above = 0.5 + (weight * sici(np.pi * apart)[0]).sum(axis=1) / np.pi
        return above, weight * (weight * np.sinc(apart)).sum(axis=1, keepdims=True) / step

    return tail


def _quantiles(tail: Tail, score: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The s at which a tail at sinh s has these two rows of normal scores.

    With them comes the number of nodes, in effect, that carry the density there.
    """
    target, rows = score.ravel(), np.tile(np.arange(score.shape[1]), 2)
    tried, excess, slope, nodes = np.full((4, len(rows)), np.nan)

    def function(s: Floats) -> tuple[Floats, Floats]:
        new = np.flatnonzero(s != tried)
        above, density = tail(np.sinh(s[new]), rows[new])
        reached, total = ndtri(np.clip(above, 0, 1)), density.sum(axis=1)
        tried[new], excess[new] = s[new], reached - target[new]
        slope[new] = -total * np.cosh(s[new]) * np.sqrt(2 * np.pi) * np.exp(reached**2 / 2)
        nodes[new] = np.nan_to_num(total**2 / (density**2).sum(axis=1))
        # A short step that starts far from the target must not pass for the last.
        return excess, np.where(
            (np.abs(excess) > 0.05) & (np.abs(excess / slope) < 2 * _LAST_STEP), np.nan, slope
        )

    ends = np.full(len(rows), 40.0)
    return falling_root(function, -ends, ends, start.ravel(), _LAST_STEP).reshape(2, -1), nodes.reshape(2, -1)


def _gamma_quantile(failures: Floats, score: Floats) -> Floats:
    """The quantile of the gamma law of shape r − 1 and rate r, at a normal score."""
    tail = ndtr(-np.abs(score))
    low, high = gammaincinv(failures - 1, tail), gammainccinv(failures - 1, tail)
    return np.asarray(np.where(score < 0, low, high) / failures)
