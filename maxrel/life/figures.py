"""The figures that every life model gives, with what the records say against each."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, as_column, joined, sentences, spaced, texts
from maxrel.life.extrapolation import extrapolated, named
from maxrel.life.fit_check import FitCheck, rounded
from maxrel.life.inputs.schema import SLIGHT_SAVING
from maxrel.life.replacement import B10, Life, cheapest_age, cost_rate, mtbf
from maxrel.survival.observed import Observed

OTHER_LAWS = "To look for a second failure mode, a weak batch or a better law, run life-laws."
POOR = f"The fit is poor. {OTHER_LAWS}"
_OBJECTION = re.compile(r"The records (?:contradict|may not be of) .*?\.(?: |$)")


class Findings(NamedTuple):
    figures: dict[str, Any]
    """``FIGURES`` and ``DOUBTS``."""
    objections: Texts
    """What the records contradict. It belongs at the head of the message."""
    remarks: Texts
    contradicted: Bools


def plain_figures(life: Life, options: Mapping[str, Floats]) -> tuple[dict[str, Floats], Floats]:
    """``FIGURES`` as the life gives them, and the age of least cost."""
    at, risk, planned, failure = (options[key] for key in ("at", "risk", "cost_planned", "cost_failure"))
    cheapest = cheapest_age(life, planned, failure)
    age = np.fmin(cheapest, life.age_at(-np.log1p(-risk)))
    age[np.isinf(age) & np.isinf(life.mean)] = np.nan
    rate, to_failure = cost_rate(life, age, planned, failure), failure / life.mean
    cumulative = life.cumulative_hazard(at)
    figures = {
        "mttf": life.mean,
        "b10": life.age_at(np.full(len(at), B10)),
        "failure_probability": -np.expm1(-cumulative),
        "reliability": np.exp(-cumulative),
        "hazard": life.hazard(at),
        "replace_at": age,
        "cost_rate": rate,
        "cost_rate_to_failure": to_failure,
        "saving": np.where(to_failure > 0, 1 - rate / to_failure, np.nan),
        "mtbf": mtbf(life, age),
        "mtbf_at": np.where(at > 0, mtbf(life, at), np.nan),
        "cost_rate_at": np.where(at > 0, cost_rate(life, at, planned, failure), np.nan),
    }
    return figures, cheapest


def life_figures(life: Life, options: Mapping[str, Floats], observed: Observed, name: str | None) -> Findings:
    """The figures of each case, less any replacement age that its records contradict.

    ``name`` is what the messages call the life. With None it is only a bound, which nothing contradicts.
    """
    figures, cheapest = plain_figures(life, options)
    ages = {"b10": figures["b10"], "failure_probability": options["at"], "replace_at": figures["replace_at"]}
    nothing = np.zeros(len(cheapest), dtype=bool)
    against, objections = {"replace_at": nothing}, sentences("", nothing)
    if name and len(observed.records.row):
        against, objections = _objections(FitCheck(observed, life), ages, options["risk"], name)
    withheld, doubted = against["replace_at"], np.asarray(np.any(list(against.values()), axis=0))
    for key in ("replace_at", "cost_rate", "saving", "mtbf"):
        figures[key] = np.where(withheld, np.nan, figures[key])
    ages["replace_at"] = figures["replace_at"]
    beyond, reach = extrapolated(
        observed.records, life, ages, figures["saving"] if name else np.nan * cheapest
    )
    remarks = spaced(_remarks(figures, cheapest, options, ~withheld, doubted), reach)
    doubts = {"contradicted": as_column(named(against)), "extrapolated": as_column(named(beyond))}
    return Findings(figures | doubts, objections, remarks, doubted)


def split_objections(message: str) -> tuple[str, str]:
    """A message's sentences on what the records contradict, and the rest."""
    return "".join(_OBJECTION.findall(message)).strip(), _OBJECTION.sub("", message).strip()


