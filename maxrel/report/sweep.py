"""The description of a sweep: where each case's verdict or status changes, and each figure as a curve."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.document import Block, Bullets, Chart, Heading, Medium, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.core.text import TEXT, listed
from maxrel.report.charts import label, new_figure, panel_title
from maxrel.report.excerpts import ROOM, exact, key_columns, left_out, overview_of
from maxrel.report.palette import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from maxrel.report.standard import describe_standard
from maxrel.report.standard_charts import MOST_PANELS
from maxrel.report.words import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED, GREY)
_MOST_STRETCHES = 8
_MOST_OF_ROWS = 2
_BANDS = ("_min", "_max")

Curves = dict[str, pd.DataFrame]
"""The rows of each curve, by its name."""


def describe_sweep(result: Result, medium: Medium) -> list[Block]:
    """The outcome along each series of cases, the curves, and then the standard tables."""
    series, count = _series(result, np.arange(len(result.summary)), ROOM[medium].rows)
    swept, outcomes = record_of(result).swept[0], _outcomes(result.summary)
    items = tuple(
        f"{name}{': ' * bool(name)}{_stretches(swept, result.summary[swept].iloc[at], outcomes.iloc[at])}"
        for name, at in series.items()
    )
    model = record_of(result).model
    blocks: list[Block] = [Heading(f"By {swept}")]
    if any(source.per_cent for source in record_of(result).sources.values()):
        blocks.append(Paragraph("Here, and in the charts and tables, percentages are fractions: 0.01 is 1%."))
    if not (model.overview and outcomes.eq("ok").all()):
        blocks += [Bullets(items), *left_out(len(items), count, "curve")]
    blocks.append(sweep_chart(result, np.arange(len(result.summary))))
    names = result.summary["case"].unique()
    for name in names[: ROOM["page"].cases] if medium == "page" and len(names) > 1 else ():
        chart = sweep_chart(result, np.flatnonzero(result.summary["case"] == name))
        blocks += [Heading(name, 2), Chart(chart.draw, chart.caption)]
    tables = (model.overview and model.describe) or describe_standard
    return [*blocks, Heading("Summary"), *tables(result, medium)]


def sweep_chart(result: Result, positions: Ints) -> Chart:
    """A panel for each leading figure that changes, or else for any. With none named, also a series' rows."""
    record, overview = record_of(result), overview_of(result)
    swept, (series, count) = record.swept[0], _series(result, positions, len(_COLOURS))
    curves = {
        name: result.summary.iloc[at].assign(outcome=_outcomes(result.summary.iloc[at]))
        for name, at in series.items()
    }
    changing = _changing(curves, [*key_columns(result), *overview.unasked])
    leading = [key for key in overview.titles if key in changing]
    panels = [(key, curves) for key in leading or changing]
    caption = f"The first {len(series)} of {count:,} curves." if count > len(series) else ""
    if (
        count == 1
        and not overview.titles
        and len(rows := result.detail[np.isin(record.owners["detail"], positions)])
    ):
        groups = rows.groupby("name", sort=False)
        by_row = {str(name): own for (name, own), _ in zip(groups, _COLOURS, strict=False)}
        of_rows = [(key, by_row) for key in _changing(by_row, key_columns(result))[:_MOST_OF_ROWS]]
        caption = f"The first {len(by_row)} of {len(groups):,} rows." * (
            bool(of_rows) and len(groups) > len(by_row)
        )
        panels = of_rows + panels
    if not panels or any(curve["outcome"].nunique() > 1 for curve in curves.values()):
        panels.insert(0, ("outcome", curves))
    if len(panels) > MOST_PANELS:
        caption += f" The tables hold {counted(len(panels) - MOST_PANELS, 'more figure')}."
    caption = f"Each figure against {swept}. {caption.strip()}".strip()
    titles = {key: overview.titles[key] for key in leading}
    return Chart(
        lambda: _figure(swept, panels[:MOST_PANELS], titles), f"{caption} {overview.note}".strip(), True
    )


def _series(result: Result, positions: Ints, most: int) -> tuple[dict[str, Ints], int]:
    """The first few sets of cases that differ only in the first swept input, by name; and how many sets."""
    swept = record_of(result).swept
    keys = result.summary[[key for key in key_columns(result) if key != swept[0]]].iloc[positions]
    codes = keys.groupby(list(keys.columns), sort=False, dropna=False).ngroup().to_numpy()
    telling = [key for key in keys.columns if keys[key].nunique() > 1]
    series = {}
    for code in range(min(codes.max() + 1, most)):
        at = positions[codes == code]
        row, along = result.summary.iloc[at[0]], result.summary[swept[0]].iloc[at]
        name = ", ".join(f"{key} {exact(row[key])}" if key in swept else str(row[key]) for key in telling)
        series[name] = at if along.dtype == TEXT else at[np.argsort(along.to_numpy(), kind="stable")]
    return series, int(codes.max()) + 1


