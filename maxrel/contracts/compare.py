"""The model contract-compare."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxrel.compliance.comparison import weigh_limits
from maxrel.compliance.false_discovery import FAMILY
from maxrel.compliance.terms import family_of, paired
from maxrel.contracts import answers
from maxrel.contracts.assessment import Audit, audit_contracts, mean_of
from maxrel.contracts.batch import per_class
from maxrel.contracts.inputs import CONTRACTS, LIMITS
from maxrel.contracts.model import contract_audit
from maxrel.contracts.pairs import only_caps, with_limits
from maxrel.contracts.preparing import prepare_contracts
from maxrel.contracts.spread import class_spreads, widest_mix
from maxrel.contracts.view.compare import describe_compare
from maxrel.contracts.wording import limits_named
from maxrel.core.answers import Answers
from maxrel.core.arrays import Floats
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
    "redundant": "the limits that the others imply; any one can go, but perhaps not all",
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
    return paired(prepare_contracts(cases, tables), tables.get("limits"), LIMITS, with_limits, only_caps)


def _solve(cases: Cases, solver: str) -> Answers:
    with np.errstate(all="ignore"):
        found = audit_contracts(cases, solver)
        weighed = [(batch, weigh_limits(found, batch)) for batch in found.batches]
        summary = {
            "headroom": found.summary.headroom,
            "redundant": as_column(limits_named(found, [(batch, each.redundant) for batch, each in weighed])),
            "replacements_to_enforce": _count_to_enforce(found),
            FAMILY: family_of(cases),
        }
        detail = {key: np.full(len(cases.lines), np.nan) for key in DETAIL if key not in answers.DETAIL}
        for batch, each in weighed:
            for i, (name, entry) in enumerate(batch.declaration.limits):
                detail[f"{name}_relaxation"][batch.rows[entry]] = each.relaxation[i]
                detail[f"{name}_headroom"][batch.rows[entry]] = each.headroom[i]
        return answers.answers_of(found, summary, detail)


def _count_to_enforce(found: Audit) -> Floats:
    """By how far the mean moves if every limit is overstepped: down if it can, or else up."""
    cases, mean, enforceable = (
        found.cases,
        mean_of(found),
        found.summary.limited & ~found.summary.contradictory,
    )
    gap, sd = np.full((2, len(cases)), np.nan)
    for batch in filter(len, (every.among(enforceable) for every in found.batches)):
        region, life = batch.compliant, per_class(batch, cases.rows["life"])
        low, high = mean.compliant_min[batch.which], mean.compliant_max[batch.which]
        wider = region.widened(cases.values["overstep"][batch.which], np.ones(len(region.slack), bool))
        (lower,), (higher,) = wider.reach()
        down, up = low - lower > region.rounding * low, higher - high > region.rounding * high
        spreads = class_spreads(life, per_class(batch, cases.rows["shape"]))
        sd[batch.which] = widest_mix(region, life, spreads, np.where(down, low, high))[1]
        gap[batch.which] = np.select([down, up], [low - lower, higher - high], 0)
    return mean.evidence.count_to_show(gap, sd)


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
