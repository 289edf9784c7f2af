"""The charts of an audited contract: its mean and its shares, each against what the limits allow."""

from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.compliance.view.marks import ALLOWED, AT_MEAN, ESTIMATE, INTERVAL, new_axes, show_legend
from maxrel.contracts.view.contract import Contract
from maxrel.contracts.view.triangle import TRIANGLE_HEIGHT, draw_triangle, has_triangle
from maxrel.core.result import Result
from maxrel.report.charts import label, name_rows, new_figure
from maxrel.report.excerpts import case_name, is_named
from maxrel.report.palette import FAINT, GREY, INK
from maxrel.report.words import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase

MOST_ROWS = 20


def plot_audit(result: Result, position: int) -> "Figure":
    """The mean, the shares and, for three classes, the triangle of mixes."""
    contract = Contract.at(result, [position])[0]
    parts = [(_draw_means, _means_height(contract))]
    if contract.has_shares:
        parts.append((_draw_shares, _shares_height(contract)))
    if has_triangle(contract):
        parts.append((draw_triangle, TRIANGLE_HEIGHT))
    heights = [height for _, height in parts]
    figure = new_figure(height=sum(heights) + 0.6)
    name = f"{label(case_name(result, position), 44)}: " if is_named(result) else "Verdict: "
    figure.suptitle(name + contract.outcome, color=INK)
    panels = figure.subfigures(len(parts), 1, squeeze=False, height_ratios=heights, hspace=0.04)[:, 0]
    for (draw, _), panel in zip(parts, panels, strict=True):
        draw(contract, panel)
    return figure


def plot_means(contract: Contract) -> "Figure":
    """The observed mean and its interval, against the range that compliance allows."""
    figure = new_figure(height=_means_height(contract))
    _draw_means(contract, figure)
    return figure


def plot_shares(contract: Contract) -> "Figure":
    """Each share and its ranges, against its limits."""
    figure = new_figure(height=_shares_height(contract))
    _draw_shares(contract, figure)
    return figure


def plot_terms(pairs: list[Contract]) -> "Figure":
    """One contract's mean, against the range that each set of terms allows."""
    figure = new_figure(height=1.0 + 0.3 * len(pairs))
    allowed = [(label(pair.text("terms"), 24), pair, pair.outcome) for pair in pairs]
    _draw_ranges(pairs[0], allowed, new_axes(figure))
    return figure


def _means_height(contract: Contract) -> float:
    return 1.5 + 0.3 * contract.has("naive_mean")


def _shares_height(contract: Contract) -> float:
    return 1.0 + 0.36 * min(len(contract.rows), MOST_ROWS)


def _draw_means(contract: Contract, panel: "FigureBase") -> None:
    span = contract.times(*contract.allowed)
    _draw_ranges(contract, [("Mixes within the limits", contract, label(span, 36))], new_axes(panel))


def _draw_ranges(contract: Contract, allowed: list[tuple[str, Contract, str]], axes: "Axes") -> None:
    """A row for all mixes, one for each allowed range, then the evidence."""
    lives = contract.classes["life"].to_numpy(dtype=float)
    seen = [contract[key] for key in ("observed_mean", "naive_mean", "mean_low", "mean_high")]
    left, right = _frame(np.array([*lives, *seen]), max(lives.max(), np.nan_to_num(seen[0])))
    axes.barh(0, np.ptp(lives), 0.5, lives.min(), facecolor=FAINT, edgecolor=GREY)
    rows = [("Any mix of the classes", label(contract.times(lives.min(), lives.max()), 36))]
    for name, pair, remark in allowed:
        _span(axes, len(rows), *pair.allowed, 0.5)
        rows.append((name, remark))
    if contract.uncertain:
        inset = 0.02 * (right - left)  # room for an arrowhead
        ends = np.clip(contract.bounds, left and left + inset, right - inset)
        axes.plot(ends, [len(rows)] * 2, **{**INTERVAL, "linewidth": 5})
        for end, key, arrow in zip(ends, ("mean_low", "mean_high"), "<>", strict=True):
            if end != contract[key]:
                axes.plot(end, len(rows), arrow, color=INTERVAL["color"], markersize=10, clip_on=False)
        axes.axvspan(*ends, color=INTERVAL["color"], alpha=0.2, linewidth=0, zorder=0.8)
    axes.axvline(contract["observed_mean"], color=INK, linewidth=0.8, linestyle=(0, (3, 2)))
    axes.plot(contract["observed_mean"], len(rows), **ESTIMATE)
    name = "Observed, with its interval" if contract.uncertain else "Observed"
    rows.append((name, label(contract.time(contract["observed_mean"]), 36) or "no estimate"))
    if contract.has("naive_mean"):
        axes.plot(contract["naive_mean"], len(rows), "o", color=GREY, markerfacecolor="white")
        rows.append(("Finished intervals alone", label(contract.time(contract["naive_mean"]), 36)))
    name_rows(axes, *zip(*rows, strict=True))
    axes.set_xlim(left, right)
    axes.locator_params(axis="x", nbins=6)
    axes.set_xlabel(f"Mean life, {label(contract.text('unit'))}".removesuffix(", "))


def _frame(values: Any, typical: float) -> tuple[float, float]:
    """The ends of an axis of lives. A bound far beyond the typical life would crush all the rest."""
    kept = np.maximum(values[values <= 2 * typical], 0)
    margin = 0.04 * (np.ptp(kept) or typical)
    return max(kept.min() - margin, 0), kept.max() + margin


def _span(axes: "Axes", row: int, low: float, high: float, height: float, name: str | None = None) -> None:
    """An allowed range. Its edge shows it even where it is a single value."""
    (bar,) = axes.barh(row, high - low, height, low, label=name, **ALLOWED)
    if high == low:
        bar.set_linewidth(3)


def _draw_shares(contract: Contract, panel: "FigureBase") -> None:
    axes, shown = new_axes(panel), contract.notable(MOST_ROWS)
    keys = ("min_share", "max_share", "share", "share_min", "share_max", "share_low", "share_high")
    for row, at in enumerate(shown):
        least, most, share, *ranges = (contract.column(key)[at] for key in keys)
        _span(axes, row, np.fmax(least, 0), np.fmin(most, 1), 0.72, "Allowed by the limit")
        if contract.uncertain:
            axes.plot(ranges[2:], [row, row], label="Range over the mean's interval", **INTERVAL)
        axes.plot(ranges[:2], [row, row], label="Range at the observed mean", **AT_MEAN)
        axes.plot(share, row, label="Most probable share", **ESTIMATE)
    names = [label(contract.rows["name"].iloc[at], 28) for at in shown]
    name_rows(axes, names, [contract.shares[at] for at in shown])
    axes.set_xlim(-0.015, 1.015)
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    some = f" (the {len(shown)} most notable of {len(contract.rows):,} rows)"
    axes.set_xlabel("Share of replacements" + some * (len(shown) < len(contract.rows)))
    show_legend(panel, axes, loc="outside lower center", ncols=2 if contract.uncertain else 3)