def _outcomes(summary: pd.DataFrame) -> "pd.Series[str]":
    """Each case's verdict, or else its status."""
    if "verdict" not in summary:
        return summary["status"]
    return summary["verdict"].astype(TEXT).replace("", None).fillna(summary["status"])


def _stretches(swept: str, values: "pd.Series[Any]", outcomes: "pd.Series[str]") -> str:
    """``breach at mean 8 to 10.2; inconclusive at 10.3``."""
    starts = np.flatnonzero(outcomes.ne(outcomes.shift()))

    def stretches() -> Iterator[str]:
        for first, end in zip(starts[:_MOST_STRETCHES], [*starts[1:], len(values)], strict=False):
            if values.dtype == TEXT:
                span = listed(values.iloc[first:end])
            else:
                span = " to ".join(dict.fromkeys(map(exact, values.iloc[[first, end - 1]])))
            yield f"{outcomes.iloc[first]} at {'' if first else f'{swept} '}{span}"

    more = len(starts) - _MOST_STRETCHES
    return "; ".join(stretches()) + (f"; and {counted(more, 'more change')}." if more > 0 else ".")


def _changing(curves: Curves, labels: list[str]) -> list[str]:
    """The figures that change along some curve. The ends of a range are drawn with their figure."""
    changes = []
    for curve in curves.values():
        numbers = curve.drop(columns=[*labels, "residual"], errors="ignore").select_dtypes("number")
        numbers = numbers.astype(float).where(numbers.abs() < 1e300)
        changes.append(numbers.max() - numbers.min() > 1e-7 * numbers.abs().max())
    changing = pd.concat(changes, axis=1).any(axis=1)
    owner = {f"{key}{end}": key for key in changing.index for end in _BANDS}
    keys = dict.fromkeys(owner.get(key, key) for key in changing.index[changing])
    return sorted(keys, key=lambda key: key == "objective" or key.endswith(("_low", "_high")))


def _figure(swept: str, panels: list[tuple[str, Curves]], titles: Mapping[str, str]) -> "Figure":
    across = min(len(panels), 2)
    down = -(-len(panels) // across)
    figure = new_figure(height=2.5 * down + 0.3)
    figure.set_layout_engine("constrained", hspace=0.07, wspace=0.1)
    first, named = None, set()
    for at, (key, curves) in enumerate(panels):
        axes = figure.add_subplot(down, across, at + 1, sharex=first)
        first = first or axes
        title = (
            key if key != "outcome" else "verdict" if "verdict" in next(iter(curves.values())) else "status"
        )
        panel_title(axes, titles.get(key, title), 60 // across)
        axes.set_xlabel(label(swept))
        for number, (name, curve) in enumerate(curves.items()):
            colour = _COLOURS[number] if name else INK
            _draw(axes, curve, swept, key, colour, label(name, 24))
        if len(curves) > 1 and id(curves) not in named:
            axes.legend(fontsize=8, frameon=False)
            named.add(id(curves))
    return figure


def _draw(axes: "Axes", curve: pd.DataFrame, swept: str, key: str, colour: str, name: str) -> None:
    words = curve[swept].dtype == TEXT
    curve = curve if words else curve.sort_values(swept)
    x = curve[swept].map(lambda word: label(word, 14)).tolist() if words else curve[swept].to_numpy()
    if curve[swept].dtype.kind == "M":
        axes.tick_params(axis="x", labelrotation=30)
    style: dict[str, Any] = {"color": colour, "label": name, "linewidth": 1.4, "markersize": 3}
    if key == "outcome":
        axes.plot(x, [label(word, 16) for word in curve[key]], "o-", drawstyle="steps-mid", **style)
        axes.margins(y=0.2)
        return
    y, *band = (
        curve[column].astype(float).where(lambda v: v.abs() < 1e300).to_numpy()
        for column in (key, *(key + end for end in _BANDS))
        if column in curve
    )
    axes.plot(x, y, "o" if words else "o-" if np.isfinite(y).sum() < 15 else "-", **style)
    if curve[swept].dtype.kind in "fi":
        axes.locator_params(axis="x", nbins=5)
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
    if len(band) == 2:
        axes.fill_between(x, band[0], band[1], color=colour, alpha=0.15, linewidth=0)
