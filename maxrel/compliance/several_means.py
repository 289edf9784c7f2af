"""The test of several observations at once, by their distance from those that the contract allows.

The squared distance in standard errors is referred to χ², with a degree of freedom for each side of the set
that the nearest point touches. With one side, it is refined towards the one-sided normal test. This is Cox
and Shi's conditional test.
"""

from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from maxrel.compliance.evidence import EXACT, LOG, OBSERVED_SD
from maxrel.compliance.figures import Assessment, Figures, Observation
from maxrel.compliance.log.looks import over_looks
from maxrel.compliance.one_mean import Test
from maxrel.compliance.region.region import Projection
from maxrel.core.arrays import Bools, Floats

Side: TypeAlias = Literal["known", "compliant"]


def several_means_test(found: Assessment[Figures]) -> Test:
    """For the cases with two or more observations. Also finds their attainable and nearest values."""
    summary, observations = found.summary, list(found.observations.values())
    seen = np.array([item.evidence.mean for item in observations])
    error = np.nan_to_num([item.evidence.error(item.assumed_sd) for item in observations])
    cases = (summary.observed > 1) & ~summary.impossible
    level = 1 - found.confidence

    nearest = _projected(found, "compliant", cases & ~summary.contradictory, error)
    away = cases & ~(_gaps(observations, nearest.point) == 0).all(axis=0)
    attainable = _projected(found, "known", away, error)
    p_value = _p_value(found, "compliant", cases & ~summary.contradictory, error, nearest)
    rejected = away & (p_value < level) & ~found.thin
    doubted = (rejected | summary.contradictory) & (_gaps(observations, attainable.point) > 0).any(axis=0)
    unexplained = doubted & (_p_value(found, "known", doubted, error, attainable) < level)
    for item, with_it, without in zip(observations, nearest.point, attainable.point, strict=True):
        item.nearest[cases] = np.clip(with_it, item.compliant_min, item.compliant_max)[cases]
        item.attainable[cases] = np.clip(np.where(away, without, with_it), item.least, item.greatest)[cases]

    gaps = _gaps(observations, nearest.point)
    distance = np.sqrt(np.where(np.isnan(seen) | (gaps == 0), 0, (gaps / error) ** 2).sum(axis=0))
    exact = ~error.any(axis=0)
    return Test(
        np.where(exact, np.nan, p_value),
        rejected,
        unexplained,
        np.where(exact, np.nan, distance),
        np.where(away & np.isfinite(distance), nearest.sides, np.nan),
    )


def _gaps(observations: list[Observation], point: Floats) -> Floats:
    """From each observation to a point. It is 0 for one that the case does not have."""
    pairs = zip(observations, point, strict=True)
    return np.array([np.where(np.isnan(o.evidence.mean), 0, o.apart(o.evidence.mean, at)) for o, at in pairs])


def _projected(found: Assessment[Figures], side: Side, chosen: Bools, error: Floats) -> Projection:
    """The nearest points, as arrays over all observations and cases."""
    whole = Projection(np.full(error.shape, np.nan), np.ones(len(chosen)), np.zeros(len(chosen)))
    names = list(found.observations)
    pattern = np.unique(error == 0, axis=1, return_inverse=True)[1].ravel() if not error.all() else 0 * chosen
    for every in found.batches:
        places = np.array([names.index(name) for name in every.declaration.observations])[:, None]
        for code in np.unique(pattern[every.which[chosen[every.which]]]):
            batch = every.among(chosen & (pattern == code))
            region, seen, errors = getattr(batch, side), found.of(batch, "mean"), error[places, batch.which]
            part = Projection(np.full(seen.shape, np.nan), np.ones(len(batch)), np.zeros(len(batch)))
            part = region.nearest(seen, errors) if errors.any() else part
            if len(at := np.flatnonzero(np.isnan(part.point[0]))):
                # No point meets the exact observations. Come as near to them as can be, and then to the rest.
                size = found.of(batch, "tolerance")[:, at] / region.rounding
                weights = np.where(errors[:, at] > 0, 1e3, 1) * np.where(size > 0, size, 1)
                part.point[:, at] = region.take(at).nearest(seen[:, at], weights).point
            whole.point[places, batch.which] = part.point
            whole.sides[batch.which], whole.radius[batch.which] = part.sides, part.radius
    return whole


def _p_value(
    found: Assessment[Figures], side: Side, chosen: Bools, error: Floats, plain: Projection
) -> Floats:
    """An error that was itself estimated, or comes from a log, is not normal.

    Each gap then counts as the normal deviate with the same one-sided p-value, and the nearest point is found
    again with the errors that those deviates imply.
    """
    observations = list(found.observations.values())
    deviates = _deviates(observations, plain.point, error)
    looks = observations[0].evidence.looks
    p_value = _conditional((deviates**2).sum(axis=0), plain, looks)
    skewed = np.any([np.isin(item.evidence.kind, (OBSERVED_SD, LOG)) for item in observations], axis=0)
    if (again := chosen & skewed & (p_value < 1) & (p_value > 0)).any():
        implied = _gaps(observations, plain.point) / np.maximum(deviates, 1e-3)
        second = _projected(found, side, again, np.where(again, np.fmax(implied, error), error))
        other = _conditional((_deviates(observations, second.point, error) ** 2).sum(axis=0), second, looks)
        p_value = np.where(again, np.maximum(p_value, other), p_value)
    return np.where(chosen, p_value, np.nan)


def _deviates(observations: list[Observation], point: Floats, error: Floats) -> Floats:
    gaps = _gaps(observations, point)
    deviates = gaps / error
    for i, item in enumerate(observations):
        evidence = item.evidence
        if (skewed := np.isin(evidence.kind, (OBSERVED_SD, LOG))).any():
            at = np.where(np.isnan(point[i]), evidence.mean, point[i])
            tail = np.maximum(evidence.p_value(at, at, item.assumed_sd), 1e-300)
            deviates[i] = np.where(skewed, np.maximum(-special.ndtri(tail), 0), deviates[i])
        deviates[i] = np.where((evidence.kind == EXACT) & (gaps[i] > 0), np.inf, deviates[i])
    return np.where(gaps == 0, 0, deviates)


def _conditional(statistic: Floats, projection: Projection, looks: Floats) -> Floats:
    """Further looks multiply the chance of reaching a distance as they do with one observation."""
    sides = np.maximum(projection.sides, 1)
    refinement = np.where(sides == 1, 2 * special.ndtr(projection.radius), 1)
    once = np.maximum(special.ndtr(-np.sqrt(statistic)), 1e-300)
    repeated = special.chdtrc(sides, statistic) / refinement * (over_looks(once, looks) / once)
    return np.where(statistic == 0, 1, np.minimum(repeated, 1))
