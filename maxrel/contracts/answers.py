"""Laying an assessment out as the columns of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from maxrel.compliance.evidence import KINDS
from maxrel.compliance.false_discovery import Q_VALUE
from maxrel.compliance.figures import BREACH
from maxrel.compliance.wording import outcome_columns
from maxrel.contracts.assessment import Audit, mean_of
from maxrel.contracts.known_classes import worth_inspecting
from maxrel.contracts.wording import assumptions, messages
from maxrel.core.answers import Answers
from maxrel.core.text import as_column, sentences, texts
from maxrel.declare.convex import SOLVER_FIGURES
from maxrel.history.answers import COUNTS
from maxrel.history.units import units_of

SUMMARY = {
    "verdict": "breach, inconclusive, consistent or unexplained",
    "observed_mean": "the mean life seen; from a log, the estimate that counts open intervals",
    "naive_mean": "from a log, the average of the finished intervals alone, which is biased low",
    "mean_low": "a one-sided lower bound on the true mean",
    "mean_high": "a one-sided upper bound on the true mean",
    "compliant_mean_min": "the shortest mean life that the limits allow",
    "compliant_mean_max": "the longest mean life that the limits allow",
    "p_value": "the chance of a gap this large if the contractor just kept to the limits",
    "entropy": "the entropy of the most probable mix, in nats",
    "relaxation": "the least widening of all limits by one amount that would explain the mean",
    "replacements": "the count that the mean rests on",
    "replacements_needed": "the count at which the gap seen would show a breach with 80% power",
    "saving_per_replacement": "the price of the cheapest compliant mix less the most probable's; an estimate",
    "saving": "saving_per_replacement times the replacements",
    "extra_replacements": "how many fewer replacements the shortest-lived compliant mix would have needed",
    "confidence": "the confidence of the verdict, and of each bound unless a count shares its risk",
    "unit": "the unit of the lives and means",
    "evidence": "where the sampling error came from: log, observed_sd, shape, default, exact or none",
    "assumptions": "what the verdict rests on, one sentence a line",
    **SOLVER_FIGURES,
    **Q_VALUE,
    "distance": "from the observed mean to the nearest that the limits allow, in plain standard errors",
    **COUNTS,
    "saving_low": "the least saving over all mixes with a mean from mean_low to mean_high",
    "saving_high": "the greatest such saving",
    "currency": "the unit of the prices and savings, where the table gives one",
    "life_margin": "the fraction by which all lives must be overstated for the mean to show no breach",
    "proof": "the evidence that proved a breach: mean, count, or mean and count",
    "duty_allowance": "from a log: how far mean_high was raised because some assets may work harder",
    "life_error": "the standard error of the compliant mean that was tested, from life_se",
    "looks": "the number of audits over which the confidence holds",
    "parts_known": "from a log: the parts whose class is known",
    "count_p_value": "the p-value of the count of known classes, where enough are known to test it",
}
DETAIL = {
    "life": "the mean life, as given or as the reference shows it; blank for a group of classes",
    "min_share": "the lower limit",
    "max_share": "the upper limit",
    "share": "the share in the most probable mix; an estimate, which proves nothing alone",
    "share_min": "the least share over all mixes with the observed mean",
    "share_max": "the greatest share over all mixes with the observed mean",
    "share_low": "the least share over all mixes with a mean from mean_low to mean_high",
    "share_high": "the greatest share over all mixes with a mean from mean_low to mean_high",
    "compliant_share": "the share in the most probable compliant mix, where one has the observed mean",
    "life_se": "the standard error of the life, as given or as the reference shows it",
}


_POINTS = {"share": "most_probable", "compliant_share": "compliant"}
_POINTS |= {f"share_{key}": key for key in ("min", "max", "low", "high")}


def answers_of(
    found: Audit, more_summary: Mapping[str, Any] = {}, more_detail: Mapping[str, Any] = {}
) -> Answers:
    cases, summary, mean = found.cases, found.summary, mean_of(found)
    evidence, unit = mean.evidence, units_of(cases)
    words = outcome_columns(found, messages(found, unit)) | {
        "unit": unit,
        "currency": sentences("{unit}", np.ones(len(cases), bool), unit=cases.source.units.get("price", "")),
        "evidence": texts(KINDS).take(evidence.kind),
        "assumptions": assumptions(found),
        "proof": pa.array([None, "mean", "count", "mean and count"], unit.type).take(
            (summary.verdict == BREACH) * (summary.by_mean + 2 * summary.by_count)
        ),
        "solver": pa.array(summary.solver, from_pandas=True).cast(unit.type),
    }
    columns = vars(summary) | {key: as_column(column) for key, column in words.items()}
    columns |= {
        "observed_mean": evidence.mean,
        "naive_mean": evidence.with_log(np.full(len(cases), np.nan), "naive_mean"),
        "mean_low": mean.low,
        "mean_high": mean.high,
        "compliant_mean_min": mean.compliant_min,
        "compliant_mean_max": mean.compliant_max,
        "entropy": summary.objective,
        "replacements": evidence.count,
        "confidence": evidence.confidence,
        "duty_allowance": evidence.with_log(np.full(len(cases), np.nan), "duty_allowance"),
        "life_error": np.sqrt(np.where(evidence.mean > mean.compliant_max, *evidence.variance[::-1])),
        "looks": evidence.looks,
        "parts_known": summary.counts.known,
        "count_p_value": summary.counts.p_value,
    }
    rows = {
        "case": cases.owner,
        **{key: cases.rows[key] for key in ("name", "life", "min_share", "max_share")},
    }
    for key, kind in _POINTS.items():
        rows[key] = np.empty(len(cases.lines))
        for batch, points in zip(found.batches, found.points, strict=True):
            rows[key][batch.rows] = getattr(points, kind)
    rows["life_se"] = cases.rows["life_se"]
    inspect = {"inspect": worth_inspecting(cases)} if "log" in cases.linked else {}
    reported = {key: columns[key] for key in ("status", "message", *SUMMARY) if key not in Q_VALUE | COUNTS}
    return Answers(
        pd.DataFrame({**reported, **more_summary}, copy=False),
        {"detail": pd.DataFrame({**rows, **more_detail}, copy=False), **inspect},
    )
