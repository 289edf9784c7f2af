"""Setting the two life models side by side, and recommending an age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.cases import Case, Cases
from maxrel.core.errors import CaseError
from maxrel.core.text import digits_apart
from maxrel.declare.each_case import Answer, EachCase
from maxrel.life.extrapolation import extrapolated, named
from maxrel.life.figures import share_objection, split_objections
from maxrel.life.fit_check import FitCheck
from maxrel.life.inputs.records import read_records
from maxrel.life.inputs.schema import COMPARED, DOUBTS, FIT_NAMES, SLIGHT_SAVING
from maxrel.life.inputs.statuses import status_warnings
from maxrel.life.maxent.answers import answer_maxent, life_of
from maxrel.life.rcm.messages import Row, recommendation, warnings
from maxrel.life.replacement import Life, cost_rate, mtbf
from maxrel.life.view.advice import listed_in, unit_of
from maxrel.life.weibull.answers import answer_weibull
from maxrel.report.words import number, percent
from maxrel.survival.observed import Observed
from maxrel.survival.records import Records
from maxrel.survival.weibull.distribution import WeibullLife

DEFAULT_RISK = 0.1
_FAILED = "failure_probability_at_replacement"


@np.errstate(all="ignore")
def answer_rcm(cases: Cases, solver: str) -> Answers:
    """Fit both models to every case, and advise on each."""
    aimless = np.isnan(cases.values["risk"]) & np.isnan(cases.values["cost_planned"])
    risk = np.where(aimless, DEFAULT_RISK, cases.values["risk"])
    cases = replace(cases, values={**cases.values, "risk": risk})
    maxent = EachCase(answer_maxent)(cases, solver)
    fits = {"weibull": answer_weibull(cases).frame, "maxent-life": maxent.frame}
    rows = {name: fit.to_dict("records") for name, fit in fits.items()}
    multipliers = pd.DataFrame(maxent.tables.get("detail", {"case": []}))
    doubts = status_warnings(cases).to_pylist()

    def advise(case: Case, _solver: str) -> Answer:
        own = multipliers[multipliers["case"] == case.position].drop(columns="case")
        at = case.position
        return _advise(case, {name: rows[name][at] for name in rows}, own, aimless[at], doubts[at].strip())

    return EachCase(advise)(cases, solver)


def last_shutdown(age: float, every: float | None) -> float:
    """The last multiple of ``every`` at or before an age; the age itself if there is none."""
    if every is None:
        return age
    whole = np.floor(age / every * (1 + 1e-12))
    return float(whole * every) if whole >= 1 else age


def _advise(
    case: Case, fits: Mapping[str, Row], multipliers: pd.DataFrame, aimless: bool, doubt: str
) -> Answer:
    fitted = {name: row for name, row in fits.items() if row["status"] == "ok"}
    if not fitted:
        reasons = {row["message"]: f"{name}: {row['message']}" for name, row in fits.items()}
        both = "Neither life model can be fitted. " + " ".join(reasons.values())
        invalid = any(row["status"] == "invalid" for row in fits.values())
        reason = both if len(reasons) > 1 else next(iter(reasons))
        raise CaseError(f"{doubt} {reason}".strip(), "invalid" if invalid else "failed")
    ages = {
        name: float(np.nan_to_num(row["replace_at"], nan=np.inf, posinf=np.inf))
        for name, row in fitted.items()
        if "replace_at" not in listed_in(row, "contradicted")
    }
    follows = min(ages, key=ages.__getitem__, default=next(iter(fitted)))
    summary: dict[str, Any] = {"follows": follows, "extrapolated": ""}
    summary["contradicted"] = fitted[follows]["contradicted"]
    remarks, risk = [doubt], case["risk"]
    objected = [name for name in fitted if name == follows or (ages and name not in ages)]
    against = [split_objections(fitted[name]["message"])[0] for name in objected]
    records = read_records(case.cases.take(np.array([case.position])))[0]
    if np.isfinite(ages.get(follows, np.inf)):
        lives = {
            name: _weibull_of(row) if name == "weibull" else life_of(case, multipliers)
            for name, row in fitted.items()
        }
        summary |= _figures(case, lives[follows], ages[follows])
        summary |= {key: fits["weibull"].get(key, np.nan) for key in ("replace_at_low", "replace_at_high")}
        age, life = np.array([summary["replace_at"]]), lives[follows]
        if records.failures[0] and age < ages[follows]:
            check = FitCheck(Observed(records), life)
            against.append(share_objection(check, age, FIT_NAMES[follows])[1][0].as_py().strip())
        beyond, reach = extrapolated(records, life, {"replace_at": age}, np.array([summary["saving"]]))
        summary["extrapolated"] = named(beyond)[0].as_py()
        later = _next_shutdown(case, summary, lives)
        if later and summary["saving"] < SLIGHT_SAVING:
            remarks.append(_other_course(case, later))
            risk = None
        else:
            remarks += [
                _outcome(case, summary),
                _cheaper(case, summary, later, records, life) if later else "",
            ]
        remarks.append(reach[0].as_py())
    elif ages:
        summary["extrapolated"] = "mttf" * ("mttf" in listed_in(fitted[follows], "extrapolated"))
    lead = recommendation(case, summary, fitted, ages, risk)
    if summary["contradicted"] and (len(ages) == len(fitted) or "replace_at" in summary):
        lead = f"By the fit alone: {lead}"
    remarks = [*against, lead, *remarks, *warnings(case, summary, fits, ages)]
    if aimless:
        remarks.append(f"With no costs and no risk set, the risk is taken as {percent(DEFAULT_RISK)}.")
    detail = {
        "name": list(fits),
        "model_status": [row["status"] for row in fits.values()],
        **{key: [row.get(key, np.nan) for row in fits.values()] for key in COMPARED},
        **{key: [", ".join(listed_in(row, key)) for row in fits.values()] for key in DOUBTS},
        "model_message": [row["message"] for row in fits.values()],
    }
    extra = {"multipliers": {str(key): column.to_numpy() for key, column in multipliers.items()}}
    return Answer(summary, detail, " ".join(filter(None, remarks)), extra if len(multipliers) else {})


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
        "replace_at_unrounded": unrounded,
        _FAILED: -np.expm1(-life.cumulative_hazard(age))[0],
        "cost_rate": rate[0],
        "saving": 1 - (rate * life.mean / failure)[0],
        "mtbf": mtbf(life, age)[0],
    }


def _next_shutdown(case: Case, summary: Row, lives: Mapping[str, Life]) -> Row | None:
    """The next shutdown's figures, if the risk allows a wait, and it costs less or this one hardly pays."""
    if np.isnan(summary["saving"]) or summary["replace_at"] >= summary["replace_at_unrounded"]:
        return None
    age = summary["replace_at"] + case["shutdown_every"]
    later = {name: _figures(case, life, age) for name, life in lives.items()}
    own, risk = later[summary["follows"]], case["risk"]
    cheaper = own["cost_rate"] < summary["cost_rate"]
    if risk is None:
        return own if cheaper or summary["saving"] < SLIGHT_SAVING else None
    return own if cheaper and all(row[_FAILED] <= risk for row in later.values()) else None


