"""The model contract-compare."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxrel.contracts import answers, limits
from maxrel.contracts.assessment import Assessment, assess
from maxrel.contracts.batch import Batch
from maxrel.contracts.inputs import CONTRACTS, LIMITS
from maxrel.contracts.model import contract_audit
from maxrel.contracts.pairs import paired
from maxrel.contracts.preparing import prepare_contracts
from maxrel.contracts.spread import class_spreads, widest_mix
from maxrel.contracts.view.compare import describe_compare
from maxrel.contracts.wording import limits_named
from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.schema import Field
from maxrel.core.table import Table
from maxrel.core.text import as_column

OVERSTEP = Field(
    "overstep",
    "by how much a contractor is supposed to break every limit, for replacements_to_enforce",
    kind="share",
    per="case",
    default=0.05,
    above=0,
)
SUMMARY = {
    **answers.SUMMARY,
    "headroom": "the most by which all limits could be tightened together and still explain the mean",
    "redundant": "the limits that the others imply",
    "replacements_to_enforce": "the count that catches a contractor who oversteps, with 80% power",
}
DETAIL = {
    **answers.DETAIL,
    "min_share_relaxation": "the least lowering of this limit alone that would explain the mean; inf if none",
    "max_share_relaxation": "the least raising of this limit alone that would explain the mean; inf if none",
    "min_share_headroom": "the most by which this limit alone could be raised and still explain the mean",
    "max_share_headroom": "the most by which this limit alone could be lowered and still explain the mean",
}


def _prepare(cases: Cases, tables: Mapping[str, Table]) -> Cases:
    return paired(prepare_contracts(cases, tables), tables.get("limits"))


def _solve(cases: Cases, solver: str) -> Answers:
    with np.errstate(all="ignore"):
        found = assess(cases, solver)
        summary, implied = found.summary, []
        for batch in found.batches:
            met = batch.take(np.flatnonzero(~np.isnan(summary.compliant_mean_min[batch.which])))
            implied.append((met, limits.redundant(met)))
            _enforcement(found, met)
            _slack(found, batch.take(np.flatnonzero(~np.isnan(summary.relaxation[batch.which]))))
        summary.redundant = as_column(limits_named(found, implied))
        count = found.evidence.count_to_show(summary.overstep_gap, summary.overstep_sd)
        summary.replacements_to_enforce = np.where(summary.limit_count > 0, count, np.nan)
        return answers.answers_of(found, SUMMARY, DETAIL)


def _slack(found: Assessment, batch: Batch) -> None:
    """How far the limits could or must move to just explain the mean: all together, and each alone."""
    mean = found.summary.attainable_mean[batch.which]
    together, alone = limits.widening(batch, mean), limits.widening_alone(batch, mean)
    limited = found.summary.limit_count[batch.which] > 0
    found.summary.headroom[batch.which] = np.where(limited & (together <= 0), np.abs(together), np.nan)
    detail, rows = found.detail, batch.rows
    detail.min_share_relaxation[rows], detail.max_share_relaxation[rows] = np.maximum(alone, 0)
    headroom = np.where(alone <= 0, np.abs(alone), np.nan)
    detail.min_share_headroom[rows], detail.max_share_headroom[rows] = headroom


def _enforcement(found: Assessment, batch: Batch) -> None:
    """How far the mean moves if every limit is overstepped: down if it can, or else up."""
    low, high = found.summary.compliant_mean_min[batch.which], found.summary.compliant_mean_max[batch.which]
    step = np.array([-1, 1])[:, None, None] * found.cases.values["overstep"][batch.which]
    lower, higher = limits.mean_range(replace(batch, limits=batch.limits + step))
    down, up = low - lower > limits.ROUNDING * low, higher - high > limits.ROUNDING * high
    spreads = class_spreads(batch.life, batch.per_class(found.cases.rows["shape"]))
    _, sd = widest_mix(batch, spreads, np.where(down, low, high))
    found.summary.overstep_gap[batch.which] = np.select([down, up], [low - lower, higher - high], 0)
    found.summary.overstep_sd[batch.which] = sd


contract_compare = replace(
    contract_audit,
    name="contract-compare",
    doc="How would contracts fare under other limits, and can those limits be met and enforced?",
    schema=replace(CONTRACTS, fields=(*CONTRACTS.fields, OVERSTEP)),
    solve=_solve,
    summary=SUMMARY,
    detail=DETAIL,
    chunk=8_192,
    tables={**contract_audit.tables, "limits": LIMITS},
    prepare=_prepare,
    labels=("terms",),
    describe=describe_compare,
)
