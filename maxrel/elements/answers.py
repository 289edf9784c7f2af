"""The entropy of elements (Dulesov et al. 2019), for many systems at once.

An element of rate λ that failed ω times in a period t has

    reliability = exp(−λt),   partial entropy = λt,   weight = ω / Σω,   entropy = weight × λt,

where λt stands for ω if the element did not fail.
"""

import numpy as np
import pandas as pd
from scipy.special import pdtr, pdtrc

from maxrel.core.answers import Answers
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases
from maxrel.core.text import some
from maxrel.report.words import number
from maxrel.tables.values.rate_units import assumed_unit


def answer_elements(cases: Cases) -> Answers:
    """The figures of each system, and of its elements in the order given."""
    rate, failures, owner = cases.rows["failure_rate"], cases.rows["failures"], cases.owner
    expected = rate * cases.rows["period"]
    counted = np.where(failures > 0, failures, expected)
    with np.errstate(invalid="ignore", divide="ignore"):
        weight = counted / _totals(cases, counted)[owner]
        entropy = np.nan_to_num(weight) * expected
        share = entropy / _totals(cases, entropy)[owner]
        mttf = 1 / _totals(cases, rate)
    p_value = count_p_value(failures, expected)
    improbable = p_value * cases.sizes[owner] < 1 - cases.values["confidence"][owner]
    horizon = cases.values["horizon"][owner]
    expected_next = np.where(np.isnan(horizon), expected, rate * horizon)
    detail = pd.DataFrame(
        {
            "case": owner,
            "name": cases.rows["name"],
            "reliability": np.exp(-expected),
            "partial_entropy": expected,
            "weight": weight,
            "entropy": entropy,
            "share": share,
            "rank": pd.Series(share).round(14).groupby(owner).rank(method="min", ascending=False),
            "p_value": p_value,
            "flag": np.where(improbable, np.where(failures > expected, "too many", "too few"), ""),
            "expected_cost": cases.rows["cost"] * expected_next,
        }
    )
    summary = pd.DataFrame(
        {
            "status": "ok",
            "entropy": _totals(cases, entropy),
            "failure_rate": _totals(cases, rate),
            "reliability": np.exp(-_totals(cases, expected)),
            "mttf": mttf,
            "flagged": _totals(cases, improbable.astype(float)),
            "expected_cost": _totals(cases, cases.rows["cost"] * expected_next),
        }
    )
    summary["provision"], error = _provisions(cases, expected_next, summary["expected_cost"].to_numpy())
    summary["message"] = _messages(cases, summary, detail, error)
    return Answers(summary, {"detail": detail})


def count_p_value(failures: Floats, expected: Floats) -> Floats:
    """The exact two-sided Poisson test: twice the smaller tail that includes the count."""
    at_least = np.where(failures > 0, pdtrc(np.maximum(failures - 1, 0), expected), 1)
    return np.asarray(np.minimum(1, 2 * np.minimum(at_least, pdtr(failures, expected))))


def _totals(cases: Cases, values: Floats) -> Floats:
    return np.bincount(cases.owner, values, len(cases)).astype(float)


def _provisions(cases: Cases, expected_next: Floats, mean: Floats) -> Floats:
    """The quantile of each case's cost, and its error."""
    found = np.full((2, len(cases)), np.nan)
    for at in np.flatnonzero(~np.isnan(mean)):
        from maxrel.elements.provision import cost_quantile

        rows = slice(*cases.offsets[at : at + 2])
        found[:, at] = cost_quantile(
            cases.rows["cost"][rows], expected_next[rows], cases.values["confidence"][at]
        )
    return found


def _messages(cases: Cases, summary: pd.DataFrame, detail: pd.DataFrame, error: Floats) -> list[str]:
    said: dict[int, list[str]] = {}

    def say(where: object, text: str) -> None:
        for at in np.flatnonzero(np.asarray(where)):
            said.setdefault(int(at), []).append(text)

    for at, found in _improbable_counts(cases, detail).items():
        said[at] = [f"Improbable for the stated rate: {some(found, quote='')}. Check the rate."]
    period = cases.rows["period"]
    ahead = ~np.isnan(cases.values["horizon"])
    for where, times in ((~ahead, ["period"]), (ahead, ["period", "horizon"])):
        if remark := assumed_unit(cases, "failure_rate", *times):
            say(where, remark)
    uneven = _totals(cases, (period != period[cases.offsets[cases.owner]]).astype(float)) > 0
    say(uneven, "The periods differ, and the system's reliability takes each element over its own.")
    say(
        uneven & np.isnan(cases.values["horizon"]) & summary["provision"].notna(),
        "So does the provision; set horizon for one length of the next period.",
    )
    say(summary["entropy"] == 0, "The entropy is 0, so the elements have no shares of it.")
    say(
        summary["provision"] < summary["expected_cost"],
        "The provision is below the expected cost: "
        "much of that comes from failures too rare to count at this confidence.",
    )
    for at in np.flatnonzero(error > 0).tolist():
        said.setdefault(at, []).append(f"The provision is rounded, by up to about {number(error[at], 2)}.")
    messages = [""] * len(cases)
    for at, parts in said.items():
        messages[at] = " ".join(parts)
    return messages


def _improbable_counts(cases: Cases, detail: pd.DataFrame) -> dict[int, list[str]]:
    flagged = detail.assign(failures=cases.rows["failures"])[detail["flag"] != ""].sort_values("p_value")
    found: dict[int, list[str]] = {}
    for at, name, failures, expected in flagged[["case", "name", "failures", "partial_entropy"]].to_numpy():
        found.setdefault(at, []).append(f"{name} ({failures:.0f} failed, {number(expected)} expected)")
    return found
