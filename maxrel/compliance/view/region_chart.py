"""The chart of a scenario's observations against the region that the limits allow them."""

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from maxrel.compliance.batch import Batch
from maxrel.compliance.region.region import Region
from maxrel.compliance.scenario.batches import batched
from maxrel.compliance.scenario.inputs import Scenario, as_typed
from maxrel.compliance.view.audited import Audited
from maxrel.compliance.view.marks import ALLOWED, ESTIMATE, INTERVAL, show_legend
from maxrel.core.arrays import Floats
from maxrel.core.result import record_of
from maxrel.report.charts import label, name_rows, new_figure
from maxrel.report.palette import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PURPLE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN = 4
_POSSIBLE: dict[str, Any] = {"facecolor": FAINT, "edgecolor": GREY, "linewidth": 0.8}
_OTHER_TERMS = ((ORANGE, "--"), (PURPLE, "-."), (BLUE, ":"), (RED, (0, (6, 2))), (INK, (0, (1, 3))))


def caption(scenario: Scenario, case: Audited) -> str:
    count = sum(not np.isnan(case[f"compliant_{name}_min"]) for name in scenario.observed)
    if count == 1:
        return (
            "A breach needs the observation's whole interval to lie outside the range that the limits allow."
        )
    text = "The observations with their bounds, against the values that the limits allow them together."
    shadows = " Each panel shows two, so a gap in all of them at once may not be seen in any one panel."
    return text + shadows * (count > 2) + f" Only the first {_MOST_DRAWN} are drawn." * (count > _MOST_DRAWN)


