"""A result of ``structure`` in words and tables."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.cases import Case
from maxrel.core.document import Block, Grid, Heading, Medium, Overview, Paragraph
from maxrel.core.result import Result, record_of, rows_of
from maxrel.core.text import some
from maxrel.report.excerpts import ROOM, case_name, filled, left_out
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.words import counted, in_unit, number, per_time
from maxrel.structure.figures import MISSION, POINT, STEADY, Sense
from maxrel.structure.inputs.rates import time_unit

_RANKS = ("rank", "entropy_rank")


def describe(result: Result, medium: Medium) -> list[Block]:
    """The finding, the figures, and then the elements and cut sets that matter most."""
    summary = result.summary
    answered = summary[summary["status"] == "ok"]
    if answered.empty:
        return describe_standard(result, medium)
    if len(summary) == 1:
        return [*_one_system(result), *_tables(result, 0, medium, False)]
    by_availability = answered["availability"].notna().any()
    brief = replace(result, summary=summary.drop(columns=_too_wide(summary, medium)))
    blocks = describe_summary(brief, medium)
    if record_of(result).swept:
        return [*blocks, *_tables(result, int(np.argmax(summary["status"] == "ok")), medium, True)]
    blocks = [
        Paragraph(_comparison(answered), "finding"),
        *(block for block in blocks if not _is_tally(block)),
    ]
    shown = answered.sort_values(["availability_rank", "rank"], kind="stable").head(ROOM[medium].cases)
    for position in summary.index.get_indexer(shown.index):
        blocks += _tables(result, int(position), medium, True)
    best = "most available" if by_availability else "most reliable"
    return [*blocks, *left_out(len(shown), len(answered), "system", best, "detail")]


def overview(result: Result) -> Overview:
    """Availability where there is repair, and then reliability."""
    cases = record_of(result).cases
    unit = time_unit(Case(cases, 0)) if len(cases) else None
    repaired = bool(result.summary["availability"].notna().any())
    titles = {
        "availability": "Availability\nin the long run",
        "unavailability": "Unavailability\nin the long run",
        "failure_frequency": in_unit("Failure frequency", per_time(unit)),
        "mean_down_time": in_unit("Mean length of an outage", unit),
        "point_unavailability": "Unavailability\nat the mission time",
        "reliability": "Reliability" + "\nif nothing were repaired" * repaired,
        "unreliability": "Unreliability" + "\nif nothing were repaired" * repaired,
        "entropy_failed": "Entropy of failed states\n(bits)",
    }
    if repaired:
        del titles["reliability"], titles["entropy_failed"]
    rows = (
        "from",
        "to",
        "reliability",
        "unreliability",
        "failure_rate",
        "mttf",
        "mtbf",
        "repair_rate",
        "mttr",
    )
    return Overview(titles, partial(_finding, result), rows=rows)


def _finding(result: Result, position: int) -> str:
    row = result.summary.iloc[position]
    return _probability(row) + _weakest(by_importance(result, position), leading_sense(row))


def _is_tally(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.tone == "finding"


def leading_sense(row: Any) -> Sense:
    """A system that is repaired is described by its availability first."""
    return STEADY if pd.notna(row["availability"]) else MISSION


def by_importance(result: Result, position: int) -> pd.DataFrame:
    """A case's elements, the most critical first."""
    prefix = leading_sense(result.summary.iloc[position]).prefix
    rows = rows_of(result, position).drop(columns="case")
    return rows.sort_values([f"{prefix}criticality", f"{prefix}birnbaum"], ascending=False, kind="stable")


def _too_wide(summary: pd.DataFrame, medium: Medium) -> list[str]:
    """The figures that a terminal leaves to the page and the files: the entropies with repair."""
    prefixes = (f"{STEADY.prefix}entropy", f"{POINT.prefix}entropy") if medium == "terminal" else ()
    return [key for key in summary.columns if key.startswith(prefixes)]


