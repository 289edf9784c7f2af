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

SUMMARY = {
    "verdict": "breach, inconclusive, consistent or unexplained",
    "observed_mean": "the mean life seen; from a log, the estimate that counts open intervals",
    "naive_mean": "from a log, the average of the finished intervals alone, which is biased low",
    "mean_low": "a one-sided lower bound on the true mean",
    "mean_high": "a one-sided upper bound on the true mean",
    "compliant_mean_min": "the shortest mean life that the limits allow",
    "compliant_mean_max": "the longest",
    "p_value": "the chance of a gap this large if the contractor just kept to the limits",
    "entropy": "of the most probable mix, in nats",
    "relaxation": "the least widening of all limits by one amount that would explain the mean",
    "replacements": "the count that the mean rests on",
    "replacements_needed": "the count at which the gap seen would show a breach with 80% power",
    "saving_per_replacement": "the price of the cheapest compliant mix less the most probable's; an estimate",
    "saving": "the same over all replacements",
    "extra_replacements": "how many fewer the shortest-lived compliant mix would have needed",
    "confidence": "of the verdict, and of each bound",
    "unit": "of the lives",
    "evidence": "where the sampling error came from: log, observed_sd, shape, default, exact or none",
    "assumptions": "what the verdict rests on, one sentence a line",
    **SOLVER_FIGURES,
}
DETAIL = {
    "life": "as given; blank for a group of classes",
    "min_share": "the lower limit",
    "max_share": "the upper limit",
    "share": "in the most probable mix",
    "share_min": "the least over all mixes with the observed mean",
    "share_max": "the greatest",
    "share_low": "the least over all mixes with a mean from mean_low to mean_high",
    "share_high": "the greatest",
    "compliant_share": "in the most probable mix within the limits, where one has the observed mean",
}


def answers_of(found: Assessment, summary_keys: Mapping[str, str], detail_keys: Mapping[str, str]) -> Answers:
    cases, evidence, summary, detail = found.cases, found.evidence, found.summary, found.detail
    unit = texts(cases.values["unit"])
    unit = pc.if_else(pc.equal(unit, ""), cases.source.units.get("life", ""), unit)
    failed = ~np.isnan(evidence.mean) & np.isnan(summary["residual"])
    message = messages(found, unit)
    if failed.any():
        message = pc.if_else(failed, texts(summary["trouble"]), message)
    status = np.select([failed, np.isnan(summary["compliant_mean_min"])], [2, 1], 0)
    words = {
        "status": texts(["ok", "infeasible", "failed"]).take(status),
        "message": message,
        "verdict": pa.array([*VERDICTS, None], unit.type).take(
            np.where(failed, NO_VERDICT, summary["verdict"])
        ),
        "unit": unit,
        "evidence": texts(KINDS).take(evidence.kind),
        "assumptions": assumptions(found),
        "solver": pa.array(summary["solver"], from_pandas=True).cast(unit.type),
    }
    summary |= {key: as_column(column) for key, column in words.items()}
    summary |= {
        "observed_mean": evidence.mean,
        "naive_mean": evidence.with_log(summary["naive_mean"], "naive_mean"),
        "replacements": evidence.count,
        "confidence": evidence.confidence,
    }
    detail |= {key: cases.rows[key] for key in ("name", "life", "min_share", "max_share")}
    rows = {"case": cases.owner, **{key: detail[key] for key in ("name", *detail_keys)}}
    return Answers(
        pd.DataFrame({key: summary[key] for key in ("status", "message", *summary_keys)}, copy=False),
        {"detail": pd.DataFrame(rows, copy=False)},
    )
