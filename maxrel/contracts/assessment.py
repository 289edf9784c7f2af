"""The built-in audit's figures: those of any audit, and what follows from shapes and prices."""

from functools import partial
from typing import TypeAlias

import numpy as np

from maxrel.compliance.assessment import assess, judged
from maxrel.compliance.batch import Batch
from maxrel.compliance.figures import (
    BREACH,
    CONSISTENT,
    INCONCLUSIVE,
    NO_VERDICT,
    Assessment,
    Figures,
    Observation,
)
from maxrel.compliance.one_mean import margin_of_limits
from maxrel.contracts.batch import contract_batches, per_class
from maxrel.contracts.evidence import evidence_of
from maxrel.contracts.known_classes import SHARE, Counts
from maxrel.contracts.life_errors import allow_for_life_errors
from maxrel.contracts.spread import cheapest_mix, class_spreads, least_spread, widest_mix
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.solve.batched import total


class ContractFigures(Figures):
    def __init__(self, counts: Counts) -> None:
        super().__init__(count := len(counts.tested))
        self.counts, self.life_margin = counts, np.full(count, np.nan)
        self.mean_p_value = np.full(count, np.nan)
        self.by_mean, self.by_count, self.outnumbered = np.zeros((3, count), bool)
        """Which tests show a breach; and whether the known classes forbid calling the mix consistent."""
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
    if (by_mean := summary.by_mean & (summary.verdict == BREACH)).any():
        summary.life_margin[by_mean] = margin_of_limits(mean)[by_mean]
    # The most probable mix knows nothing of the count, so it cannot price a breach that only the count shows.
    unpriced = summary.withheld | found.thin | (summary.by_count & ~summary.by_mean)
    summary.saving_per_replacement[unpriced] = np.nan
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
    batches, evidence = list(contract_batches(cases, solver)), evidence_of(cases)
    counts = Counts(cases, batches)
    if counts.tested.any():
        evidence = evidence.allowing(share=np.where(counts.tested, 1 - SHARE, 1))
    found = judged(cases, batches, {"observed_mean": evidence}, ContractFigures(counts), solver, _scatter)
    _with_count(found)
    return found


def _with_count(found: Audit) -> None:
    """Either test may prove a breach. The p-value of each already allows for the other."""
    summary, counts = found.summary, found.summary.counts
    has_verdict = summary.verdict != NO_VERDICT
    summary.by_mean = summary.verdict == BREACH
    summary.by_count = has_verdict & (counts.p_value < 1 - found.confidence)
    summary.outnumbered = (summary.verdict == CONSISTENT) & counts.over & ~summary.by_count
    summary.verdict = np.select(
        [summary.by_count, summary.outnumbered], [BREACH, INCONCLUSIVE], summary.verdict
    )
    summary.mean_p_value = summary.p_value
    untested = np.isnan(summary.p_value) & ~summary.by_count
    summary.p_value = np.where(untested, np.nan, np.fmin(summary.p_value, counts.p_value))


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
    allow_for_life_errors(observed, found.cases, batch)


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
