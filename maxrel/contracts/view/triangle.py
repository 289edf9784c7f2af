"""The triangle of all mixes of three classes. A mix p is drawn at p @ CORNERS."""

from typing import TYPE_CHECKING

import numpy as np

from maxrel.compliance.view.marks import ALLOWED, AT_MEAN, ESTIMATE, INTERVAL, new_axes, show_legend
from maxrel.contracts.class_names import members
from maxrel.contracts.view.contract import ROUNDING, Contract
from maxrel.core.arrays import Floats
from maxrel.report.charts import label, new_figure
from maxrel.report.palette import FAINT, GREEN, GREY, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase

TRIANGLE_HEIGHT = 3.5
CORNERS = np.array([[0.5, np.sqrt(3) / 2], [0.0, 0.0], [1.0, 0.0]])


def has_triangle(contract: Contract) -> bool:
    """Whether there are three classes, and the mean says anything of their mix."""
    lives = contract.classes["life"]
    return len(lives) == 3 and lives.nunique() > 1 and contract.has("observed_mean")


def plot_triangle(contract: Contract) -> "Figure":
    """The compliant region, and the line of mixes that explain the mean."""
    figure = new_figure(height=TRIANGLE_HEIGHT)
    draw_triangle(contract, figure)
    return figure


def between(polygon: Floats, weights: Floats, low: float, high: float) -> Floats:
    """The corners of the part of a convex polygon of mixes with low ≤ p·weights ≤ high. NaN is no bound."""
    for sign, bound in (1, low), (-1, high):
        if np.isfinite(bound):
            polygon = _cut(polygon, sign * (polygon @ weights - bound) / np.abs(weights).max())
    return polygon


def compliant_region(contract: Contract) -> Floats:
    """The corners of the polygon of mixes that meet every limit."""
    names = contract.classes["name"].tolist()
    polygon: Floats = np.eye(3)
    for name, low, high in zip(
        *(contract.rows[key] for key in ("name", "min_share", "max_share")), strict=True
    ):
        weights = np.zeros(3)
        weights[[names.index(name)] if name in names else members(name, names)] = 1
        polygon = between(polygon, weights, low, high)
    return polygon


def _cut(polygon: Floats, slack: Floats) -> Floats:
    """Keep where the slack, which is linear along each edge, is not negative (Sutherland and Hodgman)."""
    slack = np.where(np.abs(slack) < ROUNDING, 0, slack)
    kept = []
    for at in range(len(polygon)):
        before, here = slack[at - 1], slack[at]
        if before * here < 0:
            kept.append((polygon[at - 1] * here - polygon[at] * before) / (here - before))
        if here >= 0:
            kept.append(polygon[at])
    return np.reshape(kept, (-1, 3))


def draw_triangle(contract: Contract, panel: "FigureBase") -> None:
    axes = new_axes(panel)
    lives, mean = contract.classes["life"].to_numpy(dtype=float), contract["observed_mean"]
    _draw_frame(contract, axes)
    region = compliant_region(contract) @ CORNERS
    axes.fill(*region.T, label="Mixes within the limits", zorder=2, fill=False, **ALLOWED)
    if len(region) and np.ptp(region, axis=0).max() < 0.02:
        axes.plot(*region.mean(axis=0), "o", color=GREEN, markersize=6)
    band = between(np.eye(3), lives, contract["mean_low"], contract["mean_high"]) @ CORNERS
    if contract.uncertain and len(band):
        name = "Mixes within the mean's interval"
        axes.fill(*band.T, label=name, color=INTERVAL["color"], alpha=0.5, linewidth=0, zorder=1.5)
    line = between(np.eye(3), lives, mean, mean) @ CORNERS
    if len(line):
        axes.plot(*line.T, label="Mixes that give the observed mean", zorder=3, **AT_MEAN)
    else:
        axes.plot([], [], " ", label="No mix gives the observed mean")
    likeliest = contract.classes["share"].to_numpy(dtype=float)
    if np.isfinite(likeliest).all():
        axes.plot(*(likeliest @ CORNERS), label="Most probable mix", **ESTIMATE)
    show_legend(panel, axes, loc="outside right center")


def _draw_frame(contract: Contract, axes: "Axes") -> None:
    for weights in np.eye(3):
        for share in (0.2, 0.4, 0.6, 0.8):
            axes.plot(*(between(np.eye(3), weights, share, share) @ CORNERS).T, color=FAINT, lw=0.8, zorder=1)
    axes.fill(*CORNERS.T, fill=False, edgecolor=GREY, zorder=2.5)
    places = [(0.5, 0.9, "bottom"), (0, -0.03, "top"), (1, -0.03, "top")]
    for (_, row), (x, y, side) in zip(contract.classes.iterrows(), places, strict=True):
        text = f"All {label(row['name'], 20)}\n{label(contract.time(row['life']), 24)}"
        axes.text(x, y, text, ha="center", va=side, fontsize=9, color=INK)
    axes.set(xlim=(-0.34, 1.34), ylim=(-0.14, 1.02), aspect="equal")
    axes.set_axis_off()