def _outcome(case: Case, summary: Row) -> str:
    age = number(summary["replace_at"], 6 if case["shutdown_every"] else 4)
    return f"About {percent(summary[_FAILED])} will have failed by {age}{unit_of(case.cases)}."


def _cheaper(case: Case, summary: Row, later: Row, records: Records, life: Life) -> str:
    """That the next shutdown costs less, with any doubt that the records cast on the fit at that age."""
    age = np.array([later["replace_at"]])
    rates = np.array([later["cost_rate"], summary["cost_rate"]])
    theirs, ours = (number(rate, max(4, int(digits_apart(rates[:1], rates[1:])[0]) - 1)) for rate in rates)
    doubt = ""
    if records.failures[0] and FitCheck(Observed(records), life).at(age).found[0]:
        doubt = "; the records contradict that share"
    elif extrapolated(records, life, {"replace_at": age}, np.array([np.nan]))[0]["replace_at"][0]:
        doubt = "; that age is beyond the records"
    return (
        f"By {summary['follows']}, the next shutdown, at {number(age[0], 6)}{unit_of(case.cases)}, "
        f"is cheaper: a cost rate of {theirs} against {ours}, "
        f"but {percent(later[_FAILED])} would have failed by then{doubt}."
    )


def _other_course(case: Case, later: Row) -> str:
    shutdown = f"the next shutdown, at {number(later['replace_at'], 6)}{unit_of(case.cases)},"
    if later["saving"] < SLIGHT_SAVING:
        if case["risk"] is not None:
            return f"Waiting for {shutdown} costs less, and keeps within the risk."
        return f"Waiting for {shutdown} saves little or nothing: run to failure, or change the shutdowns."
    return (
        f"Waiting for {shutdown} would save {percent(later['saving'])}, "
        f"but {percent(later[_FAILED])} would have failed by then."
    )
