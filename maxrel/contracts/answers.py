"""Laying an assessment out as the columns of a result."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.contracts.assessment import Assessment
from maxrel.contracts.evidence import KINDS
from maxrel.contracts.verdict import NO_VERDICT, VERDICTS
from maxrel.contracts.wording import assumptions, messages
from maxrel.core.answers import Answers
from maxrel.core.text import as_column, texts
from maxrel.declare.convex import SOLVER_FIGURES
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
    "confidence": "the confidence of the verdict, and of each bound",
    "unit": "the unit of the lives and means",
    "evidence": "where the sampling error came from: log, observed_sd, shape, default, exact or none",
    "assumptions": "what the verdict rests on, one sentence a line",
    **SOLVER_FIGURES,
}
DETAIL = {
    "life": "the mean life as given; blank for a group of classes",
    "min_share": "the lower limit",
    "max_share": "the upper limit",
    "share": "the share in the most probable mix; an estimate, which proves nothing alone",
    "share_min": "the least share over all mixes with the observed mean",
    "share_max": "the greatest share over all mixes with the observed mean",
    "share_low": "the least share over all mixes with a mean from mean_low to mean_high",
    "share_high": "the greatest share over all mixes with a mean from mean_low to mean_high",
    "compliant_share": "the share in the most probable compliant mix, where one has the observed mean",
}


def answers_of(found: Assessment, summary_keys: Mapping[str, str], detail_keys: Mapping[str, str]) -> Answers:
    cases, evidence, summary, detail = found.cases, found.evidence, found.summary, found.detail
    unit = units_of(cases)
    failed = ~np.isnan(evidence.mean) & np.isnan(summary.residual)
    message = messages(found, unit)
    if failed.any():
        message = pc.if_else(failed, texts(summary.trouble), message)
    status = np.select([failed, np.isnan(summary.compliant_mean_min)], [2, 1], 0)
    words = {
        "status": texts(["ok", "infeasible", "failed"]).take(status),
        "message": message,
        "verdict": pa.array([*VERDICTS, None], unit.type).take(np.where(failed, NO_VERDICT, summary.verdict)),
        "unit": unit,
        "evidence": texts(KINDS).take(evidence.kind),
        "assumptions": assumptions(found),
        "solver": pa.array(summary.solver, from_pandas=True).cast(unit.type),
    }
    columns = vars(summary) | {key: as_column(column) for key, column in words.items()}
    columns |= {
        "observed_mean": evidence.mean,
        "naive_mean": evidence.with_log(np.full(len(cases), np.nan), "naive_mean"),
        "replacements": evidence.count,
        "confidence": evidence.confidence,
    }
    by_row = vars(detail) | {key: cases.rows[key] for key in ("name", "life", "min_share", "max_share")}
    rows = {"case": cases.owner, **{key: by_row[key] for key in ("name", *detail_keys)}}
    return Answers(
        pd.DataFrame({key: columns[key] for key in ("status", "message", *summary_keys)}, copy=False),
        {"detail": pd.DataFrame(rows, copy=False)},
    )
