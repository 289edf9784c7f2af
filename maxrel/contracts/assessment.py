"""The built-in audit's figures: those of any audit, and what follows from shapes and prices."""

from functools import partial
from typing import TypeAlias

import numpy as np

from maxrel.compliance.assessment import assess, judged
from maxrel.compliance.batch import Batch
from maxrel.compliance.figures import Assessment, Figures, Observation
from maxrel.contracts.batch import contract_batches, per_class
from maxrel.contracts.evidence import evidence_of
from maxrel.contracts.spread import cheapest_mix, class_spreads, least_spread, widest_mix
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.solve.batched import total


class ContractFigures(Figures):
    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.least_sd, self.saving_per_replacement, self.saving, self.extra_replacements = np.full(
            (4, count), np.nan
        )
        self.saving_low, self.saving_high = np.full((2, count), np.nan)
        self.partly_priced = np.zeros(count, bool)


Audit: TypeAlias = Assessment[ContractFigures]


def mean_of(found: Audit) -> Observation:
    """The mean life, which is the one observation."""
    return found.observations["observed_mean"]


def audit_contracts(cases: Cases, solver: str) -> Audit:
    found = assess(cases, partial(_judged, solver=solver))
    summary, mean = found.summary, mean_of(found)
    mean.low = np.maximum(mean.low, 0)
    for batch, points in zip(found.batches, found.points, strict=True):
        _saving(found, batch, points.most_probable[: batch.declaration.size])
    summary.saving_per_replacement[summary.withheld | found.thin] = np.nan
    summary.saving = summary.saving_per_replacement * mean.evidence.count
    shortfall = np.where(mean.gap > 0, np.maximum(1 - mean.evidence.mean / mean.compliant_min, 0), 0)
    priced = ~np.isnan(summary.saving_per_replacement)
    summary.saving_low, summary.saving_high = (
        np.where(priced, each * mean.evidence.count, np.nan)
        for each in (summary.saving_low, summary.saving_high)
    )
    summary.extra_replacements = np.where(priced, mean.evidence.count * shortfall, np.nan)
    return found


def _judged(cases: Cases, solver: str) -> Audit:
    batches, evidence = list(contract_batches(cases, solver)), {"observed_mean": evidence_of(cases)}
    return judged(cases, batches, evidence, ContractFigures(len(cases)), solver, _scatter)


def _scatter(found: Audit, batch: Batch) -> None:
    """The spread to assume at the nearest compliant mean, and at the nearest end of the lives."""
    observed, life = mean_of(found), per_class(batch, found.cases.rows["life"])
    mean, nearest = observed.attainable[batch.which], observed.nearest[batch.which]
    contradictory = np.isnan(nearest)
    spreads = class_spreads(life, per_class(batch, found.cases.rows["shape"]))
    region = batch.compliant.dropping(contradictory)
    mix, sd = widest_mix(region, life, spreads, np.where(contradictory, mean, nearest))
    as_extreme = np.where(mean < nearest, life <= mean, life >= mean) & (mean != nearest)
    observed.assumed_sd[batch.which] = sd
    observed.end_sd[batch.which] = np.where(life == mean, spreads, 0).max(axis=0)
    observed.extreme_share[batch.which] = total(mix * as_extreme)
    found.summary.least_sd[batch.which] = least_spread(life, mean)


def _saving(found: Audit, batch: Batch, mix: Floats) -> None:
    price = per_class(batch, found.cases.rows["price"])
    blank, seen = np.isnan(price), found.summary.observed[batch.which] > 0
    found.summary.partly_priced[batch.which] = seen & blank.any(axis=0) & ~blank.all(axis=0)
    if len(at := np.flatnonzero(seen & ~blank.any(axis=0))):
        batch, price = batch.take(at), price[:, at]
        fair = total(price * cheapest_mix(batch.compliant, price))
        found.summary.saving_per_replacement[batch.which] = fair - total(price * mix[:, at])
        found.summary.saving_high[batch.which] = fair - _least_cost(found, batch, price)
        found.summary.saving_low[batch.which] = fair + _least_cost(found, batch, -price)


def _least_cost(found: Audit, batch: Batch, cost: Floats) -> Floats:
    """Over all mixes with a mean within its bounds. It lies at a bound, or else at a single class."""
    mean, life = mean_of(found), per_class(batch, found.cases.rows["life"])
    seen = mean.attainable[batch.which]
    low, high = (
        np.clip(bound[batch.which], life.min(axis=0), life.max(axis=0)) for bound in (mean.low, mean.high)
    )
    low, high = np.fmin(low, seen), np.fmax(high, seen)
    ends = [total(cost * cheapest_mix(batch.known, cost, bound)) for bound in (low, high)]
    return np.asarray(np.min([*ends, *np.where((life >= low) & (life <= high), cost, np.inf)], axis=0))
