"""A result of ``element-entropy`` in words and as a chart."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from maxrel.core.document import Block, Grid, Heading, Mark, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import some
from maxrel.report.charts import label, name_rows, new_figure
from maxrel.report.excerpts import ROOM, filled, key_columns, left_out
from maxrel.report.given import unit_given
from maxrel.report.palette import BLUE, ORANGE
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.words import in_unit, number, per_time, percent
from maxrel.tables.values.rate_units import per_what

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BARS = 20
_FLAGS: dict[str, Mark] = {"too many": "bad", "too few": "doubtful"}


def describe(result: Result, medium: Medium) -> list[Block]:
    """One system: its leading element and provision, then its elements by rank. Several: tables."""
    if len(result.summary) != 1:
        return [*describe_summary(result, medium), *_elements(result, medium, [*key_columns(result), "name"])]
    row = result.summary.iloc[0]
    if row["status"] != "ok":
        return describe_standard(result, medium)
    unit = _time_unit(result)
    per, times = (f" {per_time(unit)}", f" {unit}") if unit else ("", "")
    system = (
        f"The system's failure rate is {number(row['failure_rate'])}{per}, its mean time to failure "
        f"{number(row['mttf'])}{times}, and its reliability over the period {number(row['reliability'])}."
    )
    return [
        Paragraph(_leader(result.detail, row["entropy"]), "finding"),
        *(Paragraph(text) for text in (system, _provision(result, 0), row["message"]) if text),
        *_elements(result, medium, ["name"]),
    ]


def overview(result: Result) -> Overview:
    """The provision where there are costs, and then the figures of the system."""
    money = unit_given(result, "cost")
    titles = {
        "provision": in_unit("Provision for failures", money),
        "expected_cost": in_unit("Expected cost of failures", money),
        "entropy": "Entropy\n(nats)",
        "reliability": "Reliability\nover the period",
        "mttf": in_unit("Mean time to failure", _time_unit(result)),
        "flagged": "Elements with an\nimprobable count",
    }

    def finding(at: int) -> str:
        leader = _leader(rows_of(result, at), result.summary["entropy"].iloc[at])
        return f"{leader} {_provision(result, at)}".strip()

    return Overview(titles, finding, rows=("failure_rate", "failures", "period", "cost"))


def plot(result: Result, position: int) -> "Figure":
    """The largest shares of the entropy, with improbable counts marked."""
    rows = rows_of(result, position)
    shown = rows.sort_values("rank", kind="stable").head(_BARS)
    shares, flags = shown["share"].fillna(0), shown["flag"].fillna("")
    figure = new_figure(height=1.2 + 0.28 * len(shown))
    axes = figure.subplots()
    axes.barh(range(len(shown)), 100 * shares, height=0.65, color=np.where(flags == "", BLUE, ORANGE))
    values = [
        percent(share) + (flag and f", {flag} failures") for share, flag in zip(shares, flags, strict=True)
    ]
    name_rows(axes, [label(name) for name in shown["name"]], values)
    part = f" (the largest {len(shown)} of {len(rows):,})" if len(shown) < len(rows) else ""
    axes.set(title=f"Elements by share of entropy{part}", xlabel="share of the system's entropy, %")
    axes.set_xlim(left=0)
    return figure


def _time_unit(result: Result) -> str:
    return per_what(unit_given(result, "failure_rate")) or unit_given(result, "period")


def _leader(detail: pd.DataFrame, entropy: float) -> str:
    first = detail[detail["rank"] == 1]
    if first.empty:
        return "No element adds to the system's entropy."
    verb, each = ("has", "") if len(first) == 1 else ("have", " each")
    return (
        f"{some([str(name) for name in first['name']])} {verb} the largest share of the system's entropy: "
        f"{percent(first['share'].iloc[0])}{each} of {number(entropy)} nats."
    )


def _provision(result: Result, position: int) -> str:
    row, money = result.summary.iloc[position], f" {unit_given(result, 'cost')}".rstrip()
    if np.isnan(row["provision"]):
        return ""
    confidence = record_of(result).cases.values["confidence"][position]
    return (
        f"At the stated rates, the next period's failures should cost {number(row['expected_cost'])}{money} "
        f"on average. A provision of {number(row['provision'])}{money} covers them with a probability of "
        f"at least {percent(confidence, 4)}."
    )


def _elements(result: Result, medium: Medium, keys: list[str]) -> list[Block]:
    detail = result.detail
    if detail.empty:
        return []
    order = np.lexsort((detail["rank"], record_of(result).owners["detail"]))
    columns = [*keys, "share", "entropy", "weight", "reliability", "p_value", "flag", "expected_cost"]
    shown = filled(detail.iloc[order[: ROOM[medium].rows]][columns])
    return [
        Heading("Elements, by share"),
        Grid(shown, {"share": "share"}, len(shown) > ROOM["terminal"].rows, {"flag": _FLAGS}, len(keys)),
        *left_out(len(shown), len(detail), "element", table="detail"),
    ]
