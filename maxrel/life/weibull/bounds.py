"""Confidence bounds on Weibull lives, each case by the method that suits its records."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.core.text import as_column, texts
from maxrel.life.weibull.conditional import ConditionalBounds
from maxrel.life.weibull.confidence_region import ConfidenceRegion
from maxrel.life.weibull.figures import LIVES, Figure, replacement_age, survival_at
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.fit import shape_bounds
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood, log_ratio


@dataclass(frozen=True, eq=False)
class Bounds:
    """The bounds of cases with failures. ``shape`` is the most likely where ``free``, and else known."""

    records: Records
    data: Likelihood
    shape: Floats
    free: Bools
    confidence: Floats
    calibrated: Bools

    @property
    def method(self) -> Column:
        """The name of each case's method."""
        kind = self.calibrated.astype(int) + (self._conditional & self.records.stopped_at_failure)
        return as_column(texts(["likelihood", "calibrated", "exact"]).take(kind))

    def columns(self, options: Mapping[str, Floats]) -> dict[str, Floats]:
        """``_low`` and ``_high`` of every figure that the options ask for."""
        ages = dict(LIVES)
        # The age of least cost falls and then rises with the shape. An integral over the shapes would put
        # its lower bound too high; its least value over the confidence region is sound.
        costed = self.free & (options["cost_failure"] > options["cost_planned"])
        folded = costed & self._conditional
        if not np.isnan([options["risk"], options["cost_planned"]]).all():
            uncosted = {"cost_planned": np.where(folded, np.nan, options["cost_planned"])}
            ages["replace_at"] = replacement_age({**options, **uncosted})
        shares = {} if np.isnan(options["at"]).all() else {"failure_probability": self._at(options["at"])}
        found = self._of({**ages, **shares})
        if len(at := np.flatnonzero(folded)):
            figure = _within(replacement_age(options), at)
            found["replace_at"][:, at] = self._likelihood_ratio(at, {"age": figure})["age"]
        if costed.any():
            found["replace_at"][1, costed & np.isnan(options["risk"]) & (found["shape"][0] <= 1)] = np.inf
        found |= {key: np.exp(np.log(self.data.oldest) + found[key]) for key in ages}
        found |= {key: _shares(found[key]) for key in shares}
        return {key + end: pair[i] for key, pair in found.items() for i, end in enumerate(("_low", "_high"))}

    def shares_failed(self, ages: Floats) -> Floats:
        """The bounds on the share failed by some ages, as (side, age, case)."""
        figures = {str(i): self._at(np.full(len(self.data), age)) for i, age in enumerate(ages)}
        found = self._of(figures)
        return np.stack([_shares(found[key]) for key in figures], axis=1)

    def _at(self, age: Floats) -> Figure:
        return survival_at(log_ratio(age, self.data.oldest))

    def _of(self, figures: Mapping[str, Figure]) -> dict[str, Floats]:
        found = {key: np.full((2, len(self.data)), np.nan) for key in ("shape", *figures)}
        methods: tuple[tuple[Bools, Callable[[Ints, Mapping[str, Figure]], dict[str, Floats]]], ...] = (
            (self._conditional & self.free, lambda at, own: self._lawless(at).at_free_shape(own)),
            (self._conditional & ~self.free, lambda at, own: self._lawless(at).at_known_shape(own)),
            (~self._conditional, self._likelihood_ratio),
        )
        for marked, method in methods:
            if len(at := np.flatnonzero(marked)):
                for key, pair in method(at, {key: _within(one, at) for key, one in figures.items()}).items():
                    found[key][:, at] = pair
        return found

    @cached_property
    def _conditional(self) -> Bools:
        plain = ~self.records.has_intervals & ~self.records.has_entries
        return self.calibrated & plain & ((self.records.failures >= 2) | ~self.free)

    @cached_property
    def _peak(self) -> FixedShape:
        return FixedShape(self.data, self.shape)

    @cached_property
    def _failed_share(self) -> Floats:
        """The share of the fitted hazard that fell on units which then failed.

        The likelihood is at its peak where the whole hazard equals the number of failures.
        """
        records = self.records
        spared = records.keep(~records.failed & records.exposed)
        life = WeibullLife(self.shape, self.data.oldest, self._peak.best_intercept).take(spared.groups.owner)
        hazard = life.cumulative_hazard(spared.lower)
        if spared.entry.any():
            hazard -= life.cumulative_hazard(spared.entry)
        share = 1 - spared.groups.weighted(hazard, spared.count) / records.failures
        return np.where(records.stopped_at_failure, 1, np.clip(share, 0, 1))

    def _lawless(self, at: Ints) -> ConditionalBounds:
        return ConditionalBounds(
            self.data.take(at), self.shape[at], self._failed_share[at], self.confidence[at]
        )

    def _likelihood_ratio(self, at: Ints, figures: Mapping[str, Figure]) -> dict[str, Floats]:
        """Bounds at χ²(confidence, 1) / 2 below the peak, times Bartlett's factor where calibrated.

        With r failures the factor is r / (r − c). For a known shape c is 1/6. For a free one it is 1.4 in
        a complete sample, and falls with the failed units' share of the hazard to 0.4, as simulation shows.
        """
        data, free, failures = self.data.take(at), self.free[at], self.records.failures[at]
        lost = np.where(free, 0.4 + self._failed_share[at], 1 / 6) * self.calibrated[at]
        drop = chdtri(1, 1 - self.confidence[at]) / 2 / (1 - lost / np.maximum(failures, 1 + free))
        floor, shapes, sought = (
            self._peak.profile[at] - drop,
            np.tile(self.shape[at], (2, 1)),
            np.flatnonzero(free),
        )
        shapes[:, sought] = shape_bounds(
            data.take(sought), shapes[0, sought], floor[sought], failures[sought]
        )
        found = ConfidenceRegion(data, floor, *shapes).bounds(figures)
        return found | {"shape": np.where(free, shapes, np.nan)}


def _within(figure: Figure, cases: Ints) -> Figure:
    """A figure for positions among these cases."""
    return lambda shape, at: figure(shape, cases[at])


def _shares(survival: Floats) -> Floats:
    """Bounds on −ln H as bounds on the share failed."""
    return np.asarray(-np.expm1(-np.exp(-survival[::-1])))
