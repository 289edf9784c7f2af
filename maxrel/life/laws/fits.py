"""All six laws fitted to cases with failures, each with its reason where it has no estimate."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.life.laws.inputs import LAWS
from maxrel.life.laws.likelihood import Sample
from maxrel.life.laws.mixture import FEWEST_FAILURES, FEWEST_FOR_TWO_LIVES, fit_mixture
from maxrel.life.laws.two_parameters import fit_law
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife
from maxrel.survival.weibull.fit import best_shape
from maxrel.survival.weibull.likelihood import FixedShape, Likelihood

PARAMETERS = ("shape", "scale", "share", "shape_2", "scale_2")
_AT_ZERO = 'A failure at age 0 has no likelihood under this law. Give the age of the first check, as "left".'
_STEEP = (
    "One age of failure would explain every record, so the likelihood rises without end as the law narrows."
)
_NO_PEAK = "The likelihood has no peak: it rises on towards a limit that is no law of this kind."
_OVERFLOW = "The scale is beyond the range of numbers."
_FEW = f"Two groups need {FEWEST_FOR_TWO_LIVES} failures, or {FEWEST_FAILURES} and many survivors."
_ONE_GROUP = "The records show no second group that is more than a chance cluster of failures."


@dataclass(frozen=True, eq=False)
class Fits:
    """Arrays of (law, case), in the order of ``LAWS``."""

    columns: dict[str, Floats]
    """``PARAMETERS``, ``loglik`` and ``unfixed``; NaN where a law has no estimate."""
    reasons: np.ndarray[tuple[int, ...], np.dtype[np.object_]]

    def put(self, law: str, cases: Ints, found: dict[str, Floats], reason: Column) -> None:
        """Keep the estimates, and give the reason where there is none."""
        row, peaked = list(LAWS).index(law), np.isfinite(found["loglik"])
        sound = peaked & (found["scale"] > 0) & np.isfinite(found["scale"])
        for key, values in found.items():
            self.columns[key][row, cases[sound]] = values[sound]
        self.reasons[row, cases] = np.select([sound, peaked], ["", _OVERFLOW], reason)


def fit_laws(records: Records) -> Fits:
    """Each case needs a failure, and a unit that was seen to survive."""
    size, groups = (len(LAWS), len(records.groups)), records.groups
    columns = {key: np.full(size, np.nan) for key in (*PARAMETERS, "loglik", "unfixed")}
    fits, at_zero = Fits(columns, np.empty(size, dtype=object)), groups.any(records.upper == 0)
    fits.reasons[:] = np.where(at_zero, _AT_ZERO, _STEEP)
    data = Likelihood.of(_off_zero(records))
    fits.put("exponential", np.arange(size[1]), _weibull(data, np.ones(size[1]))[1], _NO_PEAK)
    cases = np.flatnonzero(~at_zero & (records.oldest > groups.min(records.upper)))
    if not len(cases):
        return fits
    records, data = records.take(cases), data.take(cases)
    shape, sample = best_shape(data), Sample.of(records)
    peaked: Bools = (shape > 0) & np.isfinite(shape)
    weibull, found = _weibull(data, np.where(peaked, shape, 1))
    single = found["loglik"]
    fits.put("weibull", cases, found | {"loglik": np.where(peaked, single, np.nan)}, _NO_PEAK)
    for law in ("lognormal", "gamma", "loglogistic"):
        fits.put(law, cases, fit_law(law, sample, weibull), _NO_PEAK)
    fits.reasons[-1, cases] = _FEW
    at = np.flatnonzero((records.failures >= FEWEST_FAILURES) & (records.units > FEWEST_FAILURES))
    if len(at):
        found = fit_mixture(records.take(at), sample.take(at), weibull.take(at), single[at])
        fits.put(
            "weibull-mixture",
            cases[at],
            found,
            np.where(records.failures[at] < FEWEST_FOR_TWO_LIVES, _FEW, _ONE_GROUP),
        )
    return fits


def _weibull(data: Likelihood, shape: Floats) -> tuple[WeibullLife, dict[str, Floats]]:
    peak = FixedShape(data, shape)
    life = WeibullLife(shape, data.oldest, peak.best_intercept)
    return life, {"shape": shape, "scale": life.scale, "loglik": peak.profile}


def _off_zero(records: Records) -> Records:
    """The records with failures at age 0 put just after it, which is the same to the exponential law."""
    at_zero = records.upper == 0
    if not at_zero.any():
        return records
    instant = 1e-30 * records.groups.repeat(records.oldest)
    lower, upper = (np.where(at_zero, instant, ages) for ages in (records.lower, records.upper))
    return replace(records, lower=lower, upper=upper)
