"""The results of the life models in words: a plain sentence, then the figures."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.cases import Case
from maxrel.core.document import Block, Grid, Heading, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.history.view import remarks_apart
from maxrel.life.figures import split_objections
from maxrel.life.view.advice import advice, age_range, aside, shape_range, unit_of
from maxrel.life.view.overview import Finding, cost_unit, life_overview
from maxrel.report.standard import case_tables, describe_standard, describe_summary
from maxrel.report.words import counted, number, percent

Row = Mapping[Any, Any]
_SHARES = (
    "failure_probability",
    "reliability",
    "saving",
    "failure_probability_at_replacement",
    "fit_distance",
    "weak_share",
)
_NEXT_SHUTDOWN = re.compile(r"(?:Waiting for the|By [\w -]+, the) next shutdown, .*?\.(?: |$)")


def describe_weibull(result: Result, medium: Medium) -> list[Block]:
    """The Weibull fit."""
    return _describe(result, medium, _weibull_finding)


def describe_maxent(result: Result, medium: Medium) -> list[Block]:
    """The maximum-entropy life."""
    return _describe(result, medium, life_finding)


def overview_weibull(result: Result) -> Overview:
    """What several Weibull fits lead with."""
    return life_overview(result, unless_contradicted(_weibull_finding))


def overview_maxent(result: Result) -> Overview:
    """What several maximum-entropy lives lead with."""
    return life_overview(result, unless_contradicted(life_finding))


def overview_rcm(result: Result) -> Overview:
    """What several recommendations lead with."""
    return life_overview(result, lambda row, _case, _unit: _recommendation(row["message"])[0])


def unless_contradicted(finding: Finding) -> Finding:
    """A finding that gives way to what the records say against it, and says so if the costs give no age."""

    def said(row: Row, case: Case, unit: str) -> str:
        no_age = case["cost_planned"] is not None and bool(np.isnan(row["replace_at"]))
        plain = finding(row, case, unit) + " No planned replacement is advised." * no_age
        return split_objections(row["message"])[0] or plain

    return said


def _recommendation(message: str) -> tuple[str, str]:
    """The advice of ``rcm``, between any objections and any word on the next shutdown; and the rest."""
    objections, rest = split_objections(message)
    first, _, caveats = rest.partition(". ")
    lead = " ".join([objections, first.removesuffix(".") + ".", *_NEXT_SHUTDOWN.findall(caveats)])
    return lead.strip(), _NEXT_SHUTDOWN.sub("", caveats).strip()


def describe_rcm(result: Result, medium: Medium) -> list[Block]:
    """The recommendation, then the two models side by side."""
    if len(result.summary) != 1:
        return describe_summary(result, medium)
    row = result.summary.iloc[0].to_dict()
    if row["status"] != "ok":
        return describe_standard(result, medium)
    lead = _recommendation(row["message"])[0]
    message, remarks = remarks_apart(result, 0, row["message"])
    caveats = _recommendation(message)[1]
    row |= {f"replace_at_unrounded_{end}": row.pop(f"replace_at_{end}") for end in ("low", "high")}
    models = rows_of(result, 0).set_index("name")
    meanings = record_of(result).model.detail
    sides = [
        (key, *(shown(key, value) for value in models[key]), meaning)
        for key, meaning in meanings.items()
        if key not in ("model_status", "model_message") and any(shown(key, value) for value in models[key])
    ]
    frame = pd.DataFrame(sides, columns=["figure", *models.index, "meaning"])
    return [
        Paragraph(lead, "finding"),
        *([Paragraph(caveats)] if caveats else []),
        *remarks,
        figure_grid(result, row),
        Heading("The two life models"),
        Grid(frame, dict.fromkeys(models.index, "figure")),
        *(Paragraph(f"{name}: {note}", "aside") for name, note in models["model_message"].items() if note),
    ]


def _describe(result: Result, medium: Medium, finding: Finding) -> list[Block]:
    cases = record_of(result).cases
    if len(result.summary) != 1:
        return describe_summary(result, medium)
    row = result.summary.iloc[0].to_dict()
    if row["status"] != "ok":
        return describe_standard(result, medium)
    return [
        *opening(result, row["message"], finding(row, Case(cases, 0), unit_of(cases))),
        figure_grid(result, row),
        *(case_tables(result, 0, medium) if medium == "page" else []),
    ]


def _weibull_finding(row: Row, case: Case, unit: str) -> str:
    level = percent(case["confidence"])
    if np.isnan(row["b10"]):
        least = f"With {level} confidence, nine in ten outlive {number(row['b10_low'])}{unit}."
        return least + replacement(row, case, unit)
    bounds = ""
    if not np.isnan(row["b10_low"]):
        bounds = f"{level} bounds {number(row['b10_low'])} to {number(row['b10_high'])}"
    trend = ""
    if row["shape_low"] > 1:
        trend = "These parts wear out. "
    elif row["shape_high"] < 1:
        trend = "These parts fail less often as they age. "
    elif not np.isnan(row["shape_low"]):
        trend = "The records do not show whether these parts wear out. "
    few = 0 < row["failures"] < 5 and case["scale"] is None
    rests = f" All this rests on only {counted(int(row['failures']), 'failure')}." if few else ""
    return trend + life_finding(row, case, unit, bounds) + rests


def life_finding(row: Row, case: Case, unit: str, bounds: str = "") -> str:
    """The main figures of a life, and the advice."""
    text = f"One in ten fails by {number(row['b10'])}{unit}{aside(row, 'b10', bounds)}, "
    if np.isinf(row["b10"]):
        text = f"Fewer than one in ten ever fail{aside(row, 'b10')}, "
    mean = f"is {number(row['mttf'])}{unit}" if np.isfinite(row["mttf"]) else "has no limit under this law"
    text += f"and the mean life {mean}{aside(row, 'mttf')}."
    if case["at"] is not None:
        failed = f"{percent(row['failure_probability'])} have failed{aside(row, 'failure_probability')}"
        text += f" By {number(case['at'])}{unit}, {failed}."
    return text + replacement(row, case, unit)


def replacement(row: Row, case: Case, unit: str) -> str:
    """The advice after a space, or "" if there is no replacement age."""
    if np.isnan(row["replace_at"]):
        return ""
    bounds = age_range(row, case["confidence"]) if "replace_at_low" in row else ""
    age = number(row["replace_at"]) + unit + aside(row, "replace_at", bounds)
    return " " + advice(age, row, case["risk"], *shape_range(row))


def opening(result: Result, message: str, finding: str) -> list[Block]:
    """The leading sentences: what the records contradict, if anything, and only then what the fit says."""
    rest, remarks = remarks_apart(result, 0, message)
    objections, rest = split_objections(message)[0], split_objections(rest)[1]
    said = [objections, f"By the fit alone: {finding}", rest] if objections else [finding, rest]
    return [Paragraph(said[0], "finding"), *(Paragraph(text) for text in said[1:] if text), *remarks]


def figure_grid(result: Result, row: Row, ends: tuple[str, str] = ("low", "high")) -> Grid:
    """One line for each figure, with its bounds beside it."""
    lines, suffixes = [], tuple(f"_{end}" for end in ends)
    per = f"cost{' in' * (not cost_unit(result).startswith('per '))} {cost_unit(result)}"
    for key, meaning in record_of(result).model.summary.items():
        cells = [shown(key, row.get(key + end, np.nan)) for end in ("", *suffixes)]
        if any(cells) and not key.endswith(suffixes):
            lines.append((key, *cells, meaning.replace("cost per unit of time", per)))
    frame = pd.DataFrame(lines, columns=["figure", "value", *ends, "meaning"])
    return Grid(frame.loc[:, frame.ne("").any()], dict.fromkeys(("value", *ends), "figure"))


def shown(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    return percent(value) if key in _SHARES else number(value)