def share_objection(check: FitCheck, age: Floats, name: str) -> tuple[Bools, Texts]:
    """Where the records contradict the share failed by an age, and the sentence that says so."""
    departure = check.at(age)
    return departure.found, sentences(
        "The records contradict {name}'s {share:%} failed by {age}: they show {evidence}. ",
        departure.found,
        name=name,
        share=rounded(check.fitted(age)),
        age=age,
        evidence=check.evidence(departure),
    )


def _objections(
    check: FitCheck, ages: Mapping[str, Floats], risk: Floats, name: str
) -> tuple[dict[str, Bools], Texts]:
    curve, b10, age = check.anywhere(), check.at(ages["b10"]), check.at(ages["replace_at"])
    asked, on_share = share_objection(check, ages["failure_probability"], name)
    against = {"fit": curve.found, "b10": b10.found, "failure_probability": asked, "replace_at": age.found}
    if not np.any(list(against.values())):
        return against, on_share
    share, mean = rounded(check.fitted(ages["replace_at"])), check.nearest_mean()
    against["mttf"] = curve.found & ~np.isnan(mean) & np.isfinite(check.life.mean)
    return against, joined(
        sentences(
            "The records contradict {name}'s replacement age of {age}, so it is not advised: they show "
            "{evidence}, against the fit's {share:%} by {age}, and {theirs}. ",
            age.found,
            name=name,
            age=ages["replace_at"],
            share=share,
            evidence=check.evidence(age),
            theirs=check.age_reached(np.where(np.isnan(risk), share, risk), age.found),
        ),
        sentences(
            "The records contradict {name}'s B10 of {age}: they show {evidence}, and {theirs}. ",
            b10.found & ~(age.found & (risk == 0.1) & np.isclose(ages["b10"], ages["replace_at"], atol=0)),
            name=name,
            age=ages["b10"],
            evidence=check.evidence(b10),
            theirs=check.age_reached(np.full(len(risk), 0.1), b10.found),
        ),
        on_share,
        sentences(
            "The records contradict {name}'s mean life of {fitted}: theirs is {mean} or {side}. ",
            against["mttf"],
            name=name,
            fitted=np.broadcast_to(check.life.mean, risk.shape),
            mean=mean,
            side=texts(["less", "more"]).take(1 * (mean > check.life.mean)),
        ),
        sentences(
            "The records contradict {name}, so any of its figures may mislead: they show {evidence}, "
            "where it has {share:%}. ",
            curve.found & ~(age.found | b10.found | asked),
            name=name,
            share=rounded(check.fitted(curve.age)),
            evidence=check.evidence(curve),
        ),
    )


def _remarks(
    figures: Mapping[str, Floats],
    cheapest: Floats,
    options: Mapping[str, Floats],
    advised: Bools,
    doubted: Bools,
) -> Texts:
    risk, planned, failure = (options[key] for key in ("risk", "cost_planned", "cost_failure"))
    age, saving = figures["replace_at"], figures["saving"]
    never = np.isnan(cheapest) & ~np.isnan(planned) & advised
    return joined(
        sentences(
            "Running to failure costs least: a failure costs no more than a planned replacement. ",
            never & (failure <= planned),
        ),
        sentences(
            "{running} to failure costs least: the failure rate does not rise enough with age "
            "for a planned replacement to pay. ",
            never & (failure > planned),
            running=texts(["Running", "By the fit alone, running"]).take(1 * doubted),
        ),
        sentences("The replacement age is set by risk alone. ", never & ~np.isnan(age)),
        sentences("The share failed never reaches the risk. ", advised & ~np.isnan(risk) & np.isnan(age)),
        sentences(
            "Risk sets the replacement age; cost alone would give {age}. ", age < cheapest, age=cheapest
        ),
        sentences(
            "Replacing saves under 1% over running to failure. ", (age == cheapest) & (saving < SLIGHT_SAVING)
        ),
        sentences(
            "Replacing then costs {loss:3}% more than running to failure. ", saving < 0, loss=-100 * saving
        ),
    )