def plot_region(scenario: Scenario, cases: list[Audited], title: str = "") -> "Figure":
    """One contract, under one set of terms or several."""
    with np.errstate(all="ignore"):
        record = record_of(cases[0].result).cases
        alone = (record.take(np.array([case.position])) for case in cases)
        batches = [batched(scenario, one, "auto").batches[0] for one in alone]
        names = list(batches[0].declaration.observations)
        frames = _frames(cases, batches[0], names)
        if len(names) == 1:
            figure = new_figure(height=1.3 + 0.3 * len(cases) + 0.3 * bool(title))
            _draw_line(figure.subplots(), cases, batches[0], names[0], frames[0])
        else:
            pairs = list(combinations(range(min(len(names), _MOST_DRAWN)), 2))
            across = min(len(pairs), 3)
            figure = new_figure(height=4.2 if across == 1 else 0.7 + 2.3 * len(pairs) / 3)
            for axes, pair in zip(
                figure.subplots(len(pairs) // across, across, squeeze=False).flat, pairs, strict=True
            ):
                _draw_pair(axes, cases, batches, list(pair), frames)
            show_legend(figure, figure.axes[0], loc="outside lower center", ncols=2 if len(cases) == 1 else 3)
    if title:
        figure.suptitle(label(title, 60), color=INK)
    return figure


def _frames(cases: list[Audited], batch: Batch, names: list[str]) -> Floats:
    """(observations, 2): the ends of each axis. They hold the evidence, and as much of the rest as fits."""
    frames = []
    for name, known in zip(names, batch.known.reach()[..., 0].T, strict=True):
        seen = [cases[0][key] for key in (name, f"{name}_low", f"{name}_high")]
        allowed = [case[f"compliant_{name}_{end}"] for case in cases for end in ("min", "max")]
        values = np.array([*seen, *allowed, *(known if len(names) == 1 else ())])
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        margin = (0.05 if len(names) == 1 and np.isfinite(known).all() else 0.2) * (
            np.ptp(values) or abs(values[0]) or 1
        )
        frames.append((values.min() - margin, values.max() + margin))
    return np.array(frames)


def _draw_line(axes: "Axes", cases: list[Audited], batch: Batch, name: str, frame: Floats) -> None:
    first = cases[0]
    low, high = np.clip(batch.known.reach().ravel(), *frame)
    axes.barh(0, high - low, 0.5, low, **_POSSIBLE)
    rows = [("Possible without the limits", "")]
    for case in cases:
        low, high = np.clip([case[f"compliant_{name}_min"], case[f"compliant_{name}_max"]], *frame)
        axes.barh(len(rows), high - low, 0.5, low, **{**ALLOWED, "linewidth": 1 if high > low else 3})
        rows.append(
            (label(case.text("terms"), 24), case.outcome) if len(cases) > 1 else ("Within the limits", "")
        )
    if first.has(name):
        ends = np.clip([first[f"{name}_low"], first[f"{name}_high"]], *frame)
        axes.plot(ends, [len(rows)] * 2, **{**INTERVAL, "linewidth": 5})
        axes.axvspan(*ends, color=INTERVAL["color"], alpha=0.2, linewidth=0, zorder=0.8)
        axes.plot(first[name], len(rows), **ESTIMATE)
        rows.append(("Observed, with its interval" if ends[0] < ends[1] else "Observed", ""))
    name_rows(axes, *zip(*rows, strict=True))
    axes.set(xlim=tuple(frame))
    _name_axis(axes.xaxis, first, name)


def _name_axis(axis: Any, case: Audited, name: str) -> None:
    called, factor = as_typed(record_of(case.result).cases, name)
    axis.set_label_text(label(called))
    if factor != 1:
        axis.set_major_formatter(lambda value, _: f"{factor * value:g}")


def _draw_pair(
    axes: "Axes", cases: list[Audited], batches: list[Batch], pair: list[int], frames: Floats
) -> None:
    first = cases[0]
    names = [list(batches[0].declaration.observations)[i] for i in pair]
    axes.fill(*_outline(batches[0].known, pair, frames), label="Possible without the limits", **_POSSIBLE)
    own = f"Within the limits: {label(first.text('terms'), 20)}" if len(cases) > 1 else "Within the limits"
    corners = _outline(batches[0].compliant, pair, frames)
    axes.fill(*corners, label=own, **ALLOWED)
    if (np.ptp(corners, axis=1) < 0.01 * np.ptp(frames[pair], axis=1)).all():
        axes.plot(*corners[:, 0], "s", color=GREEN)
    for case, batch, (colour, dashes) in zip(cases[1:], batches[1:], _OTHER_TERMS, strict=False):
        corners = _outline(batch.compliant, pair, frames)
        axes.fill(
            *corners,
            label=label(case.text("terms"), 24),
            fill=False,
            edgecolor=colour,
            linestyle=dashes,
            linewidth=1.4,
        )
    if first.has(*names):
        seen, low, high = (
            np.array([first[f"{name}{end}"] for name in names]) for end in ("", "_low", "_high")
        )
        low, high = np.clip([low, high], *frames[pair].T)
        spans = np.maximum([seen - low, high - seen], 0)
        axes.errorbar(seen[0], seen[1], spans[:, 1:], spans[:, :1], "none", ecolor=BLUE, capsize=3, zorder=4)
        axes.plot(*seen, label="Observed, with its bounds", **ESTIMATE)
        if first["distance"] != 0 and len(cases) == 1:
            nearest = [first[f"nearest_{name}"] for name in names]
            axes.plot(*zip(seen, nearest, strict=True), color=INK, linewidth=0.8, linestyle=(0, (3, 2)))
            axes.plot(
                *nearest,
                "o",
                color=GREEN,
                markeredgecolor="white",
                label="Nearest compliant values",
                zorder=4,
            )
    axes.set(xlim=tuple(frames[pair[0]]), ylim=tuple(frames[pair[1]]))
    _name_axis(axes.xaxis, first, names[0])
    _name_axis(axes.yaxis, first, names[1])
    axes.locator_params(nbins=5)
    if len(frames) > 2:  # three panels abreast have room for few figures
        axes.locator_params(axis="x", nbins=3)


def _outline(region: Region, pair: list[int], frames: Floats) -> Floats:
    """(2, corners) of the region's shadow on two observations, from its furthest point in each direction."""
    angles = np.linspace(0, 2 * np.pi, region.outline_points, endpoint=False) + 0.01
    ways, box = np.zeros((len(frames), len(angles))), np.full((2, len(frames), 1), np.inf) * [[[-1]], [[1]]]
    widths = np.ptp(frames[pair], axis=1)[:, None]
    ways[pair] = np.array([np.cos(angles), np.sin(angles)]) / widths
    box[0, pair], box[1, pair] = frames[pair, :1] - widths, frames[pair, 1:] + widths
    return np.asarray(region.take(np.zeros(len(angles), int)).furthest(ways, *box)[pair])
