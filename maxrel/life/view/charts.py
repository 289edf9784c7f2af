"""The charts of a life: its probability plot, and its reliability, density, hazard and cost curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.cases import Case
from maxrel.core.text import listed
from maxrel.life.extrapolation import NAMES
from maxrel.life.replacement import Life, cost_rate
from maxrel.life.weibull.bounds import Bounds
from maxrel.report.charts import label, new_figure
from maxrel.report.palette import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PALE_BLUE, PURPLE, RED
from maxrel.report.words import in_unit, number, per_time, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 400
_STYLES = {
    "Maximum entropy": (ORANGE, "--"),
    "lognormal": (ORANGE, "--"),
    "gamma": (GREEN, "-."),
    "loglogistic": (PURPLE, (0, (1, 1))),
    "exponential": (GREY, (0, (6, 2))),
    "weibull-mixture": (RED, (0, (5, 1, 1, 1, 1, 1))),
}
_SHARES = np.array([*10.0 ** np.arange(-12, 0), 0.03, 0.3, 0.632, 0.9, 0.99])


@dataclass(frozen=True, eq=False)
class ChartData:
    """What there is to draw of one case."""

    case: Case
    lives: Mapping[str, Life]
    """By the name that the legend gives each."""
    replace_at: float
    points: tuple[Floats, Floats]
    """The ages and plotting positions of the failures."""
    suspensions: Floats
    """The ages of the units that had not failed."""
    span: tuple[float, float]
    """The least and the greatest age on record."""
    extrapolated: Sequence[str]
    """The figures that rest on other ages."""
    bounds: Bounds | None = None
    ruled_out: Mapping[str, Life] = field(default_factory=dict)
    """Further lives, for the probability plot alone."""
    cost_unit: str = ""


def draw(data: ChartData) -> "Figure":
    """The probability plot above, and the four curves below it."""
    figure = new_figure(height=8.4)
    grid = figure.add_gridspec(3, 2, height_ratios=(1.6, 1, 1))
    unit = data.case.cases.source.units.get("time")
    age_label = f"Age ({label(unit)})" if unit else "Age"
    paper = figure.add_subplot(grid[0, :])
    _probability_plot(paper, data)
    paper.set(xlabel=age_label, ylabel="Share failed")
    ages = _ages(data)
    curves = {name: _curves(life, ages, data.case) for name, life in data.lives.items()}
    for place, title in enumerate(next(iter(curves.values()))):
        axes = figure.add_subplot(grid[1 + place // 2, place % 2])
        for name, own in curves.items():
            axes.plot(ages, own[title], **_style(name))
        _finish(axes, data, title, np.array([own[title] for own in curves.values()]))
        known = title == "Cost rate" and data.cost_unit != per_time(None)
        axes.set(xlabel=age_label, ylabel=in_unit(title, label(data.cost_unit) * known))
    return figure


def _style(name: str) -> dict[str, Any]:
    colour, dashes = _STYLES.get(name, (BLUE, "-"))
    return {"color": colour, "linestyle": dashes}


def _ages(data: ChartData) -> Floats:
    """Ages that cover the lives, but not a tail that lies far beyond every record."""
    spans = np.array([life.age_at(np.array([1e-4, 5.3])) for life in data.lives.values()])
    first, last = spans.min(), min(spans.max(), 1e300)
    if len(data.points[0]):
        last = min(last, 5 * np.nanmax(np.r_[data.points[0], data.case["time"]]))
    first, last = np.fmin(first, 0.9 * data.replace_at), np.fmax(last, 1.1 * data.replace_at)
    return np.linspace(first if last / 3 < first < last else 0, last, 301)[1:]


def _curves(life: Life, ages: Floats, case: Case) -> dict[str, Floats]:
    alive, hazard = np.exp(-life.cumulative_hazard(ages)), life.hazard(ages)
    curves = {"Reliability": alive, "Density": np.where(alive > 0, hazard * alive, 0), "Hazard": hazard}
    if case["cost_planned"] is None:
        return curves
    return curves | {"Cost rate": cost_rate(life, ages, case["cost_planned"], case["cost_failure"])}


def _finish(axes: "Axes", data: ChartData, title: str, values: Floats) -> None:
    """Mark the replacement age, and keep a curve that soars from flattening the rest."""
    top = np.nanmax(np.where(np.isfinite(values), values, 0))
    if title == "Cost rate":
        top = min(top, 2 * np.nanmax(values[:, -1]))
    if top > 0:
        axes.set_ylim(0, 1.05 * top)
    if not np.isnan(data.replace_at):
        axes.axvline(data.replace_at, color=GREY, linestyle=":")
    _shade_unrecorded(axes, data)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(scilimits=(-3, 6))


def _shade_unrecorded(axes: "Axes", data: ChartData) -> None:
    """Shade the ages that no record covers, and name the figures that rest on them."""
    (left, right), (first, last) = axes.get_xlim(), data.span
    names = listed(NAMES[key] for key in data.extrapolated if key != "failure_probability")
    words: str | None = f"Beyond the records; extrapolated:\n{names}" if names else "Beyond the records"
    for start, end in ((max(left, 0), first), (last, right)):
        if start < end:
            axes.axvspan(start, end, color=FAINT, alpha=0.7, lw=0, zorder=0, label=words)
            words = None
    axes.set_xlim(left, right)


def _probability_plot(axes: "Axes", data: ChartData) -> None:
    """ln H against ln age, on which a Weibull life is a straight line."""
    at, position = data.points
    shown = np.flatnonzero((at > 0) & (position > 0) & (position < 1))
    shown = shown[np.argsort(at[shown])]
    kept = shown[np.unique(np.linspace(0, len(shown) - 1, min(len(shown), _MOST_POINTS)).astype(int))]
    at, height = at[kept], np.log(-np.log1p(-position[kept]))
    low = min(height.min(initial=0) - 0.5, np.log(0.008))
    high = max(height.max() + 1, np.log(0.2)) if len(height) else 1.7
    ends = np.concatenate([life.age_at(np.exp([low, min(high, 1.7)])) for life in data.lives.values()])
    ends = ends[np.isfinite(ends)]
    ends = np.r_[np.clip(ends, at.min() / 10, at.max() * 10) if len(at) else ends, at, data.replace_at]
    marks = np.unique(data.suspensions)
    marks = marks[np.linspace(0, len(marks) - 1, min(len(marks), _MOST_POINTS)).astype(int)]
    ends = np.r_[ends, marks[marks > np.nanmin(ends) / 10]]
    if data.extrapolated:
        ends = np.r_[ends, 1.2 * data.span[1], data.span[0] / 1.2]
    ends = np.clip(ends[ends > 0], 1e-300, 1e300)
    ages = np.geomspace(ends.min() / 1.02, ends.max() * 1.02, 200)
    if data.bounds is not None:
        some = np.geomspace(ages[0], ages[-1], 30)
        band = np.clip(np.log(-np.log1p(-data.bounds.shares_failed(some)[..., 0])), low - 9, high + 9)
        words = f"{percent(data.case['confidence'])} bounds"
        axes.fill_between(some, *band, color=PALE_BLUE, alpha=0.5, lw=0, label=words)
    for name, life in data.lives.items():
        axes.plot(ages, np.log(life.cumulative_hazard(ages)), label=name, **_style(name))
    for name, life in data.ruled_out.items():
        line = np.log(life.cumulative_hazard(ages))
        axes.plot(ages, line, label=f"{name} (ruled out)", linewidth=0.9, alpha=0.6, **_style(name))
    if len(at):
        words = "Failures" if len(kept) == len(shown) else f"Failures ({len(kept)} of {len(shown):,} shown)"
        axes.plot(at, height, "o", color=INK, markersize=4, label=words)
    if len(marks):
        foot = np.full(len(marks), low + 0.03 * (high - low))
        axes.plot(marks, foot, ">", color=INK, fillstyle="none", markersize=5, label="Suspensions (age only)")
    if not np.isnan(data.replace_at):
        axes.axvline(
            data.replace_at, color=GREY, linestyle=":", label=f"Replace at {number(data.replace_at)}"
        )
    axes.set_yticks(np.log(-np.log1p(-_SHARES)), [f"{100 * share:g}%" for share in _SHARES])
    axes.set(xscale="log", xlim=(ages[0], ages[-1]), ylim=(low, high))
    _shade_unrecorded(axes, data)
    _age_ticks(axes, ages[-1] / ages[0])
    axes.legend(
        loc="upper left", bbox_to_anchor=(0, -0.2), ncols=3, fontsize=8, frameon=False, borderaxespad=0
    )


def _age_ticks(axes: "Axes", ratio: float) -> None:
    from matplotlib import ticker

    if ratio < 1000:
        locator = ticker.MaxNLocator(6) if ratio < 6 else ticker.LogLocator(subs=(1, 2, 5))
        axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(lambda age, _: number(age, 6))
    axes.xaxis.set_minor_locator(ticker.NullLocator())
