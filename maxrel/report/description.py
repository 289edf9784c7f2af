"""Choosing the blocks and the charts for a result: the model's own, or the standard ones."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from maxrel.core.document import Block, Chart, Grid, Heading, Medium, Paragraph
from maxrel.core.errors import InputError
from maxrel.core.result import Result, record_of
from maxrel.report.excerpts import ROOM, case_name
from maxrel.report.given import given_in_rows, given_to_cases
from maxrel.report.standard import describe_standard, describe_summary
from maxrel.report.standard_charts import case_chart, overview_chart
from maxrel.report.sweep import describe_sweep, sweep_chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def describe(result: Result, medium: Medium, summary_only: bool = False) -> list[Block]:
    """The blocks that show a result."""
    appendix = record_of(result).model.appendix
    return [
        *_findings(result, medium, summary_only),
        *(appendix(result, medium) if appendix and not summary_only else ()),
    ]


def _findings(result: Result, medium: Medium, summary_only: bool) -> list[Block]:
    """A page has tables and charts even if the model describes none."""
    own = describe_sweep if record_of(result).swept else record_of(result).model.describe
    summary_only &= not (medium == "page" and "verdict" in result.summary)  # a verdict needs its grounds
    blocks = list((describe_summary if summary_only else own or describe_standard)(result, medium))
    if medium == "terminal":
        return blocks
    if summary_only and own and len(result.summary) == 1:
        said = [block for block in own(result, medium) if isinstance(block, Paragraph)]
        blocks[:1] = [block for block in said if block.tone == "finding"] or blocks[:1]
    if not any(isinstance(block, Grid) for block in blocks):
        blocks += [block for block in describe_standard(result, medium) if block not in blocks]
    headings = (
        at for at, block in enumerate(blocks) if at and isinstance(block, Heading) and block.level == 1
    )
    end = next(headings, len(blocks))  # of the first section
    if record_of(result).model.overview:
        rows = [] if summary_only else given_in_rows(result)
        blocks = [*blocks[:end], *given_to_cases(result), *blocks[end:], *rows]
    if any(isinstance(block, Chart) for block in blocks):
        return blocks
    if record_of(result).swept:
        return [*blocks, sweep_chart(result, np.arange(len(result.summary)))]
    if len(result.summary) > 1:
        return [*blocks[:end], overview_chart(result), *blocks[end:], *_case_charts(result, summary_only)]
    charts = [_chart_of(result, int(at)) for at in np.flatnonzero(result.summary["status"] == "ok")]
    return [*blocks[:end], *charts, *blocks[end:]]


def plot(result: Result, position: int | None) -> "Figure":
    """The chart of the case at a position; with no position, of the only case or else of all."""
    if record_of(result).swept:
        names = result.summary["case"]
        shown = np.arange(len(names)) if position is None else np.flatnonzero(names == names.iloc[position])
        return sweep_chart(result, shown).draw()
    if position is None and len(result.summary) != 1:
        blocks = describe(result, "page")
        overviews = (block for block in blocks if isinstance(block, Chart) and block.overview)
        return (next(overviews, None) or overview_chart(result)).draw()
    row = result.summary.iloc[position or 0]
    if row["status"] != "ok":
        raise InputError(f'Case "{row["case"]}" is {row["status"]}, so it has no chart: {row["message"]}')
    return _chart_of(result, position or 0).draw()


def _chart_of(result: Result, position: int) -> Chart:
    own = record_of(result).model.plot
    return Chart(partial(own, result, position), "") if own else case_chart(result, position)


def _case_charts(result: Result, summary_only: bool) -> list[Block]:
    answered = np.flatnonzero(result.summary["status"] == "ok")
    if summary_only or not len(answered) or (result.detail.empty and not record_of(result).model.plot):
        return []
    blocks: list[Block] = [Heading("Charts by case")]
    shown = answered[: ROOM["page"].cases].tolist()
    for position in shown:
        blocks += [Heading(case_name(result, position), 2), _chart_of(result, position)]
    if len(shown) < len(answered):
        text = f"Only the first {len(shown)} of {len(answered):,} answered cases are charted."
        blocks.append(Paragraph(f"{text} To chart any other, run it by itself.", "aside"))
    return blocks
