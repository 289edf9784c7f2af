"""Weibull lives and their bounds, from records with failures, from records with none, or as stated."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtri, gammaln

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.life.goodness_of_fit import curvature_test
from maxrel.life.replacement import B10
from maxrel.life.weibull.confidence_region import ConfidenceRegion, Figure
from maxrel.life.weibull.rank_regression import rank_regression
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.fit import best_shape, corrected_shape, shape_bounds
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood, log_ratio

Columns = dict[str, Floats]
"""Figures for each case. "shape", "unit" and "intercept" make its ``WeibullLife``."""


def free_shapes(records: Records) -> Floats:
    """The shapes of greatest likelihood; 0 where there is none."""
    return best_shape(Likelihood.of(records))


def fit_alike(records: Records, options: Mapping[str, Floats], shape: Floats) -> tuple[WeibullLife, Columns]:
    """The lives and figures of cases of one kind: all stated, all with failures, or all without."""
    if not np.isnan(options["scale"][0]):
        columns = _take_stated(records, options)
    elif records.failures[0]:
        columns = _fit_failures(records, options, shape)
    else:
        columns = _bound_unfailed(records, options)
    return WeibullLife(columns["shape"], columns.pop("unit"), columns.pop("intercept")), columns


def _fit_failures(records: Records, options: Mapping[str, Floats], shape: Floats) -> Columns:
    """The fit at the known or most likely ``shape``, or by rank regression, with likelihood-ratio bounds."""
    data = Likelihood.of(records)
    peak = FixedShape(data, shape)
    life = WeibullLife(shape, data.oldest, peak.best_intercept)
    free = np.isnan(options["shape"])
    region = confidence_region(data, shape, free, options["confidence"], records.failures)
    columns = {
        "shape": shape.copy(),
        "unit": data.oldest,
        "intercept": life.intercept.copy(),
        "loglik": peak.profile,
        "shape_low": np.where(free, region.shape_low, np.nan),
        "shape_high": np.where(free, region.shape_high, np.nan),
        "shape_corrected": np.where(free, corrected_shape(data, records, shape), np.nan),
        "fit_p_value": np.where(free, curvature_test(records, life), np.nan),
        **_life_bounds(region, options["at"]),
    }
    ranked = np.flatnonzero(options["rrx"] + options["rry"])
    if len(ranked):
        line = rank_regression(records.take(ranked), options["rrx"][ranked] > 0, options["shape"][ranked])
        columns["shape"][ranked], columns["intercept"][ranked] = line
        columns["loglik"][ranked] = FixedShape(data.take(ranked), line[0]).loglik(line[1])
    return columns


def _bound_unfailed(records: Records, options: Mapping[str, Floats]) -> Columns:
    """The shortest life of known shape under which no failure at all has probability 1 − confidence."""
    data, shape, at = Likelihood.of(records), options["shape"], options["at"]
    intercept = np.log(-np.log1p(-options["confidence"])) - FixedShape(data, shape).log_exposure
    life, endless = WeibullLife(shape, data.oldest, intercept), np.full(len(data), np.inf)
    return {
        "shape": shape,
        "unit": data.oldest,
        "intercept": intercept,
        "scale_low": life.scale,
        "mttf_low": life.mean,
        "b10_low": life.age_at(np.asarray(B10)),
        **dict.fromkeys(("scale_high", "mttf_high", "b10_high"), endless),
        "failure_probability_low": 0 * at,
        "failure_probability_high": -np.expm1(-life.cumulative_hazard(at)),
    }


def _take_stated(records: Records, options: Mapping[str, Floats]) -> Columns:
    """The life as stated, with the log-likelihood of any records under it."""
    life = WeibullLife(options["shape"], options["scale"], np.zeros(len(records.groups)))
    loglik, seen = np.full(len(records.groups), np.nan), np.flatnonzero(records.oldest > 0)
    data = Likelihood.of(records.take(seen))
    loglik[seen] = FixedShape(data, life.shape[seen]).loglik(
        life.take(seen).log_cumulative_hazard(data.oldest)
    )
    return {"shape": life.shape, "unit": life.unit, "intercept": life.intercept, "loglik": loglik}


def confidence_region(
    data: Likelihood, shape: Floats, free: Bools, confidence: Floats, failures: Floats
) -> ConfidenceRegion:
    """The parameters whose log-likelihood is within χ²(confidence, 1) / 2 of the peak at ``shape``."""
    floor = FixedShape(data, shape).profile - chdtri(1, 1 - confidence) / 2
    low, high, at = shape.copy(), shape.copy(), np.flatnonzero(free)
    low[at], high[at] = shape_bounds(data.take(at), shape[at], floor[at], failures[at])
    return ConfidenceRegion(data, floor, low, high)


def probability_bounds(region: ConfidenceRegion, age: Floats) -> tuple[Floats, Floats]:
    """The bounds on the share failed by an age."""
    low, high = region.bounds({"age": _survival(log_ratio(age, region.data.oldest))})["age"]
    return -np.expm1(-np.exp(-high)), -np.expm1(-np.exp(-low))


def _life_bounds(region: ConfidenceRegion, age: Floats) -> Columns:
    figures: dict[str, Figure] = {
        "scale": lambda shape, intercept, _: -intercept / shape,
        "mttf": lambda shape, intercept, _: gammaln(1 + 1 / shape) - intercept / shape,
        "b10": lambda shape, intercept, _: (np.log(B10) - intercept) / shape,
    }
    columns = {}
    for key, pair in region.bounds(figures).items():
        columns[f"{key}_low"], columns[f"{key}_high"] = np.exp(np.log(region.data.oldest) + np.array(pair))
    if not np.isnan(age).all():
        columns["failure_probability_low"], columns["failure_probability_high"] = probability_bounds(
            region, age
        )
    return columns


def _survival(x: Floats) -> Figure:
    """−ln H at the age whose logarithm, against the oldest survivor, is x."""

    def figure(shape: Floats, intercept: Floats, at: Ints) -> Floats:
        return -intercept - shape * x[at]

    return figure
