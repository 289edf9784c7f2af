"""The error of the means that the limits allow, where the classes' lives were themselves measured."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import special

from maxrel.compliance.batch import Batch
from maxrel.compliance.figures import Observation
from maxrel.compliance.region.region import Region
from maxrel.contracts.batch import per_class
from maxrel.contracts.spread import cheapest_mix
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.solve.batched import total

_LEAST_KNOWN = 5


def allow_for_life_errors(observed: Observation, cases: Cases, batch: Batch) -> None:
    """Give the evidence the variances of the ends of the range of means, with the limits and without."""
    measured = np.bincount(cases.owner, cases.rows["life_se"] > 0, len(cases)) > 0
    if not len(batch := batch.among(measured)):
        return
    evidence, at = observed.evidence, batch.which
    life, error = per_class(batch, cases.rows["life"]), np.nan_to_num(per_class(batch, cases.rows["life_se"]))
    z, sampling = -special.ndtri(evidence.level[at]), np.nan_to_num(evidence.error(observed.assumed_sd)[at])
    if "life_freedom" in cases.rows:  # an error from a few parts is itself uncertain
        student = -special.stdtrit(per_class(batch, cases.rows["life_freedom"]), evidence.level[at])
        error = error * np.fmax(student / z, 1)
    variance, observed.end_variance = evidence.variance.copy(), observed.end_variance.copy()
    for target, region in (variance, batch.compliant), (observed.end_variance, batch.known):
        target[:, at] = [variance_of_least(region, sign * life, error, sampling, z) for sign in (1, -1)]
    observed.evidence = evidence.allowing(variance=variance)


def variance_of_least(region: Region, life: Floats, error: Floats, sampling: Floats, z: Floats) -> Floats:
    """The variance to give the least mean of a region, so that a test of it holds for every mix there.

    A mix p escapes the test if the mean seen is above  life · p − z √(sampling² + Σ p² error²).  That is
    concave, so its least value is at a corner: usually, but not always, the corner of the least mean.
    It is found by linear steps from that corner, and from mixes of the classes that are least well known.
    """

    def margin(mix: Floats) -> Floats:
        return np.asarray(z * np.sqrt(sampling**2 + total((mix * error) ** 2)))

    corner = cheapest_mix(region, life)
    least, widest = total(life * corner), margin(corner)
    ranks = np.argsort(np.argsort(-error, axis=0, kind="stable"), axis=0)
    pairs = combinations_with_replacement(range(min(_LEAST_KNOWN, len(life))), 2)
    for mix in (np.nan_to_num(corner), *(np.isin(ranks, pair) * 1.0 for pair in pairs)):
        for _ in range(2):
            mix = cheapest_mix(region, life - np.nan_to_num(z**2 * mix * error**2 / margin(mix)))
            widest = np.fmax(widest, margin(mix) - (total(life * mix) - least))
    return np.nan_to_num(np.maximum((widest / z) ** 2 - sampling**2, 0))
