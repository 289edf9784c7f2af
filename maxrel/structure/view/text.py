"""A result of ``structure`` in words and tables."""

from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.document import Block, Grid, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import some
from maxrel.report.excerpts import ROOM, filled, left_out
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.words import counted, number

_RANKS = ("rank", "entropy_rank")


def describe(result: Result, medium: Medium) -> list[Block]:
    """The finding, the figures, and then the elements and cut sets that matter most."""
    summary = result.summary
    answered = summary[summary["status"] == "ok"]
    if answered.empty:
        return describe_standard(result, medium)
    if len(summary) == 1:
        return [*_one_system(result), *_tables(result, 0, medium, "")]
    blocks = [Paragraph(_comparison(answered), "finding"), *describe_summary(result, medium)[1:]]
    shown = answered.sort_values("rank", kind="stable").head(ROOM[medium].cases)
    for position in summary.index.get_indexer(shown.index):
        blocks += _tables(result, int(position), medium, f" of {summary['case'].iloc[position]}")
    return [*blocks, *left_out(len(shown), len(answered), "system", "most reliable", "detail")]


def by_importance(result: Result, position: int) -> pd.DataFrame:
    """A case's elements, the most critical first."""
    rows = rows_of(result, position).drop(columns="case")
    return rows.sort_values(["criticality", "birnbaum"], ascending=False, kind="stable")


def _one_system(result: Result) -> list[Block]:
    row, meanings = result.summary.iloc[0], record_of(result).model.summary
    figures = [
        (key, row[key], text) for key, text in meanings.items() if key not in _RANKS and pd.notna(row[key])
    ]
    frame = pd.DataFrame(figures, columns=["figure", "value", "meaning"], dtype=object)
    finding = Paragraph(_probability(row) + _weakest(by_importance(result, 0)), "finding")
    return [
        finding,
        *([Paragraph(row["message"])] if row["message"] else []),
        Grid(frame, {"value": "figure"}),
    ]


def _probability(row: Any) -> str:
    q = row["unreliability"]
    if q < 1e-9:
        return f"The system fails with probability {number(q)}."
    return f"The system works with probability {number(row['reliability'])}, and fails with {number(q)}."


def _weakest(elements: pd.DataFrame) -> str:
    criticality = elements["criticality"].to_numpy()
    if not (len(criticality) and criticality[0] > 0):
        return ""
    names = sorted(elements["name"][np.isclose(criticality, criticality[0], rtol=1e-9, atol=0)])
    gain = f"the chance of failure would fall by {number(100 * criticality[0], 3)}%"
    if len(names) == 1:
        return f" The most critical element is {some(names)}: if it never failed, {gain}."
    return f" The most critical elements are {some(names, 4)}: if any one of them never failed, {gain}."


def _comparison(answered: pd.DataFrame) -> str:
    if len(answered) == 1:
        return f"Only {some(list(answered['case']))} could be solved. {_probability(answered.iloc[0])}"
    best, least = (answered[answered[key] == 1] for key in _RANKS)
    verb = "is" if len(best) == 1 else "are"
    lead = (
        f"Of {counted(len(answered), 'system')}, {some(list(best['case']), 3)} {verb} "
        f"the most reliable, failing with probability {number(best['unreliability'].iloc[0])}."
    )
    moved = int((answered["rank"] != answered["entropy_rank"]).sum())
    if not moved:
        return f"{lead} Ranking by failed entropy gives the same order."
    return (
        f"{lead} The rankings by reliability and by failed entropy differ for {counted(moved, 'system')}; "
        f"the least failed entropy is that of {some(list(least['case']), 3)}."
    )


def _tables(result: Result, position: int, medium: Medium, whose: str) -> list[Block]:
    tables = [("Elements", "element", by_importance(result, position), "most critical", "detail")]
    if "cut_sets" in result.extra:
        rows = rows_of(result, position, "cut_sets").drop(columns="case")
        tables.append(("Minimal cut sets", "cut set", rows, "most probable", 'extra["cut_sets"]'))
    room = ROOM["terminal" if whose else medium].rows
    blocks: list[Block] = []
    for title, noun, rows, which, place in tables:
        if len(rows):
            shown = filled(rows.head(room))
            blocks += [Heading(title + whose), Grid(shown, sortable=len(shown) > ROOM["terminal"].rows)]
            blocks += left_out(len(shown), len(rows), noun, which, place)
    return blocks
