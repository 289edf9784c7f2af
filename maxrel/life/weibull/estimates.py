"""Weibull lives and their bounds, from records with failures, from records with none, or as stated."""

from collections.abc import Mapping

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.life.goodness_of_fit import curvature_test
from maxrel.life.replacement import B10
from maxrel.life.weibull.bounds import Bounds
from maxrel.life.weibull.rank_regression import rank_regression
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.fit import best_shape, corrected_shape
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood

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
    """The fit at the known or most likely ``shape``, or by rank regression, with its bounds."""
    data = Likelihood.of(records)
    peak = FixedShape(data, shape)
    life = WeibullLife(shape, data.oldest, peak.best_intercept)
    free = np.isnan(options["shape"])
    bounds = Bounds(records, data, shape, free, options["confidence"], options["calibrated"] > 0)
    columns = {
        "shape": shape.copy(),
        "unit": data.oldest,
        "intercept": life.intercept.copy(),
        "loglik": peak.profile,
        "shape_corrected": np.where(free, corrected_shape(data, records, shape), np.nan),
        "fit_p_value": np.where(free, curvature_test(records, life), np.nan),
        "bounds_method": bounds.method,
        **bounds.columns(options),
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
