"""From valid contracts and their evidence to every figure of an audit."""

from dataclasses import dataclass

import numpy as np

from maxrel.contracts import limits
from maxrel.contracts.batch import Batch, batches_of
from maxrel.contracts.evidence import Evidence, evidence_of
from maxrel.contracts.figures import ClassFigures, ContractFigures
from maxrel.contracts.rereading import withhold_doubtful
from maxrel.contracts.shares import most_probable, share_range
from maxrel.contracts.spread import class_spreads, least_spread, widest_mix
from maxrel.contracts.verdict import judge
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.solve.batched import total

_ON_THE_LIMIT = 1e-9


@dataclass(frozen=True, eq=False)
class Assessment:
    cases: Cases
    batches: list[Batch]
    evidence: Evidence
    summary: ContractFigures
    """By contract: the figures that are reported, and those that they rest on."""
    detail: ClassFigures
    """By row of the table."""


def _judged(cases: Cases, solver: str) -> Assessment:
    """The verdicts on the evidence as it is given, and the figures that they need."""
    evidence = evidence_of(cases)
    found = Assessment(
        cases, list(batches_of(cases)), evidence, ContractFigures(len(cases)), ClassFigures(len(cases.lines))
    )
    for batch in found.batches:
        _ranges(found, batch)
        seen = batch.take(np.flatnonzero(~np.isnan(evidence.mean[batch.which])))
        if len(seen):
            _scatter(found, seen)
            _mixes(found, seen, solver)
    judge(evidence, found.summary)
    return found


def assess(cases: Cases, solver: str) -> Assessment:
    found = _judged(cases, solver)
    evidence, summary, detail = found.evidence, found.summary, found.detail
    withhold_doubtful(cases, summary, lambda reread: _judged(reread, solver).summary.verdict)
    for batch in found.batches:
        mean = evidence.mean[batch.which]
        at_mean = share_range(batch, mean, mean)
        around = share_range(batch, summary.mean_low[batch.which], summary.mean_high[batch.which])
        detail.share_min[batch.rows] = at_mean[0]
        detail.share_max[batch.rows] = at_mean[1]
        detail.share_low[batch.rows] = around[0]
        detail.share_high[batch.rows] = around[1]
    no_mix = summary.unexplained | np.isnan(evidence.mean)
    for column in (summary.entropy, summary.objective, summary.relaxation, summary.saving_per_replacement):
        column[no_mix] = np.nan
    for column in vars(detail).values():
        column[no_mix[cases.owner]] = np.nan
    summary.saving_per_replacement[np.flatnonzero(evidence.thin)] = np.nan
    summary.saving = summary.saving_per_replacement * evidence.count
    shortfall = np.where(summary.gap > 0, np.maximum(1 - evidence.mean / summary.compliant_mean_min, 0), 0)
    priced = ~np.isnan(summary.saving_per_replacement)
    summary.extra_replacements = np.where(priced, evidence.count * shortfall, np.nan)
    return found


def _ranges(found: Assessment, batch: Batch) -> None:
    """The ranges of the lives and of compliant means, and the mean's distance from the latter."""
    shortest, longest = batch.life.min(axis=0), batch.life.max(axis=0)
    (low, high), mean = limits.mean_range(batch), found.evidence.mean[batch.which]
    nearest = np.clip(mean, low, high)
    found.summary.shortest[batch.which] = shortest
    found.summary.longest[batch.which] = longest
    found.summary.compliant_mean_min[batch.which] = low
    found.summary.compliant_mean_max[batch.which] = high
    found.summary.attainable_mean[batch.which] = np.clip(mean, shortest, longest)
    found.summary.nearest_compliant_mean[batch.which] = nearest
    found.summary.gap[batch.which] = np.where(
        np.abs(mean - nearest) <= limits.ROUNDING * nearest, 0, np.abs(mean - nearest)
    )
    found.summary.limit_count[batch.which] = np.isfinite(batch.limits).sum(axis=(0, 1))


def _scatter(found: Assessment, batch: Batch) -> None:
    """The spread to assume at the nearest compliant mean, and at the nearest end of the lives."""
    mean, nearest = (
        found.summary.attainable_mean[batch.which],
        found.summary.nearest_compliant_mean[batch.which],
    )
    contradictory = np.isnan(nearest)
    spreads = class_spreads(batch.life, batch.per_class(found.cases.rows["shape"]))
    mix, sd = widest_mix(batch.dropping(contradictory), spreads, np.where(contradictory, mean, nearest))
    as_extreme = np.where(mean < nearest, batch.life <= mean, batch.life >= mean) & (mean != nearest)
    found.summary.assumed_sd[batch.which] = sd
    found.summary.least_sd[batch.which] = least_spread(batch.life, mean)
    found.summary.end_sd[batch.which] = np.where(batch.life == mean, spreads, 0).max(axis=0)
    found.summary.extreme_share[batch.which] = total(mix * as_extreme)


def _mixes(found: Assessment, batch: Batch, solver: str) -> None:
    """The most probable mix, the most probable compliant one, and how far the limits are missed."""
    summary = found.summary
    mean, nearest = summary.attainable_mean[batch.which], summary.nearest_compliant_mean[batch.which]
    solutions = most_probable(batch, mean, solver, compliant=False)
    mix = np.ascontiguousarray(solutions.variables["share"].T)
    shares, slack = batch.with_groups(mix), _ON_THE_LIMIT + 1e3 * solutions.residual
    within = ((shares >= batch.limits[0] - slack) & (shares <= batch.limits[1] + slack)).all(axis=0)
    explained = np.abs(mean - nearest) <= limits.ROUNDING * nearest
    within &= explained
    found.detail.share[batch.rows] = shares
    found.detail.compliant_share[batch.rows] = np.where(within, shares, np.nan)
    summary.entropy[batch.which] = solutions.objective
    summary.objective[batch.which] = solutions.objective
    summary.solver[batch.which] = solutions.solver
    summary.residual[batch.which] = solutions.residual
    summary.trouble[batch.which] = solutions.message
    summary.within[batch.which] = within
    summary.relaxation[batch.which] = 0.0
    if len(at := np.flatnonzero(explained & ~within)):
        some = batch.take(at)
        held = most_probable(some, nearest[at], solver, compliant=True)
        found.detail.compliant_share[some.rows] = some.with_groups(held.variables["share"].T)
        summary.residual[some.which] = np.fmax(solutions.residual[at], held.residual)
        summary.unverified[some.which] = held.status != "ok"
    if len(at := np.flatnonzero(~explained)):
        summary.relaxation[batch.which[at]] = np.maximum(limits.widening(batch.take(at), mean[at]), 0)
    _saving(found, batch, mix)


def _saving(found: Assessment, batch: Batch, mix: Floats) -> None:
    price = batch.per_class(found.cases.rows["price"])
    blank = np.isnan(price)
    found.summary.partly_priced[batch.which] = blank.any(axis=0) & ~blank.all(axis=0)
    if len(at := np.flatnonzero(~blank.any(axis=0))):
        saving = limits.least(batch.take(at), price[:, at]) - total(price * mix)[at]
        found.summary.saving_per_replacement[batch.which[at]] = saving
