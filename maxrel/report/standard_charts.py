"""The charts that a model gets if it has none of its own: one panel for each figure."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Floats
from maxrel.core.document import Chart
from maxrel.core.result import Result, record_of, rows_of
from maxrel.report.charts import label, name_rows, new_figure, panel_title
from maxrel.report.excerpts import case_name, key_columns, overview_of
from maxrel.report.palette import BLUE, INK
from maxrel.report.words import counted, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_BARS = 25
MOST_PANELS = 6
_TITLE_WIDTHS = {1: 50, 2: 26, 3: 13}
"""The characters that fit above a panel, by how many panels are abreast."""
_LARGEST = 1e300
"""Matplotlib overflows in laying out an axis that reaches beyond this."""


def case_chart(result: Result, position: int) -> Chart:
    """The figures of a case's rows. With none: the rows that were given, or else the case's own figures."""
    rows = rows_of(result, position)
    frame, subject = _numbers(rows).set_axis(rows["name"]), ""
    if frame.empty:
        frame, subject = _given_rows(result, position), "The input, row by row."
    if frame.empty:
        frame, subject = _numbers(result.summary.iloc[[position]]), "Each figure, on its own scale."
        frame = frame.set_axis([case_name(result, position)])
    if frame.empty:
        return _status_chart(result.summary.iloc[[position]])
    ends = {key: [f"{key}_min", f"{key}_max"] for key in frame if len(frame) <= MOST_BARS}
    ranges = {
        key: rows[pair].to_numpy(dtype=float)
        for key, pair in ends.items()
        if {*pair} <= {*rows.select_dtypes("number")}
    }
    if ranges:
        frame = frame.drop(columns=[end for key in ranges for end in ends[key]], errors="ignore")
        subject = "A line runs from a figure's least to its greatest possible value, where it has both."
    caption = f"{subject}{_panels_left_out(frame)}".strip()
    frame = frame.iloc[:, :MOST_PANELS]
    if len(frame) <= MOST_BARS:
        return Chart(lambda: bar_panels(frame, ranges=ranges), caption)
    if frame.index.astype(str).str.fullmatch(r"\d+").all():
        return Chart(lambda: _lines(frame), caption)
    largest = frame.iloc[np.argsort(-frame.iloc[:, 0].abs().to_numpy(), kind="stable")[:MOST_BARS]]
    chosen = f"The {MOST_BARS} of {len(frame):,} rows with the largest {frame.columns[0]}"
    return Chart(lambda: bar_panels(largest, chosen), caption)


def overview_chart(result: Result) -> Chart:
    """The leading figures of the summary, or else all: a bar a case, or for many cases a histogram.

    Where the summary holds nothing but the objective, the answer is in the rows, and those are drawn.
    """
    frame = _numbers(result.summary.drop(columns=[*key_columns(result), "residual"], errors="ignore"))
    if set(frame.columns) <= {"objective"} and (rows := _side_by_side(result)):
        return rows
    overview = overview_of(result)
    if overview.titles:
        frame = frame[[key for key in overview.titles if key in frame]].rename(columns=overview.titles)
    if frame.empty:
        return _status_chart(result.summary)
    more = f"{_panels_left_out(frame)} {overview.note}".rstrip()
    frame = frame.iloc[:, :MOST_PANELS]
    if len(frame) > MOST_BARS:
        return Chart(lambda: _histograms(frame), f"How each figure is spread over the cases.{more}", True)
    named = frame.set_axis([case_name(result, at) for at in range(len(frame))])
    return Chart(lambda: bar_panels(named), f"The figures of each case.{more}", True)


def _side_by_side(result: Result) -> Chart | None:
    """A panel a case for the first figure of the rows; None if so many cases or rows would not fit."""
    detail = result.detail
    if len(result.summary) > MOST_PANELS or detail["name"].nunique() > MOST_BARS:
        return None
    figures = _numbers(detail)
    if figures.empty or detail.duplicated(["case", "name"]).any():
        return None
    key = figures.columns[0]
    frame = detail.pivot(index="name", columns="case", values=key)
    frame = _numbers(frame.reindex(index=detail["name"].unique(), columns=detail["case"].unique()))
    end = 1.05 * max(frame.where(frame.abs() < _LARGEST).max().max(), 0) or None
    return Chart(lambda: bar_panels(frame, str(key), end), "The cases side by side.", True)


def _numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """The columns that hold some finite number."""
    numbers = frame.select_dtypes("number", exclude=["timedelta", "complex"]).astype(float)
    return numbers.loc[:, (numbers.abs() < _LARGEST).any()]


def _given_rows(result: Result, position: int) -> pd.DataFrame:
    case = record_of(result).cases.take(np.array([position]))
    return _numbers(pd.DataFrame(dict(case.rows))).set_axis(list(case.rows["name"]))


def _panels_left_out(frame: pd.DataFrame) -> str:
    extra = frame.shape[1] - MOST_PANELS
    return f" The tables hold {counted(extra, 'more figure')}." if extra > 0 else ""


def _status_chart(summary: pd.DataFrame) -> Chart:
    counts = summary["status"].value_counts().to_frame("cases").astype(float)
    return Chart(lambda: bar_panels(counts), "Cases by status. There are no numbers to chart.", True)


def _panels(frame: pd.DataFrame, height: float) -> tuple["Figure", list[tuple["Axes", Floats]]]:
    """Titled axes for each column, two or three abreast, with the column's values."""
    from matplotlib.ticker import MaxNLocator

    count = frame.shape[1]
    brief = all(len(str(key)) <= _TITLE_WIDTHS[3] for key in frame.columns)
    across = min(count, 3 if brief and count != 4 else 2)
    down = math.ceil(count / across)
    figure = new_figure(height=down * height)
    figure.set_layout_engine("constrained", hspace=0.07, wspace=0.14)
    panels = []
    for at, (key, column) in enumerate(frame.items()):
        axes = figure.add_subplot(down, across, at + 1)
        panel_title(axes, key, _TITLE_WIDTHS[across])
        axes.xaxis.set_major_locator(
            MaxNLocator(8 if across == 1 else max(2, 5 - across), steps=[1, 2, 5, 10])
        )
        axes.ticklabel_format(scilimits=(-3, 5))
        panels.append((axes, column.to_numpy(dtype=float)))
    return figure, panels


