"""The result of ``life-laws`` in words, and its laws on one probability plot."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.core.cases import Case
from maxrel.core.document import Block, Grid, Heading, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.life.figures import split_objections
from maxrel.life.inputs.records import read_records
from maxrel.life.laws import wording
from maxrel.life.laws.distributions import life_of
from maxrel.life.laws.fits import PARAMETERS
from maxrel.life.laws.inputs import COMPARED
from maxrel.life.view.advice import listed_in, unit_of
from maxrel.life.view.chart_data import chart_data
from maxrel.life.view.charts import draw
from maxrel.life.view.overview import cost_unit, life_overview
from maxrel.life.view.text import figure_grid, life_finding, opening, unless_contradicted
from maxrel.report.standard import describe_standard, describe_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def describe_laws(result: Result, medium: Medium) -> list[Block]:
    """The best law and its advice, then all the laws by rank."""
    if len(result.summary) != 1:
        return describe_summary(result, medium)
    row, cases = result.summary.iloc[0].to_dict(), record_of(result).cases
    if row["status"] != "ok":
        return describe_standard(result, medium)
    laws = rows_of(result, 0).rename(columns={"name": "law"})
    before, after = _ranking(result, 0), wording.spread(result.summary)[0].as_py()
    rest = " ".join(row["message"].replace(before, "").replace(after, "").split())
    finding = _finding(result, row, Case(cases, 0), unit_of(cases))
    lead = opening(result, rest, finding if split_objections(rest)[0] else f"{before} {finding}")
    if split_objections(rest)[0]:
        lead.insert(1, Paragraph(before))
    ranked = laws.dropna(subset="rank").sort_values("rank")
    table = ranked[["law", "aicc", "delta", "weight", *COMPARED]].round({"delta": 2, "weight": 3})
    parameters = ranked[["law", "loglik", *PARAMETERS]]
    shares = dict.fromkeys(("weight", "failure_probability", "saving", "share"), "share")
    blank = laws[laws["rank"].isna()].groupby("reason", sort=False)["law"].agg(", ".join)
    return [
        *lead,
        Heading("The laws, best first"),
        *(Grid(frame.dropna(axis=1, how="all"), shares) for frame in (table, parameters)),  # type: ignore[arg-type]
        *(Paragraph(f"No estimate for {names}. {reason}", "aside") for reason, names in blank.items()),
        figure_grid(result, row, ("min", "max")),
    ]


def overview_laws(result: Result) -> Overview:
    """What several comparisons of laws lead with."""

    def finding(row: Mapping[Any, Any], case: Case, unit: str) -> str:
        return f"{_ranking(result, case.position).strip()} {_finding(result, row, case, unit)}"

    return life_overview(result, unless_contradicted(finding))


def _ranking(result: Result, position: int) -> str:
    oldest = read_records(record_of(result).cases.take(np.array([position])))[0].oldest
    ranks = rows_of(result, position)[["rank"]].to_numpy()
    return str(wording.ranking(result.summary.iloc[[position]], ranks, oldest)[0].as_py())


def _finding(result: Result, row: Mapping[Any, Any], case: Case, unit: str) -> str:
    """The figures of a case's law, and how far its rivals move them."""
    if row["law"] in ("weibull", "gamma", "exponential"):
        row = {**row, "shape": rows_of(result, case.position).set_index("name")["shape"][row["law"]]}
    spread = wording.spread(result.summary.iloc[[case.position]])[0].as_py()
    return f"{life_finding(row, case, unit)} {spread}".strip()


@np.errstate(all="ignore")
def plot_laws(result: Result, position: int) -> "Figure":
    """Every law that has an estimate; those that the records rule out are faint."""
    case = Case(record_of(result).cases.take(np.array([position])), 0)
    row, laws = result.summary.iloc[position].to_dict(), rows_of(result, position)
    laws = laws.dropna(subset="rank").sort_values("rank")
    fitted = {
        own["name"]: life_of(own["name"], {key: np.array([own[key]]) for key in PARAMETERS})
        for own in laws.to_dict("records")
    }
    kept = dict.fromkeys((row["law"], laws["name"].iloc[0], *listed_in(row, "rivals")))
    lives = {law: fitted[law] for law in fitted if law in kept}
    data = chart_data(row, case, read_records(case.cases)[0], {row["law"]: fitted[row["law"]]} | lives)
    ruled_out = {law: life for law, life in fitted.items() if law not in kept}
    return draw(replace(data, ruled_out=ruled_out, cost_unit=cost_unit(result)))