def _one_system(result: Result) -> list[Block]:
    row, meanings = result.summary.iloc[0], record_of(result).model.summary
    case = Case(record_of(result).cases, 0)
    if unit := time_unit(case):
        per = meanings["failure_frequency"].replace("unit of time", unit.removesuffix("s"))
        times = {key: f"{meanings[key]}, in {unit}" for key in ("mean_up_time", "mean_down_time")}
        meanings = {**meanings, **times, "failure_frequency": per}
    keys = [key for key in meanings if not key.endswith("rank") and pd.notna(row[key])]
    first = keys.index(leading_sense(row).works)
    figures = [(key, row[key], meanings[key]) for key in keys[first:] + keys[:first]]
    frame = pd.DataFrame(figures, columns=["figure", "value", "meaning"], dtype=object)
    finding = Paragraph(_finding(result, 0), "finding")
    later = _at_time(row, case["time"], unit)
    return [
        finding,
        *(Paragraph(text) for text in (later, row["message"]) if text),
        Grid(frame, {"value": "figure"}),
    ]


def _probability(row: Any) -> str:
    if leading_sense(row) is STEADY:
        return (
            f"In the long run the system's availability is {number(row['availability'])}, "
            f"and its unavailability {number(row['unavailability'])}."
        )
    q = row["unreliability"]
    if q < 1e-9:
        return f"The system fails with probability {number(q)}."
    return f"The system works with probability {number(row['reliability'])}, and fails with {number(q)}."


def _at_time(row: Any, time: float, unit: str | None) -> str:
    down, unrepaired = row["point_unavailability"], row["unreliability"]
    if pd.isna(down):
        return ""
    when = (
        f"{number(time)} {unit.removesuffix('s') if time == 1 else unit}" if unit else f"time {number(time)}"
    )
    text = f"At {when} it is down with probability {number(down)}."
    return (
        text
        if down == unrepaired
        else f"{text} If nothing were repaired, that would be {number(unrepaired)}."
    )


def _weakest(elements: pd.DataFrame, sense: Sense) -> str:
    criticality = elements[f"{sense.prefix}criticality"].to_numpy()
    if not (len(criticality) and criticality[0] > 0):
        return ""
    names = sorted(elements["name"][np.isclose(criticality, criticality[0], rtol=1e-9, atol=0)])
    risk = "the time spent down" if sense is STEADY else "the chance of failure"
    gain = f"{risk} would fall by {number(100 * criticality[0], 3)}%"
    if len(names) == 1:
        return f" The most critical element is {some(names)}: if it never failed, {gain}."
    return f" The most critical elements are {some(names, 4)}: if any one of them never failed, {gain}."


def _comparison(answered: pd.DataFrame) -> str:
    if len(answered) == 1:
        return f"Only {some(list(answered['case']))} could be solved. {_probability(answered.iloc[0])}"
    repaired, rated = (answered[answered[key].notna()] for key in ("availability", "reliability"))
    return " ".join(filter(None, [_by_availability(repaired), _by_reliability(rated)]))


def _by_availability(answered: pd.DataFrame) -> str:
    if answered.empty:
        return ""
    best = answered[answered["availability_rank"] == 1]
    return (
        f"Of {counted(len(answered), 'repaired system')}, {some(list(best['case']), 3)} "
        f"{'is' if len(best) == 1 else 'are'} the most available, with an unavailability of "
        f"{number(best['unavailability'].iloc[0])}."
    )


def _by_reliability(answered: pd.DataFrame) -> str:
    if answered.empty:
        return ""
    best, least = (answered[answered[key] == 1] for key in _RANKS)
    verb = "is" if len(best) == 1 else "are"
    opening = "If nothing were repaired: of" if answered["availability"].notna().any() else "Of"
    lead = (
        f"{opening} {counted(len(answered), 'system')}, {some(list(best['case']), 3)} {verb} "
        f"the most reliable, failing with probability {number(best['unreliability'].iloc[0])}."
    )
    moved = int((answered["rank"] != answered["entropy_rank"]).sum())
    if not moved:
        return f"{lead} Ranking by failed entropy gives the same order."
    return (
        f"{lead} The rankings by reliability and by failed entropy differ for {counted(moved, 'system')}; "
        f"the least failed entropy is that of {some(list(least['case']), 3)}."
    )


def _tables(result: Result, position: int, medium: Medium, several: bool) -> list[Block]:
    whose = f" of {case_name(result, position)}" * several
    elements, sense = by_importance(result, position), leading_sense(result.summary.iloc[position])
    if medium == "terminal":
        elements = elements[["name", *sense.detail]]
    tables = [("Elements", "element", elements, "most critical", "detail")]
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
