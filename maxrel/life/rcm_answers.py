"""Setting the two life models side by side, and recommending an age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.cases import Case, Cases
from maxrel.core.errors import CaseError
from maxrel.declare.each_case import Answer, EachCase
from maxrel.life.fields import COMPARED
from maxrel.life.maxent_answers import answer_maxent, life_of
from maxrel.life.replacement import BEYOND_RECORDS, Life, cost_rate
from maxrel.life.weibull_answers import FEW_FAILURES, POOR_FIT, answer_weibull
from maxrel.life.weibull_life import WeibullLife
from maxrel.report.words import number, percent

DEFAULT_RISK = 0.1
_DISAGREEMENT = 0.2

Row = Mapping[Any, Any]


@np.errstate(all="ignore")
def answer_rcm(cases: Cases, solver: str) -> Answers:
    """Fit both models to every case, and advise on each."""
    aimless = np.isnan(cases.values["risk"]) & np.isnan(cases.values["cost_planned"])
    risk = np.where(aimless, DEFAULT_RISK, cases.values["risk"])
    cases = replace(cases, values={**cases.values, "risk": risk})
    maxent = EachCase(answer_maxent)(cases, solver)
    fits = {"weibull": answer_weibull(cases).summary, "maxent-life": maxent.summary}
    rows = {name: fit.to_dict("records") for name, fit in fits.items()}
    multipliers = maxent.tables.get("detail", pd.DataFrame({"case": []}))

    def advise(case: Case, _solver: str) -> Answer:
        own = multipliers[multipliers["case"] == case.position].drop(columns="case")
        return _advise(case, {name: rows[name][case.position] for name in rows}, own, aimless[case.position])

    return EachCase(advise)(cases, solver)


def last_shutdown(age: float, every: float | None) -> float:
    """The last multiple of ``every`` at or before an age; the age itself if there is none."""
    if every is None:
        return age
    whole = np.floor(age / every * (1 + 1e-12))
    return float(whole * every) if whole >= 1 else age


def _advise(case: Case, fits: Mapping[str, Row], multipliers: pd.DataFrame, aimless: bool) -> Answer:
    fitted = {name: row for name, row in fits.items() if row["status"] == "ok"}
    if not fitted:
        reasons = {row["message"]: f"{name}: {row['message']}" for name, row in fits.items()}
        both = "Neither life model can be fitted. " + " ".join(reasons.values())
        invalid = any(row["status"] == "invalid" for row in fits.values())
        raise CaseError(both if len(reasons) > 1 else next(iter(reasons)), "invalid" if invalid else "failed")
    ages = {
        name: float(np.nan_to_num(row["replace_at"], nan=np.inf, posinf=np.inf))
        for name, row in fitted.items()
    }
    follows = min(ages, key=ages.__getitem__)
    summary: dict[str, Any] = {"follows": follows}
    if np.isfinite(ages[follows]):
        life = _weibull_of(fitted[follows]) if follows == "weibull" else life_of(case, multipliers)
        summary |= _figures(case, life, ages[follows])
    remarks = [_recommendation(case, summary, len(fitted) > 1), *_warnings(case, summary, fits, ages)]
    if aimless:
        remarks.append(f"With no costs and no risk set, the risk is taken as {percent(DEFAULT_RISK)}.")
    detail = {
        "name": list(fits),
        "state": [row["status"] for row in fits.values()],
        **{key: [row.get(key, np.nan) for row in fits.values()] for key in COMPARED},
        "note": [row["message"] for row in fits.values()],
    }
    extra = {"multipliers": {str(key): column.to_numpy() for key, column in multipliers.items()}}
    return Answer(summary, detail, " ".join(remarks), extra if len(multipliers) else {})


def _weibull_of(row: Row) -> WeibullLife:
    """The fitted life; or where nothing has failed, the life at its lower bound."""
    scale = row["scale_low"] if np.isnan(row["scale"]) else row["scale"]
    return WeibullLife(np.array([row["shape"]]), np.array([scale]), np.zeros(1))


def _figures(case: Case, life: Life, unrounded: float) -> dict[str, float]:
    age = np.array([last_shutdown(unrounded, case["shutdown_every"])])
    planned, failure = (case.cases.values[key][[case.position]] for key in ("cost_planned", "cost_failure"))
    rate = cost_rate(life, age, planned, failure)
    return {
        "replace_at": age[0],
        "unrounded_age": unrounded,
        "share_failed": -np.expm1(-life.cumulative(age))[0],
        "cost_rate": rate[0],
        "saving": 1 - (rate * life.mean / failure)[0],
    }


def _recommendation(case: Case, summary: Row, both: bool) -> str:
    follows = summary["follows"]
    if "replace_at" not in summary:
        source = "both life models" if both else follows
        return f"Run to failure: under {source}, no planned replacement costs less."
    every, age = case["shutdown_every"], summary["unrounded_age"]
    rounded = f"the last shutdown before the {number(age)}" if summary["replace_at"] < age else "the age"
    source = f"{follows}, the more cautious model" if both else follows
    return (
        f"Replace at {number(summary['replace_at'], 6 if every else 4)}, {rounded} given by {source}; "
        f"about {percent(summary['share_failed'])} will have failed by then."
    )


def _warnings(case: Case, summary: Row, fits: Mapping[str, Row], ages: Mapping[str, float]) -> list[str]:
    warnings = [
        f"{name} could not be fitted, so this rests on one model: {row['message']}"
        for name, row in fits.items()
        if name not in ages
    ]
    early = min(ages.values())
    if len(ages) > 1:
        warnings += _disagreement(ages, [row["b10"] for row in fits.values()])
    followed, every = fits[summary["follows"]], case["shutdown_every"]
    if followed["units"] and not followed["failures"] and followed.get("b10_high") == np.inf:
        warnings.append("Nothing has failed, so life is taken at its lower bound.")
    elif followed["units"] and followed["failures"] < FEW_FAILURES:
        warnings.append(
            f"The sample is thin (failures: {followed['failures']:.0f}), so take the age as provisional "
            "and fit again after each failure."
        )
    if BEYOND_RECORDS in followed["message"] and summary["replace_at"] > np.nanmax(case["time"], initial=0):
        warnings.append(BEYOND_RECORDS)
    if fits["weibull"].get("fit_p_value", 1) < POOR_FIT:
        warnings.append("The Weibull law fits these records poorly.")
    if every is not None and early * (1 + 1e-12) < every and np.isfinite(early):
        warnings.append(
            f"That is before the first shutdown, at {number(every, 6)}, so it needs a stop of its own."
        )
    if summary.get("saving", 0) < 0:
        warnings.append(f"Replacing then costs {percent(-summary['saving'])} more than running to failure.")
    return warnings


def _disagreement(ages: Mapping[str, float], b10s: list[float]) -> list[str]:
    if min(ages.values()) < (1 - _DISAGREEMENT) * max(ages.values()):
        views = " and ".join(
            f"{name} gives {number(age)}" if age < np.inf else f"{name} runs to failure"
            for name, age in ages.items()
        )
        return [f"The models disagree: {views}, so the age depends on what is assumed."]
    if min(b10s) < (1 - _DISAGREEMENT) * max(b10s):
        return [f"The models disagree on B10: {number(b10s[0])} against {number(b10s[1])}."]
    return []
