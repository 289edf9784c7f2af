"""What the life models lead with when there are several cases."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from maxrel.core.cases import Case
from maxrel.core.document import Overview
from maxrel.core.result import Result, record_of
from maxrel.core.text import some
from maxrel.life.view.advice import unit_of
from maxrel.report.given import unit_given
from maxrel.report.words import in_unit, number, per_time

Finding = Callable[[Mapping[Any, Any], Case, str], str]
"""The words for a row of the summary, given its case and its unit of age."""


def life_overview(result: Result, finding: Finding) -> Overview:
    """The replacement age and what it saves, then the figures of the life."""
    cases, summary = record_of(result).cases, result.summary
    unit = unit_of(cases)
    at = cases.values["at"]
    when = f"{number(at[0])}{unit}" if len(at) and (at == at[0]).all() else "the age asked for (at)"
    titles = {
        "law": "",
        "replace_at": in_unit("Replacement age", unit),
        "saving": "Share saved over\nrunning to failure",
        "cost_rate": in_unit("Cost with replacement", cost_unit(result)),
        "failure_probability_at_replacement": "Share failed by\nthe replacement age",
        "failure_probability": f"Share failed by\n{when}",
        "b10": in_unit("Age when 10% have failed", unit),
        "mttf": in_unit("Mean life", unit),
        "shape": "Weibull shape\n(above 1: wear-out)",
    }
    beyond = summary["case"][summary["extrapolated"].fillna("").ne("")].unique().tolist()
    notes = {
        "Any bounds on the age are those before it is rounded to a shutdown.": (
            "shutdown_every" in cases.values and not np.isnan(cases.values["shutdown_every"]).all()
        ),
        "Where the replacement age is blank, none is advised.": 0
        < summary["replace_at"].count()
        < len(summary),
        "Where the saving is below 0, replacing costs more than running to failure.": summary["saving"]
        .lt(0)
        .any(),
        "The records contradict some of these figures: the column contradicted names them.": (
            summary["contradicted"].dropna().ne("").any()
        ),
        f"Some figures are extrapolated beyond the ages on record, for {some(beyond)}.": bool(beyond),
    }
    return Overview(
        titles,
        lambda at: finding(summary.iloc[at].to_dict(), Case(cases, at), unit),
        shares=("saving", "failure_probability_at_replacement"),
        note=" ".join(note for note, holds in notes.items() if holds),
    )


def cost_unit(result: Result) -> str:
    """``NOK per hour``, as far as the table names the currency and the unit of age."""
    money = unit_given(result, "cost_planned") or unit_given(result, "cost_failure")
    return f"{money} {per_time(unit_of(record_of(result).cases))}".strip()