def _drawable(values: Floats) -> Floats:
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def bar_panels(
    frame: pd.DataFrame, title: str = "", end: float | None = None, ranges: Mapping[Any, Floats] | None = None
) -> "Figure":
    """A panel for each column, with a bar for each row. Their axes run to ``end``, if it is given.

    ``ranges`` has, for some columns, the two ends of a line on each row.
    """
    figure, panels = _panels(frame, 0.75 + 0.2 * any("\n" in str(key) for key in frame) + 0.24 * len(frame))
    names = [label(name, 32 if len(panels) == 1 else 20) for name in frame.index]
    for key, (axes, values) in zip(frame, panels, strict=True):
        axes.barh(range(len(values)), _drawable(values), height=0.62, color=BLUE)
        for row, span in enumerate((ranges or {}).get(key, ())):
            axes.plot(_drawable(span), [row, row], "|-", color=INK, linewidth=1.2)
        axes.set_xlim(None if np.any(values) else 0, end)
        leftmost = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        name_rows(axes, names if leftmost else [""] * len(names), [number(value) for value in values])
    if title:
        figure.supxlabel(label(title, 90), fontsize=9, color=INK)
    return figure


def _lines(frame: pd.DataFrame) -> "Figure":
    figure, panels = _panels(frame, 2.4)
    for axes, values in panels:
        axes.plot(np.arange(1, len(values) + 1), _drawable(values), drawstyle="steps-mid", linewidth=1.2)
        axes.set_xlabel("row")
    return figure


def _histograms(frame: pd.DataFrame) -> "Figure":
    figure, panels = _panels(frame, 2.2)
    for axes, values in panels:
        finite = values[np.abs(values) < _LARGEST]
        low, high = finite.min(), finite.max()
        if high - low <= 1e-9 * abs(high):
            margin = abs(high) / 2 or 1.0
            low, high = low - margin, high + margin
        counts, edges = np.histogram(finite, min(31, 2 * math.isqrt(len(finite)) + 1), (low, high))
        axes.stairs(counts, edges, fill=True, color=BLUE)
        axes.locator_params(axis="y", integer=True, nbins=5)
        axes.set_ylabel("cases")
    return figure
